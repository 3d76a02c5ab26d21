"""Each awkward synthetic input that ../shared/cases/inputs.tsv lists gives its right result.

Where a row allows a choice, such as a value or a note, the one that stormcrest makes is held.
"""

import csv
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pytest

import stormcrest
from stormcrest.core.errors import InputError
from stormcrest.flows.study import load_study
from tests.validation.references.kinds import REAL_DATA

CASES = REAL_DATA.parent / "cases"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="the cases are not in ../shared/cases")

# Most files hold the same 24 values, either hourly or 3-hourly.
HOURLY, THREE_HOURLY = "2020-01-14 10:00", "2020-01-15 06:00"


@dataclass(frozen=True)
class Site:
    """What one site must have. Heights are in m."""

    when: str | None  # the time of its highest Hs, in UTC
    # Periods and direction at that time, and the site's own figures. None where it has none.
    has: dict[str, float | None] = field(default_factory=dict)
    count: int = 24
    mean: float = 2.870
    highest: float = 5.80


@dataclass(frozen=True)
class Reads:
    """A file gives these sites, from west to east, and a note that matches each pattern."""

    sites: tuple[Site, ...]
    notes: tuple[str, ...] = ()
    keys: dict[str, Any] = field(default_factory=dict)


def one(when, *notes, keys=None, count=24, mean=2.870, highest=5.80, **has):
    return Reads((Site(when, has, count, mean, highest),), notes, keys or {})


READS = {
    "ww3_dpt.nc": Reads(
        (
            Site(THREE_HOURLY, {"lon": -6.0, "depth": 22.5}),
            Site(THREE_HOURLY, {"lon": -5.5, "depth": 31.0}),
        )
    ),
    "era5_rain_tp.nc": one(THREE_HOURLY, tp=14.0),
    "era5_rain_tp.zip": one(THREE_HOURLY, tp=None, tm01=None, tm02=None, te=None),
    "era5_rain_tp.csv": one(HOURLY, r"\btp\b.*0\.004", tp=None, tm01=None, tm02=None, te=None),
    "era5_mwp.csv": one(HOURLY, te=12.6, tp=14.0),
    "nora3_to_directions.csv": one(HOURLY, direction=290, tp=14.0),
    "open_meteo_local_time.csv": one("2020-01-13 23:00", lat=-33.875, lon=151.375),
    "interpolated_gap.csv": one(None, count=72, mean=2.262, highest=4.30),
    "daily_means.nc": one(
        None, r"(24.hour|daily|24 hours).*(low|under)", count=120, mean=2.049, highest=3.48
    ),
    "hs_in_cm.nc": one(None, keys={"hs_units": "cm"}, mean=2.660),
    "packed_float_valid_min.nc": one(THREE_HOURLY, rejections=0),
    "valid_max_too_low.nc": one(THREE_HOURLY, keys={"valid_range": False}),
    "radians_labelled_degrees.nc": one(None, r"(2π|2 pi).*radians|radians.*(2π|2 pi)"),
    "puertos_del_estado.csv": one(HOURLY, "Periodo Medio", tp=14.0, direction=290),
    "wpto_hindcast.csv": one(THREE_HOURLY, "direction_convention", tp=14.0, te=12.6, direction=290),
    "candhis.csv": one(HOURLY, direction=290, tp=14.0, tm02=10.8, te=12.6),
    "cefas_wavenet.csv": one(HOURLY, tm02=10.8, tp=14.0, direction=290),
    "aodn_buoy.csv": one(HOURLY, tm01=11.6, tp=14.0, direction=290),
    "imos_two_heights.nc": one(HOURLY),
    "spotter.csv": one(HOURLY, tm01=11.6, tp=14.0, direction=290),
    "common_headers.csv": one(HOURLY, "Tmean.*left out", tp=14.0, direction=290),
    "common_headers_2.csv": one(HOURLY, tp=14.0, tm01=11.6, te=12.6, direction=290),
    "h_one_third.csv": one(HOURLY, r"(?=.*H(1/3|₁/₃))(?=.*Hm0).*5 ?%"),
    "no_break_space.csv": one(HOURLY),
    "feet_unitless_depth.csv": one(
        None, "(?i)depth.*(feet|ft)", mean=2.871, highest=5.79, depth=36.6
    ),
    "swan_table.tab": one(
        HOURLY, r"\bDir\b", tp=14.0, tm01=11.6, tm02=10.8, depth=28, lat=52.5, lon=3.25
    ),
    "open_meteo_five.csv": one(HOURLY, direction=290, lat=54.125, lon=7.875),
    "partitions.csv": one(THREE_HOURLY, tp=14.0),
    "nora10.txt": one(THREE_HOURLY, mean=2.871, tp=14.0, direction=290, lat=60.51, lon=3.10),
    "oceanweather.txt": one(THREE_HOURLY, tp=14.0, direction=290),
    "spotter.json": one(HOURLY, tp=14.0, direction=290, lat=36.5, lon=-122.5),
    "mike_ascii.txt": one(HOURLY, tp=14.0, tm02=10.8, direction=290),
    "cfgrib_time_step.nc": one(THREE_HOURLY),
    "cdo_absolute_time.nc": one(THREE_HOURLY),
    "model_years.nc": one("0501-01-02 06:00"),
    "era5_waves.grib": Reads(
        (
            Site(THREE_HOURLY, {"lat": 47.5, "lon": -6.0, "tp": 14.0}),
            Site(None, {"lon": -5.5, "tp": 12.6}, mean=2.583, highest=5.22),
        )
    ),
    "series.parquet": one(THREE_HOURLY, tp=14.0, direction=290),
    "ww3_spectra.nc": one(
        THREE_HOURLY, count=4, mean=5.528, tp=14.1, tm02=11.2, direction=300, depth=130
    ),
    "era5_spectra.nc": one(None, count=3, mean=5.667),
}
STUDIES = {"thousands_point.toml"}
# Half the last digit that the rows give.
TOLERANCES = {"lat": 1e-3, "lon": 1e-3, "direction": 0.5, "rejections": 0}


