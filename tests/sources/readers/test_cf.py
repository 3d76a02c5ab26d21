import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from stormcrest.core.errors import InputError
from stormcrest.sources.merging import assemble, regroup
from stormcrest.sources.readers import cf_layout
from tests.wave_files import HS, by_site, grid, hours, ingested, save, swell

TIME = hours("2001-01-01", 20, 3)
FLAGS = {
    "flag_values": np.array([0, 1, 2, 3, 4], "i1"),
    "flag_meanings": "no_qc_performed good_data probably_good_data bad_but_correctable bad_data",
}


@pytest.fixture
def read(tmp_path):
    return lambda dataset, **keys: ingested(save(dataset, tmp_path / "waves.nc"), **keys)


def buoy(**variables):
    return xr.Dataset(
        {name: ("time", values, attrs) for name, (values, attrs) in variables.items()},
        {"time": TIME, "lat": 60.0, "lon": 2.0},
    )


def test_each_year_has_its_own_packing_and_land_is_left_out(tmp_path):
    years = [grid(hours(f"{2000 + n}-01-01", 20, 3), seed=n) for n in range(2)]
    years[1]["swh"].values += 8
    for n, year in enumerate(years):
        year["swh"][:, 0, 2] = np.nan
        packing = {
            "dtype": "i2",
            "scale_factor": 1e-4,
            "add_offset": 2 + 8 * n,
            "_FillValue": -32767,
        }
        save(year, tmp_path / f"{n}.nc", format="NETCDF3_64BIT", encoding={"swh": packing})
    archive = ingested(tmp_path)
    whole = xr.concat(years, "time")
    assert archive.site[0] == "41.00N_10.00W" and archive.counts["land"] == 1
    for ours, theirs in {"hs": "swh", "te": "mwp", "direction": "mwd"}.items():
        assert_allclose(archive[ours], np.delete(by_site(whole[theirs]), 2, 0), rtol=1e-6)


def test_files_may_interleave_flip_and_split_by_variable(tmp_path):
    whole = grid(TIME)
    save(whole[["swh"]].isel(time=slice(1, None, 2)), tmp_path / "a.nc")
    flipped = whole.isel(time=slice(0, None, 2), latitude=[1, 0]).rename(time="valid_time")
    flipped = flipped.assign_coords(longitude=flipped.longitude % 360)
    save(flipped[["swh"]].transpose("longitude", "valid_time", ...), tmp_path / "b.nc")
    save(whole[["mwp"]], tmp_path / "0.nc")
    archive = ingested(tmp_path)
    assert_allclose(archive.hs, by_site(whole.swh), rtol=1e-6)
    assert_allclose(archive.te, by_site(whole.mwp), rtol=1e-6)


def test_a_file_per_time_step(tmp_path):
    whole = grid(TIME[:3])
    for step in range(3):
        save(whole.isel(time=step), tmp_path / f"{step}.nc")
    assert_allclose(ingested(tmp_path).hs, by_site(whole.swh), rtol=1e-6)


@pytest.mark.parametrize("chunks", [None, (1, 7, 9), (20, 2, 2), (6, 3, 9)])
def test_tiles_and_blocks_of_any_size_give_the_same_archive(tmp_path, monkeypatch, chunks):
    monkeypatch.setattr(cf_layout, "TILE_VALUES", 130)
    monkeypatch.setattr(regroup, "GROUP_VALUES", 200)
    monkeypatch.setattr(assemble, "BLOCK_VALUES", 100)
    whole = grid(TIME, np.arange(47.0, 40, -1), np.arange(9.0))
    whole["swh"][:9, 2] = np.nan  # sea ice
    save(whole, tmp_path / "a.nc", encoding={name: {"chunksizes": chunks} for name in whole})
    archive = ingested(tmp_path, bbox=(1, 42, 7, 46), start="2001-01-02")
    expected = whole.sel(
        latitude=slice(46, 42), longitude=slice(1, 7), time=slice("2001-01-02", None)
    )
    assert_allclose(archive.hs, by_site(expected.swh), rtol=1e-6)
    assert archive.counts["missing"] == 7


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("version", [2, 3])
def test_zarr(tmp_path, version):
    whole = grid(TIME)
    whole["swh"][3, 0, 0] = np.nan
    packing = {"dtype": "i2", "scale_factor": 0.01, "_FillValue": 500, "chunks": (7, 1, 2)}
    whole.to_zarr(tmp_path / "waves.zarr", zarr_format=version, encoding={"swh": packing})
    assert_allclose(ingested(tmp_path / "waves.zarr").hs, by_site(whole.swh), rtol=1e-6)


