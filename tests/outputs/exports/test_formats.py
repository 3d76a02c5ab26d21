"""Each format, read back by another library, against the rows of the query."""

import codecs
import csv
import json
import socket
import zipfile
from contextlib import suppress

import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from compliance_checker.cf.cf_1_11 import CF1_11Check
from compliance_checker.suite import CheckSuite

from stormcrest import InputError, open_catalog
from stormcrest.catalog.layout import CatalogDamaged
from stormcrest.core.flags import ADVICE, STATUSES
from stormcrest.outputs.exports import workbook
from tests.studies import published, run, write_study

SUFFIXES = [".csv", ".xlsx", ".geojson", ".nc"]
THE_GRID = {"study": "field", "bbox": (-21, 49, -17, 52)}
MORE = ["deck_level", "deck_return_period", "hmax", "mean_base", "storms", "source"]
QUERIES = {
    "everything": {},
    "grid": THE_GRID,
    "grid and points": {"study": "field", "extra": MORE},
    "points": {"study": "=other", "extra": "expected_maximum"},
    "nearest": {"near": (50, -19), "return_period": 100, "lam": 1},
    "no result": {"site": "brief", "study": "field"},
    "no position": {"site": "nowhere"},
    "a λ of the other study": {"site": ["brief", "007"], "lam": 2, "extra": "depth"},
    "months": {"by": "month"},
    "sectors": {"by": "sector", **THE_GRID},
}
HEADLINE_MODELS = {"field": "forristall-3d", "=other": "rayleigh"}
pytestmark = pytest.mark.filterwarnings("ignore:Study .* left out")
WITHOUT_CRESTS = [QUERIES["no result"], QUERIES["sectors"]]
each_query = pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = pd.DataFrame(csv.DictReader(file)).replace("", None)
    for name in rows.columns.drop("site"):
        with suppress(ValueError):
            rows[name] = [np.nan if pd.isna(text) else float(text) for text in rows[name]]
    return rows.assign(**{name: rows[name].str.removeprefix("'") for name in ("study", "site")})


def read_workbook(path):
    heads, *rows = openpyxl.load_workbook(path)["Crests"].values
    return pd.DataFrame(rows, columns=[head.partition(" (")[0] for head in heads])


def read_geojson(path):
    return pd.DataFrame(each["properties"] for each in json.loads(path.read_text())["features"])


READERS = {".csv": read_csv, ".xlsx": read_workbook, ".geojson": read_geojson}


def words(column):
    return [" ".join(v) if isinstance(v, list) else v if isinstance(v, str) else "" for v in column]


def all_text(path):
    """Whatever a file says, with that of a CSV file's companion."""
    if path.suffix == ".xlsx":
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])
    if path.suffix == ".nc":
        return " ".join(xr.load_dataset(path).attrs.values())
    if path.suffix == ".geojson":
        return str(json.loads(path.read_text()))
    return path.read_text("utf-8") + path.with_name(f"{path.name}-metadata.json").read_text()


@each_query
@pytest.mark.parametrize("suffix", READERS)
def test_rows_read_back_with_the_same_values(catalog, tmp_path, query, suffix):
    catalog.export(path := tmp_path / f"out{suffix}", **query)
    found, expected = READERS[suffix](path), catalog.query(**query)
    assert len(found) == len(expected) > 0
    assert expected.crest.notna().any() or query in WITHOUT_CRESTS
    for name, column in expected.items():
        if pd.api.types.is_numeric_dtype(column):
            # A workbook holds 16 digits.
            digits = 1e-15 if suffix == ".xlsx" else 0
            np.testing.assert_allclose(
                found[name].astype(float), column, rtol=digits, equal_nan=True, err_msg=name
            )
        else:
            assert words(found[name]) == words(column), name


def site_in(dataset, row):
    """The variables of a row's site, wherever the file's layout puts it."""
    if "cell_name" in dataset and row["site"] in dataset.cell_name and row["study"] == "field":
        return dataset.drop_dims("site", errors="ignore").sel(lat=row["lat"], lon=row["lon"])
    if "cell_name" in dataset:
        beside = [name for name in dataset.variables if "site" in dataset[name].dims]
        dataset = dataset.drop_dims(["lat", "lon"])
        dataset = dataset.rename({n: n.removeprefix("site_") for n in beside if n != "site_name"})
    (at,) = np.flatnonzero((dataset.site_name == row["site"]) & (dataset.study == row["study"]))
    return dataset.isel(site=at)


