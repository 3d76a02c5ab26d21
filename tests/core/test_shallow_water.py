"""One record placed at many depths. `python -m tests.core.test_shallow_water` prints the table."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq

from stormcrest.core.flags import BITS
from stormcrest.core.groups.design import design_wave
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.ceiling import Ceiling
from stormcrest.core.longterm.depth_limit import breaking_depth
from stormcrest.core.results import assessment
from stormcrest.core.seastate.breaking import breaking_height, crest_share
from stormcrest.core.seastate.jonswap import jonswap_shape
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.settings import SiteOptions
from stormcrest.core.shortterm.kernels import sharma_dean
from stormcrest.core.shortterm.registry import CREST_LAWS
from tests import real
from tests.climates import results_of_published, results_of_record, synthetic_record
from tests.plain import G

DEPTHS = (8, 10, 12, 13.5, 15, 17.5, 20, 22.5, 25, 30, 35, 40, 45, 52.1, 60, 70, 100, 200)
SETTINGS = {
    "lambdas": 1,
    "bootstrap": 40,
    "methods": ["eps", "rice", "storm-pot"],
    "height_models": ["naess", "battjes-groenendijk", "rayleigh-second-order"],
}
BOUNDS = ("_lower", "", "_upper")


@cache
def record_of(name):
    """Buoy 46026, or a synthetic twin with the same largest Hs."""
    if name == "46026":
        return real.sites_of(name)[0][1]
    record = synthetic_record(25)
    record.hs[:] *= 8.6 / record.hs.max()
    return record


@cache
def placed(name, depth):
    return results_of_record(record_of(name), depth, **SETTINGS)


def wave_of(found, depth):
    """The design wave of the 10,000-year crest."""
    sea = SpectralSea.of(Spectrum.jonswap(found["sea_hs"][0, -1], found["sea_tp"][0, -1]), depth, 0)
    period = found["hmax_period"][0, -1]
    return design_wave(found["crest"][0, 0, 0, -1], sea, period=period, of_run=True)


@pytest.fixture(params=["twin", "46026"])
def name(request):
    if request.param == "46026":
        request.getfixturevalue("real_data")
    return request.param


def miche(period, depth):
    k = brentq(lambda k: G * k * np.tanh(k * depth) - (2 * np.pi / period) ** 2, 1e-4, 10)
    return 0.142 * 2 * np.pi / k * np.tanh(k * depth)


def has(mask, flag):
    return (mask & BITS[flag]) > 0


@pytest.mark.parametrize("depth", DEPTHS)
def test_every_crest_and_height_is_physical_or_refused_by_cause(name, depth):
    found = placed(name, depth)
    if depth < 8.6 / 0.65:
        assert found["status"] == "hs_exceeds_depth" and "crest" not in found
        return
    # No storm here has a peak period of 21 s, and no such wave has a crest of 0.75 of the depth.
    for field in ("hmax", "crest"):
        limit = miche(21, depth) if field == "hmax" else 0.75 * depth
        lower, level, upper = (found[field + bound] for bound in BOUNDS)
        assert ((lower > 0) & (lower <= level) & (level <= upper) & (upper < limit)).all()
        assert (np.diff(level) > 0).all()
    for field in ("predictive_crest", "expected_maximum", "record_crest", "eta", "month_crest"):
        assert np.nanmax(found[field]) < 0.75 * depth, field
    assert found["expected_hmax"].max() < miche(21, depth)
    assert (found["hmax"] > 1.15 * found["hs"]).all()
    assert (found["hmax"][0] > found["crest"][0, 0]).all()

    wave = wave_of(found, depth)
    assert 0.1 < 1 - wave.crest / wave.height < 0.45  # the trough's share
    assert wave.height < miche(wave.period, depth) * 1.05
    assert 0.83 < wave.height / found["hmax"][0, 0, -1] < 1


@pytest.mark.parametrize("depth", [13.5, 15, 20, 25, 30, 40, 70, 200])
def test_a_crest_and_a_height_that_no_wave_has_are_both_flagged(name, depth):
    laws = list(HEIGHT_LAWS)
    found = results_of_record(record_of(name), depth, lambdas=1, height_models=laws)
    shares = found["crest"][0, 0, 0] / found["hmax"][:, 0]  # height law × return period
    on_heights = has(found["hmax_flag_mask"][:, 0], "laws_disagree")
    on_crests = has(found["flag_mask"][0, 0, 0], "laws_disagree")
    np.testing.assert_array_equal(on_crests, on_heights.any(axis=0))
    steady = crest_share(found["sea_tp"][0], depth)
    assert on_heights[shares > steady + 0.05].all() and not on_heights[shares < steady].any()
    assert on_heights[laws.index("battjes-groenendijk")].any() == (depth <= 30)


def test_months_and_other_methods_are_flagged_with_their_laws():
    settings = SETTINGS | {"height_models": ["battjes-groenendijk"], "design_basis": True}
    found = results_of_record(record_of("twin"), 17.5, **settings)
    on_crests = has(found["flag_mask"][:, 0, 0], "laws_disagree")
    assert on_crests.any() and (on_crests == on_crests[0]).all()
    shares = found["month_crest"] / found["month_hmax"]
    for mask in ("month_flag_mask", "month_hmax_flag_mask"):
        flagged = has(found[mask], "laws_disagree")
        assert flagged.any() and flagged[shares > 0.87].all() and not flagged[shares < 0.82].any()


def test_in_deep_water_only_dawsons_crests_disagree_and_spare_the_usual_height():
    laws = {"crest_models": list(CREST_LAWS), "height_models": list(HEIGHT_LAWS)}
    found = results_of_record(record_of("twin"), 3000, **laws)
    on_crests = has(found["flag_mask"][0], "laws_disagree").any(axis=(1, 2))
    assert np.array(laws["crest_models"])[on_crests].tolist() == ["dawson"]
    assert not has(found["hmax_flag_mask"][list(HEIGHT_LAWS).index("naess")], "laws_disagree").any()


def spread_trough(wave):
    """The mean trough beside the wave's crest in a second-order sea with cos²⁰(θ/2) spreading."""
    grid = np.meshgrid(np.arange(0.525, 3, 0.05), np.radians(np.arange(-100, 101, 10)))
    over_peak, angle = map(np.ravel, grid)
    shares = jonswap_shape(over_peak, 3.3) * np.cos(angle / 2) ** 20
    shares, omega = shares / shares.sum(), 2 * np.pi / wave.sea.tp * over_peak
    plus, minus = sharma_dean(omega[:, None], omega, angle[:, None] - angle, wave.sea.depth)
    phases = np.outer(np.linspace(0, 1.6 * np.pi, 100), over_peak)
    cos, sin = shares * np.cos(phases), shares * np.sin(phases)
    bound = (cos @ (minus + plus) * cos + sin @ (minus - plus) * sin).sum(axis=1)
    linear = 2 * wave.crest / (1 + np.sqrt(1 + 4 * bound[0] * wave.crest))
    return -np.min(linear * cos.sum(axis=1) + linear**2 * bound)


