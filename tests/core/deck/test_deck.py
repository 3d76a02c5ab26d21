import numpy as np
import pytest
from pydantic import ValidationError
from scipy.optimize import brentq
from scipy.stats import norm, weibull_min

from stormcrest.core.deck.still_water import Tide
from stormcrest.core.flags import names_in
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.published import published_climate
from stormcrest.core.results.assessment import Assessment
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.shortterm.registry import CREST_LAWS
from tests.climates import results_of_published, results_of_record, synthetic_record
from tests.decks import WATER, north_sea

RECORD = synthetic_record(12)
EVERY_MODEL = {"methods": tuple(METHODS), "crest_models": tuple(CREST_LAWS), "bootstrap": 30}
BOUNDS = ("", "_lower", "_upper")
SHALLOW = {"weibull": {"u": 1.3, "w": 0.8, "hl": 0.2}, "depth": 9}


@pytest.mark.parametrize("depth", [3000, 25])
def test_a_deck_of_no_size_in_still_water_has_the_crest_of_a_point(depth):
    options = {"deck": {"size": [0, 0]}, "water_level": {"tide_amplitude": 0}}
    found = results_of_record(RECORD, depth, options, **EVERY_MODEL)
    for bound in BOUNDS:
        np.testing.assert_allclose(found[f"area_crest{bound}"], found[f"crest{bound}"], rtol=1e-6)
        # A crest's bounds are widened before they are held under breaking, and a level's after.
        rtol = 0.015 if bound and depth < 100 else 0.003
        np.testing.assert_allclose(found[f"total_level{bound}"], found[f"crest{bound}"], rtol=rtol)


@pytest.mark.parametrize("depth", [3000, 25])
def test_every_law_and_method_rises_with_the_area_and_the_water(depth):
    options = {"deck": {"size": [50, 30]}, "water_level": WATER}
    found = results_of_record(RECORD, depth, options, period_scatter=True, **EVERY_MODEL)
    assert (found["crest"] < found["area_crest"]).all()
    assert (found["area_crest"] < 1.15 * found["crest"]).all()
    assert (found["area_crest"] + 0.3 < found["total_level"]).all()
    assert (found["total_level"] < found["area_crest"] + 3).all()
    for name in ("area_crest", "total_level"):
        assert (found[f"{name}_lower"] < found[name]).all()
        assert (found[name] < found[f"{name}_upper"]).all()


def test_the_width_of_a_deck_adds_nothing_in_a_long_crested_sea():
    found = results_of_published(SHALLOW | {"deck": {"size": [0, 80]}}, spreading=0)
    np.testing.assert_allclose(found["area_crest"], found["crest"], rtol=1e-6)


@pytest.mark.parametrize("deviation", [0, 0.2])
def test_a_crest_is_held_under_breaking_before_the_water_is_added(deviation):
    climate = SHALLOW | {"water_level": WATER | {"surge_deviation": deviation}}
    settings = {"methods": "rice", "lambdas": 1, "crest_models": "rayleigh"}
    published = PublishedClimate(site="shoal", **climate)
    site = Assessment(published_climate(published), None, 9, Analysis(**settings), published)
    found = results_of_published(climate, **settings)

    phases = np.pi * np.arange(0.01, 1, 0.02)
    hs, phase, deviate = np.ix_(np.arange(1.41, 20, 0.02), phases, np.arange(-5, 6, 0.25))
    share = 0.02 * weibull_min.pdf(hs, 1.3, 0.2, 0.8) * 0.02 * 0.25 * norm.pdf(deviate)
    hs = site.within_depth(hs)
    still = 1.5 * np.cos(phase) + 0.05 * hs + deviation * deviate

    def excess(level, years):
        crest = site.crests.ceiling.free(np.maximum(level - still, 0))
        per_second = np.sum(share * np.exp(-8 * (crest / hs) ** 2) / (10.6 * np.sqrt(hs / 9.81)))
        return per_second * 31_557_600 * years - 1

    expected = [brentq(excess, 3, 15, years, xtol=1e-3) for years in (1, 100, 10_000)]
    assert "breaking_limited" in names_in(found["flag_mask"].ravel()[-1])
    assert found["total_level"].ravel()[::2] == pytest.approx(expected, rel=0.004)


def test_the_water_level_deepens_the_limit_on_hs():
    def limit(**options):
        return results_of_record(RECORD, 40, options)["hs_limit"]

    assert limit(water_level={"tide_amplitude": 2}) == pytest.approx(limit(deck={"tide": 2}), 1e-3)
    assert limit(deck={"sea_level_rise": 1.5, "subsidence": 0.5}) == limit(deck={"tide": 2})
    assert limit(water_level={"surge_slope": 0.05}) == pytest.approx(0.6 * 40 / (1 - 0.6 * 0.05))


