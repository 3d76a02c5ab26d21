"""Series that are not what they seem are noticed, in files and in memory, and true ones are not."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d

from stormcrest import InputError, analyse, read
from stormcrest.core.quality import Reason
from stormcrest.core.seastate.periods import wind_sea_period
from stormcrest.core.series import Series, Usage
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.sources import meaning
from stormcrest.sources.checks.as_read import check_meaning
from stormcrest.sources.in_memory import notes_on_unused, sites_in
from tests.wave_files import HS, hours, save

FOOT = 0.3048


def buoy(days=730, seed=0):
    """Hourly Hs to the centimetre."""
    hs = synthetic_hs(np.random.default_rng(seed), 24 * days, 1).round(2)
    return pd.Series(hs, hours("2001-01-01", hs.size), name="hs")


def hindcast():
    """As smooth from hour to hour as a model's."""
    return (hs := buoy()) * 0 + gaussian_filter1d(hs.to_numpy(), 2.5)


def in_memory(waves):
    """The flags, record and notes of one site."""
    ((site, record, notes, _),) = sites_in(waves, 100)
    return set(site.flags), record, " ".join(notes)


def in_file(folder, waves, **keys):
    """The same of a table, and its Dataset in place of the record."""
    pd.DataFrame(waves).rename_axis("time").to_csv(folder / "waves.csv")
    found = read(folder / "waves.csv", **keys)
    return set(found["flags"].item().split()), found.isel(site=0), found.attrs["notes"]


def with_filled_gaps(hs, length, starts):
    gap = np.zeros(hs.size, bool)
    gap[np.add.outer(starts, np.arange(length))] = True
    return hs.mask(gap).interpolate(), gap


def as_read(usage=(), count=500, **values):
    values = {name: np.resize(np.asarray(each, float), count) for name, each in values.items()}
    series = Series(3600 * np.arange(count), values, usage=tuple(usage))
    return check_meaning(series, "a.nc", "Mend it.")


@pytest.mark.parametrize("length", [8, 96])
def test_gaps_filled_with_straight_lines_become_gaps_again(tmp_path, length):
    filled, gap = with_filled_gaps(buoy(), length, [500, 3100, 9000])
    flags, record, notes = in_memory(filled)
    assert flags == {"interpolated"}
    assert_array_equal(np.isnan(record.hs), gap)
    assert f"{3 * length} values" in notes

    flags, found, _ = in_file(tmp_path, filled)
    assert flags == {"interpolated"}
    assert_array_equal(found.rejection_reason == Reason.INTERPOLATED, gap)
    assert_allclose(found.hs_rejected[gap], filled[gap], rtol=1e-6)


def test_the_key_that_the_note_names_keeps_filled_gaps(tmp_path):
    filled, _ = with_filled_gaps(buoy(30), 96, [300])
    *_, notes = in_file(tmp_path, filled)
    assert "2001-01-13T12:00:00Z to 2001-01-17T11:00:00Z" in notes
    assert "quality_control = false" in notes
    flags, found, _ = in_file(tmp_path, filled, quality_control=False)
    assert (flags, int(found.hs.count())) == (set(), filled.size)


@pytest.mark.parametrize(("true", "length"), [(buoy, 36), (hindcast, 120)])
def test_filled_gaps_are_found_after_rounding(true, length):
    filled, gap = with_filled_gaps(true(), length, np.arange(400, 17_000, 900))
    missing = np.isnan(in_memory(filled.round(2))[1].hs)
    assert missing[gap].mean() > 0.8
    assert missing[~gap].mean() < 0.002


@pytest.mark.parametrize(
    "true",
    [
        lambda: buoy(),
        lambda: buoy()[::6],
        lambda: (buoy() / 4).round(1),
        lambda: hindcast(),
        lambda: hindcast().round(2),
        lambda: hindcast().round(1),
        lambda: buoy()[::3].resample("h").interpolate(),
        lambda: buoy()[::6].resample("10min").interpolate(),
        lambda: buoy()[::6].resample("h").interpolate().round(2),
        lambda: buoy().resample("3h").mean(),
        lambda: with_filled_gaps(buoy(), 3, np.arange(50, 17_000, 40))[0],
        lambda: buoy().sample(frac=0.8, random_state=1).sort_index(),
    ],
)
def test_calm_smooth_resampled_and_holed_records_are_left_alone(true):
    hs = true()
    flags, record, notes = in_memory(hs)
    assert (flags, notes) == (set(), "")
    assert_array_equal(record.hs, hs.to_numpy(np.float32))