def test_the_design_waves_trough_has_no_step_and_is_near_that_of_a_spread_sea():
    depths, spectrum = np.geomspace(40, 80, 8), Spectrum.jonswap(11.2, 17)
    waves = [design_wave(14, SpectralSea.of(spectrum, depth, 0), of_run=True) for depth in depths]
    assert [wave.theory.split()[0] for wave in waves] == ["stream"] * 5 + ["second-order"] * 3
    power = np.diff(np.log([wave.trough for wave in waves])) / np.diff(np.log(depths))
    assert ((power > -0.1) & (power < 1)).all()  # no faster than the depth itself
    for wave in waves[1:]:  # second order is past its range at the first
        assert wave.trough == pytest.approx(spread_trough(wave), rel=0.12)


def goda(offshore, period, depth, slope):
    """H1/3, and the mean of the highest 1/250 of the waves, in Goda's (2000) surf zone."""
    steepness = 2 * np.pi * offshore / (G * period**2)
    from_offshore = steepness**-0.38 * np.exp(20 * slope**1.5) * offshore
    return (
        0.028 * from_offshore + 0.52 * np.exp(4.2 * slope) * depth,
        0.052 * from_offshore + 0.63 * np.exp(3.8 * slope) * depth,
    )


@pytest.mark.parametrize("slope", [0.01, 0.05])
@pytest.mark.parametrize("steepness", [0.02, 0.04, 0.06])
@pytest.mark.parametrize("share", [0.6, 0.65])
def test_the_limit_on_heights_is_near_godas_highest_wave_in_the_surf(slope, steepness, share):
    assert goda(8, 12, 10, 0.01)[0] == pytest.approx(6.23, rel=0.003)
    sea = steepness * G * 12**2 / (2 * np.pi), 12
    per_metre = breaking_depth(1, SiteOptions(bed_slope=slope))
    depth = brentq(lambda d: goda(*sea, d, slope)[0] - share * per_metre * d, 1, 100)
    limit = breaking_height(np.array(1.05 * 12), per_metre * depth)  # Tp is 1.05 of his period
    assert 0.94 < limit / goda(*sea, depth, slope)[1] < 1.08


