"""Tables in JSON, in the shapes of providers and of pandas."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from tests.wave_files import hours, ingested, read_series, swell

TIME = hours("2020-07-01", 12)
STAMPS = list(TIME.strftime("%Y-%m-%dT%H:%M:%SZ"))
HS = swell(12).tolist()
ROWS = list(zip(STAMPS, HS, strict=True))
RECORDS = [{"time": time, "hs": hs} for time, hs in ROWS]
FRAME = pd.DataFrame({"hs": HS, "tp": 9.0}, TIME.tz_localize("UTC"))
POINT = {"type": "Point", "coordinates": [7.5, 54.0]}


def spotter():
    place = {"latitude": 54.0, "longitude": 7.5}
    waves = [
        {"significantWaveHeight": hs, "peakPeriod": 9.0, "timestamp": time, **place}
        for time, hs in ROWS
    ]
    spectra = [{"frequency": [0.1, 0.2], "df": [0.1, 0.1], "timestamp": time} for time in STAMPS]
    wind = [{"speed": 5, "direction": 10, "timestamp": time} for time in STAMPS]
    return {"data": {"spotterId": "SPOT-1", "wind": wind, "frequencyData": spectra, "waves": waves}}


def open_meteo(lat=54.0, hs=HS, unix=False, **more):
    """Its times are 2 hours ahead, unless they are Unix times."""
    local = (TIME + pd.Timedelta(hours=2)).strftime("%Y-%m-%dT%H:%M")
    time = [int(each.timestamp()) for each in TIME] if unix else list(local)
    return {
        "latitude": lat,
        "longitude": 7.5,
        "utc_offset_seconds": 7200,
        "timezone": "Europe/Berlin",
        "timezone_abbreviation": "GMT+2",
        "elevation": 0.0,
        "current": {"time": time[0], "interval": 900, "wave_height": 9.0},
        "hourly_units": {"time": "unixtime" if unix else "iso8601", "wave_height": "ft"},
        "hourly": {
            "time": time,
            "swell_wave_height": [1.0] * 12,
            "wave_height": [each / 0.3048 for each in hs],
        },
        "daily": {"time": ["2020-07-01"], "wave_height_max": [9.0]},
        **more,
    }


def erddap():
    return {
        "table": {
            "columnNames": ["time", "latitude", "longitude", "wvht"],
            "columnTypes": ["String", "float", "float", "float"],
            "columnUnits": ["UTC", "degrees_north", "degrees_east", "cm"],
            "rows": [[time, 54.0, 7.5, round(100 * hs)] for time, hs in ROWS],
        }
    }


def met_norway():
    name = "sea_surface_wave_height"
    series = [{"time": time, "data": {"instant": {"details": {name: hs}}}} for time, hs in ROWS]
    properties = {"meta": {"updated_at": STAMPS[0], "units": {name: "m"}}, "timeseries": series}
    return {"type": "Feature", "geometry": POINT, "properties": properties}


PLACED = {
    "Spotter": spotter(),
    "Open-Meteo": open_meteo(),
    "Open-Meteo, Unix times": open_meteo(unix=True),
    "ERDDAP": erddap(),
    "GeoJSON": {"features": [{"geometry": POINT, "properties": each} for each in RECORDS]},
    "a station above its records": {"station": {"lat": 54, "lon": 7.5}, "records": RECORDS},
}
UNPLACED = {
    "records": json.dumps(RECORDS, indent=2),
    "lines": "\r\n".join(map(json.dumps, RECORDS)) + "\n\n",
    "lines of rows": "\n".join(map(json.dumps, [["time", "hs"], *ROWS])),
    "columns": json.dumps({"hs": HS, "time": STAMPS}),
    "columns beside a list": json.dumps({"bbox": [1, 2, 3, 4], "hs": HS, "time": STAMPS}),
    "pasted with a comment": f"```json\n// Hs in m\n{json.dumps(RECORDS)}\n```\n",
    "numbers as text": json.dumps({"hs": list(map(str, HS)), "time": STAMPS}),
    "pages": json.dumps([{"data": []}, {"data": RECORDS[:5]}, {"data": RECORDS[5:]}]),
    "inner objects": json.dumps(
        [{"time": t, "hs": {"value": hs}, "swell": {"hs": 0.5}} for t, hs in ROWS]
    ),
    "xarray": json.dumps(xr.Dataset({"hs": ("time", HS)}, {"time": STAMPS}).to_dict()),
    "pandas, table": FRAME.to_json(orient="table"),
    "pandas, records": FRAME.rename_axis("time")
    .reset_index()
    .to_json(orient="records", date_format="iso"),
    "pandas, counted rows": pd.DataFrame(RECORDS).to_json(),
    **{
        f"pandas, {orient}, {kind}": frame.to_json(orient=orient, date_format="iso")
        for orient in ("columns", "index", "split")
        for kind, frame in {
            "dates": FRAME,
            "ms": FRAME.set_axis(TIME.as_unit("ms").astype(int)),
        }.items()
    },
}


@pytest.fixture
def write(tmp_path):
    def written(content, encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / "waves.json").write_text(text, encoding)
        return tmp_path / "waves.json"

    return written


def assert_record(archive):
    assert_array_equal(archive.time, TIME)
    assert_allclose(archive.hs, [HS], rtol=1e-6)


@pytest.mark.parametrize("shape", PLACED)
def test_providers(write, shape):
    archive = ingested(write(PLACED[shape]))
    assert_record(archive)
    assert (archive.lat, archive.lon) == (54, 7.5)


@pytest.mark.parametrize("shape", UNPLACED)
def test_plain_shapes(write, shape):
    assert_record(ingested(write(UNPLACED[shape])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(write, encoding):
    assert_record(ingested(write(RECORDS, encoding)))


def test_the_study_names_what_is_deep_in_a_record(write):
    archive = ingested(write(met_norway()), hs_variable="sea_surface_wave_height")
    assert_record(archive)
    assert archive.lat == 54


def test_a_pandas_series_has_no_name_for_its_values(write):
    path = write(FRAME.hs.to_json(date_format="iso"))
    with pytest.raises(InputError, match=r"'value'.*hs_variable"):
        ingested(path)
    assert_record(ingested(path, hs_variable="value"))


def test_one_line_is_one_record(write):
    assert_allclose(ingested(write(RECORDS[0])).hs, [HS[:1]], rtol=1e-6)


def test_several_locations(write):
    south = open_meteo(53.0, [hs / 2 for hs in HS], location_id=1)
    archive = ingested(write([open_meteo(), south]))
    order = np.argsort(-archive.lat.to_numpy())
    assert_allclose(archive.lat[order], [54, 53])
    assert_allclose(archive.hs[order], [HS, np.divide(HS, 2)], rtol=1e-6)


@pytest.mark.parametrize(
    "document",
    [
        lambda a, b: {"A": a, "B": b},
        lambda a, b: [{"station": "A", "data": a}, {"station": "B", "data": b}],
        lambda a, b: [{"name": "A", "data": a}, {"name": "B", "data": b}],
        lambda a, b: [{"station": {"id": "A"}, "data": a}, {"station": {"id": "B"}, "data": b}],
    ],
)
def test_stations_are_never_merged(write, document):
    lower = [{**each, "hs": each["hs"] / 2} for each in RECORDS]
    archive = ingested(write(document(RECORDS, lower)))
    assert list(archive.site.to_numpy()) == ["A", "B"]
    assert_allclose(archive.hs, [HS, np.divide(HS, 2)], rtol=1e-6)


def test_the_direction_of_the_wind_is_not_that_of_the_waves(write):
    (series,) = read_series(write([{**each, "wind": {"direction": 90}} for each in RECORDS]))
    assert "direction" not in series.values
    roles = {use.name: use.role for use in series.usage}
    assert roles == {"time": "time", "hs": "hs", "wind.direction": None}


def test_other_tables_are_accounted_for(write):
    (series,) = read_series(write(spotter()))
    assert series.stations[0].name == "SPOT-1"
    assert {"data.wind", "data.frequencyData"} <= {u.name for u in series.usage if not u.role}


def test_a_null_or_an_absent_key_is_missing(write):
    records = [{"time": STAMPS[0]}, {"time": STAMPS[1], "hs": None}, *RECORDS[2:]]
    (series,) = read_series(write(records))
    assert_allclose(series.values["hs"], [np.nan, np.nan, *HS[2:]])


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (json.dumps(RECORDS)[:-30], "is cut short, at line 1"),
        (UNPLACED["lines"][:-9], "is cut short, at line 12"),
        (json.dumps(RECORDS).replace("},", "}", 1), "is not sound JSON"),
        (json.dumps(RECORDS)[:-1], "is cut short"),
        (json.dumps(RECORDS)[:-1] + ",\n]", "comma"),
        ({"error": True, "reason": "No data here"}, "is a message, not data: 'No data here'"),
        ({"data": {"waves": []}}, "no table of values"),
        ({"time": STAMPS, "hs": HS[1:]}, "hs has 11 values for 12 times"),
        ('[{"time": "2020-01-01", "hs": 1, "hs": 2}]', "'hs' two values"),
        ([{"time": time, "wind": 3} for time in STAMPS], "hs_variable"),
        ([*RECORDS, {"time": "2021-01-01T00:00:00Z", "hs": "high"}], "row 13: hs is 'high'"),
        ([*RECORDS, 7], "item 13"),
        ({"table": {**erddap()["table"], "rows": [[STAMPS[0], 1, 2, 3], [1]]}}, "row 2 has 1 v"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(write, content, complaint):
    with pytest.raises(InputError, match=complaint):
        ingested(write(content))


def test_a_file_too_large_to_parse_is_refused(write, monkeypatch):
    monkeypatch.setattr(limits, "JSON_BYTES", 100)
    with pytest.raises(InputError, match="limit for JSON"):
        ingested(write(RECORDS))


def test_a_table_whose_names_are_in_brackets_is_not_json(write):
    assert_record(ingested(write("[time],[hs]\n" + "".join(f"{t},{hs}\n" for t, hs in ROWS))))
