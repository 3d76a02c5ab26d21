"""GRIB files, written by ecCodes from its own blank samples."""

import shlex
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stormcrest.core.errors import InputError
from stormcrest.core.series import Rank
from stormcrest.sources.readers import grib
from tests.wave_files import hours, ingested, read_series, swell

eccodes = pytest.importorskip("eccodes")

TIME = hours("2020-01-31 18:00", 4, 3)
HS = swell(4, 6)  # (time, point)
BOX = {
    "Ni": 3,
    "Nj": 2,
    "latitudeOfFirstGridPointInDegrees": 41,
    "latitudeOfLastGridPointInDegrees": 40,
    "longitudeOfFirstGridPointInDegrees": 359,
    "longitudeOfLastGridPointInDegrees": 1,
    "iDirectionIncrementInDegrees": 1,
    "jDirectionIncrementInDegrees": 1,
}
LAT, LON = [41] * 3 + [40] * 3, [-1, 0, 1] * 2


def new_field(values, time, sample="regular_ll_sfc_grib2", grid=BOX, lead=0, **keys):
    """An ecCodes handle. `lead` is in hours, and a NaN is left out by a bitmap."""
    handle = eccodes.codes_grib_new_from_samples(sample)
    start = time - pd.Timedelta(hours=lead)
    when = {"dataDate": int(f"{start:%Y%m%d}"), "dataTime": 100 * start.hour, "step": lead}
    for key, value in {**grid, **when, "bitsPerValue": 24, **keys}.items():
        setter = eccodes.codes_set_array if isinstance(value, list) else eccodes.codes_set
        setter(handle, key, value)
    eccodes.codes_set(handle, "bitmapPresent", int(np.isnan(values).any()))
    eccodes.codes_set_values(handle, np.nan_to_num(values, nan=9999))
    return handle


def field(values, time, **keys):
    handle = new_field(values, time, **keys)
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def fields(values=HS, **keys):
    return b"".join(field(row, time, **keys) for row, time in zip(values, TIME, strict=True))


def wmo(number, centre="kwbc", **keys):
    return dict(centre=centre, discipline=10, parameterCategory=0, parameterNumber=number, **keys)


@pytest.fixture
def write(tmp_path):
    def written(*messages, name="waves.grib"):
        (tmp_path / name).write_bytes(b"".join(messages))
        return tmp_path / name

    return written


def assert_on_box(archive, name, expected):
    """A variable against values on (time, point), whatever the order of the archive's sites."""
    order = np.lexsort((archive.lon, -archive.lat))
    assert_allclose(archive.lat[order], LAT)
    assert_allclose(archive.lon[order], LON, atol=1e-6)
    assert_array_equal(archive.time, TIME)
    assert_allclose(archive[name][order], expected.T, rtol=1e-5)


@pytest.mark.parametrize("edition", [1, 2])
def test_ecmwf_among_partitions_and_rain(write, edition):
    given = {"shww": HS / 2, "swh": HS, "pp1d": 6 * HS, "mwp": 5 * HS, "mp1": 4.5 * HS}
    given |= {"mp2": 4 * HS, "mwd": 100 * HS, "mdww": 50 * HS, "wmb": 0 * HS + 80, "h1012": HS / 3}
    sample = f"regular_ll_sfc_grib{edition}"
    rain = fields(HS / 1000, sample=sample, shortName="tp")
    path = write(rain, *(fields(v, sample=sample, shortName=name) for name, v in given.items()))
    archive = ingested(path)
    roles = {
        "swh": "hs",
        "pp1d": "tp",
        "mwp": "te",
        "mp1": "tm01",
        "mp2": "tm02",
        "mwd": "direction",
    }
    for name, role in roles.items():
        assert_on_box(archive, role, given[name])
    assert_allclose(archive.depth, 80)
    usage, others = read_series(path)[0].usage, {"wmb": "depth", "valid time": "time"}
    assert {use.name: use.role for use in usage if use.role} == roles | others
    assert len(usage) == len(given) + 2