def test_a_deck_at_the_required_height_keeps_its_margin_and_without_it_the_return_period():
    deck = {"size": [50, 50], "datum_below_msl": 2, "sea_level_rise": 0.4, "subsidence": 0.3}

    def results(**more):
        options = {"deck": deck | more, "water_level": WATER}
        settings = {"lambdas": 1, "crest_models": "forristall-3d", "return_periods": 1000}
        found = results_of_record(RECORD, 3000, options, bootstrap=50, **settings)
        return {name: np.ravel(value)[0] for name, value in found.items() if np.size(value) == 1}

    needed = results(margin=1.5)
    for bound in BOUNDS:
        expected = needed[f"total_level{bound}"] + 4.2
        assert needed[f"required_deck_height{bound}"] == pytest.approx(expected)
    built = results(margin=1.5, height=needed["required_deck_height"])
    assert built["air_gap_lower"] < built["air_gap"] == pytest.approx(1.5)
    assert built["air_gap_upper"] > 1.5
    touched = results(height=needed["required_deck_height"] - 1.5)
    lower, years, upper = (touched[f"wave_in_deck_return_period{BOUNDS[n]}"] for n in (1, 0, 2))
    assert lower < years == pytest.approx(1000, rel=0.01)
    assert upper > years
    assert "deck_level" not in touched


def test_the_plain_sum_keeps_its_meaning_and_nothing_counts_twice():
    plain, size = {"tide": 1.2, "surge": 0.8, "area_factor": 1.1, "height": 24}, {"size": [50, 50]}
    both = {"deck": plain | size, "water_level": WATER}
    for field in ("deck_level", "deck_return_period"):
        assert north_sea(field, 100, **both) == north_sea(field, 100, deck=plain)
    total = north_sea("total_level", 100, deck=size, water_level=WATER)
    assert north_sea("required_deck_height", 100, **both) == total
    area = north_sea("area_crest", 100, deck=size)
    assert north_sea("required_deck_height", 100, deck=plain | size) == pytest.approx(area + 2)
    assert len(SiteOptions(**both).warnings()) == 2
    assert SiteOptions(deck=size, water_level=WATER).warnings() == []

    on_datum = plain | {"height": 26, "datum_below_msl": 2}
    years = north_sea("deck_return_period", 100, deck=plain)
    assert north_sea("deck_return_period", 100, deck=on_datum) == pytest.approx(years)


@pytest.mark.parametrize(
    "field, options",
    [("deck_return_period", {}), ("wave_in_deck_return_period", {"water_level": WATER})],
)
def test_a_deck_off_the_grid_of_levels_is_flagged(field, options):
    def judged(height):
        given = options | {"deck": {"height": height}}
        return north_sea(field, 100, **given)[0], names_in(north_sea("flag_mask", 100, **given)[0])

    (low, on_low), (usual, on_usual), (high, on_high) = map(judged, (1, 20, 90))
    assert np.isnan(low)
    assert 100 < usual < 10_000
    assert high == 1e8
    assert set(on_low) - set(on_usual) == {"deck_below_range"}
    assert set(on_high) - set(on_usual) == {"deck_above_range"}


def test_a_level_that_the_surge_brings_without_storms_is_left_out():
    pond = {"weibull": {"u": 1.3, "w": 0.05, "hl": 0.01}, "water_level": {"surge_deviation": 1}}
    found = results_of_published(pond, methods="rice", return_periods=1)
    assert np.isnan(found["total_level"]).all()
    assert "deck_below_range" in names_in(found["flag_mask"].ravel()[0])


def test_storms_meet_each_level_of_the_tide_for_its_share_of_the_time():
    hours = np.arange(20_000.0)
    heights = 2 * np.cos(hours * 0.5059) + 0.7 * np.cos(hours * 0.5236)
    tide = Tide.of_series(3600 * hours, heights)
    assert tide.deviation == pytest.approx(heights.std(), rel=2e-3)
    assert tide.highest == pytest.approx(2.7, abs=0.01)
    shape = -1, *tide.chances.shape  # phase × range × level
    brief, long = (tide.chances_in_storms(seconds).reshape(shape) for seconds in (3600, 1e7))
    np.testing.assert_allclose(brief.mean(axis=0), tide.chances)
    assert (np.diff(brief @ tide.levels, axis=0) < 0).all()
    assert (np.diff(brief[0] @ tide.levels) > 0).all()
    np.testing.assert_allclose(long, np.broadcast_to(tide.chances, long.shape), rtol=1e-3)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"deck": {"size": 50}}, "two sides"),
        ({"deck": {"size": [50, -1]}}, "side of the deck"),
        ({"deck": {"area_factor": 1.1}, "water_level": WATER}, "Give deck.size"),
        ({"water_level": {}}, "Give any of"),
        ({"water_level": {"path": "gauge.nc"}}, "variable"),
        ({"water_level": WATER | {"variable": "level"}}, "or else the variable"),
    ],
)
def test_keys_that_cannot_be_used_are_refused(options, words):
    with pytest.raises(ValidationError, match=words):
        SiteOptions(**options)
