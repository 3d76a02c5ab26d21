"""Which variable of a netCDF file fills each role, and what is said of the others."""

import zipfile

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from stormcrest.core.errors import InputError
from stormcrest.core.quality import Reason
from stormcrest.sources.readers import cf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source
from tests.wave_files import HS, STORM, ingested, point, read_series, save, usage_of

M, S = {"units": "m"}, {"units": "s"}
WAVES, TP, DIRECTION = (STORM, M), 5.5 * np.sqrt(STORM), 200 + 10 * STORM
WIND_WAVE = "sea_surface_wind_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"


@pytest.fixture
def read(tmp_path):
    return lambda dataset, **keys: ingested(save(dataset, tmp_path / "waves.nc"), **keys)


@pytest.mark.parametrize(
    ("name", "long_name", "moment", "role"),
    [
        ("t02", "mean period T02", "second", "tm02"),
        ("t01", "mean period T01", "first", "tm01"),
        ("t0m1", "mean period T0m1", "inverse", "te"),
        ("TM0M1", "", "inverse", "te"),
        ("renamed", "mean period T02", "second", "tm02"),
    ],
)
def test_wavewatch_calls_the_whole_seas_periods_those_of_wind_waves(
    read, name, long_name, moment, role
):
    attrs = S | {"standard_name": WIND_WAVE.format(moment), "long_name": long_name}
    assert_allclose(read(point(hs=WAVES, **{name: (TP, attrs)}))[role][0], TP, rtol=1e-6)


@pytest.mark.parametrize(("name", "long_name"), [("tm2_sea", ""), ("tm02", "wind sea period")])
def test_a_true_wind_sea_period_is_left_out(read, name, long_name):
    attrs = S | {"standard_name": WIND_WAVE.format("second"), "long_name": long_name}
    assert "tm02" not in read(point(hs=WAVES, **{name: (TP, attrs)}))


@pytest.mark.parametrize(
    ("name", "attrs", "depth"),
    [
        ("dpt", M | {"standard_name": "depth"}, 30),
        ("DPT", {"standard_name": "depth", "units": "feet"}, 9.144),
        ("h", M | {"long_name": "Water depth"}, 30),
        ("dpt", {"long_name": "Dew point temperature", "units": "K"}, 0),
        ("DEPH", M | {"standard_name": "depth"}, 0),
    ],
)
def test_depth(read, name, attrs, depth):
    assert_allclose(
        read(point(hs=WAVES, **{name: (30 + 0 * STORM, attrs)})).depth.fillna(0), [depth]
    )


def test_a_depth_that_may_be_a_sensors_can_be_named(read):
    dataset = point(hs=WAVES).assign(depth=((), 30.0, M))
    assert 'columns = { depth = "depth" }' in str(read(dataset).notes)
    assert read(dataset, columns={"depth": "depth"}).depth.item() == 30


@pytest.mark.parametrize(
    ("units", "turn", "is_noted"),
    [
        ("s-1", 1, False),
        ("Hz", 1, False),
        ("", 1, False),
        ("rad/s", 2 * np.pi, False),
        ("rad s-1", 2 * np.pi, False),
        ("radians per second", 2 * np.pi, False),
        ("s-1", 2 * np.pi, True),
        ("", 2 * np.pi, True),
    ],
)
def test_the_peak_frequency_in_hertz_or_radians(read, units, turn, is_noted):
    archive = read(point(hs=WAVES, fp=(turn / TP, {"units": units})))
    assert_allclose(archive.tp[0], TP, rtol=1e-5)
    assert ("rad/s" in str(archive.notes)) == is_noted