def test_results_have_no_jump_or_kink_in_depth(name):
    depths = np.geomspace(15, 60, 29)
    settings = SETTINGS | {"bootstrap": 0}
    found = [results_of_record(record_of(name), depth, **settings) for depth in depths]
    for field in ("crest", "hmax"):
        power = np.diff(np.log([each[field] for each in found]), axis=0) / np.log(4 ** (1 / 28))
        assert np.abs(power).max() < 1.2, field  # a held level grows as the depth
        assert np.abs(np.diff(power, axis=0)).max() < 0.7, field


@pytest.mark.parametrize("depth", [15, 25, 35, 52.1, 200])
def test_a_result_is_flagged_if_it_is_held_and_else_is_untouched(name, depth, monkeypatch):
    held = placed(name, depth)
    monkeypatch.setattr(assessment, "breaking_depth", lambda *_: np.inf)
    free = results_of_record(record_of(name), depth, **SETTINGS)
    for field in ("crest", "hmax", "month_crest"):
        mask = held[{"crest": "flag_mask"}.get(field, f"{field.split('_')[0]}_flag_mask")]
        lowered = np.any([held[field + bound] < free[field + bound] for bound in BOUNDS], axis=0)
        assert has(mask, "breaking_limited")[lowered].all()
        assert lowered.any() or depth > 25
        if depth > 50:
            assert not has(mask, "breaking_limited").any()
            np.testing.assert_array_equal(held[f"{field}_upper"], free[f"{field}_upper"])
    np.testing.assert_allclose(held["sea_hs"], free["sea_hs"], rtol=1e-3)


@pytest.mark.parametrize("depth", [15, 20, 25])
def test_curves_decks_and_months_agree_with_the_held_crests(name, depth):
    found = placed(name, depth)
    crests = found["crest"][0, 0, 0]
    for crest, years in zip(crests[2:], (100, 1000, 10_000), strict=True):
        deck = {"deck": {"height": crest}}
        again = results_of_record(record_of(name), depth, deck, **SETTINGS)
        assert again["deck_return_period"][0, 0, 0] == pytest.approx(years, rel=0.01)
    after = np.searchsorted(found["eta"], crests[2])
    assert found["curve"][0, 0, 0, after - 1] < 100 < found["curve"][0, 0, 0, after]
    assert (np.nan_to_num(found["month_crest"]) < crests).all()


def test_only_the_law_for_breaking_seas_is_in_range_among_them():
    naess, battjes, _ = placed("twin", 17.5)["hmax_flag_mask"][:, 0, -1]
    assert has(naess, "too_shallow") and not has(battjes, "too_shallow")


@pytest.mark.parametrize("options", [{"deck": {"tide": 2, "surge": 1}}, {"bed_slope": 0.06}])
def test_high_water_or_a_steep_bed_carries_higher_waves(options):
    record = record_of("twin")
    assert results_of_record(record, 12, options)["status"] == "ok"
    found = results_of_record(record, 15, options, **SETTINGS)
    assert (found["hmax"][..., -1] > 1.1 * placed("twin", 15)["hmax"][..., -1]).all()


