import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stormcrest.core.constants import GRAVITY
from stormcrest.core.groups.group import SEA_WATER_DENSITY, WaveGroup
from stormcrest.core.groups.harmonics import interaction
from stormcrest.core.seastate.jonswap import jonswap_shape
from stormcrest.core.shortterm.kernels import sharma_dean

OMEGA = np.linspace(0.6, 3, 25)
VARIANCE = jonswap_shape(OMEGA, 3.3)
ORIGIN = np.zeros(1)
DEPTHS = pytest.mark.parametrize("depth", [math.inf, 4000.0, 20.0, 8.0])


def test_in_deep_water_the_group_is_the_papers_double_sum():
    t, z, x, crest = 0.7, -1.5, 2.0, 1.8
    a, k = crest * VARIANCE / VARIANCE.sum(), OMEGA**2 / GRAVITY
    psi = k * x - OMEGA * t
    eta, phi = a @ np.cos(psi), GRAVITY * (a / OMEGA * np.exp(k * z)) @ np.sin(psi)
    for n, m in np.ndindex(a.size, a.size):
        plus, minus = np.cos(psi[n] + psi[m]), np.cos(psi[n] - psi[m])
        eta += a[n] * a[m] / 4 * ((k[n] + k[m]) * plus - abs(k[n] - k[m]) * minus)
        if m > n:
            phi += a[n] * a[m] * OMEGA[m] * np.exp((k[m] - k[n]) * z) * np.sin(psi[n] - psi[m])
    group, (t, z, x) = WaveGroup.of_linear_crest(OMEGA, VARIANCE, crest), np.array([[t], [z], [x]])
    assert group.surface(t, x).item() == pytest.approx(eta, rel=1e-6)
    assert group.potential(t, z, x).item() == pytest.approx(phi, rel=1e-6)


@DEPTHS
def test_bound_waves_agree_with_the_directional_kernels(depth):
    high, low = OMEGA[5:], OMEGA[:-5]
    for sign, kernel in zip((1, -1), sharma_dean(high, low, 0.0, depth), strict=True):
        np.testing.assert_allclose(interaction(high, sign * low, depth)[2], 2 * kernel, rtol=1e-8)


@DEPTHS
def test_the_section_is_the_flow_at_the_instant_of_the_crest(depth):
    group = WaveGroup.of_crest(OMEGA, VARIANCE, 1.2, depth)
    z, x = np.linspace(-8, 1.2, 9), np.linspace(-30, 50, 21)
    flow = group.kinematics(ORIGIN, z, x)
    expected = group.surface(ORIGIN, x), flow.u, flow.w
    for found, general in zip(group.section(z, x), expected, strict=True):
        np.testing.assert_allclose(found, general[0], atol=1e-12)


@settings(max_examples=25)
@given(crest=st.floats(0.01, 3), depth=st.floats(10, 5000), gamma=st.floats(1, 10))
def test_the_crest_is_the_one_asked_for_and_the_highest_point(crest, depth, gamma):
    group = WaveGroup.of_crest(OMEGA, jonswap_shape(OMEGA, gamma), crest, depth)
    surface = group.surface(np.linspace(-8, 8, 33), np.linspace(-40, 40, 21))
    assert surface[16, 10] == pytest.approx(crest, rel=1e-9)
    assert surface.argmax() == surface.size // 2


@DEPTHS
@pytest.mark.parametrize("level", [-3.0, 1.0])
def test_the_potential_is_harmonic_below_and_above_the_mean_level(depth, level):
    h = 2e-3 * np.array([-1, 0, 1])
    group = WaveGroup.of_crest(OMEGA, VARIANCE, 2.0, depth)
    phi = group.potential(np.array([0.4]), level + h, 5 + h)[0]
    assert np.diff(phi[:, 1], 2) == pytest.approx(-np.diff(phi[1], 2), rel=1e-4)


@DEPTHS
def test_velocities_and_accelerations_are_derivatives_of_the_potential(depth):
    step, group = 1e-3, WaveGroup.of_crest(OMEGA, VARIANCE, 2.0, depth)
    points = [centre + step * np.array([-1, 0, 1]) for centre in (0.4, -2.0, 5.0)]
    flow, (_, w, u) = group.kinematics(*points), np.gradient(group.potential(*points), step)
    rates = (np.gradient(v, step, axis=0) for v in (flow.u, flow.w))
    fields = flow.u, flow.w, flow.du_dt, flow.dw_dt
    for found, expected in zip(fields, (u, w, *rates), strict=True):
        assert found[1, 1, 1] == pytest.approx(expected[1, 1, 1], rel=1e-4)


def test_no_water_passes_through_the_sea_bed():
    group = WaveGroup.of_crest(OMEGA, VARIANCE, 2.0, 9.0)
    flow = group.kinematics(np.linspace(-5, 5, 7), np.array([-9.0]), np.linspace(-20, 20, 7))
    assert np.abs(flow.w).max() < 1e-12 and np.abs(flow.u).max() > 0.3


@DEPTHS
def test_the_written_velocities_and_pressure_meet_the_surface_conditions_to_third_order(depth):
    def residuals(crest):
        group, h = WaveGroup.of_crest(OMEGA, VARIANCE, crest, depth), 1e-4
        for t, x in [(0.5, 0.0), (2.9, 1.0)]:  # on the crest, and in the trough
            eta = group.surface(t + h * np.arange(-1, 2), x + h * np.arange(-1, 2))
            eta_t, eta_x = (slope[1, 1] for slope in np.gradient(eta, h))
            flow = group.kinematics(*np.array([[t], [eta[1, 1]], [x]]))
            yield from ((eta_t + flow.u * eta_x - flow.w).item(), flow.pressure.item())

    ratios = np.divide(list(residuals(0.04)), list(residuals(0.02)))
    np.testing.assert_allclose(np.log2(ratios), 3, atol=0.1)


def test_second_order_lowers_the_pressure_under_the_crest():
    """Arena & Fedele (2005), Fig. 3, at a twentieth of a wavelength down."""
    group, z = WaveGroup.of_linear_crest(OMEGA, VARIANCE, 2.2), np.array([-0.1 * np.pi * GRAVITY])
    linear = SEA_WATER_DENSITY * GRAVITY * group.free.elevation @ np.exp(group.free.k * z)
    assert 0.8 * linear < group.kinematics(ORIGIN, z, ORIGIN).dynamic_pressure.item() < linear


def test_the_potential_is_withheld_where_short_waves_would_swamp_it():
    phi = WaveGroup.of_crest(OMEGA, VARIANCE, 2.0).potential(ORIGIN + 1, np.array([5, 900]), ORIGIN)
    assert np.isfinite(phi).ravel().tolist() == [True, False]
