"""A key of a source takes effect, or is refused by name."""

import tomllib

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from stormcrest.catalog import layout
from stormcrest.core.errors import InputError
from stormcrest.flows.study import load_study
from stormcrest.flows.study_template import study_text
from stormcrest.sources import files
from stormcrest.sources.source import Source
from stormcrest.sources.survey import survey
from tests import tables
from tests.sources.test_ingest import ingest, write_year
from tests.wave_files import grid, hours, ingested, save, swell

HS = swell(30)


def buoy(hs=HS, **attrs):
    return xr.Dataset({"hs": ("time", hs, attrs)}, {"time": hours("2001-01-01", hs.size)})


def netcdf(folder, hs=HS, encoding=None, **attrs):
    buoy(hs, **attrs).to_netcdf(folder / "a.nc", encoding={"hs": encoding or {}})
    return folder / "a.nc"


def table(folder, hs=HS):
    rows = (f"{time},{value}" for time, value in zip(hours("2002-01-01", 30), hs, strict=True))
    (folder / "b.csv").write_text("\n".join(["time,hs", *rows]))
    return folder / "b.csv"


@pytest.mark.parametrize("attrs", [{}, {"units": "m"}, {"units": "feet"}, {"units": "?"}])
def test_hs_units_holds_for_netcdf_and_zarr(tmp_path, attrs):
    buoy(HS / 0.3048, **attrs).to_zarr(tmp_path / "a.zarr", consolidated=True, zarr_format=2)
    for path in (netcdf(tmp_path, HS / 0.3048, **attrs), tmp_path / "a.zarr"):
        found = ingested(path, hs_units="ft")
        assert_allclose(found.hs[0], HS, rtol=1e-6)
        assert ("file says m" in str(found.notes)) == (attrs == {"units": "m"})


@pytest.mark.parametrize(
    "encoding",
    [{}, {"dtype": "f4"}, {"dtype": "i2", "scale_factor": 0.01, "add_offset": 1, "_FillValue": -1}],
)
def test_missing_values_holds_for_netcdf(tmp_path, encoding):
    path = netcdf(tmp_path, np.append(HS, 9.99), encoding, units="m")
    found = ingested(path, missing_values=[9.99, "ERR", 1e30], quality_control=False)
    assert found.counts["missing"] == 1
    assert_allclose(found.hs[0].dropna("time"), HS, rtol=1e-5)


@pytest.mark.parametrize(
    ("write", "keys"),
    [
        (netcdf, {"date_order": "dmy"}),
        (table, {"valid_range": False}),
        (table, {"sheet": "Waves"}),
        *(
            (lambda folder: write_year(folder, 2001), keys)
            for keys in ({"hs_units": "ft"}, {"time_zone": "+10:00"}, {"good_flags": [1]})
        ),
    ],
)
def test_a_key_that_no_file_can_use_is_refused_on_every_run(tmp_path, write, keys):
    path = write(tmp_path)
    for _ in range(2):
        with pytest.raises(InputError, match=f"{next(iter(keys))} applies only to"):
            ingest(path, tmp_path / "out", **keys)


def test_a_table_in_feet_leaves_the_metres_of_other_formats(tmp_path, monkeypatch):
    paths = [netcdf(tmp_path, units="m"), table(tmp_path, HS / 0.3048)]
    paths.append(write_year(tmp_path, 2003, hs=HS))
    keys = {"hs_units": "ft", "time_zone": "UTC"}
    first = ingest(paths, tmp_path / "out", **keys)
    with monkeypatch.context() as unread:
        unread.delattr(files, "fetch")
        assert ingest(paths, tmp_path / "out", **keys).reused
    for done in (first, ingest(paths, tmp_path / "out", depth=50, **keys)):
        assert_allclose(xr.open_zarr(tmp_path / "out" / done.path).hs[0], [*HS] * 3, rtol=1e-6)


def test_init_gives_a_key_to_the_sources_that_can_use_it(tmp_path):
    keys = {"time_zone": "UTC"}
    groups = survey(Source(path=[write_year(tmp_path, 2001), table(tmp_path)], **keys), print)
    sources = tomllib.loads(study_text(groups, keys, tmp_path / "study.toml"))["sources"]
    assert [source.get("time_zone") for source in sources] == [None, "UTC"]


def test_site_does_not_relabel_a_station_silently(tmp_path):
    path = write_year(tmp_path, 2001, "44005")
    with pytest.raises(InputError, match="holds station 44005, but site is '46026'"):
        ingested(path, site="46026")
    for site in ("46026-paper", "sf", "buoy1"):
        assert f"{site}: the files name their station 44005." in ingested(path, site=site).notes
    assert "name their station" not in str(ingested(path, site="44005").notes)