def test_a_file_for_each_variable(tmp_path):
    save(point(H=WAVES), tmp_path / "hs.nc")
    save(point(fp=(1 / TP, {"units": "s-1"})), tmp_path / "fp.nc")
    assert_allclose(ingested(tmp_path, hs_variable="H").tp[0], TP, rtol=1e-5)


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize("sea", ["wave", "swell_wave"])
def test_erddaps_copy_of_ndbc(read, case, sea):
    swell = S | {"standard_name": "sea_surface_swell_wave_period"}
    variables = {
        "wvht": (STORM, M | {"standard_name": f"sea_surface_{sea}_significant_height"}),
        "dpd": (TP, swell),
        "apd": (0.7 * TP, swell),
        "mwd": (DIRECTION, {"standard_name": f"sea_surface_{sea}_to_direction"}),
    }
    archive = read(point(**{case(name): each for name, each in variables.items()}))
    for role, values in {"tp": TP, "tm02": 0.7 * TP, "direction": DIRECTION}.items():
        assert_allclose(archive[role][0], values, rtol=1e-6)
    assert "labels it wrongly" in str(archive.notes)


def test_elsewhere_a_to_direction_is_believed(read):
    to = {"standard_name": "sea_surface_wave_to_direction"}
    archive = read(point(swh=WAVES, mwd=(DIRECTION - 180, to)))
    assert_allclose(archive.direction[0], DIRECTION, rtol=1e-6)


RAINS = [
    (STORM / 2000, M | {"long_name": "Total precipitation"}),
    (STORM / 2000, {}),
    (2 * STORM, {"units": "mm"}),
    (2 * STORM, {"long_name": "Total precipitation"}),
]


@pytest.mark.parametrize("rain", RAINS)
def test_rain_is_no_period(read, rain):
    assert_allclose(read(point(swh=WAVES, tp=rain, pp1d=(TP, {}))).tp[0], TP, rtol=1e-6)
    alone = read(point(swh=WAVES, tp=rain))
    assert "tp" not in alone and "tp was left out" in str(alone.notes)


@pytest.mark.parametrize("rain", RAINS)
@pytest.mark.parametrize("is_zipped", [False, True])
def test_rain_in_a_file_of_its_own_is_passed_over(tmp_path, rain, is_zipped):
    paths = [save(point(swh=WAVES), tmp_path / "w.nc"), save(point(tp=rain), tmp_path / "accum.nc")]
    if is_zipped:
        with zipfile.ZipFile(tmp_path / "era5.zip", "w") as packed:
            for path in paths:
                packed.write(path, path.name)
    archive = ingested(tmp_path / "era5.zip" if is_zipped else tmp_path)
    assert "tp" not in archive and archive.counts["samples"] == STORM.size
    assert any("accum.nc" in note and "passed over" in note for note in archive.notes)
    with pytest.raises(InputError, match="tp was left out") as refusal:
        ingested(paths[1])
    assert "hs_variable" not in str(refusal.value)


@pytest.mark.parametrize(
    ("third", "spectral"),
    [
        (("WHTH", {"standard_name": HS}), ("WSSH", {})),
        (("VAVH", {"standard_name": HS}), ("VGHS", {"standard_name": HS})),
        (("hs", {"long_name": "Mean of the highest 1/3"}), ("hsig", {"long_name": "Spectral Hs"})),
        (("a", {"standard_name": HS, "long_name": "H1/3"}), ("b", {"standard_name": HS})),
    ],
)
def test_hm0_comes_before_h_one_third(tmp_path, third, spectral):
    variables = {third[0]: (0.95 * STORM, M | third[1]), spectral[0]: (STORM, M | spectral[1])}
    (series,) = read_series(save(point(**variables), tmp_path / "a.nc"))
    assert_allclose(series.array("hs")[0], STORM, rtol=1e-6)


def test_h_one_third_fills_the_gaps_of_hm0_and_says_so(tmp_path):
    gappy = np.where(np.arange(STORM.size) < 4, np.nan, STORM)
    path = save(point(VAVH=WAVES, VHM0=(gappy, M)), tmp_path / "a.nc")
    kinds = [[each.convention for each in s.usage if each.role == "hs"] for s in read_series(path)]
    assert kinds == [["Hm0"], ["H1/3"]]
    assert ingested(path).counts["samples"] == STORM.size