def test_a_rotated_grid_with_depth_units_and_to_directions(read):
    dims, hs = ("time", "rlat", "rlon"), swell(20, 2, 2)
    to = {"standard_name": "sea_surface_wave_to_direction"}
    archive = read(
        xr.Dataset(
            {
                "hs_swell": (dims, hs / 2, {"standard_name": HS, "units": "m"}),
                "total": (dims, 100 * hs, {"standard_name": HS, "units": "cm"}),
                "thq": (dims, np.full(hs.shape, 200.0), to),
                "tm1": (dims, 5 * hs, {"units": "seconds"}),
                "model_depth": (dims, np.broadcast_to([[10.0, 20], [30, 40]], hs.shape)),
            },
            {
                "time": TIME,
                "rlat": ("rlat", [4.0, 5.0], {"standard_name": "grid_latitude"}),
                "latitude": (dims[1:], [[63.0, 62.9], [62.5, 62.4]]),
                "longitude": (dims[1:], [[5.0, 5.5], [4.9, 5.4]]),
            },
        )
    )
    assert archive.lat.to_numpy().tolist() == [63.0, 62.9, 62.5, 62.4]
    assert archive.depth.to_numpy().tolist() == [10, 20, 30, 40]
    assert_allclose(archive.hs, hs.reshape(20, 4).T, rtol=1e-6)
    assert_allclose(archive.tm01, 5 * archive.hs, rtol=1e-6)
    assert (archive.direction == 20).all()


@pytest.mark.parametrize("kind", ["S", "U", None])
def test_stations_and_meshes(read, kind):
    hs = swell(20, 2)
    dataset = xr.Dataset(
        {
            "hs": (("time", "node"), hs, {"units": "m"}),
            "fp": (("time", "node"), np.full(hs.shape, 0.125)),
            "latitude": (("time", "node"), np.tile([50.0, 51.0], (20, 1))),
            "longitude": ("node", [359.0, 1.0]),
            "dpt": ("node", [30.0, 45.0]),
        },
        {"time": TIME},
    )
    if kind:
        dataset["station_name"] = "node", np.array(["Sula", "Alpha"], kind)
    archive = read(dataset)
    names = ["Alpha", "Sula"] if kind else ["51.00N_1.00E", "50.00N_1.00W"]
    assert archive.site.to_numpy().tolist() == names
    assert_allclose(archive.hs, hs.T[::-1], rtol=1e-6)
    assert archive.depth.to_numpy().tolist() == [45, 30] and (archive.tp == 8).all()
    assert read(dataset, site=names[1]).depth.item() == 30


