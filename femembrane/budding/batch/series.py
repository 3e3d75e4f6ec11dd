"""The membrane's energy at many tensions, as Chebyshev series over fixed ranges of the angle."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebint

from femembrane.arrays import Flags, Floats
from femembrane.budding.free_energy import TOLERANCE, open_caps
from femembrane.cap.branches.memo import kept
from femembrane.cap.branches.snap import ONE_BRANCH_SIGMA, rough_angle
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.fem import chebyshev

# At any tension these angles hold the maximum of T and, without cap tension, of ε.
THRESHOLD_ANGLES = (0.6, 2.3)
# The solves take this share of the tolerance, and interpolation may take the rest.
SOLVED_SHARE = 0.4
# The tolerance bounds the energy. A solve's dε/dα, and so T, is good to about this.
SLOPE_ERROR = 1e-7


class AngleRange(NamedTuple):
    """A range of the steepness u = ln tan(α/2). A late one is measured from the snap's."""

    low: float
    high: float
    points: int
    late: bool = False
    tensions: tuple[float, float] = (0, np.inf)

    def serves(self, sigma_tildes: Floats) -> Flags:
        return (self.tensions[0] <= sigma_tildes) & (sigma_tildes < self.tensions[1])

    def ends(self, sigma_tildes: Floats) -> tuple[Floats, Floats]:
        origin = late_origin(sigma_tildes) if self.late else np.zeros_like(sigma_tildes)
        return origin + self.low, origin + self.high


_FIRST, _LAST = steepness_of(np.array(THRESHOLD_ANGLES)).tolist()
# Under this tension the open branch folds so soon after the snap that ranges must shorten there.
TAUT_SIGMA = 4.0
_LATE_EDGES = [*(-1.3 - np.arange(13, -1, -1)).tolist(), -0.5]
_SHORT_EDGES = [-0.5, -0.17, -0.05, -0.015, 0.0]

# With these numbers of points, the last coefficients are about as small as the solves' own error.
MIDDLE = AngleRange(_FIRST, _LAST, 24)
EARLY = tuple(AngleRange(_FIRST - (n + 1), _FIRST - n, 12 if n else 13) for n in range(14))
LATE = (
    *(AngleRange(*ends, 14, True) for ends in pairwise(_LATE_EDGES)),
    *(AngleRange(*ends, 14, True, (0, TAUT_SIGMA)) for ends in pairwise(_SHORT_EDGES)),
    AngleRange(-0.5, 0.0, 18, True, (TAUT_SIGMA, np.inf)),
)


class Series(NamedTuple):
    """The energy per area E = ε/z over a range of angles, with a column for each tension.

    It is held as ln E at the range's first point, and the Chebyshev coefficients of dE/du over
    that E. `error` estimates the relative error of that rate.
    """

    log_anchor: Floats
    rate: Floats
    error: Floats


def solved_series(angles: AngleRange, sigma_tildes: Floats) -> Series:
    """Return the series at some tensions. Those not solved before share one batch."""
    anchors, rates, errors = zip(*kept(_solve, sigma_tildes, angles), strict=True)
    return Series(np.array(anchors), np.transpose(rates), np.array(errors))


def _solve(sigma_tildes: Floats, angles: AngleRange) -> Iterator[tuple]:
    steepness = chebyshev.nodes(angles.points, *angles.ends(sigma_tildes), ends=False)
    caps = open_caps(alpha_of(steepness), sigma_tildes, SOLVED_SHARE * TOLERANCE)
    anchor = caps.energy[0] / caps.area[0]
    rates = 2 * np.pi * caps.stalling_tension * np.exp(-steepness) / anchor
    rate = chebyshev.coefficients(rates, ends=False)
    return zip(np.log(anchor), rate.T, chebyshev.tail(rate) / abs(rates).max(axis=0), strict=True)


@cache
def calculus(angles: AngleRange) -> Floats:
    """Return the matrices that take a series to its integral in u, to itself and to its rate.

    The integral starts at the range's first point. All three have as many rows as any range needs.
    """
    first = chebyshev.nodes(angles.points, -1, 1, ends=False)[0]
    half = (angles.high - angles.low) / 2
    same, matrices = np.eye(angles.points), np.zeros((3, MIDDLE.points + 1, angles.points))
    for order, part in enumerate([chebint(same, lbnd=first, scl=half), same, chebder(same) / half]):
        matrices[order, : len(part)] = part
    return matrices


def late_origin(sigma_tildes: Floats) -> Floats:
    """Return the steepness from which late ranges are measured: about the snap's, if any."""
    return steepness_of(rough_angle(np.maximum(sigma_tildes, ONE_BRANCH_SIGMA)))
