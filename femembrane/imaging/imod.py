"""Read IMOD's binary models."""

import io
import warnings
from pathlib import Path

import numpy as np

from femembrane.errors import InputError
from femembrane.imaging.contours import Calibration, Contour, calibration
from femembrane.tables.cells import MAX_UNPACKED_BYTES
from femembrane.tables.decoding import read_bytes

_AS_TEXT = "convert it to text with IMOD's `model2point -object -float`"


class _Whole(io.BytesIO):
    """A file that fails if it ends too soon. imodmodel would go on reading for ever."""

    def read(self, size: int | None = -1) -> bytes:
        if len(data := super().read(size)) < (size or 0):
            raise EOFError("it ends too soon, as if it had been cut short")
        return data


def read_model(path: Path) -> tuple[list[Contour], Calibration]:
    """Return a model's contours, in voxels, and its voxel. An object with none gives its meshes."""
    data = read_bytes(path, MAX_UNPACKED_BYTES)
    if not data.startswith(b"IMOD"):
        raise InputError("It does not start as an IMOD model does. Save it again from 3dmod.")
    try:
        from imodmodel.parsers import parse_model
    except ImportError:
        raise InputError(
            f"An IMOD model needs imodmodel, which is missing. Install it, or {_AS_TEXT}."
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):
            model = parse_model(_Whole(data))
    except Exception as error:  # its parsers raise errors of every kind
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"It cannot be read ({cause}). Save it again, or {_AS_TEXT}.") from None
    contours = [
        Contour(f"{i}/{j}", np.asarray(points, float), owner=str(i))
        for i, thing in enumerate(model.objects, 1)
        for j, points in enumerate(
            [line.points for line in thing.contours] or [mesh.vertices for mesh in thing.meshes], 1
        )
        if len(points)
    ]
    if not contours:
        raise InputError("The model holds no points. Trace the membrane, and save it again.")
    header = model.header
    # The unit is a power of ten of the metre, but for 0 (pixels) and 1 (metres).
    side_nm = header.pixelsize * 10.0 ** (9 + header.units) if -12 <= header.units < 0 else 0.0
    proportions = tuple(s if s > 0 else 1.0 for s in (header.xscale, header.yscale, header.zscale))
    return contours, Calibration(calibration(np.full(3, side_nm)).side_nm, proportions)
