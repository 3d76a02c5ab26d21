import io
import re
import tomllib
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from tests.tables import HS, TIMES, assert_record, read, read_all

ROWS = [("Time", "Hs (m)"), *zip(TIMES, HS, strict=True)]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(epoch=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def edited(change, part=SHEET):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Waves=ROWS))) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return stream.getvalue()


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_the_sheet_with_waves_is_found_under_a_title(epoch):
    rows = [["Platform B"], [], *([None, *row] for row in ROWS)]
    summary = [["Year", "Hs"], ["all", 2.3]]
    assert_record(read(workbook(epoch, About=[["Notes"]], Summary=summary, Waves=rows, Empty=[])))


def test_date_and_time_of_day_in_cells_of_their_own():
    rows = [(t.date(), t.time(), hs) for t, hs in ROWS[1:]]
    assert_record(read(workbook(Waves=[("Date", "Time", "Hs"), *rows])))
    rows = [(t.date(), t.hour / 24, hs) for t, hs in ROWS[1:]]
    assert_record(read(workbook(Waves=[("Date", "Time", "Hs"), *rows])))


def test_several_sheets_with_waves_are_refused_until_chosen():
    content = workbook(North=ROWS, South=ROWS[:9])
    with pytest.raises(InputError, match=r"'North', 'South'.*sheet = "):
        read(content)
    assert_record(read(content, sheet="South"), TIMES[:8])
    assert len(read_all(content, sheet=["North", "South"])) == 2
    with pytest.raises(InputError, match="no sheet 'East'"):
        read(content, sheet="East")


def test_a_height_that_the_spreadsheet_turned_into_a_date_is_refused():
    with pytest.raises(InputError, match=r"sheet 'Waves', row 50: Hs \(m\) is '2020-01-25"):
        read(workbook(Waves=[*ROWS, (TIMES[0], TIMES[0])]))


def test_rows_beyond_the_declared_size_are_read():
    content = edited(lambda xml: xml.replace(b'ref="A1:B49"', b'ref="A1:B5"'))
    assert_record(read(content))


def rows_added(rows):
    return edited(lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


FAR_CELL = b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>'
HOSTILE = {
    "unpacks to more than": lambda: rows_added(b" " * 40 * limits.MB),
    "spans over": lambda: rows_added(b'<row r="999999999"/>'),
    "limit for a sheet": lambda: rows_added(b"".join(FAR_CELL % (n, n) for n in range(50, 2000))),
    "a row of over": lambda: rows_added(b"<row>" + b"<c/>" * 3 * limits.MB + b"</row>"),
    "XML entities": lambda: edited(lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml),
    "is damaged": lambda: edited(lambda xml: xml[:-300]),
    "cut short": lambda: workbook(Waves=ROWS)[:-300],
    "old xls": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
}


@pytest.mark.parametrize("message", HOSTILE)
def test_bombs_and_damage_are_refused(message):
    with pytest.raises(InputError, match=message):
        read(HOSTILE[message]())


def test_a_workbook_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 5000)
    with pytest.raises(InputError, match="the limit for a workbook"):
        read(workbook(Waves=ROWS))


def test_the_remedies_on_sheets_work():
    content = workbook(**{'Buoy "A"': ROWS, "B": ROWS, "Empty": []})
    with pytest.raises(InputError, match="has waves in the sheets") as refusal:
        read(content)
    advice = re.search(r"as in (sheet = .*), or list", str(refusal.value))[1]
    assert_record(read(content, **tomllib.loads(advice)))
    with pytest.raises(InputError, match=r"no table in Empty\. Set sheet"):
        read(content, sheet=["B", "Empty"])


def test_a_workbook_that_packs_too_well_is_to_be_saved_and_not_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "UNPACK_ALWAYS_ALLOWED", 0)
    monkeypatch.setattr(limits, "UNPACK_RATIO", 1)
    with pytest.raises(InputError, match="save the sheet with the waves as CSV"):
        read(workbook(Waves=ROWS))
