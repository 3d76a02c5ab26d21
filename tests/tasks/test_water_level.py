"""A measured water level, in a study and in `analyse`."""

import hashlib
import sys
from functools import partial

import intake
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stormcrest
from stormcrest.catalog.upkeep.prune import prune_catalog
from stormcrest.core.errors import InputError
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.flows.study import load_study
from stormcrest.outputs.report.sources import describe_sources
from stormcrest.outputs.view import RunView
from stormcrest.sources.files import list_files
from stormcrest.sources.level_files import read_levels
from stormcrest.sources.reading import open_file
from stormcrest.sources.water_level import split_levels
from tests.studies import faults, published, run, run_analysis, write_study

TIME = pd.date_range("2001-01-01", periods=3 * 2922 + 10, freq="3h")
_RNG, _HOURS = np.random.default_rng(0), 3.0 * np.arange(TIME.size)
HS = pd.Series(synthetic_hs(_RNG, TIME.size), TIME, dtype=float)
TIDE = 1.2 * np.cos(2 * np.pi * _HOURS / 12.4206012) + 0.3 * np.cos(2 * np.pi * _HOURS / 12)
LEVEL = 5 + TIDE + 0.08 * HS + _RNG.normal(0, 0.1, TIME.size)  # above a chart datum
FIGURES = ("highest_tide", "tide_deviation", "surge_slope", "surge_offset", "surge_deviation")


def write(path, units="m", **series):
    variables = {
        name: ("time", each.to_numpy(), {"units": units if name == "level" else "m"})
        for name, each in series.items()
    }
    time = next(iter(series.values())).index
    xr.Dataset(variables, {"time": time}).to_netcdf(path, engine="h5netcdf")


def study(folder, keys='path = "gauge.nc", variable = "level"'):
    write(folder / "waves.nc", hs=HS, level=LEVEL)
    source = '[[sources]]\npath = "waves.nc"\ndepth = 200\ndeck = { size = [50, 50], height = 24 }'
    return write_study(folder, f"{source}\nwater_level = {{ {keys} }}")


def test_a_series_gives_back_its_tide_and_surge():
    site = stormcrest.analyse(HS, 200, water_level=LEVEL, table="sites").isel(site=0)
    expected = [1.5, TIDE.std(), 0.08, -0.08 * HS.mean(), 0.1]
    for name, value, error in zip(FIGURES, expected, (0.12, 0.01, 0.01, 0.07, 0.02), strict=True):
        assert site[name] == pytest.approx(value, abs=error), name
    assert site.surge_storms == site.storms


def test_a_year_of_hours_gives_back_its_two_constituents_and_its_noise():
    hours = np.arange(8767.0)
    waves = np.exp(2j * np.pi * hours / np.array([[12.4206012], [12]]))  # M2 and S2
    noise = np.random.default_rng(1).normal(0, 0.1, hours.size)
    level = [1, 0.3] @ waves.real + noise
    gauge = split_levels(int(TIME[0].timestamp()) + 3600 * np.arange(hours.size), level)
    amplitudes = np.abs(np.linalg.lstsq(waves.T, level - gauge.surge)[0]) * 2
    assert amplitudes == pytest.approx([1.001, 0.301], abs=0.003)
    assert np.std(gauge.surge - noise) < 0.015  # the noise that the constituents take up


def test_a_study_splits_its_own_level_as_analyse_does(tmp_path):
    run(study(tmp_path, 'variable = "level"'))
    catalog = stormcrest.open_catalog(tmp_path / "catalog")
    deck, settings = {"size": [50, 50], "height": 24}, {"lambdas": [1, 2], "bootstrap": 20}
    expected = stormcrest.analyse(
        HS, 200, deck=deck, water_level=LEVEL, return_periods=[100, 10000], **settings
    )
    design = catalog.table("design")
    for name in ("area_crest", "total_level", "required_deck_height", "air_gap"):
        np.testing.assert_allclose(design[name], expected[name], atol=0.02, equal_nan=False)
        assert design[f"{name}_upper"].units == "m"
    rows = catalog.query(extra=["total_level", "wave_in_deck_return_period"])
    assert (rows.total_level > rows.crest).all()
    assert rows.wave_in_deck_return_period.notna().all()
    assert catalog.sites(extra="surge_slope").surge_slope.item() == pytest.approx(0.08, abs=0.01)
    plain = intake.open_catalog(str(tmp_path / "catalog" / "catalog.yaml"))["study_design"].read()
    np.testing.assert_array_equal(plain.total_level, design.total_level)


