"""What the XML of .xlsx and .ods files has in common."""

import bisect
import io
import re
import string
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, iterparse

from femembrane.tables.cells import MAX_CELLS, MAX_COLUMNS, ROWS_ABOVE, Line, check_size

# No spreadsheet program has more.
SHEET_COLUMNS = 2**14

# The Symbol font draws these for the Latin letters, so that an m in it is a µ.
_GREEK = str.maketrans(string.ascii_letters, "αβχδεφγηιϕκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ")


def elements(xml: bytes) -> Iterator[tuple[str, Element]]:
    """Yield each element as it ends, with its name less its namespace."""
    if b"<!DOCTYPE" in xml[:10_000]:
        raise ValueError("it declares entities, which no spreadsheet program writes")
    for _, element in iterparse(io.BytesIO(xml)):
        yield local(element.tag), element


def local(name: str) -> str:
    """Return a name without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Return an element's attributes by their names without a namespace."""
    return {local(name): value for name, value in element.items()}


def is_symbol_font(name: str) -> bool:
    """Say whether a font is Symbol. LibreOffice may number its name."""
    return bool(re.fullmatch(r"'?(symbol( ?mt)?|standard symbols \w+)'?\d*", name, re.IGNORECASE))


def as_drawn(text: str, in_symbol_font: bool) -> str:
    """Return text in the letters that its font shows."""
    return text.translate(_GREEK) if in_symbol_font else text


def check_rows(xml: bytes, value: re.Pattern[bytes], row_end: bytes, max_rows: int) -> None:
    """Refuse too many rows that hold a value. Searching the bytes is far quicker than parsing."""
    rows = at = 0
    while (found := value.search(xml, at)) and (at := xml.find(row_end, found.end())) > 0:
        rows += 1
        check_size(rows=rows - ROWS_ABOVE, max_rows=max_rows)


def put(cells: list[str], column: int, text: str) -> None:
    """Put text in a row, at a column counted from 0. All past the limit share one place."""
    column = min(column, MAX_COLUMNS)
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text


def fill_down(lines: list[Line], merged: Iterable[tuple[int, int, int]]) -> list[Line]:
    """Give a merged cell's text to each of its rows. A range is (column, first row, last row)."""
    numbers, filled = [line.number for line in lines], 0
    for column, first, last in merged:
        covered = lines[bisect.bisect_left(numbers, first) : bisect.bisect_right(numbers, last)]
        if covered and covered[0].number == first and (text := covered[0].cell(column)):
            for line in covered[1:]:
                put(line.cells, column, text)
        if (filled := filled + len(covered)) > 2 * MAX_CELLS:
            raise ValueError("its merged cells overlap")
    return lines
