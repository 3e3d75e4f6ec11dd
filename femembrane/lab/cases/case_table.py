"""Read tables of cases and of measured buds, as people save them."""

import math
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from femembrane.errors import InputError
from femembrane.files import PathLike
from femembrane.lab.cases.case import CASE_KEYS, REQUIRED_KEYS, Case
from femembrane.tables.cells import MAX_CELLS, UNCOMPUTED, Line, read_grid
from femembrane.tables.columns import KINDS, squashed
from femembrane.tables.headers import (
    Column,
    cell_at,
    find_columns,
    find_named,
    rate_top,
    refuse_near_misses,
    split_at_header,
)
from femembrane.units.numerals import (
    decimal_mark,
    parse_count,
    parse_flag,
    shown,
    split_number,
    starts_with_number,
)
from femembrane.units.quantities import is_unit, parse_quantity, unit_advice

BUD_MEASURES = ("alpha", "completeness", "cap_height", "rim_diameter")

_UPPER_BOUNDS = {"alpha": (math.pi, "0 to 180 deg"), "completeness": (1.0, "0 to 1, or 0% to 100%")}
# The mean of some cases is a case too, but the mean of some buds is not one more bud.
_TOTALS = {"total", "totals", "sum"}
_STATISTICS = _TOTALS | {"mean", "average", "avg", "median", "sd", "stdev", "sem"}

_Marks = dict[str, str | None]


@dataclass(frozen=True)
class Row:
    """One row: its line in the file, its cells as written, and what they say.

    `values` maps keys to text with a unit (or to a flag, a count or a name), and leaves out empty
    cells. If `problem` is set, `case` and `number` raise it as an `InputError`.
    """

    line: int
    cells: tuple[str, ...]
    values: dict[str, Any]
    problem: str | None = None
    group: str | None = None

    def case(self, base: Case) -> Case:
        """Return `base` with this row's values."""
        self._check()
        return base.replace(**self.values)

    def number(self, key: str) -> float:
        """Return a bud's value in nm or rad, or as a fraction of the shell."""
        self._check()
        if key not in self.values:
            raise InputError(f"{key} is empty. Fill it in, or remove the row.")
        text = self.values[key]
        number = parse_quantity(key, text, KINDS[key])
        high, allowed = _UPPER_BOUNDS.get(key, (math.inf, "a value above 0"))
        if not 0 <= number <= high or (key == "radius" and number == 0):
            raise InputError(f"{key} = {shown(text)} is out of range. Give {allowed}.")
        return number

    def _check(self) -> None:
        if self.problem:
            raise InputError(self.problem)


@dataclass(frozen=True)
class Table:
    """A table's headers as written, the place of each known key among them, and its rows.

    Every row has as many cells as there are headers. `sheet` names the sheet of a workbook.
    """

    path: Path
    headers: tuple[str, ...]
    columns: dict[str, int]
    rows: tuple[Row, ...]
    sheet: str | None = None

    @property
    def extra(self) -> list[int]:
        """The places of the columns that hold no known value."""
        return [i for i in range(len(self.headers)) if i not in self.columns.values()]

    def distinct_headers(self, taken: Iterable[str]) -> list[str]:
        """Return the headers for a table that adds others. One that clashes gets `input_`."""
        used, headers = set(taken), []
        for header in self.headers:
            while header in used:
                header = f"input_{header}"
            used.add(header)
            headers.append(header)
        return headers

    def __repr__(self) -> str:
        return f"Table({str(self.path)!r}, {len(self.rows)} rows of {', '.join(self.columns)})"


def read_cases(path: PathLike) -> Table:
    """Read a table whose columns are any of a case's keys. `Row.case` fills in the others."""
    with _named(path):
        table = _read(path, CASE_KEYS, filled=REQUIRED_KEYS, statistics=_TOTALS)
        # A slip in a header would quietly give every row the base case's value.
        unknown = [
            table.headers[i]
            for i in table.extra
            if any(_is_value(row.cells[i]) for row in table.rows[:100])
        ]
        refuse_near_misses(unknown, [key for key in CASE_KEYS if key != "name"], table.columns)
    return table


def read_buds(path: PathLike, *, group: str | None = None) -> Table:
    """Read a table of `radius` and at least one of `BUD_MEASURES`. `Row.number` gives the values.

    `group` names the column that fills `Row.group`. By default it is one headed "group", if any.
    """
    with _named(path):
        table = _read(
            path, ("radius", *BUD_MEASURES), grouped=True, group=group, statistics=_STATISTICS
        )
        for needed in (("radius",), BUD_MEASURES):
            if table.columns.keys().isdisjoint(needed):
                refuse_near_misses([table.headers[i] for i in table.extra], needed, ())
                raise InputError(f"It has no column for {' or '.join(needed)}. Add one.")
    return table


