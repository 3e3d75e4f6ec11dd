"""A membrane as points in space: a table's, a model's, or the vertices of a mesh file."""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.errors import InputError

MAX_MESH_BYTES = 200_000_000
# Several times what the largest mesh takes as text.
_READING_SECONDS = 300


class Cloud(NamedTuple):
    """Points, or the mesh file that holds them, and the nm in their unit along x, y and z.

    A study's meshes would not fit in memory together, so each is read when it is needed.
    """

    source: Floats | Path
    unit_nm: Floats | float = 1.0
    coat: Flags | None = None

    @property
    def points(self) -> Floats:
        """All the points, in nm."""
        if not isinstance(self.source, Path):
            return self.source * self.unit_nm
        try:
            status = self.source.stat()
        except OSError as error:
            raise InputError(f"Cannot read it: {error.strerror}. Check its name.") from None
        if status.st_size > MAX_MESH_BYTES:
            raise InputError(f"It is over {MAX_MESH_BYTES // 10**6} MB, the limit. Crop the mesh.")
        return _vertices(self.source.resolve(), status.st_size, status.st_mtime_ns) * self.unit_nm

    @property
    def corners(self) -> Floats:
        """The least and the greatest coordinates."""
        points = self.points
        return np.array([points.min(axis=0), points.max(axis=0)])


@functools.lru_cache(maxsize=1)
def _vertices(path: Path, *version: int) -> Floats:
    from femembrane.fem.mesh_input import read_mesh  # scikit-fem is slow to import

    mesh = read_mesh(path, _READING_SECONDS)
    if solid := [kind for kind in mesh["kinds"] if kind.startswith(("tetra", "hexa", "wedge"))]:
        raise InputError(f"It holds {solid[0]} cells, which fill a solid. Give the surface alone.")
    points = mesh["points"]
    if points.shape[1:] != (3,) or not len(points) or not np.isfinite(points).all():
        raise InputError("Its vertices are not all points in space. Write it again.")
    return points
