import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.core.constants import GRAVITY
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.shortterm.kernels import sharma_dean, stokes_coefficient

OMEGA = st.floats(0.3, 2).map(np.array)
DEPTH = st.floats(8, 300)


@given(OMEGA, DEPTH)
def test_a_wave_with_itself_is_stokes_wave(omega, depth):
    k = wavenumber(omega, depth)
    stokes = k * np.cosh(k * depth) * (2 + np.cosh(2 * k * depth)) / (4 * np.sinh(k * depth) ** 3)
    assert sharma_dean(omega, omega, 0, depth)[0] == pytest.approx(stokes)
    assert stokes_coefficient(k, depth) == pytest.approx(stokes)


@given(OMEGA, OMEGA, st.sampled_from([1e9, math.inf]))
def test_the_deep_water_limit_is_arena_and_fedeles(first, second, depth):
    k1, k2 = first**2 / GRAVITY, second**2 / GRAVITY
    plus, minus = sharma_dean(first, second, 0, depth)
    assert plus == pytest.approx((k1 + k2) / 4)
    assert minus == pytest.approx(-abs(k1 - k2) / 4, abs=1e-7)


@given(OMEGA, DEPTH)
def test_the_set_down_of_a_long_group_is_the_limit_of_the_difference_kernel(omega, depth):
    near = sharma_dean(omega * (1 + 1e-6), omega * (1 - 1e-6), 0, depth)[1]
    assert sharma_dean(omega, omega, 0, depth)[1] == pytest.approx(near, rel=1e-4)


@given(OMEGA, OMEGA, st.floats(0.05, math.pi), DEPTH)
def test_the_kernels_solve_the_surface_conditions_at_any_angle(first, second, angle, depth):
    """The bound wave's elevation and potential, from the two conditions as a linear system."""
    found = sharma_dean(first, second, angle, depth)
    for sign, kernel in zip((1, -1), found, strict=True):
        omega = np.array([first, sign * second])
        k1, k2 = wavenumber(np.abs(omega), depth)
        vectors = np.array([[k1, 0], [sign * k2 * math.cos(angle), sign * k2 * math.sin(angle)]])
        total, u = vectors.sum(axis=0), GRAVITY * vectors / omega[:, None]
        k = np.hypot(*total)
        # η₂ = A cos(ψ₁ + ψ₂) and, at the surface, φ₂ = B sin(ψ₁ + ψ₂), for unit amplitudes.
        system = [[omega.sum(), -k * math.tanh(k * depth)], [GRAVITY, -omega.sum()]]
        kinematic = total @ u.sum(axis=0) / 2
        dynamic = (omega @ omega + omega.prod() - u[0] @ u[1]) / 2
        elevation = np.linalg.solve(system, [kinematic, dynamic])[0]
        assert 2 * kernel == pytest.approx(elevation, rel=1e-6, abs=1e-10)
