"""Stream the sheets of an OpenDocument spreadsheet."""

import html
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from femembrane.tables.cells import MAX_COLUMNS, UNCOMPUTED, Line, check_size, within_limits
from femembrane.tables.workbooks.markup import (
    SHEET_COLUMNS,
    attributes,
    check_rows,
    elements,
    fill_down,
    local,
    put,
)
from femembrane.tables.workbooks.number_formats import scaled

_ROOT = re.compile(rb"<[\w:]*document-content[^>]*>")
_SHEET = re.compile(rb"<table:table(?:\s[^>]*)?(?<!/)>")
_SHEET_END = b"</table:table>"
_HIDDEN = re.compile(rb'style:name="([^"]*)"[^<]*<style:table-properties[^>]*display="false"')
_ACTIVE = re.compile(rb'"ActiveTable"[^>]*>([^<]*)')
_VALUE = re.compile(rb"office:value-type=")
_SHOWN = re.compile(r"\D*?(\d(?:[\d.,'\s]*\d)?)(?:[eE][+-]?\d+)?(.*)", re.DOTALL)


@dataclass(frozen=True)
class OdsSheet:
    """A sheet that is read only when its rows are asked for.

    `scales` says that some number format in the workbook divides what it shows.
    """

    name: str
    content: bytes = field(repr=False)
    span: slice
    scales: bool
    merged: set[tuple[int, int, int]] = field(default_factory=set)

    def lines(self) -> Iterator[Line]:
        """Yield the rows that hold something, and note the merged cells on the way."""
        cells: list[str] = []
        number, column = 1, 0
        for tag, element in elements(self._xml()):
            if tag in ("table-cell", "covered-table-cell"):
                entry = attributes(element)
                repeats = int(entry.get("number-columns-repeated", 1))
                if tag == "table-cell" and (text := self._text(element, entry)):
                    if column > SHEET_COLUMNS:
                        check_size(columns=column)
                    for offset in range(min(repeats, MAX_COLUMNS + 1)):
                        put(cells, column + offset, text)
                    if (rows := int(entry.get("number-rows-spanned", 1))) > 1:
                        self.merged.add((column, number, number + rows - 1))
                column += repeats
            elif tag == "table-row":
                repeats = int(attributes(element).get("number-rows-repeated", 1))
                yield from (Line(number + i, cells.copy()) for i in range(repeats if cells else 0))
                cells, number, column = [], number + repeats, 0
                element.clear()

    def whole(self, max_rows: int) -> list[Line]:
        """Return every row, with merged cells filled in, unless the sheet is past a limit."""
        check_rows(self._xml(), _VALUE, b"table-row>", max_rows)
        return fill_down(within_limits(self.lines(), max_rows), self.merged)

    def _xml(self) -> bytes:
        """Return the sheet alone, inside a root that declares the namespaces."""
        root = next(_ROOT.finditer(self.content))[0]
        end = b"</%s>" % root[1:].split()[0]
        return b"".join([root, memoryview(self.content)[self.span], end])

    def _text(self, cell: Element, entry: dict[str, str]) -> str:
        shown = "\n".join(_paragraph(part) for part in cell if local(part.tag) == "p")
        kind = entry.get("value-type")
        if kind == "percentage":
            return scaled(float(entry["value"]), 2, "%")
        if kind in ("float", "currency"):
            return self._number(float(entry["value"]), shown)
        if kind in ("date", "time", "boolean"):
            return entry.get(f"{kind}-value", shown)
        text = shown or entry.get("string-value", "")
        return (
            UNCOMPUTED if not (text or kind or len(cell)) and "formula" in entry else text.strip()
        )

    def _number(self, number: float, shown: str) -> str:
        """Return a number with every digit, but with the scale and the unit that it shows."""
        if not (match := _SHOWN.fullmatch(shown)):
            return scaled(number, 0, "")
        whole, *decimals = re.split(r"[.,](?=\d+$)", match[1])
        seen = float(re.sub(r"\D", "", whole) + "." + "".join(decimals))
        rounding = 0.51 * 10.0 ** -len("".join(decimals))
        exponents = (0, -3, -6, -9) if self.scales else ()
        fitting = (e for e in exponents if abs(abs(number) * 10.0**e - seen) <= rounding)
        return scaled(number, next(fitting, 0), match[2].strip(" \xa0)."))


def ods_sheets(archive: ZipFile) -> list[OdsSheet]:
    """Return the visible sheets, the active one first."""
    content = archive.read("content.xml")
    styles, settings = (
        archive.read(name) if name in archive.namelist() else b""
        for name in ("styles.xml", "settings.xml")
    )
    scales = any(b"display-factor" in xml for xml in (content, styles))
    hidden, active = _HIDDEN.findall(content), _ACTIVE.findall(settings)
    sheets: list[OdsSheet] = []
    for start in itertools.islice(_SHEET.finditer(content), 1000):
        entry = dict(re.findall(rb'table:([\w-]+)="([^"]*)"', start[0]))
        span = slice(start.start(), content.index(_SHEET_END, start.end()) + len(_SHEET_END))
        if entry.get(b"style-name") not in hidden:
            name = entry.get(b"name", b"")
            sheet = OdsSheet(html.unescape(name.decode()), content, span, scales)
            sheets.insert(0 if name in active else len(sheets), sheet)
    return sheets


def _paragraph(element: Element) -> str:
    blank = {"s": " ", "tab": "\t", "line-break": "\n"}.get(local(element.tag), "")
    return blank + (element.text or "") + "".join(_paragraph(e) + (e.tail or "") for e in element)