def test_a_mean_period_of_unstated_kind(read):
    assert "mwp" not in str(read(point(swh=WAVES, mwp=(TP, S))).notes)
    guessed = point(hs=WAVES, mwp=(TP, S))
    assert "mwp is taken as te" in str(read(guessed).notes)
    assert {"tm02", "te"} & set(read(guessed, columns={"tm02": "mwp"})) == {"tm02"}
    assert "tm01" in read(point(hs=WAVES, mwp=(TP, S | {"long_name": "Mean period (Tm01)"})))
    assert 'columns = { tm02 = "tm" }' in str(read(point(hs=WAVES, tm=(TP, S))).notes)


def packed(values, scale, offset=0.0, dtype="i2", **attrs):
    raw = np.rint((values - offset) / scale).astype(np.int64).astype(dtype)
    return raw, {"scale_factor": scale, "add_offset": offset, **attrs}


@pytest.mark.parametrize(
    "hs",
    [
        packed(STORM, 1e-4, 3.0, valid_min=0.0),
        packed(STORM, 1e-4, 3.0, valid_min=np.int16(0)),
        packed(STORM, 1e-4, 3.0, valid_range=np.array([-32766, 32767], "i2")),
        packed(STORM, 0.01, valid_range=np.array([0, 25], "i2")),
        packed(STORM, 0.01, valid_range=np.array([0.0, 2500.0])),
        packed(STORM, 0.01, valid_max=np.float32(5.8)),
        packed(STORM, 0.025, dtype="i1", _Unsigned="true", valid_range=np.array([0, -6], "i1")),
        packed(STORM, 1e-4, _Unsigned="true", valid_min=np.int16(0), valid_max=np.int16(-2)),
        packed(100 * STORM, 0.1, units="cm", valid_range=np.array([0.0, 2500.0])),
        (STORM, {"valid_min": 10, "valid_max": 25000}),  # unpacked, with its limits left behind
    ],
)
def test_a_valid_range_in_any_units_keeps_a_good_storm(read, hs):
    assert_allclose(read(point(hs=hs)).hs[0], STORM, atol=0.013)


def test_a_range_in_degrees_over_packed_directions(read):
    archive = read(point(hs=WAVES, mwd=packed(DIRECTION, 0.1, valid_range=[0.0, 360.0])))
    assert_allclose(archive.direction[0], DIRECTION, atol=0.06)


@pytest.mark.parametrize(
    "hs",
    [
        packed(STORM, 0.002, valid_max=2500, **M),
        packed(STORM, 0.002, valid_range=[0.0, 5.0], **M),
        packed(STORM, 0.025, dtype="i1", _Unsigned="true", valid_max=np.int8(-56), **M),
        (100 * STORM, {"valid_max": 500.0, "units": "cm"}),
    ],
)
def test_a_valid_max_that_a_storm_passes_is_named_with_its_remedy(read, hs):
    archive = read(point(hs=hs))
    assert_allclose(archive.rejection_reason[0], np.where(STORM > 5, Reason.RANGE, 0))
    notes = str(archive.notes)
    assert "valid_max (5 m)" in notes and "valid_range = false" in notes and "flagged" not in notes
    assert_allclose(read(point(hs=hs), valid_range=False).hs[0], STORM, atol=0.013)


def unlabelled():
    """Two stations, with nothing but the values to say what any variable is."""
    both = np.stack([STORM, STORM / 2], axis=1)
    values = {"v1": both, "v2": 6 * np.sqrt(both), "v3": 200 + both, "v4": (both > 5) * 7}
    return xr.Dataset(
        {name: (("i", "j"), each) for name, each in values.items()}
        | {"v5": ("j", [50.0, 51]), "v6": ("j", [1.0, 2]), "v7": ("j", [30.0, 40])}
        | {"v8": ("j", ["a", "b"]), "v9": ("i", point(hs=WAVES).time.to_numpy())}
    )