@pytest.mark.parametrize("layout", ["flat", "contiguous", "indexed", "incomplete"])
def test_stations_with_times_of_their_own(read, layout):
    owner, hs = np.array([0, 0, 1, 1]), np.array([1.0, 1.1, 2.0, 2.1])
    stations = {"station_id": np.array(["M2", "M3"], "S"), "lat": [53.0, 51.0], "lon": [-5.0, -10]}
    rows = {"hs": hs, "time": TIME[[0, 1, 1, 2]].to_numpy()}
    data = {name: ("obs", values) for name, values in rows.items()}
    data |= {name: ("n", values) for name, values in stations.items()}
    if layout == "flat":
        data |= {name: ("obs", np.take(values, owner)) for name, values in stations.items()}
    elif layout == "contiguous":
        data["row_size"] = "n", [2, 2], {"sample_dimension": "obs"}
    elif layout == "indexed":
        data["index"] = "obs", owner, {"instance_dimension": "n"}
    else:
        data |= {name: (("n", "obs"), values.reshape(2, 2)) for name, values in rows.items()}
    archive = read(xr.Dataset(data))
    assert archive.site.to_numpy().tolist() == ["M2", "M3"]
    assert archive.lat.to_numpy().tolist() == [53, 51]
    assert_allclose(archive.hs, [[1.0, 1.1, np.nan], [np.nan, 2.0, 2.1]], rtol=1e-6)


def test_a_drifting_platform_is_not_taken_for_a_site(read):
    drifter = buoy(hs=(swell(20), {})).assign_coords(lat=("time", np.linspace(60, 62, 20)))
    drifter = drifter.assign_coords(lon=("time", np.full(20, 2.0)))
    with pytest.raises(InputError, match="not of one site"):
        read(drifter)
    assert read(drifter, lat=61, lon=2).counts["samples"] == 20


def test_coordinates_that_round_differently_are_one_site(tmp_path):
    save(grid(TIME[:10], lon=(0.083349, 1.0)), tmp_path / "a.nc")
    save(grid(TIME[10:], lon=(0.083351, 1.0)), tmp_path / "b.nc")
    assert ingested(tmp_path).hs.count("time").to_numpy().tolist() == [20] * 4


def test_a_record_with_a_bad_time_is_left_out(read):
    flags = np.where(np.arange(20) == 3, 4, 1)
    archive = read(buoy(hs=(swell(20), {"units": "m"}), time_qc=(flags, FLAGS)))
    assert archive.counts["samples"] == 19 and "1 records with no time" in archive.notes[0]


def test_expver_as_a_dimension(read):
    whole = grid(TIME)
    early = whole.time >= TIME[15]
    versions = xr.concat([whole.where(~early), whole.where(early)], "expver")
    assert_allclose(read(versions.assign_coords(expver=[1, 5])).hs, by_site(whole.swh), rtol=1e-6)


def test_a_box_across_the_date_line(read):
    archive = read(grid(TIME, lon=(0.0, 170.0, 179.0, 181.0, 200.0)), bbox=(175, 41, -170, 42))
    assert archive.lon.to_numpy().tolist() == [-179, 179]


def test_the_nearest_wet_point(read):
    whole = grid(TIME, np.arange(45, 40, -0.25), np.arange(-12, -7, 0.25))
    whole["swh"] = whole.swh.where(whole.longitude < -9)
    coast = {"site": "coast", "lat": 42.01, "lon": -8.9, "depth": 25}
    archive = read(whole, points=[coast, {"site": "sea", "lat": 44, "lon": 349}], depth=900)
    assert archive.lon.to_numpy().tolist() == [-9.25, -11]
    assert archive.depth.to_numpy().tolist() == [25, 900]
    assert_allclose(archive.hs[0], whole.swh.sel(latitude=42, longitude=-9.25), rtol=1e-6)
    assert "coast takes the nearest wet point, 42.00N_9.25W, 28.9 km away." in archive.notes
    with pytest.raises(InputError, match="no wet point near"):
        read(whole, lat=42, lon=10)


def test_depth_from_a_bathymetry_grid(read, tmp_path):
    lat, lon = np.arange(40, 42, 0.1), np.arange(349, 350.7, 0.1)
    elevation = -np.add.outer(100 * lat, lon)
    bed = xr.Dataset({"elevation": (("lat", "lon"), elevation)}, {"lat": lat, "lon": lon})
    archive = read(grid(TIME), bathymetry=str(save(bed, tmp_path / "gebco.nc")))
    assert_allclose(archive.depth, [4450, 4450.5, np.nan, 4400, 4400.5, np.nan])
    dry = ", ".join(archive.site.to_numpy()[[2, 5]])
    assert f"gebco.nc has land or no value under {dry}, so gives no depth there." in archive.notes