@each_query
def test_netcdf_reads_back_with_the_same_values(catalog, tmp_path, query):
    catalog.export(tmp_path / "out.nc", **query)
    dataset = xr.load_dataset(tmp_path / "out.nc", engine="netcdf4", decode_timedelta=False)
    expected = catalog.query(**query)
    assert expected.crest.notna().any() or query in WITHOUT_CRESTS
    numbers = [n for n in expected.select_dtypes("number") if n not in dataset.dims]
    for _, rows in expected.groupby(["study", "site"]):
        site = site_in(dataset, rows.iloc[0])
        if "by" in query:
            site = site.sel(crest_model=HEADLINE_MODELS[rows.study.iloc[0]])
        places = rows.fillna({"lam": float(site.lam[0])})
        found = site.sel({d: xr.Variable("row", list(places[d])) for d in site.dims if d in rows})
        for name in numbers:
            # The row of a method with no λ shows such a variable at one λ of its own choice.
            asked = rows.lam.notna() if name in ("hmax", "mean_base") else slice(None)
            values = np.broadcast_to(found[name].squeeze(), len(rows))
            np.testing.assert_allclose(
                values[asked], rows[name][asked], rtol=0, equal_nan=True, err_msg=name
            )
        if "flag_mask" in found:
            mask = found.flag_mask
            legend = list(zip(mask.flag_masks, mask.flag_meanings.split(), strict=True))
            status = [] if found.status == "ok" else [found.status.item()]
            flags = [[name for bit, name in legend if value & bit] for value in mask.values]
            assert [status + each for each in flags] == list(rows["flags"])


@pytest.mark.parametrize("name", ["grid", "points", "grid and points", "no result", "months"])
def test_netcdf_passes_the_cf_checker_offline(catalog, tmp_path, monkeypatch, name):
    reached = []

    def refuse(*address):
        reached.append(address)
        raise OSError("no network in this test")

    catalog.export(tmp_path / "out.nc", **QUERIES[name])
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket.socket, "connect", refuse)
    suite = CheckSuite()
    suite.checkers = {"cf:1.11": CF1_11Check}
    with netCDF4.Dataset(tmp_path / "out.nc") as dataset:
        # Only this attribute makes the checker fetch a table of standard names.
        assert "standard_name_vocabulary" not in dataset.ncattrs()
        results, crashes = suite.run_all(dataset, ["cf:1.11"])["cf:1.11"]
    assert len(results) > 10
    faults = [(r.weight, r.name, r.msgs) for r in results if r.value[0] < r.value[1]]
    assert (faults, crashes, reached) == ([], {}, [])


def test_a_grid_comes_back_as_latitude_by_longitude(catalog, tmp_path):
    catalog.export(tmp_path / "out.nc", **THE_GRID)
    grid = xr.load_dataset(tmp_path / "out.nc")
    assert grid.crest.dims == ("method", "crest_model", "lam", "return_period", "lat", "lon")
    assert (list(grid.lat), list(grid.lon)) == ([50, 51], [-20, -19, -18])
    wet = grid.crest.notnull().all(grid.crest.dims[:4])
    assert wet.values.tolist() == [[False, True, True], [True, True, True]]
    assert grid.crest.ancillary_variables == "lower upper flag_mask confidence"


def test_netcdf_invents_nothing_for_a_setting_that_a_study_lacks(catalog, tmp_path):
    catalog.export(tmp_path / "out.nc", site=["nowhere", "007"])
    crest = xr.load_dataset(tmp_path / "out.nc").set_xindex("site_name").crest
    assert list(crest.lam) == [0.75, 1, 2]
    other = crest.sel(site_name="007", crest_model="rayleigh", return_period=100)
    assert list(other.sel({"method": "eps"}).notnull()) == [True, False, False]
    assert np.ptp(other.sel({"method": "rice"}).values) == 0
    assert crest.sel({"site_name": "nowhere", "method": "three-hour"}).isnull().all()
    assert crest.sel(site_name="007", return_period=10000).isnull().all()


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_advice_caveats_and_provenance_travel_with_the_numbers(catalog, tmp_path, suffix):
    catalog.export(path := tmp_path / f"out{suffix}", study="field", extra="deck_level")
    text, manifest = all_text(path), catalog.manifest(study="field")
    checksum = manifest.archives[0]["inputs"][0]["sha256"]
    caveats = ["ignores their joint probability", "is synthetic", "Data: A & B."]
    advice = [ADVICE["short_record"], ADVICE["depth_assumed"], STATUSES["too_short"]]
    for expected in (*advice, *caveats, manifest.run, checksum):
        assert expected in text
    catalog.export(path, site="nowhere")
    assert not any(word in all_text(path) for word in (*caveats, advice[0], "=other"))


@pytest.mark.parametrize("suffix", READERS)
def test_each_row_has_its_own_confidence_and_advice(catalog, tmp_path, suffix):
    catalog.export(path := tmp_path / f"out{suffix}", extra="deck_level", return_period=100)
    rows = READERS[suffix](path).assign(advice=lambda rows: words(rows.advice))
    rows = rows.drop_duplicates(["study", "site"]).set_index(["study", "site"])
    cell = rows.loc["field", "51.00N_19.00W"]
    assert (cell.confidence, rows.confidence["=other", "brief"]) == (0.9, 0.8)
    assert pd.isna(rows.confidence["field", "nowhere"])
    assert (cell.deck_level_lower, cell.deck_level_upper) == pytest.approx(
        (cell.lower + 2, cell.upper + 2)
    )
    assert all(words in cell.advice for words in ("joint probability", "is synthetic"))
    assert rows.advice["field", "nowhere"] == f"depth_assumed: {ADVICE['depth_assumed']}"


