"""One bud's points, as a reader hands them to the fit."""

from dataclasses import dataclass

from femembrane.arrays import Flags, Floats


@dataclass(frozen=True)
class Trace:
    """One bud's points in nm and in the input's own frame, or else why they cannot be read.

    `points` has a row for each: x and y in the order of tracing, or x, y and z in any order.
    `coat` marks those that are coated. `pick` is a point near the bud's centre, and `voxel_nm` the
    longest side of a voxel if the points are a volume's.
    """

    name: str
    group: str | None
    points: Floats
    warnings: tuple[str, ...] = ()
    error: str | None = None
    coat: Flags | None = None
    pick: Floats | None = None
    voxel_nm: float = 0.0
