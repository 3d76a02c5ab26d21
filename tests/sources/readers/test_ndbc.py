import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stormcrest.core.errors import InputError
from stormcrest.sources.readers import ndbc_text as layout
from stormcrest.sources.readers import registry, spectra
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source
from tests.wave_files import hours, ingested, ndbc_text, swell, usage_of

REALTIME = """\
#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES  ATMP  WTMP  DEWP  VIS PTDY  TIDE
#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa  degC  degC  degC  nmi  hPa    ft
2022 06 05 13 00 280  3.0  4.0    MM    MM    MM  MM 1015.2    MM  13.9    MM   MM +1.6    MM
2022 06 05 12 50 270  3.0  4.0   1.5     7   3.5  99 1015.3    MM  13.8    MM   MM   MM    MM
2022 06 05 12 40 280  4.0  5.0   1.5    MM   3.5  99 1015.2    MM  13.8    MM   MM   MM    MM
2022 06 05 11 50 300  6.0  7.0   1.4     3   3.4 289 1014.3    MM  13.8    MM   MM   MM    MM
"""
SUMMARY = """\
#YY  MM DD hh mm WVHT  SwH  SwP  WWH  WWP SwD WWD  STEEPNESS  APD MWD
#yr  mo dy hr mn    m    m  sec    m  sec  -  degT     -      sec degT
2022 06 05 12 40  1.5  0.3  6.7  0.4  3.0   E WNW        N/A  3.5  99
2022 06 05 10 40  1.3  0.3  6.7  0.4  2.9 ESE WNW VERY_STEEP  3.4 289
"""
SPECTRA = """\
YYYY MM DD hh   .050   .100   .150   .200
2004 01 01 00   0.00  20.00   0.00   0.00
2004 01 01 01 999.00 999.00 999.00 999.00
2004 01 01 02   0.00   0.00   0.00   0.00
2004 01 01 03   0.25 999.00   2.50   0.10
2004 01 01 04   0.00   2.50   0.00   2.50
"""


def parse(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "buoy.txt")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        file = InputFile("buoy.txt", "buoy.txt", path, path.stat().st_size)
        return list(registry.read(file, Source(path=path)))


@pytest.mark.parametrize("year", [1978, 1998, 1999, 2000, 2005, 2024])
def test_every_generation(year):
    time, hs = hours(f"{year}-02-28", 50), swell(50)
    (series,) = parse(ndbc_text(time, hs, direction=99))
    np.testing.assert_array_equal(series.time, time.as_unit("s").astype("int64"))
    np.testing.assert_array_equal(series.values["hs"], hs)
    assert [series.values[name][0] for name in ("tp", "tm02", "direction")] == [14.29, 6.55, 99]


def test_rows_of_2000_may_lack_the_tide():
    text = ndbc_text(hours("2000-01-01", 3), [1.0, 1.1, 1.2]).replace(" 99.00\n", "\n", 2)
    assert parse(text)[0].values["hs"].tolist() == [1.0, 1.1, 1.2]


def test_years_joined_end_to_end():
    text = ndbc_text(hours("1998-12-31", 1), [1.0]) + ndbc_text(hours("2010-01-01", 1), [2.0])
    assert [series.values["hs"].tolist() for series in parse(text)] == [[1.0], [2.0]]


def test_codes_zeros_and_repeats_are_counted(tmp_path):
    time = hours("1996-01-01", 6)[[0, 1, 2, 3, 3, 4, 4]]
    (tmp_path / "46026h1996.txt").write_text(ndbc_text(time, [1.0, 99, 0, 99, 1.3, 1.4, 1.5]))
    archive = ingested(tmp_path)
    assert archive.site.item() == "46026"
    np.testing.assert_allclose(archive.hs[0], [1.0, 1.3, 1.4])
    assert [archive.counts[key] for key in ("missing", "zeros", "repeated")] == [1, 1, 2]


def test_checked_data_is_preferred_to_realtime_and_each_record_counts_once(tmp_path):
    (tmp_path / "44013.spec").write_text(SUMMARY)
    (tmp_path / "44013.txt").write_text(REALTIME)
    (tmp_path / "44013h2022.txt").write_text(ndbc_text(hours("2022-06-05 11:40", 1), [1.43]))
    archive = ingested(tmp_path).isel(site=0).dropna("time", subset=["hs"])
    assert archive.time.dt.strftime("%H:%M").to_numpy().tolist() == ["10:40", "11:40", "12:50"]
    np.testing.assert_allclose(archive.hs, [1.3, 1.43, 1.5])
    assert (archive.tp[2], archive.direction[2]) == (7, 99)


def test_spectral_moments():
    values = parse(SPECTRA)[0].values
    np.testing.assert_allclose(values["hs"], [4, np.nan, 0, np.nan, 2])
    assert [values[name][0] for name in ("tp", "tm01", "tm02", "te")] == pytest.approx([10] * 4)
    periods = [values[name][4] for name in ("tm01", "tm02", "te")]
    assert periods == pytest.approx([1 / 0.15, 0.025**-0.5, 7.5])


def test_realtime_spectra():
    (series,) = parse(
        "#YY  MM DD hh mm Sep_Freq  < spec_1 (freq_1) spec_2 (freq_2) spec_3 (freq_3) ... >\n"
        "2022 06 05 12 40 9.999 0.000 (0.050) 20.000 (0.100) 0.000 (0.150) \n"
        "2022 06 05 11 40 0.225 0.000 (0.050) 5.000 (0.100) 0.000 (0.150) \n"
    )
    np.testing.assert_allclose([series.values["hs"], series.values["tp"]], [[4, 2], [10, 10]])


