"""`keep_dims`: results on the input's own grid, lazy, and equal to those over `site`."""

from collections import Counter
from contextlib import contextmanager

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_limits

import stormcrest
from stormcrest import InputError
from stormcrest.catalog.fields import TABLES
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.sources import in_memory
from tests import studies

ONE_CASE = {"return_periods": 100, "lambdas": 1, "crest_models": "forristall-3d", "bootstrap": 20}
STEPS = 4 * 2922
STATIONS = pd.CategoricalIndex(["a", "b", "c"])


def analyse(waves, depth=None, **settings):
    return stormcrest.analyse(waves, depth, **ONE_CASE | settings)


@pytest.fixture(scope="module", autouse=True)
def same_rounding():
    """As on a worker. More BLAS threads round differently, and these tests compare every bit."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="module")
def waves():
    """Falling latitudes, longitudes across the date line, and land in the first cell."""
    rng = np.random.default_rng(0)
    hs = np.stack([synthetic_hs(rng, STEPS) for _ in range(6)], axis=-1).reshape(-1, 2, 3)
    hs[:, 0, 0] = np.nan
    dims = ("time", "latitude", "longitude")
    return xr.Dataset(
        {
            "hs": (dims, hs.astype("float32")),
            "tp": (dims, 4.9 * np.sqrt(hs) * rng.lognormal(0, 0.05, hs.shape)),
            "direction": ("time", rng.uniform(200, 320, STEPS)),
            "depth": (dims[1:], [[0.0, 60, 80], [100, 200, 3000]]),
        },
        {
            "time": pd.date_range("2001", periods=STEPS, freq="3h"),
            "latitude": ("latitude", [21.0, 20.0], {"units": "degrees_north"}),
            "longitude": ("longitude", [179.0, 180.0, 181.0], {"units": "degrees_east"}),
        },
    )


def counted(waves, **chunks):
    """The same in Dask, and how often each chunk of each variable has been read."""
    reads = Counter()

    def read(block, variable, block_id=None):
        reads[variable, block_id] += 1
        return block

    lazy = waves.chunk(chunks)
    for name, each in lazy.variables.items():
        if each.chunks is not None:
            each.data = each.data.map_blocks(read, name, meta=each.data._meta)
            reads.update(dict.fromkeys(((name, at) for at in np.ndindex(each.data.numblocks)), 0))
    return lazy, reads


@contextmanager
def nothing_computed():
    def refuse(*_, **__):
        pytest.fail("Dask was asked to compute.")

    with dask.config.set(scheduler=refuse):
        yield


def assert_holds(gridded, flat, dims):
    """Every variable of a table over `site` is in `gridded`, with its sites on `dims`."""
    assert gridded.attrs == flat.attrs
    assert set(gridded.data_vars) == set(flat.data_vars)
    for name in (*flat.data_vars, "depth", "status", "flags"):
        expected = flat[name].variable
        found = gridded[name].variable.transpose(*dims, *expected.dims[1:])
        values = found.to_numpy().reshape(expected.shape)
        assert xr.Variable(expected.dims, values, found.attrs).identical(expected), name
    assert "ok" in flat.status.values


@pytest.mark.parametrize("chunks", [{"time": 3000}, {"latitude": 1, "longitude": 2}], ids=str)
def test_any_chunks_are_read_once_and_give_the_numbers_of_numpy(waves, chunks, monkeypatch):
    expected = analyse(waves)
    monkeypatch.setattr(in_memory, "LOADED_VALUES", 2 * STEPS)  # so that chunks are split
    lazy, reads = counted(waves, **chunks)
    with nothing_computed():
        design = analyse(lazy, keep_dims=True)
        assert "dask.array" in repr(design)
    assert max(design.chunksizes["latitude"]) * max(design.chunksizes["longitude"]) <= 2

    assert_holds(design.compute(), expected, waves.depth.dims)
    assert set(reads.values()) == {1}
    xr.testing.assert_identical(analyse(lazy), expected)
    assert set(reads.values()) == {2}


def test_each_cell_has_the_result_of_its_own_series(waves):
    design = analyse(waves.chunk(), keep_dims=True).compute()
    xr.testing.assert_identical(design, analyse(waves, keep_dims=True))
    for name in ("latitude", "longitude"):
        xr.testing.assert_identical(design[name].variable, waves[name].variable)
    assert design.status.values.tolist() == [["no_data", "ok", "ok"], ["ok"] * 3]
    assert design.crest[..., 0, 0].isnull().all()

    frame = waves.sel(latitude=21, longitude=181).to_pandas()[["hs", "tp", "direction"]]
    alone = analyse(frame, 80, lat=21, lon=-179, keep_dims=True)
    assert alone.crest.dims == design.crest.dims[:-2]
    for name in ("crest", "lower", "upper"):
        assert_array_equal(design[name].sel(latitude=21, longitude=181), alone[name])


def test_a_selection_reads_only_its_own_chunks(waves):
    lazy, reads = counted(waves, time=6000, longitude=1)
    analyse(lazy, keep_dims=True).crest.sel(longitude=180).compute()
    assert {at for name, at in +reads if name == "hs"} == {(0, 0, 1), (1, 0, 1)}


@pytest.mark.parametrize("table", sorted(TABLES.keys() - {"design", "storms"}))
def test_every_table_of_a_known_size_is_lazy(waves, table):
    row, settings = waves.isel(latitude=0, longitude=[0, 1]), {"table": table, "design_basis": True}
    with nothing_computed():
        lazy = analyse(row.chunk(longitude=1), keep_dims=True, **settings)
    found = lazy.compute()
    assert_holds(found, analyse(row, **settings), ["longitude"])
    assert found.dtypes == lazy.dtypes


def test_storms_need_the_data_and_the_remedies_work(waves):
    lazy = waves.isel(latitude=0).chunk(longitude=1)
    with nothing_computed(), pytest.raises(InputError, match=r"Leave out keep_dims.*\.compute"):
        analyse(lazy, table="storms", keep_dims=True)
    storms = analyse(lazy.compute(), table="storms", keep_dims=True)
    assert_holds(storms, analyse(lazy, table="storms"), ["longitude"])


def curvilinear(waves):
    lat, lon = xr.broadcast(waves.latitude, waves.longitude)
    dims = {"latitude": "y", "longitude": "x"}
    plain = waves.drop_vars(list(dims)).rename_dims(dims)
    return plain.assign_coords(lat=(("y", "x"), lat.data), lon=(("y", "x"), lon.data))


@pytest.mark.parametrize(
    "reshape",
    [
        curvilinear,
        lambda w: w.transpose("longitude", "latitude", "time"),
        lambda w: w.stack(station=["latitude", "longitude"]),
        lambda w: w.isel(latitude=1).rename(longitude="site").assign_coords(site=STATIONS),
        lambda w: w.isel(latitude=1).assign(hs=w.hs[:, 1] * xr.DataArray([1, 1.1], dims="member")),
        lambda w: w.isel(latitude=1, longitude=1),
        lambda w: w.hs.isel(latitude=[1], longitude=[1]).assign_coords(expver=w.time.dt.year),
    ],
    ids=["curvilinear", "time last", "stacked", "stations", "ensemble", "point", "one cell"],
)
def test_any_layout_is_kept(waves, reshape):
    given = reshape(waves)
    hs = given["hs"] if isinstance(given, xr.Dataset) else given
    grid = hs.isel(time=0, drop=True)
    with nothing_computed():
        lazy = analyse(given.chunk(dict.fromkeys(grid.dims, 2) | {"time": 6000}), keep_dims=True)
    design = lazy.compute()
    assert design.crest.dims == ("method", "crest_model", "lam", "return_period", *grid.dims)
    assert_holds(design, analyse(given), grid.dims)
    for name in grid.coords:
        xr.testing.assert_identical(design[name].variable, grid[name].variable)
    assert "time" not in design.dims


def test_pools_reach_across_chunks(waves):
    settings = {"table": "sites", "cyclones": True, "pooling": {"radius_km": 120}}
    expected = analyse(waves, 2000, **settings)
    assert expected.pooled_sites.max() == 4
    lazy, reads = counted(curvilinear(waves).drop_vars("depth"), y=1, x=2)
    with nothing_computed():
        sites = analyse(lazy, 2000, keep_dims=True, **settings)
    assert_holds(sites.compute(), expected, ["y", "x"])
    assert set(reads.values()) == {1}


def test_what_read_found_is_kept(waves, tmp_path):
    series = waves.hs[:, 1, 1].to_series().rename("H1/3 (m)")
    series.to_csv(tmp_path / "buoy.csv")
    read = stormcrest.read(tmp_path / "buoy.csv", depth=90)
    design = analyse(read.chunk(), keep_dims=True).compute()
    assert "h_one_third" in design["flags"].item()
    assert_holds(design, analyse(read), ["site"])


def test_one_site_or_a_published_climate_has_no_site_dimension(waves):
    point = waves.hs[:, 1, 1].reset_coords(drop=True)
    placed = analyse(point.chunk(), 80, lat=50, lon=350, keep_dims=True)
    assert (placed.lat.item(), placed.lon.item()) == (50, -10)
    climate = {"weibull": {"u": 1.3, "w": 2.1, "hl": 0.8}}
    assert analyse(None, 80, keep_dims=True, **climate).crest.dims == placed.crest.dims


@pytest.mark.parametrize("chunks", [{}, {"longitude": 1}])
def test_one_site_with_wrong_periods_is_found_whatever_shares_its_chunk(waves, chunks):
    row = waves.isel(latitude=1)
    row = row.assign(tp=row.tp.where(row.longitude != 180, 1 / row.tp))
    with pytest.warns(UserWarning, match=r"^180\.0: tp is left out"):
        expected = analyse(row)
    with pytest.warns(UserWarning, match="tp is left out.*notes says where"):
        design = analyse(row.chunk(chunks), keep_dims=True).compute()
    assert_holds(design, expected, ["longitude"])
    assert ["tp is left out" in each for each in design.notes.values] == [False, True, False]
    assert ["periods_assumed" in each for each in design["flags"].values] == [False, True, False]


def test_a_note_on_every_site_is_one_warning(waves):
    with pytest.warns(UserWarning, match="and 2 more: hs is used as Hs") as caught:
        analyse(waves.hs[:, 1].assign_attrs(long_name="H1/3"))
    assert len(caught) == 1


def test_centimetres_are_refused(waves):
    hs = waves.hs[:, 0]
    with pytest.raises(InputError, match="divide centimetres by 100"):
        analyse(100 * hs.chunk(longitude=1))
    one_wrong = waves.hs[:, 1] * xr.DataArray([1, 100, 1], dims="longitude")
    with pytest.raises(InputError, match=r"180\.0: hs would have a median.*mask them"):
        analyse(one_wrong.chunk(), keep_dims=True).compute()
    with pytest.warns(UserWarning, match=r"180\.0: Hs is left out"):
        design = analyse(one_wrong)
    assert design.status.values.tolist() == ["ok", "no_data", "ok"]
    assert "unit_doubtful" in design["flags"].values[1]


def test_depths_are_judged_as_a_whole_whatever_their_chunks(waves):
    with pytest.raises(InputError, match="positive number"):
        analyse(waves.hs, -waves.depth.chunk(1), keep_dims=True).compute()
    dry_first = waves.depth[1].copy(data=[-5.0, 80, 80]).chunk(1)
    design = analyse(waves.hs[:, 1], dry_first, keep_dims=True).compute()
    assert ["depth_assumed" in each for each in design["flags"].values] == [True, False, False]


@pytest.mark.parametrize(
    ("spoil", "settings", "message"),
    [
        (lambda w: w.rename(latitude="lifetime"), {}, "'lifetime', and so has the result"),
        (lambda w: w.hs.assign_attrs(units="ft"), {}, "Convert it to metres"),
        (lambda w: w, {"depth": xr.DataArray([-9, -9], dims="latitude")}, "positive"),
        (lambda w: w, {"depth": xr.DataArray([9, 9, 9], dims="latitude")}, "reindex_like"),
        (lambda w: w, {"depth": xr.DataArray([9, 9], dims="y")}, "the dimension 'y'"),
        (lambda w: w, {"lat": 1, "lon": 1}, "those of one site"),
        (lambda w: w, {"bases_from": "buoy"}, "Give base_hours"),
        (lambda w: w.drop_vars("latitude"), {"pooling": {"radius_km": 50}}, "positions"),
    ],
)
def test_what_needs_no_data_is_refused_at_once(waves, spoil, settings, message):
    with nothing_computed(), pytest.raises(InputError, match=message):
        analyse(spoil(waves.chunk()), keep_dims=True, **settings)


def test_saving_reads_each_chunk_once(waves, tmp_path):
    lazy, reads = counted(waves, longitude=2)
    analyse(lazy, table="months", keep_dims=True).to_zarr(tmp_path / "months", consolidated=False)
    assert set(reads.values()) == {1}
    saved = xr.open_zarr(tmp_path / "months", consolidated=False)
    assert_holds(saved.compute(), analyse(waves, table="months"), waves.depth.dims)


def assert_is_a_map(crest, x, y):
    drawn = crest.plot(ax=Figure().subplots())
    assert isinstance(drawn, QuadMesh)
    corners = drawn.get_coordinates()
    assert_allclose((corners[0, 1:, 0] + corners[0, :-1, 0]) / 2, x)
    assert_allclose((corners[1:, 0, 1] + corners[:-1, 0, 1]) / 2, y)
    assert drawn.get_array().mask.tolist() == [[True, False, False], [False] * 3]


def test_one_case_plots_as_a_map(waves):
    lazy, reads = counted(waves, longitude=2)
    assert_is_a_map(analyse(lazy, keep_dims=True).crest, [179, 180, 181], [21, 20])
    assert set(reads.values()) == {1}


def test_on_a_cluster(waves, finished, tmp_path):
    waves.chunk(time=3000).to_zarr(tmp_path / "waves", consolidated=False)
    settings = {"table": "months", "cyclones": True, "pooling": {"radius_km": 120}}
    catalog = stormcrest.open_catalog(finished / "catalog")
    with Client(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None):
        stored = xr.open_zarr(tmp_path / "waves", consolidated=False)
        design = analyse(stored, keep_dims=True, **settings).compute()
        table = catalog.table("months", keep_dims=True).compute()
    assert_holds(design, analyse(waves, **settings), waves.depth.dims)
    xr.testing.assert_identical(table, catalog.table("months", keep_dims=True))


@pytest.mark.parametrize("name", ["storms", "months"])
def test_a_stored_table_goes_back_on_its_grid(finished, name):
    catalog = stormcrest.open_catalog(finished / "catalog")
    with nothing_computed():
        lazy = catalog.table(name, keep_dims=True)
    assert all(isinstance(each.data, da.Array) for each in lazy.data_vars.values())
    grid, flat = lazy.compute(), catalog.table(name).load()
    at_sites = grid.rename_vars(site="name").sel(lat=flat.lat.variable, lon=flat.lon.variable)
    assert_holds(at_sites, flat, ["site"])
    assert_array_equal(at_sites.name, flat.site)
    assert grid.status.values.tolist() == [["no_data", "ok", "ok"], ["ok"] * 3]


def test_a_stored_map_reads_each_of_its_chunks_once(finished):
    table = stormcrest.open_catalog(finished / "catalog").table("design", keep_dims=True)
    opened = []
    with studies.listening(lambda event, args: event == "open" and opened.append(str(args[0]))):
        crest = table.crest.sel(lam=1, return_period=100, crest_model="rayleigh")
        assert_is_a_map(crest, [-20, -19, -18], [50, 51])
    chunks = [path for path in opened if "/c." in path]
    assert len(chunks) == len(set(chunks))
    assert any("/crest/" in path for path in chunks)
    assert not any("/hmax/" in path for path in chunks)


def test_sites_off_the_grid_are_refused_with_the_source_to_choose(mixed):
    with pytest.raises(InputError, match=r"sites of run .* not the cells.*Give source=3 for"):
        mixed.table("design", keep_dims=True)
    with pytest.raises(InputError, match=r"sites of source 0 .*Give source=3 for"):
        mixed.table("design", source=0, keep_dims=True)
    grid, flat = (mixed.table("design", source=3, keep_dims=keep) for keep in (True, False))
    assert set(grid.site.values.flat) == {"", *flat.site.values}
    assert_array_equal(grid.crest[..., 1, 2], mixed.table("design").crest.sel(site="51.00N_18.00W"))


@pytest.mark.parametrize("source", [-1, 99, "grid", True])
def test_a_source_that_is_not_there_is_refused(mixed, source):
    with pytest.raises(InputError, match="from 0 to 9"):
        mixed.table("design", source=source)
