import math
import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import example, given, settings
from hypothesis import strategies as st

from stormcrest import InputError, models
from stormcrest.core.groups.correlation import bound_correlation, third_moment

SEA = models.sea_state(14, tp=16)
POINT = {"t": 0, "x": 0, "z": 0}


def test_values_are_given_in_the_water_and_nowhere_else():
    wave = models.design_wave(18, SEA, t=np.linspace(-16, 16, 17), x=[0, 150])
    wet = (wave.z <= wave.elevation + 1e-6).transpose(*wave.u.dims)
    assert (~wet).sel(z=0).any() and wet.sel(t=0, x=0, z=18)
    for name in ("potential", "u", "w", "du_dt", "dw_dt", "dynamic_pressure", "pressure"):
        np.testing.assert_array_equal(wave[name].notnull(), wet)
    assert wave.u.max() == pytest.approx(wave.crest_velocity)


def test_height_and_period_are_those_of_zero_crossing_analysis():
    wave = models.design_wave(18, SEA, t=np.linspace(-24, 24, 2401), x=0, z=0)
    eta = wave.elevation.to_numpy()[:, 0]
    upward = wave.t.to_numpy()[:-1][(eta[:-1] <= 0) & (eta[1:] > 0)]
    assert wave.period == pytest.approx(upward[upward > 0][0] - upward[upward < 0][-1], abs=0.03)
    assert wave.height == pytest.approx(np.ptp(eta), rel=1e-4)


def test_the_wave_scales_by_froudes_law():
    with pytest.warns(models.ValidityWarning, match="not deep"):
        full = models.design_wave(18, models.sea_state(14, tp=16, depth=100), t=2, x=30, z=-10)
        sea = models.sea_state(0.14, tp=1.6, depth=1)
        tank = models.design_wave(0.18, sea, t=0.2, x=0.3, z=-0.1)
    for name, scale in {"elevation": 100, "u": 10, "du_dt": 1, "pressure": 100}.items():
        assert full[name].item() == pytest.approx(scale * tank[name].item(), rel=1e-6)


def test_a_long_grid_does_not_meet_the_group_again():
    wave = models.design_wave(18, SEA, t=np.arange(-480, 0, 2), x=3000, z=0)
    assert np.abs(wave.elevation).max() < 0.1


def test_a_measured_spectrum_gives_the_wave_of_its_jonswap_twin():
    spectrum, hertz = models.Spectrum.jonswap(14, 16), np.arange(0.02, 0.4, 0.0025)
    density = 2 * np.pi * np.interp(2 * np.pi * hertz, spectrum.omega, spectrum.density, 0, 0)
    measured = models.spectral_sea(models.Spectrum.measured(hertz, density))
    one, other = (models.design_wave(18, sea, t=[0, 7], x=0, z=-20) for sea in (SEA, measured))
    assert np.isfinite(one.u).all() and np.isfinite(one.elevation).all()
    xr.testing.assert_allclose(one[["u", "elevation"]], other[["u", "elevation"]], rtol=0.01)


@pytest.mark.parametrize(
    ("crest", "hs", "tp", "depth", "flags"),
    [
        (18, 14, 16, 300, ""),
        (18, 14, 16, 150, "not_deep"),
        (7, 6, 15, 22, "beyond_second_order"),
        (18, 14, 10.5, math.inf, "near_breaking"),
        (5, 14, 16, math.inf, "unusual_crest"),
        (18, 6, 16, math.inf, "unusual_crest"),
    ],
)
def test_a_wave_outside_the_theory_is_flagged(crest, hs, tp, depth, flags):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", models.ValidityWarning)
        wave = models.design_wave(crest, models.sea_state(hs, tp=tp, depth=depth), **POINT)
    assert wave.attrs["flags"] == flags
    assert sum(each.category is models.ValidityWarning for each in caught) == len(flags.split())