@pytest.mark.parametrize(
    ("smooth", "flag", "said"),
    [
        (lambda hs: hs.resample("D").mean(), "daily_values", "24 hours apart"),
        (lambda hs: hs.rolling(24).mean().round(2), "averaged", "mean over about 24 hours"),
        (lambda hs: hs[::3].rolling(4, center=True).mean(), "averaged", "about 12 hours"),
        (lambda hs: hs.resample("D").transform("mean"), "averaged", "only every 24 hours"),
        (lambda hs: hs.resample("D").mean().resample("h").interpolate(), "averaged", "straight"),
        (lambda hs: hs * 0 + gaussian_filter1d(hs.to_numpy(), 14), "averaged", "smoother"),
    ],
)
def test_means_show_in_the_series_itself(tmp_path, smooth, flag, said):
    means = smooth(buoy()).dropna()
    for flags, record, notes in (in_memory(means), in_file(tmp_path, means)):
        assert flags == {flag}
        assert said in notes
        assert_allclose(record.hs, means, rtol=1e-6)


@pytest.mark.parametrize(
    ("description", "expected"),
    [
        ("time: mean", 6),
        ("area: mean valid_time: lat: average (interval: 1 hr)", 6),
        ("Daily mean significant wave height", 24),
        ("Hs, 12-hour running mean", 12),
        ("area: mean time: point", 0),
        ("time: maximum", 0),
        ("mean of the highest third", 0),
    ],
)
def test_a_stated_mean_gives_its_hours(description, expected):
    assert meaning.averaging_seconds(description, 21_600 * np.arange(5)) == 3600 * expected


@pytest.mark.parametrize(
    ("step", "attrs", "expected"),
    [
        (6, {"cell_methods": "time: mean"}, {"averaged"}),
        (3, {"cell_methods": "time: mean"}, set()),
        (3, {"long_name": "mean height of the highest third"}, {"h_one_third"}),
    ],
)
def test_attributes_in_memory_raise_flags(step, attrs, expected):
    hs = buoy(60)[::step].rename_axis("time").to_xarray().assign_attrs(attrs)
    assert in_memory(hs)[0] == expected


def test_h_one_third_is_flagged_and_left_as_it_is(tmp_path):
    hs = buoy(10).rename("H1/3 (m)")
    flags, found, notes = in_file(tmp_path, hs)
    assert flags == {"h_one_third"}
    assert notes.count("5%") == 1
    assert_allclose(found.hs, hs, rtol=1e-6)


@pytest.mark.parametrize(("kind", "over_tz"), [("tm02", 1.1), ("tp", 1.5)])
def test_feet_show_against_the_periods(tmp_path, kind, over_tz):
    metres = buoy(30) / 3
    waves = pd.DataFrame({"hs": metres / FOOT, kind: over_tz * wind_sea_period(metres)})
    for flags, record, notes in (in_memory(waves), in_file(tmp_path, waves)):
        assert flags == {"unit_doubtful"}
        assert "too steep" in notes
        assert_allclose(record.hs, waves.hs, rtol=1e-6)
    assert in_file(tmp_path, waves, hs_units="ft")[0] == set()
    assert in_memory(waves.assign(hs=metres))[0] == set()


def test_feet_show_by_size_but_one_great_storm_does_not():
    assert "unit_doubtful" in in_memory(buoy() / FOOT)[0]
    assert in_memory(buoy(3) + 9)[0] == set()


def test_centimetres_are_refused_with_a_remedy_that_works(tmp_path):
    metres = buoy(5)
    with pytest.raises(InputError, match=r"median of .* divide centimetres by 100"):
        analyse(100 * metres)
    hs = (100 * metres).round().rename_axis("time").to_xarray().assign_attrs(standard_name=HS)
    path = save(hs.to_dataset(name="height"), tmp_path / "cm.nc")
    with pytest.raises(InputError, match='hs_units = "cm"'):
        read(path)
    assert_allclose(read(path, hs_units="cm").hs[0], metres, rtol=1e-6)


def test_an_undeclared_code_is_no_reason_to_doubt_the_rest():
    codes = 3 * [327.67]
    checked = as_read(hs=[2, *codes], tp=[9, *codes], direction=[270, 655.35, 655.35])
    assert (set(checked.values), checked.notes) == ({"hs", "tp", "direction"}, ())


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ([0, 0.0031, 0.0002], "all under 0.004"),  # rain in m
        ([283.1, 284.5, 290.2], "median would be"),  # a temperature in K
        ([0.9, 1.2, 1.4], "too steep"),  # rain in mm
    ],
)
def test_what_cannot_be_a_period_is_left_out_and_named(values, why):
    checked = as_read([Usage("swh", "hs"), Usage("TP", "tp", "s")], hs=[3, 4], tp=values)
    assert list(checked.values) == ["hs"]
    assert checked.usage[1].role is None
    assert why in checked.usage[1].reason
    assert checked.notes[0].startswith("TP is left out")


