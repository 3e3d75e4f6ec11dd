"""Read ImageJ's regions of interest: one .roi file, or a RoiSet.zip of them."""

import io
import logging
import zipfile
import zlib
from pathlib import Path, PurePosixPath

import numpy as np

from femembrane.errors import InputError
from femembrane.imaging.contours import MAX_OUTLINES, Contour
from femembrane.tables.cells import MAX_TABLE_BYTES, MAX_UNPACKED_BYTES
from femembrane.tables.decoding import read_bytes

_MAGIC = b"Iout"
_TRACED = ("POLYLINE", "FREELINE", "POLYGON", "FREEHAND", "TRACED", "POINT")
# Fewer points than a fit needs can only be marks.
_LEAST_TRACED = 8


def read_rois(path: Path) -> list[Contour] | None:
    """Return the regions in a file, in pixels, or None if it is of another kind."""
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
    if len(members) > MAX_OUTLINES:
        raise InputError(f"It has more than {MAX_OUTLINES:,} outlines, the limit. Split it.")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"It unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the limit. Split it."
        )


def _roi(name: str, data: bytes) -> Contour:
    from roifile import ROI_OPTIONS, ImagejRoi

    logging.getLogger("roifile").setLevel(logging.CRITICAL)
    try:
        roi = ImagejRoi.frombytes(data)
        group = f"group {roi.group}" if roi.group else None
        if roi.roitype.name not in _TRACED or roi.composite:
            kind = "composite" if roi.composite else roi.roitype.name.lower()
            problem = f"The region's type is {kind}, which is no outline. Trace a segmented line."
            return Contour(name, group=group, problem=problem)
        points = np.asarray_chkfinite(roi.coordinates(), float).reshape(-1, 2)
        marks = roi.roitype.name == "POINT" and 0 < len(points) < _LEAST_TRACED
        # A spline strays from the membrane at the rim, and only its handles were put on it.
        said = f"It is a spline, so only its {len(points)} handles are fitted."
        warnings = (said,) * bool(roi.options & ROI_OPTIONS.SPLINE_FIT)
        image = roi.z_position or roi.position, roi.t_position
        return Contour(name, points, group, warnings=warnings, marks=marks, image=image)
    except Exception:  # a file that is cut short fails in many ways
        return Contour(name, problem="It is not a whole ImageJ region. Save it again.")
