"""What the papers give, as users reach it, against the plain quadratures of tests/plain.py."""

import math
import tomllib
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad, simpson

import stormcrest
from stormcrest import InputError, models
from stormcrest.core.flags import BITS
from tests import plain
from tests.climates import synthetic_record
from tests.papers import AMERICAN_SITE, ARENA_PAVONE, FEDELE_ARENA_46006
from tests.validation.references import computed, second_order, storms
from tests.validation.spectra import phillips_sea

pytestmark = pytest.mark.filterwarnings("error")

HOUR = 3600
LAMBDAS = (0.75, 1, 2)
FORRISTALL = plain.forristall_3d()


def wind_sea(hs):
    return models.sea_state(hs, tm02=10.6 * np.sqrt(np.asarray(hs) / plain.G))


def test_the_highest_crest_of_a_history_is_that_of_borgmans_sum():
    history, crests = [4.0, 6.5, 9.0, 11.0, 10.2, 7.0], [8, 11, 14, 25]
    found = models.maximum_crest_exceedance(crests, wind_sea(history), 3 * HOUR, "rayleigh")
    expected = [plain.record_exceedance(plain.rayleigh, c, history, 3 * HOUR) for c in crests]
    assert expected[-1] < 1e-14  # where 1 − (1 − P)^N, taken as written, is lost in rounding
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_the_highest_crest_is_that_of_simulated_seas():
    sea = models.sea_state(8, tp=12)
    highest = models.simulate(sea, 1200, records=2000, linear=True, seed=1)[1].max(axis=1)
    found = models.maximum_crest_exceedance(np.quantile(highest, 0.9), sea, 1200, "rayleigh")
    assert isinstance(found, float)
    # The count is uncertain by 0.007, and high crests come in groups, which the law leaves out.
    assert found == pytest.approx(0.1, abs=0.025)


@pytest.mark.parametrize("lam", [0.5, 0.75, 1, 2, 5])
def test_the_highest_crest_of_a_power_storm_is_that_of_borgmans_integral(lam):
    hs, seconds = models.power_storm(12, 60, lam)
    assert seconds.sum() == pytest.approx(60 * HOUR)
    assert hs @ seconds / seconds.sum() == pytest.approx(12 * lam / (1 + lam))

    crests = np.array([[10, 13], [16, 20]])
    found = models.maximum_crest_exceedance(crests, wind_sea(hs), seconds, "rayleigh")
    survival = np.vectorize(plain.power_storm_log_survival)(
        plain.rayleigh, crests, 12, 60 * HOUR, lam
    )
    np.testing.assert_allclose(found, -np.expm1(survival), rtol=1e-3)


def test_a_stored_storm_has_its_expected_wave_at_every_shape():
    record = synthetic_record(3)
    series = pd.Series(record.hs, pd.to_datetime(record.time, unit="s"))
    table = stormcrest.analyse(series, 3000, table="storms", bootstrap=0).squeeze("site")
    storm = table.isel(storm=int(table.peak.argmax("storm")))
    for lam in LAMBDAS:
        hs, seconds = models.power_storm(storm.peak, storm.base.sel(lam=lam), lam)
        height = models.expected_maximum_height(wind_sea(hs), seconds, "naess")
        assert height == pytest.approx(float(storm.expected_hmax), rel=2e-3)


def test_phi_and_beta_are_those_of_the_double_sums():
    spectrum = phillips_sea(cut=3)
    phi, beta = models.phi_and_beta(models.spectral_sea(spectrum))
    assert phi == pytest.approx(computed.PHI.value, abs=1e-4)
    assert beta == pytest.approx(computed.BETA.value, abs=5e-4)

    # φ grows as the steepness, and the two give the law's crest.
    seas = models.sea_state(spectrum.hs * np.array([0.5, 1]), tp=2 * math.pi)
    phis, betas = models.phi_and_beta(seas)
    np.testing.assert_allclose(phis, [phi / 2, phi], rtol=0.01)
    crests = (4 + phis * 4**2) * betas * seas.hs / 4
    np.testing.assert_allclose(models.crest_level(math.exp(-8), seas, "fedele-arena"), crests)