def test_swapped_periods_get_a_note():
    assert "tm02 is mostly longer than tp" in as_read(hs=[2], tm02=[10], tp=[7.5]).notes[0]
    assert not as_read(hs=[2], tm02=[7.5], tp=[10]).notes


@pytest.mark.parametrize(("convention", "turn"), [("from", 0), ("to", 180)])
def test_radians_become_degrees(convention, turn):
    written = np.array([290.0, 10, 135, 200])
    usage = [Usage("dir", "direction", "degree", convention)]
    checked = as_read(usage, hs=[2], direction=np.radians(written) + turn)
    assert_allclose(checked.array("direction")[:4], (written + turn) % 360, atol=0.01)
    assert (checked.usage[0].unit, checked.usage[0].assumed) == ("rad", True)


def test_a_day_of_small_directions_is_left_out_and_a_northerly_sea_is_kept():
    short = as_read(count=24, hs=[2], direction=[5.06, 4.9])
    assert "direction" not in short.values
    assert "may be in radians" in short.notes[0]
    assert not as_read(hs=[2], direction=[1.5, 4.2, 5.5, 358.1]).notes


@pytest.mark.parametrize("units", ["degree", "rad"])
def test_the_unit_rad_brings_back_the_directions_of_a_short_file(tmp_path, units):
    hs = buoy(1).rename_axis("time").to_xarray().assign_attrs(standard_name=HS, units="m")
    attrs = {"units": units, "standard_name": "sea_surface_wave_from_direction"}
    direction = hs.copy(data=np.radians(280 + np.arange(24))).assign_attrs(attrs)
    found = read(save(xr.Dataset({"hs": hs, "dir": direction}), tmp_path / "a.nc"))
    if units == "rad":
        assert_allclose(found.direction[0], 280 + np.arange(24), rtol=1e-6)
    else:
        assert "give it the unit rad" in found.attrs["notes"]


def test_a_direction_in_memory_follows_its_attributes():
    hs = buoy(2).rename_axis("time").to_xarray()
    attrs = {"units": "radians", "standard_name": "sea_surface_wave_to_direction"}
    waves = xr.Dataset({"hs": hs, "direction": xr.full_like(hs, np.pi / 2).assign_attrs(attrs)})
    assert_allclose(in_memory(waves)[1].direction, 270)


@pytest.mark.parametrize(("zone", "step"), [("Europe/Oslo", 1), ("Australia/Sydney", 3)])
def test_local_time_shows_when_the_clocks_change(zone, step):
    local = hindcast()[::step].tz_localize("UTC").tz_convert(zone)
    flags, _, notes = in_memory(local.tz_localize(None))
    assert flags == {"local_time"}
    assert "2001-03-25" in notes
    assert in_memory(local)[0] == set()


def test_time_zone_mends_local_time(tmp_path):
    hs = buoy(400)
    local = hs.tz_localize("UTC").tz_convert("America/New_York").tz_localize(None)
    assert in_file(tmp_path, local)[0] == {"local_time"}
    flags, found, _ = in_file(tmp_path, local, time_zone="America/New_York")
    assert flags == set()
    assert_array_equal(found.time, hs.index)


def test_no_real_record_is_doubted_or_changed(real_data):
    paths = sorted((real_data / "records").glob("*.nc"))
    assert len(paths) == 24
    for path in paths:
        found = read(path)
        assert set(found["flags"].item().split()) <= {"h_one_third", "large_value_rejected"}, path
        assert not (found.rejection_reason == Reason.INTERPOLATED).any(), path


@pytest.mark.parametrize(
    ("name", "words"), [("Tz", "tm02"), ("mwd", "direction"), ("dpt", "depth=")]
)
def test_a_column_in_memory_that_is_not_used_is_named(name, words):
    frame = pd.DataFrame({"hs": [1.0, 1.2], name: 8.0}, pd.date_range("2020", periods=2, freq="h"))
    for waves in (frame, frame.to_xarray()):
        notes = notes_on_unused(waves, None)
        assert any(note.startswith(f"{name} is not used") and words in note for note in notes)
