"""Split delimited text or an Excel workbook into rows of text cells."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from femembrane.errors import InputError
from femembrane.files import PathLike
from femembrane.tables.decoding import decode, read_bytes

MAX_TABLE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 500
MAX_CELLS = 5_000_000
MAX_TITLE_ROWS = 50
MAX_SHEETS = 20

UNCOMPUTED = "=(formula with no saved value)"

_EXCEL_ROWS = 2**20
_END = "\0"  # decoded text holds none, so it can mark the end of the last row
_PREVIEW_CHARACTERS = 100_000


class Line(NamedTuple):
    """A row that is not empty, and where it starts in its file, counted from 1."""

    number: int
    cells: list[str]


class Grid(NamedTuple):
    """The rows of a file. `sheet` is None for text and `delimiter` for a workbook."""

    lines: list[Line]
    delimiter: str | None = None
    sheet: str | None = None


Rating = Callable[[list[Line]], tuple[int, ...]]


def read_grid(path: PathLike, rate: Rating) -> Grid:
    """Read a file by its content, whatever its suffix.

    `rate` scores the first rows as the top of a table, with zeros or nothing if they are not. It
    picks the delimiter of a text file and the sheet of a workbook.
    """
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old or encrypted Excel file. Save it as plain .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return _workbook_grid(data, rate)
    return _text_grid(decode(data), rate)


def _text_grid(text: str, rate: Rating) -> Grid:
    def rating(delimiter: str) -> tuple[int, ...]:
        return rate(_top(_text_lines(text[:_PREVIEW_CHARACTERS], delimiter)))

    if declared := re.match(r'"?sep=([^\n"])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        # The comma comes last, so that a lone column of decimal commas stays whole.
        delimiter = max(";\t|,", key=rating)
    *lines, last = _within_limits(_text_lines(f"{text}\n{_END}", delimiter), spare_rows=1)
    if last.cells != [_END]:
        raise InputError(f'Line {last.number} opens a quote (") that never closes. Close it.')
    return Grid(lines, delimiter=delimiter)


def _text_lines(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
    start = 1
    try:
        for cells in reader:
            yield Line(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Line {start} cannot be split ({error}). Check its quotes.") from None


def _workbook_grid(data: bytes, rate: Rating) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # The zipfile module stops at a member's declared size, so this sum cannot be cheated.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"It unpacks to more than {MAX_UNPACKED_BYTES / 1e6:g} MB, the limit. "
                    "Save the table alone, as CSV."
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it drops
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            for sheet in sorted(visible, key=lambda sheet: sheet is not values.active)[:MAX_SHEETS]:
                if any(rate(_top(_sheet_lines(sheet, formulas[sheet.title])))):
                    lines = _within_limits(_sheet_lines(sheet, formulas[sheet.title]))
                    return Grid(lines, sheet=sheet.title)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets every error of its zip and XML readers through
        raise InputError(
            f"It is not a readable Excel workbook ({str(error)[:100]}). Save it as .xlsx or CSV."
        ) from error
    return Grid([])


def _sheet_lines(values: Any, formulas: Any) -> Iterator[Line]:
    # Some programs declare a wrong size, which would cut the table short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for number, (cells, sources) in enumerate(rows, start=1):
        if number > _EXCEL_ROWS:
            raise ValueError("it has more rows than Excel allows")
        yield Line(number, list(map(_cell_text, cells, sources)))


def _cell_text(cell: Any, source: Any) -> str:
    """Return a cell as its user sees it, but with every digit."""
    value = cell.value
    if value is None:
        # A formula that gave empty text has the type "str"; one that never ran has no type.
        return UNCOMPUTED if source.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    style = cell.number_format.split(";")[0]
    literal = r'"([^"]*)"|\\(.)'
    if "%" in re.sub(literal, "", style):
        return f"{value * 100:.15g}%"
    unit = "".join(map("".join, re.findall(literal, style))).strip()  # a format such as 0.0 "nm"
    return f"{value!r} {unit}".strip()


def _top(lines: Iterable[Line]) -> list[Line]:
    filled = (line for line in _counted(lines) if _is_filled(line))
    return list(itertools.islice(filled, MAX_TITLE_ROWS + 1))


def _within_limits(lines: Iterable[Line], spare_rows: int = 0) -> list[Line]:
    kept = []
    for line in filter(_is_filled, _counted(lines)):
        if any(line.cells[MAX_COLUMNS:]):
            raise InputError(
                f"Line {line.number} has more than {MAX_COLUMNS} columns, the limit. Remove some."
            )
        kept.append(Line(line.number, line.cells[:MAX_COLUMNS]))
        if len(kept) > MAX_ROWS + spare_rows:
            raise InputError(f"It has more than {MAX_ROWS:,} rows, the limit. Split it.")
    return kept


def _counted(lines: Iterable[Line]) -> Iterator[Line]:
    cells = 0
    for line in lines:
        cells += len(line.cells) or 1
        if cells > MAX_CELLS:
            raise InputError(f"It has more than {MAX_CELLS:,} cells, the limit. Split it.")
        yield line


def _is_filled(line: Line) -> bool:
    return any(map(str.strip, line.cells))
