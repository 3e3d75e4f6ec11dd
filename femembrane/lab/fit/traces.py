"""Gather outlines, in nm, from tables and from ImageJ's files."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from femembrane.errors import InputError
from femembrane.lab.fit.outline_table import PIXELS, outlines_in
from femembrane.lab.fit.trace import Trace
from femembrane.tables.frames import is_frame
from femembrane.tables.rois import MAX_ROIS, read_rois
from femembrane.tables.table import named, source_name
from femembrane.units.numerals import shown
from femembrane.units.quantities import parse_quantity

MAX_POINTS = 20_000


class Traces(NamedTuple):
    """The outlines, the files that they came from, and what was said in reading them."""

    outlines: list[Trace]
    paths: list[Path]
    warnings: list[str]


class NoScaleError(InputError):
    """Coordinates have no unit, which the user must give for every file to be read."""


@dataclass
class Scale:
    """The nm in a pixel and in a bare number, and whether any outline has needed each."""

    pixel_nm: float | None
    bare_nm: float | None
    used: set[str] = field(default_factory=set)

    def __call__(self, unit: str) -> float:
        """Return the nm in one of a unit."""
        if unit and unit not in PIXELS:
            return parse_quantity("x", f"1 {unit}", "length")
        if not unit and self.bare_nm:
            self.used.add("unit")
            return self.bare_nm
        if self.pixel_nm:
            self.used.add("pixel size")
            return self.pixel_nm
        pixel = 'Give the size of a pixel, as in --pixel-size "0.8 nm"'
        raise NoScaleError(
            f"Its coordinates are in pixels. {pixel}."
            if unit
            else f"Its coordinates have no unit. {pixel}, if they are in pixels. If not, give "
            "their unit, as in --unit nm, or head the columns 'x (nm)' and 'y (nm)'."
        )


def read_traces(sources: Any, scale: Scale, group: str | None) -> Traces:
    """Return the outlines in one source or several. Among several, a bad file is one bad row."""
    lone = (
        isinstance(sources, str | os.PathLike)
        or is_frame(sources)
        or not isinstance(sources, Iterable)
    )
    listed = [sources] if lone else list(sources)
    if not listed:
        raise InputError("There is nothing to fit. Give a table or a file of outlines.")
    paths = [Path(s) if isinstance(s, str | os.PathLike) else None for s in listed]
    found = Traces([], [path for path in paths if path], [])
    stems = [path and path.parent / path.stem for path in paths]
    labels = _labels(stems if len(set(stems)) == len(set(paths)) else paths)
    folders = _labels([path and path.resolve().parent for path in paths])
    for source, path, label, folder in zip(listed, paths, labels, folders, strict=True):
        place = {"file": label, "folder": folder}.get(group or "") if path else None
        try:
            outlines = _read(source, path, scale, None if place else group, found.warnings)
        except NoScaleError as error:
            raise InputError(f"{source_name(path)}: {error}") from None
        except InputError as error:
            if len(listed) == 1 or not (path and path.is_file()):
                raise
            outlines = [Trace("", None, np.empty((0, 2)), error=str(error))]
        outlines = [replace(one, group=place) for one in outlines] if place else outlines
        found.outlines.extend(_named(outlines, label, among_others=len(listed) > 1))
        if len(found.outlines) > MAX_ROIS:
            raise InputError(f"There are more than {MAX_ROIS:,} outlines, the limit. Fit fewer.")
    given = {"pixel size": scale.pixel_nm, "unit": scale.bare_nm}
    found.warnings.extend(
        f"The {name} is not used, since every outline has a unit of its own."
        for name, value in given.items()
        if value and name not in scale.used and not any(one.error for one in found.outlines)
    )
    return found._replace(outlines=[_within_limits(one) for one in found.outlines])


def _read(
    source: Any, path: Path | None, scale: Scale, group: str | None, warnings: list[str]
) -> list[Trace]:
    with named(source_name(path)):
        rois = read_rois(path) if path else None
    if rois is None:
        return outlines_in(source, scale, group, warnings)
    if group:
        raise InputError(f"{path} has no column {shown(group)}. Group regions by file or folder.")
    size = scale("px")
    return [
        Trace(roi.name, None, size * np.c_[roi.pixels.real, roi.pixels.imag], error=roi.problem)
        for roi in rois
    ]


def _labels(paths: list[Path | None]) -> list[str]:
    """Return a name for each path: as little of its end as tells it from the others."""
    parts = {path: path.resolve().parts for path in paths if path}
    names: dict[Path, str] = {}
    for length in range(1, max(map(len, parts.values()), default=0) + 1):
        counts = Counter(whole[-length:] for whole in set(parts.values()))
        for path, whole in parts.items():
            if counts[whole[-length:]] == 1:
                names.setdefault(path, "/".join(whole[-length:]))
    return [names[path] if path else str(number) for number, path in enumerate(paths, 1)]


def _named(outlines: list[Trace], label: str, *, among_others: bool) -> Iterator[Trace]:
    for one in outlines:
        own = one.name and not re.search(rf"(^|/){re.escape(one.name)}(\.roi)?$", label)
        name = f"{label}/{one.name}" if own and among_others else one.name if own else label
        yield replace(one, name=name)


def _within_limits(trace: Trace) -> Trace:
    if len(trace.points) > MAX_POINTS and trace.points.shape[1] == 2:
        error = (
            f"It has {len(trace.points):,} points, and the limit is {MAX_POINTS:,}. Keep fewer, or "
            "tell the outlines apart in a column headed bud."
        )
    elif not (abs(trace.points) < 1e12).all():
        error = "A coordinate is over a kilometre, or not a number. Check the unit."
    else:
        return trace
    return replace(trace, points=trace.points[:0], coat=None, error=trace.error or error)