def test_months_name_the_case_that_they_are_of(catalog, tmp_path):
    catalog.export(tmp_path / "out.csv", by="month")
    cases = read_csv(tmp_path / "out.csv")[["study", "method", "crest_model", "lam"]]
    expected = {(study, "eps", model, 1) for study, model in HEADLINE_MODELS.items()}
    assert set(cases.itertuples(index=False)) == expected


def test_a_workbook_has_units_and_no_formula(catalog, tmp_path, names):
    catalog.export(path := tmp_path / "out.xlsx", extra="hmax_period")
    sheet = openpyxl.load_workbook(path)["Crests"]
    heads = {cell.value for cell in sheet[1]}
    assert {"crest (m)", "return_period (year)", "hmax_period (s)", "lam"} <= heads
    assert {(cell.value, cell.data_type) for cell in sheet["C"]} >= {(name, "s") for name in names}
    assert all(cell.quotePrefix for cell in sheet["C"] if cell.value == "=1+1")
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(part) for part in archive.namelist())


def test_a_csv_file_opens_in_a_spreadsheet_as_text(catalog, tmp_path):
    files = catalog.export(tmp_path / "out.csv", study="=other")
    assert files == [str(tmp_path / "out.csv"), str(tmp_path / "out.csv-metadata.json")]
    content = (tmp_path / "out.csv").read_bytes()
    assert content.startswith(codecs.BOM_UTF8)
    assert (b",'=1+1," in content, b"\n'=other," in content, b",=" in content) == (1, 1, 0)
    metadata = json.loads((tmp_path / "out.csv-metadata.json").read_text())
    assert list(metadata["columns"]) == list(read_csv(tmp_path / "out.csv"))
    assert metadata["columns"]["crest"]["units"] == "m"


def test_geojson_has_longitude_first_and_no_geometry_without_a_position(catalog, tmp_path):
    catalog.export(tmp_path / "out.geojson")
    text = (tmp_path / "out.geojson").read_text()
    assert not any(word in text for word in ("NaN", "<script"))
    places = {each["properties"]["site"]: each["geometry"] for each in json.loads(text)["features"]}
    assert places["=1+1"] == {"type": "Point", "coordinates": [-5, 61]}
    assert places["nowhere"] is None


def test_control_characters_in_a_name_spoil_no_file(tmp_path):
    name = 'a\x1b[2J\r\n\uffff,"b'
    run(write_study(tmp_path, published(name)))
    catalog = open_catalog(tmp_path / "catalog")
    for suffix in SUFFIXES:
        catalog.export(tmp_path / f"out{suffix}")
    assert set(read_workbook(tmp_path / "out.xlsx").site) == {r'a\x1b[2J\r\n\uffff,"b'}
    assert set(read_csv(tmp_path / "out.csv").site) == {'a\\x1b[2J\\r\\n\uffff,"b'}
    assert set(read_geojson(tmp_path / "out.geojson").site) == {name}
    assert xr.load_dataset(tmp_path / "out.nc").site_name.item() == name


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failure_part_way_leaves_the_old_file_whole(tmp_path, suffix):
    for name in ("first", "second"):
        outcome = run(write_study(tmp_path, published(), name=name))
    catalog = open_catalog(tmp_path / "catalog")
    catalog.export(tmp_path / "out" / f"out{suffix}")
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    next((tmp_path / "catalog" / outcome.run.table_path("design") / "crest").glob("c.*")).unlink()
    with pytest.raises(CatalogDamaged):
        catalog.export(tmp_path / "out" / f"out{suffix}")
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


@pytest.mark.parametrize(
    ("name", "query", "said"),
    [
        ("out.xls", {}, "ends in one of .csv, .xlsx, .nc, .geojson"),
        ("out.nc", {"bbox": (0, 0, 1, 1)}, "no rows"),
        ("out.csv", {"site": "007", "return_period": 10000}, "no return_period 10000"),
        ("out.csv", {"extra": "colour"}, "no column 'colour'"),
        ("out.xlsx", {}, "more than Excel can open"),
    ],
)
def test_what_cannot_be_exported_is_refused(catalog, tmp_path, monkeypatch, name, query, said):
    monkeypatch.setattr(workbook, "MOST_ROWS", 100)
    with pytest.raises(InputError, match=said):
        catalog.export(tmp_path / name, **query)
    assert not list(tmp_path.iterdir())