def test_a_missing_band_in_the_tail_is_bridged():
    frequency = np.arange(0.03, 0.405, 0.01)
    density = frequency**-5 * np.exp(-1.25 * (0.1 / frequency) ** 4) / 2e3
    holed = np.stack([density, density, density])
    holed[1, 30], holed[2, 7] = np.nan, np.nan
    whole, tail, peak = spectra.sea_states(frequency, holed, spectra.band_widths(frequency))["hs"]
    assert whole == pytest.approx(4, rel=0.005) and tail == pytest.approx(whole, rel=1e-4)
    assert np.isnan(peak)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda text: text[:-58], "line 5: 8 values stand under 18 names"),
        (lambda text: text.replace(" 1.10", " 1.1O"), "line 4: WVHT is '1.1O'"),
        (lambda text: text.replace("02 28 01", "02 30 01"), "line 4: 2010 2 30 1 0 is not a date"),
        (lambda text: text.replace(" 12.0", "", 1), "line 3: 17 values"),
        (lambda text: text + "YY MM DD hh WD\n", "no wave height"),
        (lambda text: "Unable to access data file", "error message from NDBC"),
        (lambda text: "YYYY MM DD hh .05 .1 .2 .3\n2004 01 01 00 271 280 12 9\n", "directional"),
    ],
)
def test_refusals(change, complaint):
    with pytest.raises(InputError, match=complaint):
        parse(change(ndbc_text(hours("2010-02-28", 3), [1.0, 1.1, 1.2])))


@pytest.mark.parametrize(
    ("name", "station"),
    [
        ("46026h1999.txt", "46026"),
        ("4602612024.txt", "46026"),
        ("44013.spec", "44013"),
        ("fpsn7h2010.txt", "FPSN7"),
        ("data1.txt", None),
        ("20240101.txt", None),
    ],
)
def test_station_from_the_name(name, station):
    assert layout.station(InputFile(name, name, Path(), 0)).name == station


SAMPLES = [ndbc_text(hours(f"{year}-03-01", 5), swell(5)) for year in (1990, 2003, 2020)]
SAMPLES += [REALTIME, SUMMARY, SPECTRA]


@settings(max_examples=150)
@given(
    st.sampled_from(SAMPLES),
    st.sampled_from([" ", "   ", "\t", ",", ";"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Bouée du large"]),
    st.booleans(),
)
def test_any_way_of_saving_gives_the_same_values(text, separator, newline, encoding, title, commas):
    rows = [separator.join(line.split()) for line in text.splitlines()]
    saved = newline.join([title, *rows])
    saved = saved.replace(".", ",") if commas and separator != "," else saved
    (expected,), (found,) = parse(text), parse(saved.encode(encoding))
    np.testing.assert_array_equal(found.time, expected.time)
    np.testing.assert_equal(found.values, expected.values)


@settings(max_examples=400)
@given(st.sampled_from(SAMPLES), st.floats(0, 1), st.integers(0, 12), st.binary(max_size=3))
def test_damage_is_refused_or_stays_in_its_lines(text, where, removed, inserted):
    content = text.encode()
    at = int(where * len(content))
    try:
        found = parse(content[:at] + inserted + content[at + removed :])
    except InputError:
        return
    (sound,) = parse(text)
    if at > content.index(b"\n", content.rfind(b"#") + 1):  # below the header
        pairs = [set(zip(s.time, map(str, s.values["hs"]), strict=True)) for s in (sound, *found)]
        assert len(pairs[0] - pairs[1]) <= 2 and len(pairs[1] - pairs[0]) <= 2


@given(st.sampled_from(SAMPLES[:3]), st.floats(0, 1))
def test_a_cut_file_never_gives_a_wrong_value(text, share):
    try:
        (found,) = parse(text[: int(share * len(text))])
    except InputError:
        return
    assert found.values["hs"].tolist() == swell(5).tolist()[: found.time.size]


def test_every_column_is_accounted_for(tmp_path):
    (tmp_path / "a.spec").write_text(SUMMARY)
    usage = usage_of(tmp_path / "a.spec")
    assert [name.upper() for name in usage] == SUMMARY[1:].split("\n")[0].upper().split()
    used = {name: (u.role, u.unit, u.convention) for name, u in usage.items() if u.role}
    assert used == dict.fromkeys(("YY", "MM", "DD", "HH", "mm"), ("time", "UTC", None)) | {
        "WVHT": ("hs", "m", "Hm0"),
        "APD": ("tm02", "s", None),
        "MWD": ("direction", "degrees", "from"),
    }
    assert usage["SWH"].reason == "it is of a part of the sea"
    (tmp_path / "b.txt").write_text(SPECTRA)
    assert {each.role for each in usage_of(tmp_path / "b.txt").values()} == {"time", "hs"}


def test_columns_can_be_named_or_left_out(tmp_path):
    (tmp_path / "a.spec").write_text(SUMMARY)
    archive = ingested(tmp_path, hs_variable="SwH", columns={"tm01": "APD", "direction": False})
    assert {"tm01", "tm02", "direction"} & set(archive) == {"tm01"}
    assert (archive.hs == np.float32(0.3)).all()
    with pytest.raises(InputError, match=r"APD in 'sec'.*hs_variable"):
        ingested(tmp_path, hs_variable="APD")
