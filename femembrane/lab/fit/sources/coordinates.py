"""Tables of points, under the headers that people and programs give them, or under none."""

import os
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from femembrane.arrays import Floats
from femembrane.errors import InputError
from femembrane.imaging.formats import first_bytes
from femembrane.lab.fit.sources.scale import PIXELS
from femembrane.tables.cells import BARE_NUMBER
from femembrane.tables.reader import read_table
from femembrane.tables.table import Source, Table
from femembrane.tables.vocabulary import GROUP, Term, Vocabulary
from femembrane.units.numerals import shown

MAX_POINT_ROWS = 500_000

# As ImageJ writes them, and IMOD's model2point with no option, with -contour and with -object.
_HEADERLESS = {
    2: ("x", "y"),
    3: ("x", "y", "z"),
    4: ("contour", "x", "y", "z"),
    5: ("object", "contour", "x", "y", "z"),
}
# Kappa's own results, which have units and are no business of ours.
_KAPPA = ("curve length", "average curvature", "curvature std", "point curvature")
_PEEKED_BYTES = 20_000


def read_points(source: Source, group: str | None, warnings: list[str]) -> Table:
    """Return a table that has x and y, and perhaps z, labels and a coat, and add to `warnings`."""
    top = _top(source).lower()
    axes = len(set(re.findall(r"\baxis[-._ ]?(\d)\b", top)))
    if axes > 3:
        raise InputError(f"{source} has {axes} axes. Save a layer with two or three from napari.")
    headerless = _HEADERLESS.get(_width(top), _HEADERLESS[2])
    table = read_table(
        source,
        _words(axes),
        needed=[("x",), ("y",)],
        chosen={"group": group},
        headerless=headerless,
        across="bud",
        max_rows=MAX_POINT_ROWS,
    )
    warnings += table.warnings
    if "z" in headerless and table.headers == headerless and not re.search(r"\bx\b", top):
        _check_headerless(table)
        if "object" not in headerless:
            warnings.append(f"{table.name} has no header, and is read as {', '.join(headerless)}.")
    return table


def coordinates(table: Table, nm_in: Callable[[str], Floats], warnings: list[str]) -> Floats:
    """Return a row of x, y and perhaps z in nm for each. One with no unit has the others'."""
    axes = [table.columns[axis] for axis in "xyz" if axis in table.columns]
    shared = next((axis.unit for axis in axes if axis.unit), "")
    points = np.column_stack([axis.numbers for axis in axes])
    for i, axis in enumerate(axes):
        units = np.array(axis.units)
        for unit in set(units[~np.isnan(axis.numbers)].tolist()):
            points[units == unit, i] *= nm_in(unit or shared)[i]
            if i == 2 and shared not in ("", *PIXELS) and not unit:
                warnings.append(
                    f"{table.name}: z has no unit, and is taken to be in {shared}. If it counts "
                    "slices, head it 'z (px)' and give their spacing with --pixel-size."
                )
    return points


def row_problems(table: Table) -> dict[int, str]:
    """Return why some rows' coordinates cannot be trusted."""
    axes = (table.columns[axis] for axis in "xyz" if axis in table.columns)
    return table.problems | {row: why for axis in axes for row, why in axis.problems.items()}


def labels(table: Table, key: str) -> list[str]:
    """Return a column's labels. An empty cell has the one above it."""
    if key not in table.columns:
        return [""] * len(table)
    found = [""]
    tidied = {
        cell: " ".join(normalize("NFC", cell).split()) for cell in set(table.columns[key].cells)
    }
    for cell in table.columns[key].cells:
        found.append(tidied[cell] or found[-1])
    return found[1:]


def groups_in(table: Table, warnings: list[str]) -> list[str]:
    """Return each row's group, in its commonest spelling, such as "wt" for "WT" and "wt."."""
    groups, spellings, usual = labels(table, "group"), dict[str, str](), {}
    for group, _ in Counter(groups).most_common():
        usual[group] = spellings.setdefault(normalize("NFKC", group).casefold().rstrip("."), group)
        if usual[group] != group:
            warnings.append(f"The group {shown(group)} is taken for {shown(usual[group])}.")
    return [usual[group] for group in groups]


def _words(napari_axes: int) -> Vocabulary:
    """napari counts its axes backward, so that x is the last, and its shapes by an index."""
    axes = {
        axis: Term(
            "length",
            f"{axis} coordinate, {axis} coord, {axis} position, position {axis}"
            + f", axis {napari_axes - 1 - i}" * (i < napari_axes),
            meaning="a coordinate of each traced point",
            other_units=("", *PIXELS),
        )
        for i, axis in enumerate("xyz")
    }
    return Vocabulary(
        {
            **axes,
            "coat": Term("flag", "coated, is coat, is coated"),
            "bud": Term(
                "text",
                "bud id, bud name, curve name",
                "outline, trace, pit, particle, roi, name, label, id",
            ),
            "contour": Term("text", loose="contour id" + ", index" * bool(napari_axes), firm=False),
            "object": Term("text", loose="object id", firm=False),
            "image": Term("text", loose="slice, frame, micrograph, tomogram, file", firm=False),
            "group": GROUP,
            **dict.fromkeys(_KAPPA, Term("text", firm=False)),
        }
    )


def _top(source: Any) -> str:
    """Return a file's first lines, near enough in any encoding, or else a frame's headers."""
    if isinstance(source, str | os.PathLike):
        return first_bytes(Path(source), _PEEKED_BYTES).replace(b"\0", b"").decode("latin-1")
    return " ".join(
        map(str, getattr(source, "columns", source if isinstance(source, dict) else ()))
    )


def _width(top: str) -> int:
    """Return how many numbers most lines hold. Commas part them only if nothing else does."""
    widths = []
    for line in top.replace('"', "").splitlines():
        cells = re.split(r",?[;|\s]+", line.strip(" \t;|,"))
        # More than three would be two or three with decimal commas.
        cells = cells[0].split(",", 2) if len(cells) == 1 else cells
        widths += [len(cells)] * all(map(BARE_NUMBER.fullmatch, cells))
    return int(np.bincount(widths, minlength=1).argmax())


def _check_headerless(table: Table) -> None:
    """Refuse columns with no header that cannot be what they are taken for."""
    first = [row[0].strip() for row in table.cells]
    numbered = len(first) > 3 and first in (
        [str(i + start) for i in range(len(first))] for start in (0, 1)
    )
    named = [cell for key in ("object", "contour") for cell in set(labels(table, key)) if cell]
    if (numbered and len(table.headers) == 3) or not all(map(str.isdecimal, named)):
        raise InputError(
            f"{table.name} has {len(table.headers)} columns and no header, and they do not look "
            f"like {', '.join(table.headers)}. Put a header above them, such as 'bud,x,y'."
        )
