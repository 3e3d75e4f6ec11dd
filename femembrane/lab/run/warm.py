"""What ripples add to a prediction: stability in three dimensions, and a band in pictures.

The ripples load on first use, as their splines are slow to import and a sweep needs none.
"""

import numpy as np

from femembrane.arrays import Floats
from femembrane.cap.shape import Shape
from femembrane.cap.solve import solve
from femembrane.errors import ConvergenceError, InputError

UNSTABLE = (
    "The stalled bud is unstable in three dimensions, so a real one would lose its symmetry. The "
    "figures are those of the symmetric shape."
)
# The rms is smooth, so a picture needs it only at this many of a profile's points, and to 1%.
_BAND_POINTS, _BAND_TOLERANCE = 12, 1e-2


def is_stable(alpha: float | None, sigma_tilde: float) -> bool | None:
    """Return whether every small deformation raises the energy, or None if that cannot be told."""
    from femembrane.cap.ripples.ripples import ripples

    try:
        return None if alpha is None else ripples(solve(alpha, sigma_tilde)).stable
    except (InputError, ConvergenceError):
        return None


def band(shape: Shape, kappa_kT: float, extent: float) -> tuple[Floats, Floats] | None:
    """Return r and h, in R, round the band of ± one rms. None if the shape has no ripples."""
    from scipy.interpolate import PchipInterpolator

    from femembrane.cap.ripples.ripples import ripples

    line = shape.profile(10 * _BAND_POINTS + 1, extent=extent)
    try:
        rms = ripples(shape, tolerance=_BAND_TOLERANCE).rms(line.s[::10], kappa_kT)
    except (InputError, ConvergenceError):
        return None
    u = PchipInterpolator(line.s[::10], rms)(line.s)
    across, up = u * np.sin(line.psi), u * np.cos(line.psi)
    r = np.append(line.r + across, (line.r - across)[::-1])
    return r, np.append(line.h + up, (line.h - up)[::-1])
