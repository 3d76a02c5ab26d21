"""The time axes of netCDF files: forecasts, calendars, clocks and means."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from stormcrest.core.errors import InputError
from tests.wave_files import STORM, hours, ingested, point, read_series, save, swell, usage_of

M = {"units": "m"}
TIME = point(hs=(STORM, M)).time.to_index()


@pytest.fixture
def read(tmp_path):
    return lambda dataset, **keys: ingested(save(dataset, tmp_path / "waves.nc"), **keys)


def timed(values, hs=None, **attrs):
    hs = swell(len(values)) if hs is None else hs
    return xr.Dataset({"hs": ("time", hs, M)}, {"time": ("time", values, attrs)})


def forecast(runs, leads, has_valid_time, lead="step", points=1):
    """Runs 12 hours apart with a value every 3 hours, too high by a tenth of the lead in hours."""
    lead_hours, starts = 3 * np.arange(leads), hours("2020-01-01", runs, 12)
    index = 4 * np.arange(runs)[:, None] + np.arange(leads)
    truth = swell(index.max() + 1)
    hs = np.repeat((truth[index] + lead_hours / 10)[..., None], points, axis=2)
    dataset = xr.Dataset(
        {"swh": (("time", lead, "longitude"), hs, M)},
        {
            "time": ("time", starts, {"standard_name": "forecast_reference_time"}),
            lead: (lead, lead_hours, {"units": "hours"}),
            "latitude": 50.0,
            "longitude": np.arange(points, dtype=float),
        },
    )
    if has_valid_time:
        dataset["valid_time"] = ("time", lead), hours("2020-01-01", truth.size, 3).to_numpy()[index]
    steps = np.arange(truth.size)
    shortest_lead = 3 * (steps - 4 * np.minimum(steps // 4, runs - 1))
    return dataset, truth + shortest_lead / 10


@pytest.mark.parametrize("points", [1, 2])
@pytest.mark.parametrize(("has_valid_time", "lead"), [(True, "step"), (False, "leadtime")])
@pytest.mark.parametrize(("runs", "leads"), [(6, 4), (9, 7), (2, 9), (1, 5)])
def test_a_forecast_takes_the_shortest_lead(read, runs, leads, has_valid_time, lead, points):
    dataset, expected = forecast(runs, leads, has_valid_time, lead, points)
    for each in (dataset, dataset.transpose(lead, ...)):
        archive = read(each)
        assert_array_equal(archive.time, hours("2020-01-01", expected.size, 3))
        assert_allclose(archive.hs, [expected] * points, rtol=1e-6)
        assert ("overlap" in str(archive.notes)) == (runs > 1 and leads > 4)
        assert not archive.counts.get("conflicting")


def test_a_longer_lead_fills_in_for_an_empty_one(read):
    dataset, expected = forecast(9, 5, has_valid_time=True)
    dataset["swh"][1:, 0] = np.nan
    expected[4:-1:4] += 1.2
    assert_allclose(read(dataset).hs[0], expected, rtol=1e-6)


@pytest.mark.parametrize("one", [{"time": 1}, {"step": 2}])
def test_one_run_or_one_lead_with_no_valid_time(tmp_path, read, one):
    dataset, _ = forecast(6, 4, has_valid_time=True)
    archive = read(dataset.isel(one).drop_vars("valid_time"))
    assert_array_equal(archive.time, dataset.valid_time.isel(one))
    usage = usage_of(tmp_path / "waves.nc")
    assert usage["time"].role == usage["step"].role == "time"


@pytest.mark.parametrize("places", [4, 9])
@pytest.mark.parametrize("calendar", ["proleptic_gregorian", "365_day"])
def test_absolute_times(read, places, calendar):
    time = hours("2019-12-31", 30)
    numbers = (time.strftime("%Y%m%d").astype(int) + time.hour / 24).to_numpy().round(places)
    assert_array_equal(read(timed(numbers, units="day as %Y%m%d.%f", calendar=calendar)).time, time)


@pytest.mark.parametrize(
    ("units", "calendar", "number", "expected"),
    [
        ("days since 0001-01-01", "noleap", 500 * 365 + 1.25, "0501-01-02T06"),
        ("days since 1-1-1 0:0:0", "360_day", 20 * 360 + 1, "0021-01-02"),
        ("hours since 3000-01-01", "proleptic_gregorian", 6, "3000-01-01T06"),
        ("days since 2001-01-01", "NO_LEAP", 365, "2002-01-01"),
        ("days since 2001-01-01", "360", 360, "2002-01-01"),
        ("days since 2001-01-01", "366_day", 366, "2002-01-01"),
        ("Hours Since 2001-01-01T00:00:00Z", "none", 6, "2001-01-01T06"),
        ("hours since 2001-01-01 00:00:00 -6:00", "standard", 6, "2001-01-01T12"),
        ("hours since 2001-01-01 00:00:00 AEST", "standard", 16, "2001-01-01T06"),
        ("hours since 2001-01-01 00:00:0.0 0:00", "standard", 6, "2001-01-01T06"),
        ("hours since 2001/03/02 01:00 (UTC)", "standard", 5, "2001-03-02T06"),
        ("hours since 2001-01-01 +02", "standard", 8, "2001-01-01T06"),
    ],
)
def test_model_years_calendars_and_offsets(tmp_path, units, calendar, number, expected):
    (series,) = read_series(
        save(timed([number], units=units, calendar=calendar), tmp_path / "a.nc")
    )
    assert series.time.astype("datetime64[s]") == np.datetime64(expected)
    assert ("model's own" in str(series.notes)) == (not expected.startswith("2"))


@pytest.mark.parametrize(
    ("attrs", "cause"),
    [
        ({"units": "days since 1900-01-01"}, "its years would be 4774 to 4774"),
        ({"units": "months since 1900-01-01"}, "not months or years"),
        ({"units": "seconds since 15-01-2001"}, "year-month-day"),
        ({"units": "hours since the start"}, "does not count from a date"),
        ({"units": "hours since 1900-01-01", "calendar": "lunar"}, "calendar 'lunar'"),
    ],
)
def test_unreadable_times_name_the_cause(read, attrs, cause):
    with pytest.raises(InputError, match=cause):
        read(timed([1_050_000, 1_050_001], **attrs))


@pytest.mark.parametrize(("form", "kind"), [("%Y-%m-%dT%H:%M:%SZ", "U"), ("%Y-%m-%d_%H:%M", "S")])
def test_times_as_text(read, form, kind):
    assert_array_equal(read(timed(TIME.strftime(form).to_numpy().astype(kind))).time, TIME)


def test_a_date_in_several_variables(read):
    parts = {name: ("n", getattr(TIME, name)) for name in ("year", "month", "day", "hour")}
    dataset = xr.Dataset({"hs": ("n", STORM, M), **parts})
    with pytest.raises(InputError, match=r'time = \["year", "month", "day", "hour"\]'):
        read(dataset)
    assert_array_equal(read(dataset, columns={"time": list(parts)}).time, TIME)


@pytest.mark.parametrize("zone", ["+10:00", "Europe/Oslo"])
@pytest.mark.parametrize("start", ["2021-03-27", "2021-10-30"])
def test_time_zone(tmp_path, read, zone, start):
    utc = hours(start, 60)
    local = utc.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    archive = read(timed(local), time_zone=zone)
    assert_array_equal(archive.time, utc)
    assert_allclose(archive.hs[0], swell(60), rtol=1e-6)
    assert usage_of(tmp_path / "waves.nc", time_zone=zone)["time"].unit == zone


def test_what_the_file_says_of_its_clock(read):
    units = "hours since 2020-01-01 10:00"
    midnight = np.datetime64("2020-01-01")
    assert read(timed([0], units=units, time_zone="UTC+10")).time == midnight
    assert "Set time_zone" in str(read(timed([0], units=units, long_name="Local time")).notes)
    for zone, note in {"UTC": "Its file says UTC", "+10:00": "time_zone has no effect"}.items():
        archive = read(timed([0], units=f"{units} {zone}"), time_zone="+10")
        assert archive.time == midnight and note in str(archive.notes)


def test_the_time_zone_of_a_table_leaves_netcdf_alone(tmp_path):
    save(timed(hours("2021-03-27", 60)), tmp_path / "a.nc")
    (tmp_path / "b.csv").write_text("time,hs\n2022-01-01 01:00,1.5\n2022-01-01 02:00,1.6\n")
    archive = ingested(tmp_path, time_zone="Europe/Oslo")
    assert_array_equal(archive.time, hours("2021-03-27", 60).append(hours("2022-01-01", 2)))


@pytest.mark.parametrize(
    ("of_hs", "width", "history", "expected"),
    [
        ({"cell_methods": "t: mean"}, 24, "", 24),
        ({"cell_methods": "area: t: mean (interval: 1 hour)"}, None, "", 24),
        ({"cell_methods": "t: mean"}, 0.5, "", 0.5),
        ({"long_name": "Daily mean of Hs"}, None, "", 24),
        ({}, 24, "", 24),
        ({}, None, "cdo daymean a.nc b.nc", 24),
        ({"cell_methods": "t: point area: mean"}, 24, "", 0),
        ({}, 0.5, "", 0),
        ({}, None, "", 0),
    ],
)
def test_means_over_time_are_passed_on(tmp_path, of_hs, width, history, expected):
    start = 24.0 * np.arange(10)
    time = "t", start, {"units": "hours since 2020-01-01", "bounds": "edges"}
    dataset = xr.Dataset({"hs": ("t", swell(10), M | of_hs)}, {"t": time}, {"history": history})
    if width:
        dataset["edges"] = ("t", "two"), np.stack([start, start + width], axis=1)
    (series,) = read_series(save(dataset, tmp_path / "a.nc"))
    assert series.averaging_seconds == pd.Timedelta(hours=expected).total_seconds()


def test_daily_maxima_are_not_passed_off_as_sea_states(read):
    archive = read(point(hs=(STORM, M | {"cell_methods": "time: maximum"})))
    assert "the maximum over each time step" in str(archive.notes)


@pytest.mark.parametrize("dims", [("time", "station"), ("station", "time")])
def test_a_second_table_of_times_makes_no_forecast(read, dims):
    dataset = xr.Dataset(
        {"hs": (("time", "station"), swell(24, 2), M)},
        {"time": TIME, "lat": ("station", [51.0, 50.0]), "lon": ("station", [1.0, 1.0])},
    )
    dataset["time_of_hmax"] = (dataset.time + np.timedelta64(7, "m")).broadcast_like(dataset.hs)
    archive = read(dataset.transpose(*dims))
    assert_array_equal(archive.time, TIME)
    assert_allclose(archive.hs.T, dataset.hs, rtol=1e-6)
