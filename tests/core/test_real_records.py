import numpy as np
import pytest

from stormcrest.core.longterm.registry import METHODS
from tests import real
from tests.climates import results_of_record
from tests.validation.references import computed

pytestmark = [pytest.mark.usefixtures("real_data"), pytest.mark.xdist_group("real records")]


@pytest.mark.parametrize("name", ["46026 to 2003", "44005", "benchmark A"])
def test_the_records_own_crests_match_a_separate_sum(name):
    """That sum kept the spikes and did not even out the seasons."""
    found = real.results_of(name, period_model="jonswap", return_periods=[1, 10])
    crests = [computed.RECORD_CRESTS[name, years].value for years in (1, 10)]
    np.testing.assert_allclose(found["record_crest"][0], crests, rtol=0.015)


@pytest.mark.parametrize("name", ["46026", "44005", "benchmark A"])
def test_the_models_yearly_crest_is_the_records(name):
    assert abs(real.misses(*real.sites_of(name)[0])[0]) < 0.05


def test_it_is_in_nine_of_ten_hindcast_cells_too():
    assert np.mean([abs(real.misses(*cell)[0]) < 0.05 for cell in real.sites_of("ERA5")]) >= 0.9


@pytest.mark.parametrize(
    ("name", "misfit"),
    [("42040", True), ("46026", False), ("46026 to 2003", False), ("44005", False)],
)
def test_hurricanes_are_noticed(name, misfit):
    assert ("tail_misfit" in real.results_of(name, tail="weibull")["flags"]) == misfit
    assert ("cyclones_govern" in real.results_of(name)["flags"]) == misfit


def test_two_populations_come_nearer_to_the_hurricane_record():
    one, two = (
        np.abs(real.misses(*real.sites_of("42040")[0], tail=t))
        for t in ("weibull", "two-population")
    )
    assert (two < 0.7 * one).all()


def test_the_buoy_that_failed_in_hurricane_ivan_is_flagged():
    found = real.results_of("42040")
    ivan = np.argmin(np.abs(found["peak"] - 15.96))
    assert found["hs_at_gap"][ivan] > 0.8 * found["peak"][ivan]
    assert {"storm_cut", "dominant_storms"} <= set(found["flags"].split())


@pytest.mark.parametrize("name", ["46026", "44005"])
def test_the_triangular_storm_methods_agree(name):
    found = real.results_of(
        name, methods=["eps", "boccotti", "ets-bases"], lambdas=1, return_periods=100
    )
    np.testing.assert_allclose(found["crest"][1:], found["crest"][[0, 0]], rtol=0.01)


def test_altimeter_passes_give_the_crest_of_the_series_they_sample():
    errors = real.thinning_errors(real.open_sea_cell(), 100, period_model="jonswap")
    assert abs(np.median(errors)) < 0.05
    assert np.mean(np.abs(errors) < 0.2) >= 0.9


@pytest.mark.parametrize("tail", ["weibull", "lognormal"])
def test_real_altimeters_reach_design_crests(tail):
    ((site, record),) = real.sites_of("Biscay")
    found = results_of_record(record, site.depth, methods=list(METHODS), bootstrap=50, tail=tail)
    has_result = np.isfinite(found["crest_lower"]).all(axis=(1, 2, 3))
    assert has_result.tolist() == [not method.needs_storms for method in METHODS.values()]
    assert {"bases_assumed", "sparse_samples"} <= set(found["flags"].split())