@pytest.mark.parametrize("edition", [1, 2])
def test_ncep_in_a_file_for_each_field(write, tmp_path, edition):
    for values, old, new in [(HS, 100, 3), (6 * HS, 108, 11), (100 * HS, 107, 10)]:
        keys = {"centre": "kwbc", "table2Version": 2, "indicatorOfParameter": old}
        keys = keys if edition == 1 else wmo(new, packingType="grid_jpeg")
        write(fields(values, sample=f"regular_ll_sfc_grib{edition}", **keys), name=f"{old}.grb")
    archive = ingested(tmp_path)
    for role, values in {"hs": HS, "tp": 6 * HS, "direction": 100 * HS}.items():
        assert_on_box(archive, role, values)


def test_a_period_of_unstated_kind_waits_for_the_study(write):
    path = write(fields(**wmo(3, "lfpw")), fields(5 * HS, **wmo(15, "lfpw")))
    archive = ingested(path)
    assert "te" not in archive and "mwp was left out" in str(archive.attrs["notes"])
    assert_on_box(ingested(path, columns={"tm01": "mwp"}), "tm01", 5 * HS)


def test_keys_turn_or_drop_a_field(write):
    path = write(fields(**wmo(3)), fields(6 * HS, **wmo(34)), fields(50 * HS, **wmo(14)))
    archive = ingested(path, columns={"tp": False}, direction_convention="to")
    assert "tp" not in archive
    assert_on_box(archive, "direction", 50 * HS + 180)
    with pytest.raises(InputError, match="pp1d is Peak wave period in s, so it cannot be hs"):
        ingested(path, hs_variable="pp1d")


def test_a_partition_is_hs_only_by_the_studys_word(write):
    path = write(b"****0000201870****\nYKYB12 KWBN 061026\r\r\n", fields(**wmo(5)))
    with pytest.raises(InputError, match=r'no Hs of the total sea.*hs_variable = "shww"'):
        ingested(path)
    assert_on_box(ingested(path, hs_variable="shww"), "hs", HS)


@pytest.mark.parametrize("template", [2, 5, 53])
def test_a_statistic_or_part_under_the_code_of_hs_is_not_hs(write, template):
    other = fields(HS / 2, **wmo(3, productDefinitionTemplateNumber=template))
    assert_on_box(ingested(write(other, fields(**wmo(3)))), "hs", HS)
    with pytest.raises(InputError, match="no Hs of the total sea"):
        ingested(write(other))


def test_the_models_of_two_centres_are_not_mixed(write):
    archive = ingested(write(fields(**wmo(3)), fields(2 * HS, **wmo(3, "edzw"))))
    assert_on_box(archive, "hs", HS)
    assert "That of edzw is left out" in str(archive.attrs["notes"])


def test_rain_in_a_zip_file_is_passed_over(tmp_path):
    with zipfile.ZipFile(tmp_path / "era5.zip", "w") as packed:
        packed.writestr("waves.grib", fields(**wmo(3)))
        packed.writestr("rain.grib", fields(HS, sample="regular_ll_sfc_grib1", shortName="tp"))
    archive = ingested(tmp_path / "era5.zip")
    assert_on_box(archive, "hs", HS)
    assert "tp" not in archive and "rain.grib" in str(archive.attrs["notes"])


@pytest.mark.parametrize("pattern", ["", "*.grib"])
def test_rain_in_a_folder_or_glob_is_passed_over(tmp_path, pattern):
    (tmp_path / "waves.grib").write_bytes(fields(**wmo(3)))
    (tmp_path / "rain.grib").write_bytes(fields(HS, sample="regular_ll_sfc_grib1", shortName="tp"))
    archive = ingested(tmp_path / pattern)
    assert_on_box(archive, "hs", HS)
    assert "tp" not in archive and "rain.grib" in str(archive.attrs["notes"])


