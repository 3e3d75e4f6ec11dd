import datetime
import zipfile

import openpyxl
import pytest

from femembrane.errors import InputError
from femembrane.lab.inference.bud_table import number, read_buds
from femembrane.tables.workbooks import sheets

SHEET = "xl/worksheets/sheet2.xml"


@pytest.fixture
def path(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Synthetic buds: see the next sheet"])
    sheet = book.create_sheet("Buds")
    for row in (
        ["A title"],
        [],
        [None, "Radius (nm)", "Completeness (%)"],
        [None, 65.125, 0.45, "a note with no header"],
        [None, 0.07, "12,5"],
        [None, "=60+10", 30],
        [None, datetime.date(2024, 1, 2), 30],
    ):
        sheet.append(row)
    sheet["C4"].number_format = "0%"
    sheet["B5"].number_format = '0.00 "µm"'
    book.save(tmp_path / "buds.xlsx")
    return tmp_path / "buds.xlsx"


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[SHEET]
    members[SHEET] = members[SHEET].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_cells_mean_what_the_user_sees(path):
    table = read_buds(path)
    assert (table.sheet, table.lines[0], table.cells[0][3]) == ("Buds", 4, "a note with no header")
    assert (number(table, "radius", 0), number(table, "completeness", 0)) == (65.125, 0.45)
    assert (number(table, "radius", 1), number(table, "completeness", 1)) == (70, 0.125)
    with pytest.raises(InputError, match="formula with no saved value"):
        number(table, "radius", 2)
    with pytest.raises(InputError, match="2024-01-02"):
        number(table, "radius", 3)


def test_a_formula_gives_its_saved_value_whatever_size_the_sheet_declares(path):
    rewrite(path, b"</f>", b"</f><v>70</v>")
    rewrite(path, b'ref="A1:D7"', b'ref="A1:A1"')
    assert number(read_buds(path), "radius", 2) == 70


def test_a_small_file_that_unpacks_past_the_limit_is_refused(path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_UNPACKED_BYTES", 100_000)
    rewrite(path, b"<sheetData>", b"<sheetData>" + b" " * 100_000)
    assert path.stat().st_size < 10_000
    with pytest.raises(InputError, match="unpacks to more than"):
        read_buds(path)


def test_damaged_workbooks(path):
    rewrite(path, b"</sheetData>", b"")
    for content in (path.read_bytes(), path.read_bytes()[:999]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="not a readable workbook"):
            read_buds(path)