@pytest.mark.parametrize("file", [None, "waves.nc", "gauge.nc"])
def test_the_report_names_the_column_of_levels_and_no_given_tide(tmp_path, file):
    write(tmp_path / "gauge.nc", level=LEVEL)
    made = run(study(tmp_path, 'variable = "level"' + (f', path = "{file}"' if file else "")))
    view = RunView(stormcrest.open_catalog(tmp_path / "catalog").root, made.run)
    (shown,) = describe_sources(view.sources)
    uses = {column["name"]: column["use"] for column in shown["layouts"][0]["columns"]}
    assert uses["level"] == ("left out" if file == "gauge.nc" else "water level")
    assert {"variable", "surge_slope"} & {*shown["settings"]["water_level"]} == {"variable"}


@pytest.mark.parametrize("variable", ["tide", "3"])
def test_the_report_finds_a_tables_level_without_its_unit_or_by_its_number(tmp_path, variable):
    pd.DataFrame({"hs": HS, "Tide (m)": LEVEL}).to_csv(tmp_path / "a.csv", index_label="time")
    source = f'[[sources]]\npath = "a.csv"\nwater_level = {{ variable = "{variable}" }}'
    made = run(write_study(tmp_path, source))
    view = RunView(stormcrest.open_catalog(tmp_path / "catalog").root, made.run)
    columns = describe_sources(view.sources)[0]["layouts"][0]["columns"]
    assert [each["name"] for each in columns if each["use"] == "water level"] == ["Tide (m)"]


def test_a_changed_file_of_levels_makes_a_new_run_and_an_unchanged_one_is_not_split(
    tmp_path, monkeypatch
):
    path, gauge = study(tmp_path), tmp_path / "gauge.nc"
    write(gauge, "cm", level=100 * LEVEL)
    first = run(path).run
    assert list(first.sources[0]["water_level_files"].values()) == [
        hashlib.sha256(gauge.read_bytes()).hexdigest()
    ]
    catalog = stormcrest.open_catalog(tmp_path / "catalog")
    before = catalog.table("sites").tide_deviation.item()
    assert before == pytest.approx(TIDE.std(), abs=0.01)

    prune_catalog(catalog.root)
    with monkeypatch.context() as patched:
        patched.setitem(sys.modules, "utide", None)
        assert not run(path).new
        assert not run(path, stages=run_analysis).new

    write(gauge, level=LEVEL + TIDE)
    assert run(path).new
    after = stormcrest.open_catalog(tmp_path / "catalog").table("sites").tide_deviation.item()
    assert after == pytest.approx(2 * before, rel=0.01)
    assert faults(tmp_path / "catalog") == []


def test_a_real_record_has_the_levels_in_its_large_storms_that_the_fit_expects(real_data):
    with xr.open_dataset(real_data / "records" / "shorelines_015.nc") as dataset:
        record = dataset.to_dataframe()["2000":"2007"]
    site = stormcrest.analyse(record.hs, 20, water_level=record.water_level, table="sites")
    storms = stormcrest.analyse(record.hs, 20, table="storms").isel(site=0)
    large = storms.where(storms.peak > 2.5, drop=True)
    seen = (record.water_level - record.water_level.mean())[large.peak_time.to_numpy()]
    mean = site.surge_offset.item() + site.surge_slope.item() * large.peak.to_numpy()
    spread = np.hypot(site.tide_deviation.item(), site.surge_deviation.item())
    assert (seen - mean).mean() == pytest.approx(0, abs=0.15)
    assert (seen - mean).std() == pytest.approx(spread, rel=0.15)


