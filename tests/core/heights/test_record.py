import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest import InputError, models
from tests.validation.references import computed

STEP = 0.5
SEA = models.sea_state(10, tp=13, spreading=0)


@pytest.fixture(scope="module")
def record():
    return models.simulate(SEA, 2400, step=STEP, seed=1)[1]


@pytest.mark.parametrize(
    ("crossing", "start", "heights"), [("up", [0.5, 5.2], [6]), ("down", [2.6, 6.8], [5])]
)
def test_waves_of_a_short_record_by_hand(crossing, start, heights):
    found = models.zero_crossing_waves(
        np.array([-1, 1, 3, -2, -3, -0.5, 2, -0.5, 0, 1]) + 7, 1, crossing
    )
    assert found.start[0] == pytest.approx(start[0])
    assert found.period[0] == pytest.approx(start[1] - start[0])
    assert found.height[0] == pytest.approx(heights[0])


@given(period=st.floats(4, 20), phase=st.floats(0, 6.3), level=st.floats(-50, 50))
def test_a_regular_wave_has_its_own_height_and_period(period, phase, level):
    eta = level + 2 * np.sin(2 * np.pi * np.arange(1000) / 100 + phase)
    waves = models.zero_crossing_waves(eta, period / 100)
    assert waves.height.size in (8, 9)
    np.testing.assert_allclose(waves.height, 4, rtol=1e-3)
    np.testing.assert_allclose(waves.period, period, rtol=1e-6)


def test_the_sampling_error_is_the_spread_of_order_statistics():
    heights = np.sort(np.random.default_rng(0).rayleigh(size=(20_000, 30)), axis=1)[:, ::-1]
    true, found = np.exp(-(heights**2) / 2), models.empirical_exceedance(heights[0, ::-1])
    np.testing.assert_array_equal(found.value, heights[0])
    np.testing.assert_allclose(found.probability, true.mean(axis=0), rtol=0.02)
    np.testing.assert_allclose(found.error, true.std(axis=0), rtol=0.03)


def test_a_long_record_gives_the_parameters_of_its_spectrum():
    eta = models.simulate(SEA, 200_000, step=STEP, linear=True, seed=2)[1]
    found, true = map(models.height_parameters, (models.recorded_sea(eta, STEP), SEA))
    for name, within in {"a": 0.01, "b": 0.02, "r": 0.01, "beta": 0.06, "mu_d": 0.04}.items():
        assert getattr(found, name) == pytest.approx(getattr(true, name), rel=within), name
    assert found.alpha_d == pytest.approx(computed.SIGMA_OVER_H13.value, abs=0.003)
    assert abs(found.kurtosis) < 0.08 and abs(found.cumulants) < 0.004


def test_a_records_moments_are_the_plain_ones(record):
    from scipy.signal import hilbert

    sea, eta = models.recorded_sea(record, STEP), record / record.std(ddof=1)
    p, hat = models.height_parameters(sea), hilbert(eta).imag
    terms = np.mean(eta**4) - 3, 2 * (np.mean(eta**2 * hat**2) - 1), np.mean(hat**4) - 3
    assert (p.kurtosis, p.cumulants) == pytest.approx((terms[0], sum(terms) / 64))
    assert p.a == pytest.approx(min(np.mean(eta * np.roll(eta, n)) for n in range(30)), abs=0.01)
    assert sea.third_moment(np.array([3.5])) == pytest.approx(np.mean(eta**2 * np.roll(eta, -7)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda eta: np.where(np.arange(eta.size) == 9, np.nan, eta), "split a record at its gaps"),
        (lambda eta: np.where(np.arange(eta.size) == 9, -999, eta), "missing codes"),
        (lambda eta: np.where(np.arange(eta.size) == 9, 99, eta), r"elevation\[9\]"),
        (lambda eta: eta + np.linspace(0, 3, eta.size), "Remove the tide"),
        (lambda eta: eta[:200], "Give 20 or more"),
        (lambda eta: eta[::12], "samples to a wave"),
        (lambda eta: 0 * eta, "no whole wave"),
        (lambda eta: eta.reshape(2, -1), "one series"),
    ],
)
def test_a_bad_record_is_refused(record, spoil, message):
    with pytest.raises(InputError, match=message):
        models.recorded_sea(spoil(record), STEP)


def test_a_record_that_is_upside_down_warns(record):
    with pytest.warns(models.ValidityWarning, match="change its sign"):
        models.recorded_sea(20 - record, STEP)


def test_a_negative_kurtosis_warns_where_the_series_ends():
    sea = models.recorded_sea(np.sin(0.3 * np.arange(2000)), STEP)
    with pytest.warns(models.ValidityWarning, match="not a distribution"):
        assert models.height_exceedance(4.5, sea, "mer") < 1e-100
