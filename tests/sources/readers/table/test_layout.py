import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from tests.tables import HS, TIMES, assert_record, has_note, read, read_all, table

PLAIN = table()
ROWS = PLAIN.splitlines(keepends=True)
FRAME = pd.DataFrame({"hs": HS, "tp": 8.5}, index=TIMES)

SAVED = {
    "semicolons and decimal commas": table("Zeit;Hs [m]", "{t};{hs}").replace(".", ","),
    "quoted decimal commas": table(row='{t},"{hs}"').replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "tabs to align": PLAIN.replace(",", "\t\t").replace("time", "time\t"),
    "markdown": table("| time | Hs |\n|---|---|", "| {t} | {hs} |"),
    "spaces, one name for the time": PLAIN.replace(",", " "),
    "spaces, two names": table("Date Time Hs (m) Tp (s)", "{t} {hs} 8"),
    "spaces, month names": table("Date Time Hs", "{t:%d %b %Y %I:%M %p} {hs}"),
    "spaces, long names": table("Time   Significant wave height   Peak period", "{t}   {hs}   8"),
    "spaces, commented header": table("# YYYY MM DD HH Hs Tp", "{t:%Y %m %d %H} {hs} 8"),
    "pandas index": FRAME.to_csv(),
    "pandas print-out": FRAME.to_string(),
    "R row names": '"time" "hs"\n'
    + "".join(f'"{n + 1}" "{TIMES[n]}" {HS[n]}\n' for n in range(48)),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "title": "Hs, Tp and wind at the platform\n\nExported,2024-03-01\nPosition,54.2,3.1\n" + PLAIN,
    "title that names Hs": "Parameter,Hs\nStart,2020-01-25\n\n" + PLAIN,
    "title about swell": "Swell study,\n" + PLAIN,
    "summary above": ",Hs\nmax,3.6\nmean,2.3\n\n" + PLAIN,
    "units row": table("time,hs\nUTC,m"),
    "comma in a name": table("time,Dir (deg, TN),Hs", "{t},200,{hs}"),
    "line break in a name": table('time,"Hs\n(m)"'),
    "line break in a remark": table("time,hs,remark", '{t},{hs},"two\nlines"'),
    "stray quote": table("time,hs,remark", '{t},{hs},"open'),
    "joined files": "".join(["Buoy 7\n", *ROWS[:20], "\ufeffBuoy 7\n", ROWS[0], *ROWS[20:]]),
    "comments and gaps": "".join([*ROWS[:9], "# serviced\n", ",\n", "  \n", *ROWS[9:]]),
    "total row": PLAIN + "Mean,2.3\nSource: the harbour office\n",
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "code page": table("Datum,Signifikante Wellenhöhe (m),Richtung °", "{t},{hs},9").encode(
        "cp1252"
    ),
    "old Mac": PLAIN.replace("\n", "\r"),
    "gzip": gzip.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(way):
    assert_record(read(SAVED[way]))


def with_row(at, row):
    return "".join([*ROWS[:at], f"{row}\n", *ROWS[at + 1 :]])


REFUSED = {
    "line 2: Hs seems to be '1,0'": PLAIN.replace(".", ","),
    "line 3: Hs seems to be '1,38'": table("time,hs,tp", "{t},{hs},8").replace("1.38,8", "1,38,"),
    "line 2: Hs seems to be": table("time,hs,").replace(".", ","),
    "line 6: 3 values stand under 2 names": with_row(5, f"{TIMES[4]},1.5,7"),
    "line 6: hs is 'about 2'": with_row(5, f"{TIMES[4]},about 2"),
    "line 2: time is 'soon'": with_row(1, "soon,1.0"),
    "line 6: time is ''": with_row(5, ",9.0"),
    "line 6: 3 values stand under 4 names": table("date time hs tp", "{t} {hs} 8").replace(
        f" {HS[4]} ", " "
    ),
    "line 1: a row of values stands above": "".join([ROWS[1], ROWS[0], *ROWS[2:]]),
    "line 50: time is 'hs'": PLAIN + table("hs,time", "{hs},{t}"),
    "line 50: a second header differs": table("#time,hs,tp", "{t},{hs},8")
    + table("#time,tp,hs", "{t},8,{hs}"),
    "line 49: the file ends part-way": table("time,hs,tp", "{t},{hs},8.5")[:-6],
    "line 48: time is ''": "".join(ROWS[:-2]) + ",7.1\n,7.2\n",
    "line 2: 2 values stand under 3 names": table("time Swell Hs", "{t} {hs}"),
    "line 6: hs is '111": with_row(5, f"{TIMES[4]},{'1' * 90_000}x"),
    "a header but no rows": ROWS[0],
    "no header.*hs_variable = 2": "".join(ROWS[1:]),
    "no format that stormcrest reads": "Dear colleague,\nhere are the files.\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_fault_is_refused_at_its_line(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_columns_of_a_table_without_a_header_are_given_by_number():
    content = table("", "{t:%Y %m %d %H} 7.5 {hs}")
    series = read(content, hs_variable=6, columns={"time": [1, 2, 3, 4], "tp": 5})
    assert_record(series)
    assert (series.values["tp"] == 7.5).all()


def test_rows_that_are_passed_over_or_padded_are_reported():
    assert has_note(read(SAVED["total row"]), "line 50 on ('Mean 2.3')")
    series = read(table("time,hs,tp", "{t},{hs},8").replace(f"{HS[3]},8", f"{HS[3]}"))
    assert np.isnan(series.values["tp"][3])
    assert has_note(series, "from line 5 on")


def test_a_zip_file_gives_its_tables_and_passes_over_its_notes():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("about.txt", "Waves at the platform.\n")
        archive.writestr("waves.csv", PLAIN)
    assert_record(read(stream.getvalue()))


def test_names_in_a_code_page_are_read_as_declared_or_with_a_note():
    content = table("time,hs,station", "{t},{hs},Łeba").encode("cp1250")
    assert has_note(read(content), "set encoding")
    assert read(content, encoding="cp1250").stations[0].name == "Łeba"


def test_one_station_in_two_encodings_stays_one():
    rows = table("time,hs,station", "{t},{hs},Bodø").splitlines(keepends=True)
    (series,) = read_all("".join(rows[:9]).encode() + "".join(rows[9:]).encode("cp1252"))
    assert series.stations[0].name == "Bodø"


def test_huge_text_is_refused_before_it_is_parsed():
    with pytest.raises(InputError, match="over 3,000,000 lines"):
        read(PLAIN + "\n" * limits.TABLE_ROWS)
    with pytest.raises(InputError, match="a line of over 100,000 characters"):
        read(PLAIN + "," * 200_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(gzip.compress(PLAIN.encode() + b" " * 40 * limits.MB))