@pytest.mark.parametrize("catalog", ["catalog", "."])
@pytest.mark.parametrize("pattern", ["", "*", "**/*"])
def test_a_catalog_among_the_data_is_passed_over(tmp_path, pattern, catalog):
    table(tmp_path)
    (tmp_path / "study.toml").write_text("name = 'a'")
    layout.create(layout.locate(str(tmp_path / catalog)))
    for reused in (False, True):
        done = ingest(tmp_path / pattern, tmp_path / catalog)
        assert (len(done.inputs), done.reused) == (1, reused)


def test_a_start_after_the_record_is_named(tmp_path):
    with pytest.raises(InputError, match="no record on or after start = 2030-01-01"):
        ingested(table(tmp_path), start="2030-01-01")


@pytest.mark.parametrize(
    ("line", "example"),
    [
        ("end = 2004", "end = 2004-12-31"),
        ("end = 0", "end = 2003-12-31"),
        ('start = "01/02/2003"', "start = 2003-01-01"),
        ('points = { site = "a", lat = 1, lon = 2 }', "points = [{ site"),
        ("points = [[1, 2]]", "points = [{ site"),
        ("bbox = [1, 2, 3]", "bbox = [-10"),
        ("bbox = [1, 2, 3, 4, 5]", "bbox = [-10"),
        ('hs_units = "feet"', 'hs_units = "ft"'),
    ],
)
def test_a_slip_in_a_key_is_met_with_an_example(tmp_path, line, example):
    (tmp_path / "s.toml").write_text(f'[[sources]]\npath = "a.nc"\n{line}\n')
    with pytest.raises(InputError) as refusal:
        load_study(str(tmp_path / "s.toml"))
    assert f"sources[0].{line.split()[0]}" in str(refusal.value)
    assert f"as in {example}" in str(refusal.value)


def ndbc(folder):
    return write_year(folder, 2001)


def hindcast(folder):
    return save(grid(hours("2001-01-01", 9)), folder / "grid.nc")


@pytest.mark.parametrize(
    ("write", "keys"),
    [
        *((write, {"radius_km": 30}) for write in (netcdf, table, ndbc, hindcast)),
        *((write, {"good_flags": [1]}) for write in (netcdf, table)),
        *((write, {"direction_convention": "to"}) for write in (netcdf, table)),
        (netcdf, {"radius_km": 30, "lat": 60, "lon": 2}),
        (netcdf, {"missing_values": ["ERR"]}),
        (netcdf, {"valid_range": False}),
        (ndbc, {"columns": {"flag": "VIS"}}),
    ],
)
def test_a_key_with_nothing_to_act_on_says_so(tmp_path, write, keys):
    notes = ingested(write(tmp_path), **keys).notes
    (note,) = [note for note in notes if "has no effect" in note]
    assert note.startswith(next(iter(keys)))


def test_a_key_that_acts_gets_no_such_note(tmp_path):
    keys = {"radius_km": 30, "lat": 41, "lon": -10, "direction_convention": "to"}
    assert "no effect" not in str(ingested(hindcast(tmp_path), columns={"tp": "mwp"}, **keys).notes)


@pytest.mark.parametrize(
    ("write", "keys"),
    [
        (netcdf, {"columns": {"time": "foo"}}),
        (hindcast, {"columns": {"tp": "foo"}}),
        (ndbc, {"hs_variable": "foo"}),
        (ndbc, {"columns": {"tp": "foo"}}),
    ],
)
def test_a_name_that_no_file_has_is_refused_on_every_run(tmp_path, write, keys):
    path = write(tmp_path)
    for _ in range(2):
        with pytest.raises(InputError, match=f"has no foo, which {next(iter(keys))}"):
            ingest(path, tmp_path / "out", **keys)


def test_a_tables_columns_leave_other_formats_alone(tmp_path):
    (tmp_path / "b.csv").write_text("time,H,WD\n2002-01-01,1.5,100\n2002-01-02,1.6,110\n")
    keys = {"hs_variable": "H", "columns": {"direction": "WD", "tp": False}}
    found = ingested([ndbc(tmp_path), tmp_path / "b.csv"], **keys)
    assert (found.direction[0, :-2] == 270).all() and found.tp[0, :-2].notnull().all()


@pytest.mark.parametrize(
    "keys", [{"time_zone": "+05:00"}, {"date_order": "dmy"}, {"ndbc_timeout_seconds": 5}]
)
def test_a_key_that_a_table_makes_needless_says_so(tmp_path, keys):
    (tmp_path / "waves.csv").write_text(tables.table(row="{t}+01:00,{hs}"))
    notes = " ".join(ingested(tmp_path / "waves.csv", **keys).attrs["notes"])
    assert f"{next(iter(keys))} has no effect" in notes
