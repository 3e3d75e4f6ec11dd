"""Write shapes as meshes, series, pictures or animations, by the file's extension."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from femembrane.cap.shape import Shape
from femembrane.errors import InputError
from femembrane.files import PathLike, atomic_path
from femembrane.lab.cases.case import Case
from femembrane.viz.surfaces.mesh_files import (
    MESHIO_FORMATS,
    VTK_SUFFIXES,
    write_mesh,
    write_series,
)
from femembrane.viz.surfaces.scene import Scene
from femembrane.viz.surfaces.surface import RESOLUTION, VIEW, surface

MAX_FRAMES = 1000
PICTURE_SUFFIXES = (".png", ".gif")
SERIES_SUFFIXES = (".pvd", ".gif")
SUFFIXES = (*VTK_SUFFIXES, *MESHIO_FORMATS, ".png", *SERIES_SUFFIXES)
_GIF_SIZE = (720, 480)


@dataclass(frozen=True)
class Export:
    """The files that were written, and a sentence if their format left something out."""

    files: tuple[Path, ...]
    notice: str | None = None


def export(
    path: PathLike,
    shapes: Shape | Iterable[Shape],
    *,
    case: Case | None = None,
    extent: float | None = None,
    resolution: int = RESOLUTION,
    cutaway: bool = False,
) -> Export:
    """Write one shape, or a series of them, in the format of the path's extension.

    One shape goes in .vtp, .vtu, .vtk, .msh, .ply, .stl, .obj or .png, and a series in .pvd or
    .gif. `cutaway` removes the near half of a picture. The other options are those of `surface`.

    Raises:
        RenderingError: a picture is asked for, and this machine has no OpenGL.
    """
    path = Path(path)
    frames = tuple(islice(shapes, MAX_FRAMES + 1)) if isinstance(shapes, Iterable) else (shapes,)
    suffix = check_format(path, len(frames), cutaway)
    if suffix in SERIES_SUFFIXES and extent is None:
        extent = VIEW
    revolve = partial(surface, case=case, extent=extent, resolution=resolution)
    if suffix == ".pvd":
        return Export(tuple(write_series(path, map(revolve, frames))))
    if suffix in PICTURE_SUFFIXES:
        for shape in frames:  # Bad input is refused here, and not taken for a lack of OpenGL.
            revolve(shape)
        size = _GIF_SIZE if suffix == ".gif" else Scene.size
        with atomic_path(path) as draft:
            draft.write_bytes(Scene(frames, case, extent, resolution, cutaway, size).render(suffix))
        return Export((path,))

    write_mesh(path, revolve(frames[0]))
    if suffix in VTK_SUFFIXES:
        return Export((path,))
    return Export((path,), f"{suffix} drops {MESHIO_FORMATS[suffix][1]}; .vtp keeps everything.")


def check_format(path: Path, frames: int, cutaway: bool) -> str:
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
    return suffix