@settings(max_examples=30)
@given(crest=st.floats(0.01, 40), tp=st.floats(2, 25), depth=st.floats(0.5, 300))
@pytest.mark.filterwarnings("ignore::stormcrest.models.ValidityWarning", "error::RuntimeWarning")
@example(crest=18, tp=16, depth=300)
def test_any_wave_is_either_sound_or_refused(crest, tp, depth):
    sea = models.sea_state(crest / 1.2, tp=tp, depth=depth)
    try:
        wave = models.design_wave(crest, sea, t=np.linspace(-tp, tp, 21), x=0, z=[0, crest])
    except InputError as error:
        assert (crest, tp, depth) != (18, 16, 300)
        assert "far steeper" in str(error) or "shallow-water" in str(error)
        return
    assert wave.elevation.max() == pytest.approx(
        crest, rel=1e-6 if "group" in wave.theory else 1e-4
    )
    assert wave.elevation.min() > -min(depth, 1.01 * crest)
    steep = 1.2 if "near_breaking" in wave.flags else 1  # such a wave is faster than a linear one
    assert 0 < wave.crest_velocity < steep * 9.81 * tp / (2 * np.pi)


@pytest.mark.parametrize("shape", ["linear", "second-order", "narrow-band", "jensen"])
def test_mean_shapes_pass_through_the_crest_and_are_even(shape):
    profile = models.mean_shape([-5, 0, 5], 18, SEA, shape)
    assert profile[1] == pytest.approx(18) and profile[0] == pytest.approx(profile[2])
    assert models.mean_shape(5, 18, SEA, shape) == pytest.approx(profile[2])


def test_the_second_order_shape_is_the_groups_history():
    time = np.linspace(0, 20, 11)
    sea = models.spectral_sea(models.Spectrum.jonswap(14, 16, band=(0.5, 3)))
    group = models.design_wave(18, sea, t=time, x=0, z=0).elevation[:, 0]
    np.testing.assert_allclose(models.mean_shape(time, 18, sea, "second-order"), group, atol=0.01)


@pytest.fixture(scope="module")
def simulated():
    spectrum = models.Spectrum.jonswap(12, 14, band=(0.5, 3))
    sea, made = models.spectral_sea(spectrum, depth=80, spreading=0), {"records": 500, "seed": 3}
    linear, full = (models.simulate(sea, 700, **made, linear=which)[1] for which in (True, False))
    return sea, linear / spectrum.sigma, full / spectrum.sigma, 14 / 40


def test_third_moments_match_a_simulated_sea(simulated):
    sea, linear, full, step = simulated
    shifts = np.array([0, 6, 12, 18, 30])
    bound = [np.roll(full - linear, -shift, axis=1) for shift in shifts]
    at_lag = np.array([np.mean(linear**2 * later) for later in bound])
    at_origin = [np.mean(2 * linear * bound[0] * np.roll(linear, -s, axis=1)) for s in shifts]
    found = bound_correlation(sea.spectrum, 80, step * shifts)
    np.testing.assert_allclose(found, 3 * at_lag, atol=0.015)
    found = third_moment(sea.spectrum, 80, step * shifts)
    np.testing.assert_allclose(found, at_lag + at_origin, atol=0.015)


@pytest.mark.parametrize("shape", ["second-order", "jensen"])
def test_mean_shapes_match_the_mean_of_simulated_waves(simulated, shape):
    sea, _, full, step = simulated
    shifts, (record, at) = np.arange(-24, 25, 3), np.nonzero(np.abs(full - 3.4) < 0.3)
    mean = full[record[:, None], (at[:, None] + shifts) % full.shape[1]].mean(axis=0)
    found, linear = (
        models.mean_shape(step * shifts, 3 * mean.max(), sea, name) / 3
        for name in (shape, "linear")
    )
    assert np.abs(found - mean).max() < 0.4 * np.abs(linear - mean).max()


def test_the_narrow_band_shape_of_a_narrow_spectrum_is_stokes_wave():
    omega = np.linspace(0.498, 0.502, 21)
    sea = models.spectral_sea(models.Spectrum(omega, np.full(21, 4 / 0.004)))
    mu, xi1, time = 2 * 0.25 / 9.81, 4.0, np.linspace(0, 12, 13)
    stokes = 2 * (xi1 * np.cos(time / 2) + mu / 2 * (xi1**2 - 1) * np.cos(time))
    np.testing.assert_allclose(models.mean_shape(time, stokes[0], sea), stokes, atol=0.005)
