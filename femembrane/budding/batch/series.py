"""The membrane's energy at many tensions, as Chebyshev series over fixed ranges of the angle."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebint

from femembrane.arrays import Flags, Floats
from femembrane.budding.free_energy import TOLERANCE, open_caps
from femembrane.cap.branches.snap import ONE_BRANCH_SIGMA, rough_angle
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.fem import chebyshev

# At any tension these angles hold the maximum of T and, without cap tension, of ε.
THRESHOLD_ANGLES = (0.6, 2.3)
# The solves take this share of the tolerance, and interpolation may take the rest.
SOLVED_SHARE = 0.4
# The tolerance bounds the energy. A solve's dε/dα, and so T, is good to about this.
SLOPE_ERROR = 1e-7
# This many series take about 10 MB.
_MOST_KEPT = 20_000


class AngleRange(NamedTuple):
    """A range of the steepness u = ln tan(α/2). A late one is measured from the snap's."""

    low: float
    high: float
    points: int
    late: bool = False

    def ends(self, sigma_tildes: Floats) -> tuple[Floats, Floats]:
        origin = late_origin(sigma_tildes) if self.late else np.zeros_like(sigma_tildes)
        return origin + self.low, origin + self.high


_FIRST, _LAST = steepness_of(np.array(THRESHOLD_ANGLES)).tolist()
# Late ranges shorten toward the snap, since the open branch folds just behind it.
_LATE_EDGES = [*(-1.3 - np.arange(13, -1, -1)).tolist(), -0.5, -0.17, -0.05, -0.015, 0.0]

MIDDLE = AngleRange(_FIRST, _LAST, 28)
EARLY = tuple(AngleRange(_FIRST - (step + 1), _FIRST - step, 13) for step in range(14))
LATE = tuple(AngleRange(*ends, 14, True) for ends in pairwise(_LATE_EDGES))


class Series(NamedTuple):
    """The energy per area E = ε/z over a range of angles, with a column for each tension.

    It is held as ln E at the range's first point, and the Chebyshev coefficients of dE/du over
    that E. `accurate` says where it meets the tolerance.
    """

    log_anchor: Floats
    rate: Floats
    accurate: Flags


_kept: dict[tuple[AngleRange, float], tuple] = {}


def kept_series(angles: AngleRange, sigma_tildes: Floats) -> Series:
    """Return the series at some tensions. Those not solved before share one batch."""
    wanted = sigma_tildes.tolist()
    found = {sigma: _kept.get((angles, sigma), ()) for sigma in wanted}
    if missing := [sigma for sigma, series in found.items() if not series]:
        if len(_kept) > _MOST_KEPT:
            _kept.clear()
        anchor, rate, accurate = solve_series(angles, np.array(missing))
        for sigma, *series in zip(missing, anchor, rate.T, accurate, strict=True):
            found[sigma] = _kept[angles, sigma] = tuple(series)
    anchors, rates, flags = zip(*(found[sigma] for sigma in wanted), strict=True)
    return Series(np.array(anchors), np.transpose(rates), np.array(flags))


def solve_series(angles: AngleRange, sigma_tildes: Floats) -> Series:
    """Return the series at some tensions, from one batch of solves."""
    steepness = chebyshev.nodes(angles.points, *angles.ends(sigma_tildes), ends=False)
    caps = open_caps(alpha_of(steepness), sigma_tildes, SOLVED_SHARE * TOLERANCE)
    anchor = caps.energy[0] / caps.area[0]
    rates = 2 * np.pi * caps.stalling_tension * np.exp(-steepness) / anchor
    rate = chebyshev.coefficients(rates, ends=False)
    accurate = chebyshev.tail(rate) <= SLOPE_ERROR / 5 * abs(rates).max(axis=0)
    return Series(np.log(anchor), rate, accurate)


@cache
def calculus(angles: AngleRange) -> Floats:
    """Return the matrices that take a series to its integral in u, to itself and to its rate.

    The integral starts at the range's first point. All three have as many rows as any range needs.
    """
    first, half = (
        chebyshev.nodes(angles.points, -1, 1, ends=False)[0],
        (angles.high - angles.low) / 2,
    )
    same, matrices = np.eye(angles.points), np.zeros((3, MIDDLE.points + 1, angles.points))
    for order, part in enumerate([chebint(same, lbnd=first, scl=half), same, chebder(same) / half]):
        matrices[order, : len(part)] = part
    return matrices


def late_origin(sigma_tildes: Floats) -> Floats:
    """Return the steepness from which late ranges are measured: about the snap's, if any."""
    return steepness_of(rough_angle(np.maximum(sigma_tildes, ONE_BRANCH_SIGMA)))