@contextmanager
def _named(path: PathLike) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read(
    path: PathLike,
    keys: Collection[str],
    *,
    filled: Collection[str] = (),
    grouped: bool = False,
    group: str | None = None,
    statistics: Collection[str],
) -> Table:
    grid = read_grid(path, partial(rate_top, keys=keys))
    header, body = split_at_header(grid.lines, keys)
    if not body:
        raise InputError(f"It has no rows below its header on line {header.number}. Add some.")
    columns = find_columns(header, keys)
    if grouped and group is None and "group" in map(squashed, header.cells):
        group = "group"
    group_at = None if group is None else find_named(header, group)
    _check_units(header, body, columns)
    decimals = _decimal_marks(body, columns, grid.delimiter)
    width = max(map(_width, [header, *body]))
    if grid.delimiter:  # in text, a cell beyond the header means that its row has slipped
        width = min(width, len(header.cells))
    if width * len(body) > MAX_CELLS:
        raise InputError(f"It has more than {MAX_CELLS:,} cells, the limit. Split it.")

    # A comma that ends every row is harmless. In some rows only, a decimal comma may be the cause.
    longest = max(len(header.cells), min(len(line.cells) for line in body))

    def row(line: Line) -> Row:
        cells = _padded(line, width)
        label = None if group_at is None else _label(cell_at(line, group_at))
        try:
            if _width(line) > width or (grid.delimiter == "," and len(line.cells) > longest):
                raise InputError(
                    "The row has more cells than the header. Put quotes around a cell that holds "
                    f"{grid.delimiter!r}, or give every column a header."
                )
            first = next(filter(str.strip, line.cells))
            if squashed(first) in statistics:
                raise InputError(f"The row {shown(first)} sums up other rows. Remove it.")
            return Row(line.number, cells, _values(line, columns, filled, decimals), None, label)
        except InputError as error:
            return Row(line.number, cells, {}, str(error), label)

    places = {key: column.position for key, column in columns.items()}
    return Table(Path(path), _padded(header, width), places, tuple(map(row, body)), grid.sheet)


def _values(
    line: Line, columns: dict[str, Column], filled: Collection[str], decimals: _Marks
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, (position, unit) in columns.items():
        text = cell_at(line, position)
        if not text:
            if key in filled:
                raise InputError(f"{key} is empty. Fill it in, or remove the row.")
        elif text == UNCOMPUTED:
            raise InputError(
                f"{key} is a formula with no saved value. Open the workbook in a spreadsheet "
                "program and save it again."
            )
        elif key in KINDS:
            number, own_unit = split_number(key, _unwrapped(text), decimals.get(key))
            unreadable = own_unit and not is_unit(own_unit, KINDS[key])  # its refusal will quote it
            values[key] = text if unreadable else f"{number!r} {own_unit or unit}".strip()
        elif key == "cap_tension":
            values[key] = parse_flag(key, text)
        else:
            values[key] = parse_count(key, _unwrapped(text)) if key == "gags_per_shell" else text
    if values.keys() <= {"name"}:
        raise InputError("The row gives no value. Fill it in, or remove it.")
    return values


def _decimal_marks(body: list[Line], columns: dict[str, Column], delimiter: str | None) -> _Marks:
    """Return each column's decimal mark, as its own numbers show it or else the whole table's."""
    if delimiter is None:  # a workbook's numbers reach us with a point, whatever its user sees
        return {}
    mark = partial(decimal_mark, semicolons=delimiter == ";")
    cells = {
        key: {cell_at(line, column.position) for line in body}
        for key, column in columns.items()
        if key in KINDS
    }
    overall = mark(set().union(*cells.values()))
    return {key: mark(cells[key]) or overall for key in cells}


def _label(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def _is_value(cell: str) -> bool:
    return starts_with_number(cell) or cell.strip().lower() in ("true", "false", "yes", "no")


def _unwrapped(text: str) -> str:
    """Remove the marks that make a spreadsheet keep a number as text: '70 and ="70"."""
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.strip("'")


def _check_units(header: Line, body: list[Line], columns: dict[str, Column]) -> None:
    """Refuse once a column that has no unit anywhere, instead of refusing each of its rows."""
    for key, (position, unit) in columns.items():
        if key not in KINDS or is_unit(unit, KINDS[key]):
            continue
        cells = list(filter(starts_with_number, (cell_at(line, position) for line in body)))
        if cells and not any(cell.strip("0123456789+-−.,eE ") for cell in cells):
            cause = f"has {shown(unit)}, which is no unit of {key}" if unit else "has no unit"
            raise InputError(
                f"The column {shown(header.cells[position])} {cause}. Give "
                f"{unit_advice(KINDS[key])}, in brackets in the header or in each cell."
            )


def _width(line: Line) -> int:
    return next(i for i in range(len(line.cells), 0, -1) if line.cells[i - 1].strip())


def _padded(line: Line, width: int) -> tuple[str, ...]:
    return (*line.cells[:width], *[""] * (width - len(line.cells)))