ROLES = {"te": "v2", "direction": "v3", "flag": "v4", "lat": "v5", "lon": "v6", "depth": "v7"}
ROLES |= {"station": "v8", "time": "v9"}
NAMED = {"hs_variable": "v1", "columns": ROLES, "good_flags": [0], "direction_convention": "to"}


@pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:The data type")
@pytest.mark.parametrize("name", ["a.nc", "a.zarr"])
def test_every_role_can_be_named(tmp_path, name):
    dataset = unlabelled()
    (dataset.to_netcdf if name == "a.nc" else dataset.to_zarr)(tmp_path / name)
    archive = ingested(tmp_path / name, **NAMED)
    assert archive.site.to_numpy().tolist() == ["a", "b"]
    assert_allclose([archive.lat, archive.lon, archive.depth], [[50, 51], [1, 2], [30, 40]])
    assert_allclose(archive.hs.T, dataset.v1.where(dataset.v4 == 0), rtol=1e-6)
    assert_allclose(archive.te[1], dataset.v2[:, 1], rtol=1e-6)
    assert_allclose(archive.direction[1], dataset.v3[:, 1] - 180, rtol=1e-5)
    roles = {each["role"]: each["name"] for each in archive.attrs["usage"][0]["columns"]}
    assert roles == ROLES | {"hs": "v1"}


def test_a_role_can_be_left_out(read):
    dataset = point(hs=WAVES, tp=(TP, S), hs_qc=(np.arange(STORM.size) % 2, {}), dpt=(9 + TP, M))
    with pytest.raises(InputError, match="flag = false"):
        read(dataset)
    archive = read(dataset, columns={"tp": False, "flag": False, "depth": False})
    assert "tp" not in archive and archive.depth.isnull() and not archive.counts["rejected"]


def test_every_variable_is_accounted_for(tmp_path):
    dataset = point(
        swh=(100 * STORM, {"units": "centimetres"}),
        pp1d=(TP, {}),
        thq=(np.radians(DIRECTION), {"units": "rad", "long_name": "going to"}),
        dp=(DIRECTION, {}),
        hs_swell=WAVES,
        sst=(STORM, {"long_name": "Sea temperature"}),
    )
    usage = usage_of(save(dataset, tmp_path / "a.nc"))
    assert set(usage) == set(dataset.variables)
    used = {name: (u.role, u.unit, u.convention, u.assumed) for name, u in usage.items() if u.role}
    assert used == {
        "swh": ("hs", "cm", "Hm0", False),
        "pp1d": ("tp", "s", None, True),
        "thq": ("direction", "radians", "to", False),
        "time": ("time", "UTC", None, False),
        "lat": ("lat", "degrees", None, False),
        "lon": ("lon", "degrees", None, False),
    }
    assert usage["dp"].reason == "thq is used instead"
    assert "part of the sea" in usage["hs_swell"].reason and "temperature" in usage["sst"].reason


def test_a_dataset_in_memory_is_read_as_its_file_is(tmp_path):
    file = InputFile("memory", "memory", tmp_path, 0)
    (series,) = cf.read_datasets(file, [point(hs=WAVES, tp=(TP, S))], Source(path="memory"))
    assert_allclose([series.array("hs")[0], series.array("tp")[0]], [STORM, TP], rtol=1e-6)


def test_only_what_could_be_hs_is_suggested(read):
    others = {"shts": (STORM, M | {"long_name": "Height of total swell"}), "lm": (100 + STORM, M)}
    others |= {"wlv": (STORM - 3, M), "d2fd": (STORM, {"units": "m**2 s radian**-1"})}
    with pytest.raises(InputError, match="None of them can be Hs") as refusal:
        read(point(**others))
    assert "hs_variable" not in str(refusal.value)
    for keys in ({}, {"hs_variable": "Hwav"}):
        with pytest.raises(InputError, match='If Hwave is Hs, name it: hs_variable = "Hwave"'):
            read(point(**others, Hwave=WAVES), **keys)
    assert_allclose(read(point(**others, Hwave=WAVES), hs_variable="Hwave").hs[0], STORM, rtol=1e-6)


