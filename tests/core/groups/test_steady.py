import sys

import numpy as np
import pytest

from stormcrest import InputError, models
from stormcrest.core.groups.design import design_wave
from stormcrest.core.groups.steady import SteadyWave, least_trough, steady_wave
from stormcrest.core.results.design_storm import high_wave_period
from stormcrest.core.seastate.breaking import breaking_height, crest_share, highest_steady_wave
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum
from tests.plain import G

pytestmark = pytest.mark.filterwarnings("ignore::stormcrest.models.ValidityWarning")

SEA = models.sea_state(11.2, tp=17.1, depth=25)
WEIGHT = 1025 * G


def test_the_limits_on_one_wave():
    assert breaking_height(np.array(10.0), 10) == pytest.approx(7.76, abs=0.005)
    assert highest_steady_wave(105.9, 10) == pytest.approx(7.16, abs=0.005)


@pytest.mark.parametrize("length", [2, 4, 8, 15, 30])
def test_the_limit_on_crests_is_no_lower_than_the_highest_steady_waves(length):
    highest = highest_steady_wave(length, 1)
    wave = SteadyWave.of_height(0.97 * highest, length, 1)
    head, period = wave.bernoulli / G, np.array(wave.period)
    assert crest_share(period, 1) == pytest.approx(head / highest, rel=0.01)
    tp = period / high_wave_period(3.3)
    assert crest_share(tp, 1) * breaking_height(tp, 1) > 0.98 * head


def test_a_shallow_wave_is_steady_with_the_variables_of_a_group():
    wave = models.design_wave(12, SEA, x=0)
    group = models.design_wave(12, models.sea_state(11.2, tp=17.1), x=0)
    assert (wave.theory, group.theory) == ("stream function", "second-order group")
    assert list(wave) == list(group) and wave.attrs.keys() == group.attrs.keys()
    assert wave.elevation.max() == pytest.approx(12, rel=1e-4)
    assert wave.elevation.min() == pytest.approx(wave.crest - wave.height, abs=0.01)
    assert wave.period == pytest.approx(high_wave_period(3.3) * 17.1, rel=0.005)
    assert wave.z[0] == -25 and wave.u.isel(z=-1).count() == 1
    assert wave.u.max() == pytest.approx(wave.crest_velocity)
    assert wave.jensen_shape.isnull().all()


def test_where_second_order_holds_only_a_runs_wave_gives_up_the_group(monkeypatch):
    sea, lags = SpectralSea.of(Spectrum.jonswap(11.2, 17.1, 3.3), 52, 0.0), np.array([0.0, 7.0])
    steady, group = design_wave(13, sea, of_run=True), design_wave(13, sea)
    assert (steady.theory, group.theory) == ("stream function", "second-order group")
    assert steady.height < group.height - 0.5 and "too deep" in group.warnings["not_deep"]
    np.testing.assert_allclose(
        steady.mean_shape("jensen", lags), group.mean_shape("jensen", lags), 1e-4, equal_nan=False
    )
    assert design_wave(13, sea, 3, of_run=True).theory == group.theory

    monkeypatch.setitem(sys.modules, "raschii", None)
    alone = design_wave(13, sea, of_run=True)
    assert alone.height == group.height and "raschii" in alone.warnings["not_deep"]


def test_the_flow_is_the_potentials_and_meets_the_bed_and_the_surface():
    wave, step = steady_wave(12, 15.4, 25), np.array([-1e-3, 0, 1e-3])
    points = 1 + step, -5 + step, 40 + step
    flow, potential = wave.kinematics(*points), wave.potential(*points)

    def slope(field, axis):
        return np.gradient(field, 1e-3, axis=axis)[1, 1, 1]

    found = [field[1, 1, 1] for field in (flow.u, flow.w, flow.du_dt, flow.dw_dt)]
    expected = [slope(potential, 2), slope(potential, 1), slope(flow.u, 0), slope(flow.w, 0)]
    assert found == pytest.approx(expected, rel=1e-5)

    now, x = np.zeros(1), np.linspace(0, wave.length, 200, endpoint=False)
    eta, bed = wave.surface(now, x)[0], wave.kinematics(now, np.array([-25.0]), x)
    assert np.abs(np.diag(wave.kinematics(now, eta, x).pressure[0])).max() < 0.02 * WEIGHT
    assert np.abs(bed.w).max() < 1e-12 and abs(eta.mean()) < 1e-9
    assert bed.pressure.mean() == pytest.approx(25 * WEIGHT, rel=1e-5)  # it bears the water


def test_a_crest_that_no_steady_wave_has_is_refused_with_one_that_works():
    with pytest.raises(InputError, match="too near breaking") as refusal:
        models.design_wave(17, SEA)
    highest = float(str(refusal.value).split("solved is ")[1].split()[0])
    assert "near_breaking" in models.design_wave(highest, SEA, t=0, x=0).flags


def test_a_wave_too_long_for_the_series_is_refused():
    with pytest.raises(InputError, match="cnoidal"):
        models.design_wave(1, models.sea_state(0.9, tp=24, depth=2))


def test_without_raschii_a_shallow_wave_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "raschii", None)
    assert models.design_wave(12, models.sea_state(11.2, tp=17.1, depth=60), t=0, x=0).crest == 12
    with pytest.raises(InputError, match='pip install "raschii'):
        models.design_wave(12, SEA)


@pytest.mark.parametrize("kd", [0.4, 0.7, 1, 1.5, 2.5, 5])
@pytest.mark.parametrize("steepness", [0.05, 0.25, 0.399])
def test_the_solved_trough_is_well_past_the_least_one(kd, steepness):
    depth, k = 50, kd / 50
    crest, period = steepness * np.tanh(kd) / k, 2 * np.pi / np.sqrt(G * k * np.tanh(kd))
    wave = steady_wave(crest, period, depth)
    assert wave.height - wave.crest > 1.05 * least_trough(crest, period, depth) > 0
    assert least_trough(0.41 / steepness * crest, period, depth) == 0
