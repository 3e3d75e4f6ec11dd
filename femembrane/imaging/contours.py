"""Lines that people draw on images, and the points with which they mark a coat's ends."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from femembrane.arrays import Flags, Floats

MAX_OUTLINES = 10_000

# A click on the coat itself lies some 25 nm off the membrane. One twice as far is not this line's.
_MARK_NM = 50.0


class Calibration(NamedTuple):
    """A header's voxel: its side along x, or None if that is not set, and its proportions."""

    side_nm: float | None = None
    proportions: tuple[float, ...] = (1.0, 1.0, 1.0)


@dataclass(frozen=True)
class Contour:
    """A line's points as rows of x, y and perhaps z, or else the `problem` that leaves it none.

    `owner` names the model's object that holds it. `marks` says that it is a few lone points.
    `image` is the slice and the frame that it was drawn on, or 0 for any.
    """

    name: str
    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    group: str | None = None
    problem: str | None = None
    warnings: tuple[str, ...] = ()
    owner: str = ""
    marks: bool = False
    coat: Flags | None = None
    image: tuple[int, int] = (0, 0)


def calibration(sides_nm: Floats) -> Calibration:
    """Return a header's voxel from its three sides. Programs write 0 or 1 Å when they know none."""
    unset = np.isclose(sides_nm, 0.1, rtol=1e-6, atol=0) | ~(np.isfinite(sides_nm) & (sides_nm > 0))
    if unset.any():
        return Calibration()
    return Calibration(float(sides_nm[0]), tuple((sides_nm / sides_nm[0]).tolist()))


def with_coats(contours: list[Contour]) -> list[Contour]:
    """Return the lines, in nm, each with the coat that lies between its two marks.

    Marks belong to the line before them if they lie on it and in its image, and else to the only
    line of which that is true.
    """
    if not any(contour.marks for contour in contours):
        return contours
    lines = {i: KDTree(c.points) for i, c in enumerate(contours) if len(c.points) and not c.marks}
    kept, ends = dict(enumerate(contours)), {i: list[int]() for i in lines}
    last = None

    def lies_on(marks: Contour, line: int) -> bool:
        places = zip(marks.image, contours[line].image, strict=True)
        same_image = all(one == other or not (one and other) for one, other in places)
        return same_image and lines[line].query(marks.points)[0].max() < _MARK_NM

    for i, contour in enumerate(contours):
        last = i if i in lines else last
        if not contour.marks:
            continue
        owners = [last] if last is not None and lies_on(contour, last) else []
        owners = owners or [j for j in lines if lies_on(contour, j)]
        if len(owners) == 1:
            ends[owners[0]] += lines[owners[0]].query(kept.pop(i).points)[1].tolist()
        else:
            problem = (
                f"These points lie on {'several lines' if owners else 'no line'}, and so mark no "
                "coat. Give each line its own two ends, next after it in one file."
            )
            kept[i] = Contour(contour.name, group=contour.group, problem=problem)
    for i, places in ends.items():
        if len(places) == 2:
            order = np.arange(len(kept[i].points))
            kept[i] = replace(kept[i], coat=(min(places) <= order) & (order <= max(places)))
        elif places:
            problem = f"A coat has two ends, and this line has {len(places)} marked. Mark two."
            kept[i] = replace(kept[i], problem=problem)
    return list(kept.values())
