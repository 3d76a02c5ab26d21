"""What stands beside Hs: periods that were assumed, Tp beside Tz, and too few directions."""

import numpy as np
import pandas as pd
import pytest

from stormcrest import analyse, open_catalog
from stormcrest.core.flags import names_in
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.periods import wind_sea_period
from stormcrest.core.synthetic import synthetic_hs
from tests import studies
from tests.wave_files import hours

QUICK = {"bootstrap": 0, "lambdas": 1, "return_periods": 10000}


@pytest.fixture(scope="module")
def waves():
    rng = np.random.default_rng(3)
    hs = synthetic_hs(rng, 12 * 2922)
    columns = {"hs": hs, "tm02": wind_sea_period(hs), "direction": rng.uniform(240, 300, hs.size)}
    return pd.DataFrame(columns, hours("2001-01-01", hs.size, 3))


def is_assumed(waves, **settings):
    return "periods_assumed" in analyse(waves, 200, **QUICK, **settings)["flags"].item()


def test_periods_are_flagged_unless_they_are_known_or_chosen(waves):
    assert is_assumed(waves.hs)
    assert is_assumed(waves.assign(tm02=waves.tm02[:"2001-01-20"]))
    passes = waves.hs[::25].copy()
    passes.attrs["sampling"] = "passes"
    assert is_assumed(passes, base_hours=70)
    assert not is_assumed(waves)
    assert not is_assumed(waves.hs, period_model="jonswap")
    assert not is_assumed(waves.hs, period_law="krogstad")


@pytest.mark.parametrize(("model", "flagged"), [("auto", ["bare"]), ("jonswap", [])])
def test_so_are_those_of_a_published_climate(tmp_path, model, flagged):
    sources = studies.published("bare"), studies.published("chosen", period_law="jonswap")
    analysis = f'[analysis]\nperiod_model = "{model}"\n'
    studies.run(studies.write_study(tmp_path, *sources, analysis=analysis))
    sites = open_catalog(tmp_path / "catalog").sites()
    assert list(sites.site[["periods_assumed" in each for each in sites["flags"]]]) == flagged


def test_a_measured_tp_sets_the_design_sea_and_hardly_moves_the_crest(waves, tmp_path):
    both = waves.assign(tp=1.45 * waves.tm02)
    with_tp, without = analyse(both, 200, **QUICK), analyse(waves, 200, **QUICK)
    tz = wind_sea_period(with_tp.sea_hs.values)
    assert with_tp.sea_tp.values == pytest.approx(1.45 * tz, rel=1e-3)
    longer = 1.45 * period_ratios(3.3)["tm02"]
    assert (with_tp.hmax_period / without.hmax_period).values == pytest.approx(longer, rel=1e-3)
    ratios = (with_tp.crest / without.crest).sel(crest_model="forristall-3d").values
    assert ((ratios > 0.985) & (ratios < 1)).all()

    # A run reads Tp back from its archive.
    both.rename_axis("time").to_csv(tmp_path / "a.csv")
    source = '[[sources]]\npath = "a.csv"\ndepth = 200\n'
    analysis = "[analysis]\nbootstrap = 0\nlambdas = [1]\nreturn_periods = [10000]\n"
    studies.run(studies.write_study(tmp_path, source, analysis=analysis))
    stored = open_catalog(tmp_path / "catalog").table("design")
    assert stored.sea_tp.values == pytest.approx(with_tp.sea_tp.values, rel=1e-5)


def test_one_weibull_keeps_jonswaps_ratios(waves):
    both = waves.assign(tp=1.45 * waves.tm02)
    with_tp, without = (analyse(each, 200, tail="weibull", **QUICK) for each in (both, waves))
    of_storms = ["hs_tp", "hs_tp_05", "hs_tp_95"]  # which describe the record, whatever the tail
    assert with_tp.drop_vars(of_storms).equals(without.drop_vars(of_storms))
    assert with_tp.hs_tp.values == pytest.approx(
        1.45 * wind_sea_period(with_tp.hs.values), rel=1e-3
    )


@pytest.mark.parametrize(
    ("last", "flagged", "has_crests"),
    [("2001", True, False), ("2005", True, True), ("2012", False, True), ("2000", False, False)],
)
def test_sectors_from_a_few_years_of_directions_are_flagged(waves, last, flagged, has_crests):
    sectors = analyse(waves.assign(direction=waves.direction[:last]), table="sectors", **QUICK)
    assert ("short_directions" in names_in(int(sectors.flag_mask.min()))) == flagged
    assert bool(sectors.crest.count()) == has_crests