def test_a_bitmap_marks_land_and_ice(write):
    hs = HS.copy()
    hs[:, 0] = hs[2, 4] = np.nan
    (series,) = read_series(write(fields(hs, **wmo(3))))
    assert_allclose(series.values["hs"], hs.T, rtol=1e-5)


def test_forecasts_go_by_valid_time_and_the_shortest_lead(write):
    old = [field(HS[at] / 2, TIME[at], lead=24 + 3 * at, **wmo(3)) for at in range(4)]
    new = [field(HS[at], TIME[at], lead=3 * at, **wmo(3)) for at in (3, 1, 0, 2)]
    archive = ingested(write(*old, *new))
    assert_on_box(archive, "hs", HS)
    assert "shortest lead" in str(archive.attrs["notes"])


def test_of_an_ensemble_only_the_control_is_read(write, tmp_path):
    def member(number):
        keys = wmo(3, productDefinitionTemplateNumber=1, perturbationNumber=number)
        return fields(HS + number, **keys)

    archive = ingested(write(member(2), member(0), member(1)))
    assert_on_box(archive, "hs", HS)
    assert "only the control" in str(archive.attrs["notes"])
    assert_on_box(ingested(write(member(1))), "hs", HS + 1)
    with pytest.raises(InputError, match="2 members of an ensemble, and no control") as refusal:
        ingested(write(member(1), member(2)))
    subprocess.run(shlex.split(str(refusal.value).rpartition(": ")[2]), cwd=tmp_path, check=True)
    assert_on_box(ingested(tmp_path / "member2.grib"), "hs", HS + 2)


def test_the_early_release_of_era5_ranks_lower(write):
    keys = {"sample": "regular_ll_sfc_grib1", "shortName": "swh"}
    final = [field(HS[at], TIME[at], **keys) for at in (0, 1)]
    early = fields(HS + 1, experimentVersionNumber="0005", **keys)
    checked, realtime = read_series(write(early, *final))
    assert (checked.rank, realtime.rank) == (Rank.CHECKED, Rank.REALTIME)
    assert_allclose(checked.values["hs"], HS[:2].T, rtol=1e-5)
    assert_allclose(realtime.values["hs"], HS[2:].T + 1, rtol=1e-5)


def test_a_mean_over_time_says_so(write):
    (series,) = read_series(write(fields(**wmo(3, stepType="avg", stepRange="0-24"))))
    assert series.averaging_seconds == 86_400


def test_small_tiles_a_box_and_an_end(write, monkeypatch):
    monkeypatch.setattr(grib, "TILE_VALUES", 4)
    monkeypatch.setattr(grib, "TILE_POINTS", 4)
    path = write(fields(**wmo(3)), fields(6 * HS, **wmo(34)))
    assert_on_box(ingested(path), "tp", 6 * HS)
    archive = ingested(path, bbox=[-1.5, 39.5, -0.5, 40.5], end="2020-01-31")
    assert_allclose(archive.hs, [HS[:2, 3]], rtol=1e-5)


def test_rows_that_run_back_and_forth(write):
    stored = HS[:, [0, 1, 2, 5, 4, 3]]
    assert_on_box(ingested(write(fields(stored, **wmo(3, alternativeRowScanning=1)))), "hs", HS)


def test_a_reduced_grid(write):
    grid = {key: value for key, value in BOX.items() if key.startswith(("lat", "j", "Nj"))}
    grid |= {"longitudeOfFirstGridPointInDegrees": 0, "longitudeOfLastGridPointInDegrees": 270}
    messages = fields(sample="reduced_ll_sfc_grib2", grid=grid | {"pl": [2, 4]}, **wmo(3))
    (series,) = read_series(write(messages))
    positions = [(each.lat, each.lon % 360) for each in series.stations]
    assert_allclose(positions, [(41, 0), (41, 180), (40, 0), (40, 90), (40, 180), (40, 270)])
    assert_allclose(series.values["hs"], HS.T, rtol=1e-5)


