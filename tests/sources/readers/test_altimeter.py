import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from stormcrest.catalog import archive as archives
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.core.quality import Reason
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.inspection import inspect_source
from stormcrest.sources.source import Source
from tests.wave_files import HS, ingested, save, usage_of

POINT = {"site": "sea", "lat": 44.0, "lon": -3.5}
QUALITY = {
    "flag_values": np.arange(4, dtype="i1"),
    "flag_meanings": "undefined bad acceptable good",
}


def cci(start, hs, quality=3, platform="Jason-3", lon=356.5):
    """A northward pass in the layout of Sea State CCI, centred on 44° N, 6.7 km a second."""
    steps = np.arange(len(hs))
    return xr.Dataset(
        {
            "swh": ("time", np.add(hs, 0.5), {"standard_name": HS, "units": "m"}),
            "swh_denoised": ("time", hs, {"standard_name": HS, "units": "m"}),
            "swh_quality_level": ("time", np.full(len(hs), quality, "i1"), QUALITY),
            "lat": ("time", 44 + 0.06 * (steps - steps.mean())),
            "lon": ("time", np.full(len(hs), lon)),
        },
        {"time": pd.date_range(start, periods=len(hs), freq="s")},
        {"platform": platform},
    )


def test_a_pass_is_the_median_of_its_good_values_within_the_radius(tmp_path):
    hs = [9.0, 2.0, 2.1, 8.0, 0.7, 2.2, 0.8, 2.3, 9.0]
    whole = cci("2018-01-01", hs, [3, 3, 3, 3, 1, 3, 2, 3, 3])
    save(whole.isel(time=slice(0, 4)), tmp_path / "south.nc")
    save(whole.isel(time=slice(2, None)), tmp_path / "north.nc")
    archive = ingested(tmp_path, points=[POINT], radius_km=22)
    assert_allclose(archive.hs, [[2.2]])
    assert archive.sampling == "passes"


def test_missions_in_tandem_and_rejected_passes_stay_apart(tmp_path):
    save(cci("2018-01-01", [2.0] * 3), tmp_path / "a.nc")
    save(cci("2018-01-01", [2.4] * 3, platform="Jason-2"), tmp_path / "b.nc")
    save(cci("2018-01-02", [32.767] * 3), tmp_path / "c.nc")
    save(cci("2018-01-03", [5.0] * 3, quality=1), tmp_path / "d.nc")
    archive = ingested(tmp_path, points=[POINT]).isel(site=0)
    assert_allclose(archive.hs.fillna(-archive.hs_rejected), [2.4, 2.0, -32.767, -5.0])
    assert archive.rejection_reason[2:].to_numpy().tolist() == [Reason.RANGE, Reason.PROVIDER_FLAG]


def test_a_daily_file_of_several_satellites(tmp_path):
    day = xr.concat([cci("2018-01-01", [2.0] * 3), cci("2018-01-01 00:01", [3.0] * 3)], "time")
    day = day.drop_vars("swh_quality_level").assign(satellite=("time", [1, 1, 1, 4, 4, 4]))
    assert_allclose(ingested(save(day, tmp_path / "l3.nc"), points=[POINT]).hs, [[2, 3]])


def test_another_product_is_known_by_its_speed(tmp_path):
    track = cci("2018-01-01", [2.0] * 5)[["swh", "lat", "lon"]].rename(swh="VAVH")
    assert_allclose(ingested(save(track, tmp_path / "a.nc"), points=[POINT]).hs, [[2.5]])


def test_many_points_and_one_that_no_track_reaches(tmp_path):
    save(cci("2018-01-01", [2.0] * 3), tmp_path / "a.nc")
    save(cci("2018-01-02", [3.0] * 3, lon=180.1), tmp_path / "b.nc")
    save(cci("2018-01-03", [np.nan] * 3), tmp_path / "c.nc")
    points = [POINT | {"site": "none", "lon": 90}, POINT | {"site": "far", "lon": 179.9}, POINT]
    source = Source(path=tmp_path / "*.nc", points=points)
    done = ingest_source(source, Workspace(Root(str(tmp_path / "out"))))
    records = list(archives.read_records(str(tmp_path / "out" / done.path), 0, 3))
    assert_allclose([each.hs for each in records], [[np.nan] * 2, [np.nan, 3], [2, np.nan]])
    assert records[0].passes and done.notes == ["none: no altimeter passed within 50 km."]


def test_without_points_a_run_is_refused_but_inspect_sums_up(tmp_path):
    save(cci("2018-01-01", [2.0, 3.0, 9.0], [3, 3, 1]), tmp_path / "a.nc")
    save(cci("2018-01-02", [4.0]), tmp_path / "b.nc")
    with pytest.raises(InputError, match="points = "):
        ingested(tmp_path)
    (row,) = inspect_source(Source(path=tmp_path))
    assert [row[key] for key in ("site", "samples", "mean_hs", "rejected")] == ["JASON-3", 3, 3, 1]


def test_every_variable_is_accounted_for(tmp_path):
    track = cci("2018-01-01", [2.0] * 3)
    usage = usage_of(save(track, tmp_path / "a.nc"))
    assert {name: each.role for name, each in usage.items()} == {
        "swh": None,
        "swh_denoised": "hs",
        "swh_quality_level": "flag",
        **{name: name for name in ("lat", "lon", "time")},
    }
    assert usage["swh"].reason == "swh_denoised is used instead"
    assert ingested(tmp_path, points=[POINT]).attrs["usage"][0]["columns"][1]["role"] == "hs"


def test_every_role_can_be_named(tmp_path):
    track = cci("2018-01-01 01:00", [2.0, 2.2, 9.0, 2.4], [3, 3, 1, 3]).drop_vars("swh")
    track["swh_denoised"].attrs = {}
    save(track.rename(swh_denoised="h", swh_quality_level="q", lat="y", lon="x"), tmp_path / "a.nc")
    keys = {"columns": {"flag": "q", "lat": "y", "lon": "x"}, "time_zone": "+01:00"}
    with pytest.raises(InputError, match='hs_variable = "h"'):
        ingested(tmp_path, points=[POINT], **keys)
    archive = ingested(tmp_path, points=[POINT], hs_variable="h", **keys)
    assert_allclose(archive.hs, [[2.2]])
    assert archive.time == np.datetime64("2018-01-01") and "h has no units" in str(archive.notes)


def test_keys_that_do_nothing_to_passes_say_so(tmp_path):
    save(cci("2018-01-01", [2.0] * 3), tmp_path / "a.nc")
    keys = {"bbox": (-5, 40, 0, 45), "quality_control": False}
    notes = ingested(tmp_path, lat=44, lon=-3.5, radius_km=30, good_flags=[3], **keys).notes
    assert [note.partition(" has no effect")[0] for note in notes] == list(keys)
