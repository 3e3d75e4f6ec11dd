"""Stream the sheets of an OpenDocument spreadsheet."""

import html
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from femembrane.tables.cells import MAX_COLUMNS, UNCOMPUTED, Hidden, Line, check_size, within_limits
from femembrane.tables.workbooks.markup import (
    SHEET_COLUMNS,
    as_drawn,
    attributes,
    check_rows,
    elements,
    fill_down,
    local,
    put,
)
from femembrane.tables.workbooks.number_formats import scale_of, scaled
from femembrane.tables.workbooks.ods_styles import Styles

_ROOT = re.compile(rb"<[\w:]*document-content[^>]*>")
_SHEET = re.compile(rb"<table:table(?:\s[^>]*)?(?<!/)>")
_SHEET_END = b"</table:table>"
_HIDDEN = re.compile(rb'style:name="([^"]*)"[^<]*<style:table-properties[^>]*display="false"')
_ACTIVE = re.compile(rb'"ActiveTable"[^>]*>([^<]*)')
_VALUE = re.compile(rb"office:value-type=")
_DEFAULT_STYLE = "default-cell-style-name"
_CONTENT = {"value-type", "string-value", "formula"}
_SHOWN = re.compile(r"\D*?\d(?:[\d.,'\s]*\d)?(?:[eE][+-]?\d+)?(.*)", re.DOTALL)


@dataclass(frozen=True)
class OdsSheet:
    """A sheet that is read only when its rows are asked for."""

    name: str
    content: bytes = field(repr=False)
    span: slice
    styles: Styles
    merged: set[tuple[int, int, int]] = field(default_factory=set)
    hidden: Hidden = field(default_factory=lambda: Hidden(set(), set()))

    def lines(self) -> Iterator[Line]:
        """Yield the rows that hold something, and note what is merged or hidden on the way."""
        number = 1
        column_styles: list[str] = []
        for tag, element in elements(self._xml()):
            if tag not in ("table-column", "table-row"):
                continue
            entry = attributes(element)
            hidden = entry.get("visibility", "visible") != "visible"
            if tag == "table-column":
                first, repeats = len(column_styles), int(entry.get("number-columns-repeated", 1))
                columns = range(first, min(first + repeats, MAX_COLUMNS))
                column_styles += [entry.get(_DEFAULT_STYLE, "")] * len(columns)
                self.hidden.columns.update(columns if hidden else ())
                continue
            repeats = int(entry.get("number-rows-repeated", 1))
            cells = self._cells(element, number, entry.get(_DEFAULT_STYLE), column_styles)
            for row in range(number, number + repeats) if cells else ():
                self.hidden.rows.update([row] * hidden)
                yield Line(row, cells.copy())
            number += repeats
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

    def _cells(
        self, row: Element, number: int, row_style: str | None, column_styles: list[str]
    ) -> list[str]:
        cells: list[str] = []
        column = 0
        for cell in row:
            entry = attributes(cell)
            repeats = int(entry.get("number-columns-repeated", 1))
            holds = local(cell.tag) == "table-cell" and (len(cell) or _CONTENT & entry.keys())
            for at in range(column, column + min(repeats, MAX_COLUMNS + 1)) if holds else ():
                style = entry.get("style-name") or row_style or "".join(column_styles[at : at + 1])
                if not (text := self._text(cell, entry, style)):
                    break
                check_size(columns=at if at > SHEET_COLUMNS else 0)
                put(cells, at, text)
            if holds and (rows := int(entry.get("number-rows-spanned", 1))) > 1:
                self.merged.add((column, number, number + rows - 1))
            column += repeats
        return cells

    def _text(self, cell: Element, entry: dict[str, str], style: str) -> str:
        symbol = self.styles.is_symbol(style)
        shown = "\n".join(self._paragraph(p, symbol) for p in cell if local(p.tag) == "p")
        kind = entry.get("value-type")
        if kind == "percentage":
            return scaled(float(entry["value"]), 2, "%")
        if kind in ("float", "currency"):
            # The saved text may lack the format's scale, so it gives the unit at most.
            exponent, unit = scale_of(
                number := float(entry["value"]), self.styles.subformats(style)
            )
            match = _SHOWN.fullmatch(shown)
            return scaled(number, exponent, (match and match[1].strip(" \xa0).")) or unit)
        if kind in ("date", "time", "boolean"):
            return entry.get(f"{kind}-value", shown)
        text = shown or entry.get("string-value", "")
        return (
            UNCOMPUTED if not (text or kind or len(cell)) and "formula" in entry else text.strip()
        )

    def _paragraph(self, element: Element, symbol: bool) -> str:
        blank = {"s": " ", "tab": "\t", "line-break": "\n"}.get(local(element.tag), "")
        symbol = self.styles.is_symbol(attributes(element).get("style-name", ""), symbol)
        inner = (self._paragraph(e, symbol) + as_drawn(e.tail or "", symbol) for e in element)
        return blank + as_drawn(element.text or "", symbol) + "".join(inner)


def ods_sheets(archive: ZipFile) -> list[OdsSheet]:
    """Return the visible sheets, the active one first."""
    content = archive.read("content.xml")
    styles, settings = (
        archive.read(name) if name in archive.namelist() else b""
        for name in ("styles.xml", "settings.xml")
    )
    looks = Styles([styles, content])
    hidden, active = _HIDDEN.findall(content), _ACTIVE.findall(settings)
    sheets: list[OdsSheet] = []
    for start in itertools.islice(_SHEET.finditer(content), 1000):
        entry = dict(re.findall(rb'table:([\w-]+)="([^"]*)"', start[0]))
        span = slice(start.start(), content.index(_SHEET_END, start.end()) + len(_SHEET_END))
        if entry.get(b"style-name") not in hidden:
            name = entry.get(b"name", b"")
            sheet = OdsSheet(html.unescape(name.decode()), content, span, looks)
            sheets.insert(0 if name in active else len(sheets), sheet)
    return sheets