def read(name, **keys):
    return stormcrest.read(CASES / "inputs" / name, **keys)


def test_no_row_is_left_out():
    with (CASES / "inputs.tsv").open(encoding="utf-8") as stream:
        rows = {row["file"] for row in csv.DictReader(stream, delimiter="\t")}
    assert rows == READS.keys() | STUDIES


@pytest.mark.parametrize("name", READS)
def test_a_file_gives_its_right_result(name):
    expected = READS[name]
    found = read(name, **expected.keys).sortby("lon")
    assert found.sizes["site"] == len(expected.sites)
    for pattern in expected.notes:
        assert re.search(pattern, found.attrs["notes"]), found.attrs["notes"]
    for number, site in enumerate(expected.sites):
        assert_site(found.isel(site=number), site)


def assert_site(found, site):
    assert int(found.hs.count()) == site.count
    assert float(found.hs.mean()) == pytest.approx(site.mean, abs=1e-3)
    peak = found.isel(time=int(np.nanargmax(found.hs)))
    assert float(peak.hs) == pytest.approx(site.highest, abs=5e-3)
    if site.when:
        assert peak.time.to_numpy() == np.datetime64(site.when)
    for name, value in site.has.items():
        if name == "rejections":
            assert "hs_rejected" not in found or int(found.hs_rejected.count()) == value
        elif value is None:
            assert name not in found or not found[name].count()
        else:
            assert float(peak[name]) == pytest.approx(value, abs=TOLERANCES.get(name, 0.05)), name


@pytest.mark.parametrize(
    ("name", "hs"),
    [("ww3_spectra.nc", [5.11, 5.63, 5.80, 5.57]), ("era5_spectra.nc", [5.63, 5.80, 5.57])],
)
def test_each_spectrum_gives_its_height(name, hs):
    assert read(name).hs[0].to_numpy() == pytest.approx(hs, rel=0.01)


def test_centimetres_with_no_unit_are_refused():
    with pytest.raises(InputError, match=r"(?s)median.*hs_units"):
        read("hs_in_cm.nc")


def test_a_low_valid_max_is_named_with_the_key_that_lifts_it():
    assert re.search(
        r"valid_max.*5 m.*valid_range = false", read("valid_max_too_low.nc").attrs["notes"]
    )


def test_two_spellings_of_a_station_are_one_name():
    assert list(read("no_break_space.csv").site.to_numpy()) == ["North Bank"]


@pytest.mark.parametrize("name", STUDIES)
def test_a_point_that_marks_thousands_gets_a_warning(name):
    warnings = load_study(str(CASES / "inputs" / name)).warnings
    assert any("10.000" in each and "10000" in each for each in warnings)