@pytest.mark.parametrize(
    ("dataset", "keys", "remedy", "mended"),
    [
        (point(hs=(STORM, {"units": "mètres"})), {}, "hs_units", {"hs_units": "m"}),
        (point(H=WAVES, tp=(TP, S)), {}, "hs_variable", {"hs_variable": "H"}),
        (unlabelled(), {"hs_variable": "v1"}, 'columns = { lat = "y"', NAMED),
        (unlabelled(), {"hs_variable": "v8"}, "another variable in hs_variable", NAMED),
        (unlabelled(), NAMED | {"good_flags": ["ok"]}, "good_flags as numbers", NAMED),
        (unlabelled(), NAMED | {"columns": ROLES | {"te": "v7"}}, "same axes in columns.te", NAMED),
        (unlabelled(), NAMED | {"columns": ROLES | {"time": "v2"}}, "v2 is not the time", NAMED),
    ],
)
def test_a_refusals_remedy_works(read, dataset, keys, remedy, mended):
    with pytest.raises(InputError) as refusal:
        read(dataset, **keys)
    assert remedy in str(refusal.value)
    assert read(dataset, **mended).counts["samples"] >= STORM.size


@pytest.mark.parametrize(
    "long_name",
    ["Wave height from pressure", "wind-induced significant height", "Height of sea and swell"],
)
def test_a_word_of_weather_does_not_rule_out_hs(read, long_name):
    assert read(point(hs=(STORM, M | {"long_name": long_name}))).counts["samples"] == STORM.size


def test_a_name_under_standard_name_is_only_a_name(read):
    assert "tp" not in read(point(hs=WAVES, tp=(2 * STORM, {"standard_name": "tp", "units": "mm"})))


def test_the_depth_of_each_stations_sensor_is_not_the_waters(read):
    dataset = unlabelled()[["v1", "v5", "v6", "v9"]].rename(v1="hs", v5="lat", v6="lon")
    dataset["depth"] = "j", [0.5, 1.0], M | {"standard_name": "depth"}
    assert read(dataset).depth.isnull().all()


def test_a_depth_in_an_unknown_unit_is_left_to_the_study(read):
    dataset = point(hs=WAVES).assign(water_depth=((), 20.0, {"units": "fathoms"}))
    assert "fathoms, is not a known length. Give depth" in str(read(dataset).notes)
    assert read(dataset, depth=36.6).depth.item() == 36.6


@pytest.mark.parametrize(
    ("hs", "tp", "direction"),
    [
        ("HTSGW_surface", "PERPW_surface", "DIRPW_surface"),
        (
            "Significant_height_of_combined_wind_waves_and_swell_surface",
            "Primary_wave_mean_period_surface",
            "Primary_wave_direction_surface",
        ),
    ],
    ids=["wgrib2", "THREDDS"],
)
def test_nceps_fields_as_converters_name_them(read, hs, tp, direction):
    archive = read(point(**{hs: WAVES, tp: (TP, S), direction: (DIRECTION, {"units": "deg"})}))
    for role, values in {"hs": STORM, "tp": TP, "direction": DIRECTION}.items():
        assert_allclose(archive[role][0], values, rtol=1e-6)


@pytest.mark.parametrize(("long_name", "value"), [("bathymetry", 30), ("bed elevation", -30)])
def test_a_length_that_is_described_as_the_sea_bed_is_offered(read, long_name, value):
    dataset = point(hs=WAVES).assign(h=((), value, M | {"long_name": f"{long_name} at points"}))
    assert 'columns = { depth = "h" }' in " ".join(read(dataset).notes)
    assert read(dataset, columns={"depth": "h"}).depth.item() == 30


def test_a_valid_range_that_rejects_everything_has_its_remedy(read):
    dataset = point(hs=(STORM + 1, M | {"valid_min": 0.0, "valid_max": 1.0}))
    with pytest.raises(InputError, match="valid_range = false"):
        read(dataset)
    assert_allclose(read(dataset, valid_range=False).hs[0], STORM + 1, rtol=1e-6)
