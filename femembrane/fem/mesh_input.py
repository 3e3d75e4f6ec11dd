"""A user's line mesh, from an array, a scikit-fem mesh or a file, as sorted nodes on [0, 1]."""

import codecs
import contextlib
import io
import os
import reprlib
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from femembrane.arrays import Floats, Indices
from femembrane.errors import InputError
from femembrane.limits import MAX_ELEMENTS, check_array

# Node positions, the path of a mesh file, or a scikit-fem mesh (which has no types).
MeshLike: TypeAlias = ArrayLike | os.PathLike[str] | Any

MAX_FILE_BYTES = 50_000_000
SHORTEST_ELEMENT = 1e-12
# Text formats round their coordinates, so a slanted line is only nearly straight.
_STRAIGHT = 1e-5


def unit_nodes(mesh: MeshLike) -> Floats:
    """Return the nodes of a line mesh in order, scaled to run from 0 to 1."""
    if isinstance(mesh, str | os.PathLike):
        return _chain(*_read(Path(mesh)), f"The mesh in {mesh}")
    if isinstance(mesh, Mesh):
        if len(mesh.t) != 2:
            raise InputError(f"mesh is a {type(mesh).__name__}, not a line. Give a MeshLine.")
        return _chain(mesh.p.T, mesh.t.T, "The mesh")
    nodes = check_array("mesh", mesh, MAX_ELEMENTS + 1).squeeze()
    if nodes.ndim != 1:
        raise InputError(
            f"mesh = {reprlib.repr(mesh)} is not a list of nodes. Give two or more positions "
            "along a line, or ask for a number with elements=."
        )
    return _chain(nodes[:, None], None, "The mesh")


def _read(path: Path) -> tuple[Floats, Indices]:
    """Return the points and the line cells of a file."""
    import meshio

    try:
        if not path.is_file():
            raise InputError(f"The mesh file {path} does not exist. Check its path.")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is over {MAX_FILE_BYTES:,} bytes. Give a smaller mesh.")
        # meshio prints and exits when it cannot read, and its parsers raise errors of every kind.
        sink = io.StringIO()
        with (
            contextlib.redirect_stdout(sink),
            contextlib.redirect_stderr(sink),
            warnings.catch_warnings(action="ignore"),
            _without_byte_order_mark(path) as plain,
        ):
            mesh = meshio.read(plain)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        cause = "its contents do not fit its extension" if isinstance(error, SystemExit) else error
        raise InputError(
            f"{path} cannot be read as a mesh ({cause}). Give a file that meshio reads, such as "
            ".msh, .vtu or .vtk."
        ) from None
    kinds = {block.type for block in mesh.cells} - {"vertex"}
    if kinds != {"line"}:
        found = ", ".join(sorted(kinds - {"line"})) or "no"
        raise InputError(f"{path} holds {found} cells. Give a mesh of two-node line cells only.")
    return mesh.points, np.concatenate([block.data for block in mesh.cells if block.type == "line"])


@contextlib.contextmanager
def _without_byte_order_mark(path: Path) -> Iterator[Path]:
    """Yield the file, or a plain copy if a Windows editor has marked its encoding."""
    data = path.read_bytes()
    if not data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        yield path
        return
    text = data.decode("utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-16")
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / path.name).write_bytes(text.encode())
        yield copy


def _chain(points: Floats, cells: Indices | None, name: str) -> Floats:
    """Return the scaled nodes, if the cells join each node to its neighbour and to no other."""
    points = check_array("mesh", points, 3 * (MAX_ELEMENTS + 1))
    if cells is not None:
        if cells.size and not 0 <= cells.min() <= cells.max() < len(points):
            raise InputError(f"{name} has a cell with a node that does not exist. Write it again.")
        used, cells = np.unique(cells, return_inverse=True)
        points = points[used]
    if not 2 <= len(points) <= MAX_ELEMENTS + 1:
        raise InputError(f"{name} has {len(points):,} nodes. Give 2 to {MAX_ELEMENTS + 1:,}.")

    positions = _along_line(points.reshape(len(points), -1), name)
    order = np.argsort(positions)
    if cells is not None:
        ranks = np.sort(np.argsort(order)[cells.reshape(-1, 2)], axis=1)
        covered = np.bincount(ranks[:, 0], minlength=len(order))[:-1]
        if (ranks[:, 1] - ranks[:, 0] != 1).any() or (covered > 1).any():
            raise InputError(
                f"{name} is folded: some of its cells overlap. Join each node to its neighbours "
                "along the line only."
            )
        if not covered.all():
            raise InputError(
                f"{name} is disconnected after the node at {points[order[covered.argmin()]]}. "
                "Join every node to the next."
            )
    nodes = positions[order]
    if (lengths := np.diff(nodes)).min() < SHORTEST_ELEMENT:
        raise InputError(
            f"{name} has two nodes at {points[order[lengths.argmin()]]}, or closer than "
            f"{SHORTEST_ELEMENT:g} of its length. Remove one."
        )
    return nodes


def _along_line(points: Floats, name: str) -> Floats:
    """Return where each point lies from 0 to 1, with 0 at the low end of the longest axis."""
    points = points / max(abs(points).max(), np.finfo(float).tiny)
    axis = points[:, np.ptp(points, axis=0).argmax()]
    start, span = points[axis.argmin()], np.ptp(axis)
    if span == 0:
        raise InputError(f"{name} has all its nodes at one point. Spread them along a line.")
    positions = (axis - axis.min()) / span
    straight = start + positions[:, None] * (points[axis.argmax()] - start)
    if abs(points - straight).max() > _STRAIGHT * span:
        raise InputError(f"{name} is not a straight line. Put all its nodes on one line.")
    return positions