def write_grid_of_levels(path):
    level = xr.DataArray(
        np.zeros((TIME.size, 2)), {"time": TIME, "x": [0, 1]}, attrs={"units": "m"}
    )
    level.to_dataset(name="level").to_netcdf(path, engine="h5netcdf")


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda path: write(path, "hPa", level=LEVEL), "no known length"),
        (lambda path: write(path, "", level=LEVEL), "no known length"),
        (lambda path: write(path, level=100 * LEVEL), "unit is right"),
        (lambda path: write(path, level=LEVEL[:800]), "100 days, too short"),
        (lambda path: write(path, level=LEVEL[::2]), "6 h apart"),
        (lambda path: write(path, level=LEVEL[:3000].shift(4000, "D")), "covers 0 of the storms"),
        (lambda path: write(path, zeta=LEVEL), "Set variable to one of zeta"),
        (write_grid_of_levels, "as a grid has"),
        (lambda path: path.write_bytes(bytes(range(256))), "not netCDF"),
        (lambda path: None, "does not exist"),
    ],
)
def test_levels_that_cannot_be_used_are_refused_by_cause(tmp_path, make, words):
    make(tmp_path / "gauge.nc")
    with pytest.raises(InputError, match=words):
        run(study(tmp_path))


IS_BAD = np.arange(TIME.size) % 50 == 0
SPIKED = (LEVEL - 5).round(2).mask(IS_BAD, 3.0)  # about the mean level


def levels_read(folder, keys):
    """The good levels in the files of a study with these keys of `water_level`."""
    source = load_study(str(study(folder, keys))).sources[0].level_reading
    (file,) = list_files(source.path, source)
    found = read_levels(open_file(file, source, folder)[0], source)
    return pd.Series(found.level, pd.to_datetime(found.time, unit="s"))[~found.flagged].dropna()


def write_flagged_netcdf(path, name="level_qc", **attrs):
    flag = ("time", np.where(IS_BAD, 4, 1).astype("i1"), attrs)
    variables = {"level": ("time", SPIKED.to_numpy(), {"units": "m"}), name: flag}
    xr.Dataset(variables, {"time": TIME}).to_netcdf(path, engine="h5netcdf")


def write_table(path, columns, hours=0, **options):
    table = pd.DataFrame({name: np.asarray(each) for name, each in columns.items()})
    table.set_index(TIME.rename("Date Time") + pd.Timedelta(hours=hours)).to_csv(path, **options)