def test_a_polar_stereographic_grid(write):
    grid = {"Nx": 3, "Ny": 2, "DxInMetres": 10_000, "DyInMetres": 10_000, "jScansPositively": 1}
    grid |= {"LaDInDegrees": 60, "orientationOfTheGridInDegrees": 350}
    grid |= {"latitudeOfFirstGridPointInDegrees": 60, "longitudeOfFirstGridPointInDegrees": 350}
    (series,) = read_series(
        write(fields(sample="polar_stereographic_sfc_grib2", grid=grid, **wmo(3)))
    )
    # At 60° N, 10 km is 0.09° of latitude and 0.18° of longitude.
    corners = [(each.lat, each.lon) for each in series.stations]
    assert_allclose(
        [corners[at] for at in (0, 1, 3)], [(60, -10), (60, -9.82), (60.09, -10)], atol=2e-3
    )


def test_several_fields_in_one_message(tmp_path):
    joined = eccodes.codes_grib_multi_new()
    for lead, (values, time) in enumerate(zip(HS, TIME, strict=True)):
        eccodes.codes_grib_multi_append(new_field(values, time, lead=3 * lead, **wmo(3)), 4, joined)
    with (tmp_path / "waves.grib").open("wb") as stream:
        eccodes.codes_grib_multi_write(joined, stream)
    eccodes.codes_grib_multi_support_off()
    assert (tmp_path / "waves.grib").read_bytes().count(b"GRIB") == 1
    assert_on_box(ingested(tmp_path / "waves.grib"), "hs", HS)


@pytest.mark.parametrize("edition", [1, 2])
def test_a_file_cut_anywhere_in_a_message_is_refused(write, edition):
    whole = fields(sample=f"regular_ll_sfc_grib{edition}", shortName="swh")
    length = len(whole) // 4
    for size in (*range(8, length, 13), *range(3 * length + 1, len(whole))):
        with pytest.raises(InputError, match="cut short"):
            read_series(write(whole[:size]))


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize("mark", [b"GRIB", b"7777"])
def test_a_damaged_message_is_not_passed_over(write, edition, mark):
    keys = {"sample": f"regular_ll_sfc_grib{edition}", "shortName": "swh"}
    first, second, third = (field(HS[at], TIME[at], **keys) for at in range(3))
    with pytest.raises(InputError, match="damaged"):
        read_series(write(first, second.replace(mark, b"\0\0\0\0"), third))


def test_a_wrong_length_of_a_section_is_refused(write):
    damaged = bytearray(fields(**wmo(3)))
    damaged[17] = 0xFF
    with pytest.raises(InputError, match="section of a wrong length"):
        read_series(write(damaged))


def test_spectra_are_refused_as_such(write):
    path = write(fields(sample="regular_ll_sfc_grib1", table2Version=140, indicatorOfParameter=251))
    with pytest.raises(InputError, match="Spectra are read from netCDF only"):
        ingested(path)


def test_without_the_extra_the_refusal_says_how_to_install_it(write, monkeypatch):
    path = write(fields(**wmo(3)))
    monkeypatch.setitem(sys.modules, "eccodes", None)
    with pytest.raises(InputError, match=r'pip install "eccodes'):
        ingested(path)


@pytest.mark.parametrize(
    "script", ["{libraries}; {grib}; {netcdf}", "{grib}; {libraries}; {netcdf}"]
)
def test_the_process_ends_cleanly_beside_other_compiled_libraries(write, tmp_path, script):
    steps = {
        "libraries": "import h5py, netCDF4, pyproj; pyproj.CRS(4326)",
        "grib": f"import tests.wave_files as w; w.read_series({str(write(fields(**wmo(3))))!r})",
        "netcdf": f"w.read_series(w.save(w.grid(w.hours('2020', 3)), {str(tmp_path / 'a.nc')!r}))",
    }
    done = subprocess.run([sys.executable, "-c", script.format(**steps)], capture_output=True)
    assert done.returncode == 0, done.stderr
