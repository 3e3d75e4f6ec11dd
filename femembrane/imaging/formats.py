"""Tell a file's kind by its first bytes, or else by its name, and read it."""

import re
from pathlib import Path
from typing import NamedTuple

from femembrane.errors import InputError
from femembrane.imaging.cloud import Cloud
from femembrane.imaging.contours import Calibration, Contour
from femembrane.imaging.imagej import read_rois
from femembrane.imaging.imod import read_model
from femembrane.imaging.qupath import read_annotations
from femembrane.imaging.stacks import ImageStack, open_mrc, open_tiff

_MRC = {".mrc", ".rec", ".map"}
_MESHES = {".ply", ".obj", ".stl", ".off", ".vtk", ".vtu", ".vtp", ".msh"}
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx", ".ods"}
SUFFIXES = {*_MRC, *_MESHES, *_TABLES, ".tif", ".tiff", ".mod", ".roi", ".zip", ".geojson"}

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_JSON = re.compile(rb'[\s\xef\xbb\xbf\xff\xfe]*\[?\s*\{\s*"')


class Annotations(NamedTuple):
    """Lines in pixels. Only a model, whose lines are in space, has a `calibration`."""

    contours: list[Contour]
    calibration: Calibration | None = None


def read_image_file(path: Path) -> Annotations | ImageStack | Cloud | None:
    """Return a file's lines, its voxels or its mesh, or None if it may be a table.

    Voxels and meshes are read later, perhaps by a worker in another folder.
    """
    start, suffix = first_bytes(path), path.suffix.lower()
    if not start and suffix not in _TABLES and path.is_file() and not path.stat().st_size:
        raise InputError("It is empty. Copy or write it again.")
    if start.startswith((b"\x1f\x8b", b"BZh9")):
        raise InputError("It is compressed. Unpack it first.")
    if start.startswith(b"IMODV") or suffix == ".mod":
        return Annotations(*read_model(path))
    if start.startswith(_TIFF):
        return open_tiff(path.absolute())
    if (start[208:211] == b"MAP" and b"\0\0\0" in start[:16]) or (start and suffix in _MRC):
        return open_mrc(path.absolute())
    if suffix == ".geojson" or _JSON.match(start.replace(b"\0", b"")):
        return Annotations(read_annotations(path))
    if suffix in _MESHES:
        return Cloud(path.absolute())
    rois = (
        read_rois(path)
        if start.startswith((b"Iout", b"PK")) or suffix in (".roi", ".zip")
        else None
    )
    return None if rois is None else Annotations(rois)


def first_bytes(path: Path, count: int = 1024) -> bytes:
    """Return the start of a file, or nothing if it cannot be read, as its reader will say."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return b""
        with path.open("rb") as file:
            return file.read(count)
    except (OSError, ValueError):
        return b""
