"""Read ImageJ's regions of interest: one .roi file, or a RoiSet.zip of them."""

import io
import logging
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from femembrane.errors import InputError
from femembrane.tables.cells import MAX_TABLE_BYTES, MAX_UNPACKED_BYTES
from femembrane.tables.decoding import read_bytes

MAX_ROIS = 10_000

_MAGIC = b"Iout"
_TRACED = ("POLYLINE", "FREELINE", "POLYGON", "FREEHAND", "TRACED", "POINT")


class Roi(NamedTuple):
    """A region's name and its points x + iy in pixels, or else why it has none."""

    name: str
    pixels: NDArray[np.complex128]
    problem: str | None = None


def read_rois(path: Path) -> list[Roi] | None:
    """Return the regions in a file, or None if it is of another kind."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(_MAGIC) or path.suffix.lower() == ".roi":
        return [_roi(path.stem, data)]
    if not (data.startswith(b"PK") or path.suffix.lower() == ".zip"):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = list(filter(_is_roi, archive.infolist()))
            _check_size(members)
            found = [_roi(PurePosixPath(m.filename).stem, archive.read(m)) for m in members]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        if path.suffix.lower() != ".zip":
            return None
        raise InputError(f"The archive is damaged or encrypted ({error}). Save it again.") from None
    if not found and path.suffix.lower() == ".zip":
        raise InputError("It holds no .roi file. Save the outlines from ImageJ's ROI Manager.")
    return found or None


def _is_roi(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename)
    return name.suffix.lower() == ".roi" and not name.name.startswith("._")  # macOS adds those


def _check_size(members: list[zipfile.ZipInfo]) -> None:
    if len(members) > MAX_ROIS:
        raise InputError(f"It has more than {MAX_ROIS:,} outlines, the limit. Split it.")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"It unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the limit. Split it."
        )


def _roi(name: str, data: bytes) -> Roi:
    from roifile import ImagejRoi

    logging.getLogger("roifile").setLevel(logging.CRITICAL)
    try:
        roi = ImagejRoi.frombytes(data)
        if roi.roitype.name not in _TRACED or roi.composite:
            kind = "composite" if roi.composite else roi.roitype.name.lower()
            problem = f"The region's type is {kind}, which is no outline. Trace a segmented line."
            return Roi(name, np.empty(0, complex), problem)
        x, y = np.asarray(roi.coordinates(), float).reshape(-1, 2).T
        return Roi(name, np.asarray(x + 1j * y, complex))
    except Exception:  # a file that is cut short fails in many ways
        return Roi(name, np.empty(0, complex), "It is not a whole ImageJ region. Save it again.")