WORDS, CODES = np.where(IS_BAD, "bad", "good"), np.where(IS_BAD, 4, 1)
SCHEME = {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"}


@pytest.mark.parametrize(
    "make, keys",
    [
        (partial(write_flagged_netcdf, **SCHEME), ""),
        (partial(write_flagged_netcdf, name="q"), ', columns = { flag = "q" }, good_flags = 1'),
        (partial(write_table, columns={"Level (m)": SPIKED, "Quality": WORDS}), ""),
        (
            partial(write_table, columns={"Level": SPIKED, "QC": CODES}),
            ', units = "m", good_flags = [1]',
        ),
        (
            partial(write_table, columns={"Level (mm)": (1000 * SPIKED).mask(IS_BAD, -32767)}),
            ", missing_values = -32767",
        ),
        (
            partial(
                write_table,
                columns={"Level [ft]": SPIKED.mask(IS_BAD) / 0.3048},
                hours=10,
                sep=";",
                decimal=",",
            ),
            ', time_zone = "+10:00"',
        ),
    ],
)
def test_each_form_of_a_gauges_file_gives_its_good_levels(tmp_path, make, keys):
    make(tmp_path / "gauge")
    found = levels_read(tmp_path, f'path = "gauge", variable = "level"{keys}')
    good = SPIKED[~IS_BAD]
    assert (found.index == good.index).all()
    np.testing.assert_allclose(found, good, atol=1e-6)


def test_a_levels_own_flag_is_found_beside_those_of_other_columns(tmp_path):
    columns = {"Hs (m)": HS, "Hs_QC": WORDS[::-1], "Tide (m)": SPIKED, "Tide_QC": WORDS}
    write_table(tmp_path / "gauge.csv", columns)
    assert levels_read(tmp_path, 'path = "gauge.csv", variable = "Tide"').size == (~IS_BAD).sum()
    keys = 'path = "gauge.csv", variable = "Tide", columns = { flag = false }'
    assert levels_read(tmp_path, keys).size == TIME.size


def test_a_table_of_waves_and_levels_runs_and_says_what_it_left_out(tmp_path):
    columns = {"Hs": (100 * HS).round(), "level (m)": SPIKED, "level_qc": WORDS}
    write_table(tmp_path / "both.csv", columns)
    source = '[[sources]]\npath = "both.csv"\ndepth = 200\nhs_units = "cm"\n'
    path = write_study(tmp_path, source + 'water_level = { variable = "level" }')
    notes = run(path).run.sources[0]["archive"]["notes"]
    assert f"water_level: {IS_BAD.sum()} of 8,776 levels are flagged as bad, and left out." in notes
    assert any(note.startswith("water_level: The times name no zone") for note in notes)
    site = stormcrest.open_catalog(tmp_path / "catalog").table("sites").isel(site=0)
    assert (site.surge_slope, site.surge_deviation) == pytest.approx((0.08, 0.1), abs=0.02)
    assert not run(path).new


@pytest.mark.parametrize(
    "columns, keys, words",
    [
        ({"level": SPIKED}, "", "Set units to"),
        ({"zeta (m)": SPIKED}, "", "line 1: variable is 'level', but the 2 columns"),
        ({"level (m)": SPIKED, "QC": CODES}, "", "does not say which flags are good"),
        ({"level (m)": SPIKED, "QC": CODES}, ", good_flags = 7", "8,776 of 8,776 levels"),
        ({"level (m)": SPIKED, "station": WORDS}, "", "several stations"),
        ({"level (m)": SPIKED}, ', time_zone = "CET"', r"water_level\.time_zone"),
    ],
)
def test_a_table_in_doubt_is_refused_in_the_words_of_its_own_keys(tmp_path, columns, keys, words):
    write_table(tmp_path / "gauge.csv", columns)
    with pytest.raises(InputError, match=words):
        run(study(tmp_path, f'path = "gauge.csv", variable = "level"{keys}'))


def test_the_files_of_two_gauges_are_not_taken_for_one(tmp_path):
    write(tmp_path / "gauge-a.nc", level=LEVEL)
    write(tmp_path / "gauge-b.nc", level=LEVEL + TIDE)
    with pytest.raises(InputError, match="several places"):
        run(study(tmp_path, 'path = "gauge-*.nc", variable = "level"'))


def test_a_published_climate_has_no_storms_to_fit_a_surge_to(tmp_path):
    with pytest.raises(InputError, match="this climate has none"):
        run(write_study(tmp_path, published() + 'water_level = { variable = "level" }'))


@pytest.mark.parametrize(
    "given, words",
    [
        ({"variable": "level"}, "Only a study reads files"),
        (LEVEL.to_numpy(), "pandas Series"),
        (LEVEL.reset_index(drop=True), "DatetimeIndex"),
        (LEVEL * np.nan, "too short"),
        (LEVEL * 0, "every level is 0"),
        (LEVEL, "extra tide"),
    ],
)
def test_analyse_says_what_a_water_level_must_be(monkeypatch, given, words):
    monkeypatch.setitem(sys.modules, "utide", None)
    with pytest.raises(InputError, match=words):
        stormcrest.analyse(HS, 200, water_level=given)