def test_a_published_climate_is_held_and_refused_alike():
    climate = {"weibull": {"u": 1.253, "w": 1.784, "hl": 1.02}}
    assert results_of_published(climate | {"depth": 15})["status"] == "hs_exceeds_depth"
    found = results_of_published(climate | {"depth": 22})
    assert found["hs"].max() == pytest.approx(0.65 * 22) and found["hmax"].max() < miche(21, 22)
    assert {"depth_limited", "breaking_limited"} <= set(found["flags"].split())


def test_a_missing_bound_is_flagged():
    record = synthetic_record(6)
    record.hs[:] = np.minimum(record.hs, 3.5 + record.hs / 10)
    record.hs[1000:1003] = 8, 12, 8  # one storm far above a tail that ends abruptly
    found = results_of_record(record, **SETTINGS | {"tail": "weibull"})
    missing = np.isfinite(found["crest"]) & np.isnan(found["crest_upper"] + found["crest_lower"])
    assert missing.any()
    np.testing.assert_array_equal(has(found["flag_mask"], "interval_open"), missing)


def test_the_ceiling_bends_as_the_manual_says_and_can_be_undone():
    ceiling = Ceiling(np.geomspace(1, 40, 60), np.full(60, 10.0))
    free = np.array([3, 8.5, 9, 10, 12, 20])
    held = ceiling.hold(free)
    np.testing.assert_allclose(held, [3, 8.5, 8.97, 9.56, 9.88, 9.99], atol=0.005)
    np.testing.assert_allclose(ceiling.free(held), free, rtol=1e-5)
    assert ceiling.free(np.array([10.0])) == np.inf
    np.testing.assert_allclose(ceiling.hold(np.array([0, np.nan, np.inf])), [0, np.nan, 10])


def print_table(name):
    print(
        "| Depth | Hs | Crest, 100 y | Crest (interval) | Hmax, `naess` | `battjes-groenendijk` "
        "| Held | Wave: theory | crest | trough | height | Spread trough |\n" + "|--:" * 12 + "|"
    )
    for depth in DEPTHS:
        found = placed(name, depth)
        if found["status"] != "ok":
            print(f"| {depth:g} | `{found['status']}`" + " |" * 11)
            continue
        lower, crest, upper = (found[f"crest{bound}"][0, 0, 0, -1] for bound in BOUNDS)
        wave = wave_of(found, depth)
        held = has(
            found["flag_mask"][0, 0, 0, -1] | found["hmax_flag_mask"][0, 0, -1], "breaking_limited"
        )
        cells = [
            *(found["hs"][0, -1], found["crest"][0, 0, 0, 2]),
            f"{crest:.1f} ({lower:.1f}–{upper:.1f})",
            *found["hmax"][:2, 0, -1],
            *("yes" if held else "no", wave.theory.split()[0]),
            *(wave.crest, wave.trough, wave.height),
            spread_trough(wave) if depth > 50 else "",
        ]
        texts = [cell if isinstance(cell, str) else f"{cell:.1f}" for cell in cells]
        print(f"| {depth:g} | {' | '.join(texts)} |")


if __name__ == "__main__":
    print_table("46026" if real.REAL_DATA.is_dir() else "twin")


def test_held_levels_follow_their_formula_in_any_order():
    levels = np.geomspace(1, 20, 50)
    ceiling = Ceiling(levels, 6 + np.sqrt(levels))
    free = np.random.default_rng(0).uniform(0.5, 30, 200)
    limit = np.interp(free, levels, ceiling.limits)
    s = (free / limit - 0.85) / 0.15
    expected = np.where(s > 0, limit * (0.85 + 0.15 * s / np.hypot(1, s)), free)
    np.testing.assert_allclose(ceiling.hold(free), expected, rtol=1e-12)
    off_grid = ceiling.hold_or_nan(np.array([0, np.inf, np.nan]))
    np.testing.assert_array_equal(off_grid, [np.nan, ceiling.limits[-1], np.nan])