@pytest.mark.parametrize(
    "call",
    [
        models.phi_and_beta,
        lambda sea: models.maximum_crest_exceedance(7, sea, HOUR, "fedele-arena"),
        lambda sea: models.expected_maximum_height(sea, HOUR, "dawson"),
    ],
)
def test_a_theory_of_deep_water_warns_the_caller_in_shallow(call):
    with pytest.warns(models.ValidityWarning, match="too shallow") as caught:
        call(models.sea_state(6, tp=14, depth=15))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: models.power_storm(12, 60 * HOUR), "base_hours is 216000. Give hours"),
        (lambda: models.power_storm([10, 12], 60), "peak is an array"),
        (lambda: models.power_storm(12, 60, 0), "lam is 0"),
        (lambda: models.maximum_crest_exceedance(-1, wind_sea(8), HOUR), "crest is -1"),
        (lambda: models.maximum_crest_exceedance(9, wind_sea(8), 0), "duration is 0"),
        (lambda: models.maximum_crest_exceedance(9, wind_sea([7, 8]), [1, 2, 3]), "shapes differ"),
        (lambda: models.maximum_crest_exceedance(9, [7, 8], HOUR), "Make one with sea_state"),
        (lambda: models.maximum_crest_exceedance(9, wind_sea(8), HOUR, "naess"), "Choose from"),
        (lambda: models.phi_and_beta(phillips_sea()), "sea is a Spectrum"),
        (lambda: stormcrest.analyse(), "nothing to analyse"),
        (lambda: stormcrest.analyse(pd.Series([1.0]), mean_hs=2), "takes no mean_hs"),
        (lambda: stormcrest.analyse(weibull={"u": 1.3}), "weibull.w is missing"),
        (lambda: stormcrest.analyse(**AMERICAN_SITE | {"depth": -5}), "depth is -5"),
        (lambda: stormcrest.analyse(**AMERICAN_SITE, lat=44), "both lat and lon"),
        (lambda: stormcrest.analyse(**AMERICAN_SITE, tail="weibull"), "apply to data"),
        (lambda: stormcrest.analyse(**AMERICAN_SITE, bases_from="a"), "Give base_hours"),
        (lambda: stormcrest.analyse(**AMERICAN_SITE, meanhs=2), "not a known key"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_study_files_tables_go_to_analyse_as_they_are():
    study = tomllib.loads(
        (Path(__file__).parents[2] / "examples" / "arena-pavone-2006.toml").read_text("utf-8")
    )
    design = stormcrest.analyse(**study["sources"][1], **study["analysis"])
    assert (design.site.item(), design.depth.item()) == ("46002", 3374)
    for (law, years), crest in computed.CRESTS_46002.items():
        found = design.crest.sel(crest_model=law, return_period=years).item()
        assert found == pytest.approx(crest.value, rel=0.003)
    assert design.lower.isnull().all()


@pytest.mark.parametrize("table", ["sites", "storms", "months", "sectors"])
def test_a_published_climate_has_every_table_and_says_what_was_assumed(table):
    found = stormcrest.analyse(weibull=ARENA_PAVONE["46002"]["weibull"], table=table)
    assert (found.site.item(), found.status.item()) == ("published", "ok")
    assert {"bases_assumed", "depth_assumed"} <= set(found["flags"].item().split())


@cache
def of_46006(table, **changes):
    settings = FEDELE_ARENA_46006 | {"lambdas": LAMBDAS, "return_periods": (1, 100, 10_000)}
    return stormcrest.analyse(table=table, **settings | changes).squeeze("site")


def storms_above(peak, lam):
    return quad(lambda a: storms.storms_46006(a, lam)[0], peak, storms.HIGHEST_PEAK, epsabs=0)[0]


@pytest.mark.parametrize("lam", LAMBDAS)
@pytest.mark.parametrize("level", [0, 13, 26, 39])
def test_the_curves_of_hs_and_hmax_are_the_plain_integrals(lam, level):
    point = of_46006("curves").sel(lam=lam).isel(level=level)
    # 2% in a return period is about 0.1% in its level.
    rate = storms_above(point.hs_level.item(), lam)
    assert point.hs_return_period.item() == pytest.approx(1 / rate, rel=0.02)
    rate = storms.exceeding_46006(plain.height_law, point.hmax_level.item(), lam)
    assert point.hmax_return_period.item() == pytest.approx(1 / rate, rel=0.02)


@pytest.mark.parametrize("lam", LAMBDAS)
def test_the_densities_of_peaks_are_the_plain_ones(lam):
    fit, design = (of_46006(table).sel(lam=lam, return_period=100) for table in ("fit", "design"))
    peaks = fit.peak_level.values.astype(float)
    per_metre, bases = np.transpose([storms.storms_46006(peak, lam) for peak in peaks])
    np.testing.assert_allclose(fit.peak_density, per_metre / storms_above(peaks[0], lam), rtol=0.01)

    law = {"crest_model": "forristall-3d"}
    for found, wave_law, level in (
        (fit.storm_peak_density.sel(law), FORRISTALL, design.crest.sel(law).item()),
        (fit.hmax_storm_peak_density.squeeze(), plain.height_law, design.hmax.item()),
    ):
        survival = np.vectorize(plain.power_storm_log_survival)(wave_law, level, peaks, bases, lam)
        expected = per_metre * -np.expm1(survival) / storms.exceeding_46006(wave_law, level, lam)
        np.testing.assert_allclose(found, expected, atol=0.01 * expected.max())


@pytest.mark.parametrize("cyclones", [False, True])
def test_a_records_curves_and_densities_agree_with_its_design_table(cyclones):
    record = synthetic_record(12)
    series = pd.Series(record.hs, pd.to_datetime(record.time, unit="s"))
    settings = {"lambdas": [2, 0.75], "height_models": ["naess", "rayleigh"], "bootstrap": 20}
    design, curves, fit = (
        stormcrest.analyse(
            series, 3000, table=table, lat=27, lon=-90, cyclones=cyclones, **settings
        ).squeeze("site")
        for table in ("design", "curves", "fit")
    )
    for name, case in (("hs", {"lam": 2}), ("hmax", {"lam": 0.75, "height_model": "rayleigh"})):
        log_periods = np.log(curves[f"{name}_return_period"].sel(case))
        levels = np.interp(np.log(design.return_period), log_periods, curves[f"{name}_level"])
        np.testing.assert_allclose(levels, design[name].sel(case), rtol=0.005)

    peaks = fit.peak_level.values
    np.testing.assert_allclose(simpson(fit.peak_density, x=peaks), 1, atol=0.01)
    for name in ("storm_peak", "hmax_storm_peak"):
        density = fit[f"{name}_density"].values
        np.testing.assert_allclose(simpson(density, x=peaks), 1, atol=0.01)
        np.testing.assert_allclose(simpson(density * peaks, x=peaks), design[name], rtol=0.01)


def test_in_shallow_water_the_curves_end_at_what_the_depth_allows():
    design, curves, sites = (of_46006(table, depth=30) for table in ("design", "curves", "sites"))
    assert design.hmax_flag_mask.values.ravel()[-1] & BITS["breaking_limited"]
    assert curves.hs_level[-1] == pytest.approx(design.hs.max().item())
    assert curves.hmax_level[-1] < 0.89 * sites.depth

    log_periods = np.log(curves.hmax_return_period.sel(lam=1).squeeze())
    levels = np.interp(np.log(design.return_period), log_periods, curves.hmax_level)
    np.testing.assert_allclose(levels, design.hmax.sel(lam=1).squeeze(), rtol=0.005)


def test_a_published_climate_takes_a_water_level():
    design = stormcrest.analyse(**AMERICAN_SITE, water_level={"tide_amplitude": 1.5})
    assert ((design.total_level > design.crest) & (design.total_level < design.crest + 1.5)).all()


def design_wave(crest, sea, **grid):
    with warnings.catch_warnings(action="ignore", category=models.ValidityWarning):
        return models.design_wave(crest, sea, **grid)


@pytest.mark.parametrize("depth", [300, 80])
def test_linear_kinematics_are_a_sum_of_airy_waves(depth):
    t, z, x = np.array([-3.0, 0, 1.5]), np.array([-40.0, -12, 0, 3]), np.array([-10.0, 0, 25])
    sea = models.spectral_sea(models.Spectrum.jonswap(12, 14, band=(0.5, 3)), depth=depth)
    wave = design_wave(14, sea, t=t, z=z, x=x)

    # NewWave, over time × z × x × frequency.
    ratios = second_order.midpoints(0.5, 3, 1000)
    omega, energy = ratios * 2 * np.pi / 14, second_order.jonswap(ratios, 3.3)
    k, a = second_order.wavenumber(omega, depth), wave.linear_crest * energy / energy.sum()
    phase = k * x[:, None] - omega * t[:, None, None, None]
    above_bed = k * (np.minimum(z, 0)[:, None, None] + depth)
    along, up = (a * omega * f(above_bed) / np.sinh(k * depth) for f in (np.cosh, np.sinh))
    airy = {
        "u": along * np.cos(phase),
        "w": up * np.sin(phase),
        "du_dt": omega * along * np.sin(phase),
        "dw_dt": -omega * up * np.cos(phase),
        "dynamic_pressure": 1025 * omega / k * along * np.cos(phase),
    }
    for name, terms in airy.items():
        expected = np.where(wave[name].isnull(), np.nan, terms.sum(axis=-1))
        found = wave[f"linear_{name}"]
        np.testing.assert_allclose(found, expected, atol=2e-3 * np.nanmax(np.abs(expected)))
        assert found.units == wave[name].units


def test_a_steady_waves_linear_kinematics_are_its_first_harmonic():
    pytest.importorskip("raschii")
    sea = models.sea_state(6, tp=13, depth=20)
    period = design_wave(7, sea, t=0, x=0, z=0).period
    phase = np.arange(64) * 2 * np.pi / 64
    wave = design_wave(7, sea, t=period * phase / (2 * np.pi), x=0, z=-8).squeeze()
    assert "stream" in wave.theory
    for name in ("u", "w", "du_dt", "dw_dt"):
        first = (2 * np.fft.rfft(wave[name])[1] / 64 * np.exp(1j * phase)).real
        np.testing.assert_allclose(wave[f"linear_{name}"], first, atol=1e-6)
    # Linear momentum: ρ ∂u/∂t = −∂p/∂x.
    near = design_wave(7, sea, t=2, x=[-0.01, 0, 0.01], z=-8).squeeze()
    gradient = near.linear_dynamic_pressure.differentiate("x")[1].item()
    assert 1025 * near.linear_du_dt[1].item() == pytest.approx(-gradient, rel=1e-5)
