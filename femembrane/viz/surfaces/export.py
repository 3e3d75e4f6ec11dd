"""Write shapes as meshes, series, pictures or animations, by the file's extension."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from femembrane.cap.shape import Shape
from femembrane.errors import InputError
from femembrane.files import PathLike, atomic_path
from femembrane.lab.export.generatrix import Generatrix
from femembrane.lab.export.rigid_cap import slides_sideways
from femembrane.lab.export.solved import RESOLUTION, Solved, generatrix
from femembrane.lab.inputs.case import Case
from femembrane.viz.surfaces.mesh_files import (
    MESHIO_FORMATS,
    VTK_SUFFIXES,
    write_mesh,
    write_series,
)
from femembrane.viz.surfaces.revolution import revolved
from femembrane.viz.surfaces.scene import Scene

MAX_FRAMES = 1000
PICTURE_SUFFIXES = (".png", ".gif")
SERIES_SUFFIXES = (".pvd", ".gif")
SUFFIXES = (*VTK_SUFFIXES, *MESHIO_FORMATS, ".png", *SERIES_SUFFIXES)
_GIF_SIZE = (720, 480)
# Ripples are linear in the displacement over the ring's radius, so their errors are about this too.
_LARGE_RIPPLES = 0.3


@dataclass(frozen=True)
class Export:
    """What `export` wrote.

    Attributes
    ----------
    files : tuple of Path
        The file that was named, and then the frames of a .pvd series.
    notice : str or None
        A sentence, if the format left something out, a shape is unstable in three dimensions, or
        the ripples are too large for theory.
    """

    files: tuple[Path, ...]
    notice: str | None = None


def export(
    path: PathLike,
    shapes: Solved | Iterable[Solved],
    *,
    case: Case | None = None,
    extent: float | None = None,
    resolution: int = RESOLUTION,
    cutaway: bool = False,
    legacy: bool = False,
    ripples: int | None = None,
) -> Export:
    """Write one shape, or a series of them, in the format of the path's extension.

    Parameters
    ----------
    path : str or Path
        One shape goes in .vtp, .vtu, .vtk, .msh, .ply, .stl, .obj or .png, and a series in .pvd
        or .gif. A .pvd series replaces an earlier one of the same name, frames and all.
    shapes : Shape, State, or an iterable of them
        From `solve`, or from `equilibria` or a path's `states`. 1,000 at most.
    case : Case, optional
        Puts a Shape in nm and kT, as a State always is. Without it they are in R and κ.
    extent : float, optional
        The radius of the outer circle, as in `surface`. In a series of Shapes it is 3 by default.
    resolution : int
        The points on each ring, from 8 to 1024.
    cutaway : bool
        Remove the near half of a picture and move in close. A .png magnifies a narrow neck.
    legacy : bool
        Write a .vtk file as ASCII polydata of version 3.0, for programs that do not read the
        binary unstructured grid of version 5.1.
    ripples : int, optional
        A seed for a thermal snapshot, as in `surface`. The same seed gives the same file.

    Returns
    -------
    Export
        The files, and a notice of anything that the format dropped.

    Raises
    ------
    RenderingError
        A picture is asked for, and this machine has no OpenGL.
    """
    path = Path(path)
    frames = tuple(islice(shapes, MAX_FRAMES + 1)) if isinstance(shapes, Iterable) else (shapes,)
    suffix = check_format(path, len(frames), cutaway=cutaway, legacy=legacy)
    in_series = suffix in SERIES_SUFFIXES
    curves = [
        generatrix(shape, case, extent, resolution, in_series=in_series, ripples=ripples)
        for shape in frames
        if ripples is not None or suffix not in PICTURE_SUFFIXES
    ]
    files = [path]
    if suffix in PICTURE_SUFFIXES:
        size = _GIF_SIZE if in_series else Scene.size
        scene = Scene(frames, case, extent, resolution, cutaway, size, ripples)
        with atomic_path(path) as draft:
            draft.write_bytes(scene.render(suffix))
    elif in_series:
        files = write_series(path, curves, resolution)
    else:
        write_mesh(path, revolved(curves[0], resolution), legacy=legacy)
    return Export(tuple(files), " ".join(_notices(suffix, frames, curves, legacy=legacy)) or None)


def _notices(
    suffix: str, shapes: Iterable[Solved], curves: list[Generatrix], *, legacy: bool
) -> Iterator[str]:
    if suffix in MESHIO_FORMATS:
        yield f"{suffix} drops {MESHIO_FORMATS[suffix][1]}; .vtp keeps everything."
    elif legacy:
        yield "Legacy .vtk drops the parameters; .vtp keeps everything."
    if unstable := next((s for s in shapes if isinstance(s, Shape) and slides_sideways(s)), None):
        yield (
            f"The shape at α = {math.degrees(unstable.alpha):.4g}° is unstable in three "
            "dimensions: a real neck would slide off the axis."
        )
    size = max((float(curve.parameters.get("ripple_size", 0)) for curve in curves), default=0)
    if size > _LARGE_RIPPLES:
        yield (
            f"The ripples reach {size:.2g} times the membrane's distance from the axis. The theory "
            "is for small ones, so this snapshot is only a sketch."
        )


def check_format(path: Path, frames: int, *, cutaway: bool, legacy: bool) -> str:
    """Return the extension of a path, if its format can hold what is asked for."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path} has no known format. End it in one of {', '.join(SUFFIXES)}.")
    if not 1 <= frames <= MAX_FRAMES:
        raise InputError(f"{path} would hold {frames:,} shapes. Give 1 to {MAX_FRAMES:,}.")
    if frames > 1 and suffix not in SERIES_SUFFIXES:
        raise InputError(f"{path} holds one shape, not {frames}. End a series in .pvd or .gif.")
    if cutaway and suffix not in PICTURE_SUFFIXES:
        raise InputError(f"{path} is a mesh, which is never cut away. End it in .png or .gif.")
    if legacy and suffix != ".vtk":
        raise InputError(f"{path} has no legacy form. End it in .vtk.")
    return suffix