def test_provider_flags_and_valid_range(read):
    hs, flags = swell(20), np.ones(20, "i1")
    hs[9], flags[:5] = 21.0, range(5)
    archive = read(buoy(VHM0=(hs, {"valid_max": 20.0}), VHM0_QC=(flags, FLAGS))).isel(site=0)
    assert np.flatnonzero(archive.rejection_reason).tolist() == [3, 4, 9]
    assert_allclose(archive.hs.fillna(archive.hs_rejected), hs, rtol=1e-6)


def test_an_unknown_flag_scheme_is_settled_by_the_study(read):
    dataset = buoy(hs=(swell(20), {}), hs_qc=(np.arange(20) % 2, {}))
    with pytest.raises(InputError, match="good_flags"):
        read(dataset)
    assert read(dataset, good_flags=[0]).counts["rejected_provider_flag"] == 10


def test_a_direction_of_unknown_convention_is_not_guessed(read):
    dataset = buoy(hs=(swell(20), {"units": "m"}), dir=(np.full(20, -30.0), {}))
    assert "direction" not in (archive := read(dataset))
    assert "direction_convention" in archive.notes[0]
    assert (read(dataset, direction_convention="from").direction == 330).all()


@pytest.mark.parametrize(
    ("units", "calendar", "second"),
    [
        ("hours since 2000-01-01 00:00 +02:00", "standard", "2000-01-03T10:00"),
        ("days since 2000-01-01", "noleap", "2000-03-01"),
        ("days since 2000-01-01", "360_day", "2000-03-01"),
        ("nanoseconds since 1999-12-31 23:59:59", "proleptic_gregorian", "1999-12-31T23:59:59"),
    ],
)
def test_time_units(read, units, calendar, second):
    time = ("time", [0, 60], {"units": units, "calendar": calendar})
    assert read(xr.Dataset({"hs": ("time", [1.0, 1.1])}, {"time": time})).time[-1] == np.datetime64(
        second
    )


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda d: d.rename(swh="shww").drop_vars(["mwp", "mwd"]), "Its variables are shww"),
        (lambda d: d.drop_vars("swh"), "periods or directions, but no significant wave height"),
        (lambda d: d.assign(swh=d.swh.assign_attrs(units="K")), "not a known length"),
        (lambda d: xr.concat([d, d + 1], "member"), "several values .* along member"),
        (lambda d: d.drop_vars("time"), "no time axis"),
        (lambda d: d.drop_vars(["latitude", "longitude"]), "no latitude and longitude"),
        (lambda d: d.where(d.swh > 9), "no usable Hs"),
        (lambda d: d.assign(swh=d.swh * 100), "which no sea has"),
        (
            lambda d: xr.Dataset({name: d.swh.assign_attrs(standard_name=HS) for name in "ab"}),
            'hs_variable = "a"',
        ),
    ],
)
def test_refusals(read, change, complaint):
    with pytest.raises(InputError, match=complaint):
        read(change(grid(TIME)))


@pytest.mark.parametrize("unlimited", [[], ["time"]])
@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
def test_a_cut_file_is_refused(tmp_path, kind, unlimited):
    path = save(grid(TIME), tmp_path / "a.nc", format=kind, unlimited_dims=unlimited)
    assert ingested(path).counts["samples"] == 120
    for content in (path.read_bytes()[:-4], path.read_bytes()[:60]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged or cut short"):
            ingested(path)


def test_a_small_file_that_declares_an_enormous_array_is_refused(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for dim in ("time", "lat", "lon"):
            file.createDimension(dim, 50_000)
        file.createVariable("hs", "f4", ("time", "lat", "lon"), chunksizes=(1, 100, 100))
    with pytest.raises(InputError, match="more than the limit"):
        ingested(tmp_path)
