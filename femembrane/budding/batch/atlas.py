"""The membrane's energy at many tensions, as polynomials over pieces of the range of angles."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from femembrane.arrays import Flags, Floats, Indices
from femembrane.budding.free_energy import TOLERANCE, Caps
from femembrane.budding.threshold import SURVEY_RANGE
from femembrane.cap.branches.choice import on_branch
from femembrane.cap.branches.snap import ONE_BRANCH_SIGMA, rough_angle, snap_angles
from femembrane.cap.discrete.template import alpha_of, steepness_of

# The solves take this share of the tolerance, and interpolation may take the rest.
SOLVED_SHARE = 0.4
# The tolerance bounds the energy. A solve's dε/dα, and so T, is good to about this.
SLOPE_ERROR = 1e-7


class Piece(NamedTuple):
    """A range of the steepness u = ln tan(α/2). A late one is measured from the snap's."""

    low: float
    high: float
    points: int
    late: bool = False

    def ends(self, sigma_tildes: Floats) -> tuple[Floats, Floats]:
        origin = late_origin(sigma_tildes) if self.late else np.zeros_like(sigma_tildes)
        return origin + self.low, origin + self.high


_FIRST, _LAST = steepness_of(np.array(SURVEY_RANGE)).tolist()
# Late pieces shorten toward the snap, since the open branch folds just behind it.
_LATE_EDGES = [*(-1.3 - np.arange(13, -1, -1)).tolist(), -0.5, -0.17, -0.05, -0.015, 0.0]

MIDDLE = Piece(_FIRST, _LAST, 28)
EARLY = tuple(Piece(_FIRST - step - 1, _FIRST - step, 13) for step in range(14))
LATE = tuple(Piece(*ends, 14, True) for ends in pairwise(_LATE_EDGES))


class Series(NamedTuple):
    """The energy per area E = ε/z over a piece, with a column for each tension.

    It is held as ln E at the piece's first point, and the Chebyshev coefficients of dE/du over
    that E. `sharp` says where it meets the tolerance.
    """

    log_anchor: Floats
    rate: Floats
    sharp: Flags


class Atlas:
    """Series at some tensions, each solved when it is first asked for."""

    def __init__(self, sigma_tildes: Floats) -> None:
        self.sigma_tilde = sigma_tildes
        self._solved: dict[tuple[Piece, float], tuple] = {}

    def repeated(self, times: int) -> "Atlas":
        """Return an atlas that has each tension so many times over, and shares these solves."""
        atlas = Atlas(np.repeat(self.sigma_tilde, times))
        atlas._solved = self._solved
        return atlas

    def series(self, piece: Piece, rows: Indices) -> Series:
        """Return a piece at some of the tensions."""
        wanted = self.sigma_tilde[rows].tolist()
        if missing := sorted({sigma for sigma in wanted if (piece, sigma) not in self._solved}):
            anchor, rate, sharp = solve_piece(piece, tuple(missing))
            keys = ((piece, sigma) for sigma in missing)
            self._solved.update(zip(keys, zip(anchor, rate.T, sharp, strict=True), strict=True))
        anchors, rates, flags = zip(*(self._solved[piece, sigma] for sigma in wanted), strict=True)
        return Series(np.array(anchors), np.transpose(rates), np.array(flags))

    def snap_angles(self, rows: Indices) -> Floats:
        """Return the snap's angle at some of the tensions, or π where none is known."""
        return snap_angles(self.sigma_tilde[rows])


@lru_cache(maxsize=64)
def solve_piece(piece: Piece, tensions: tuple[float, ...]) -> Series:
    """Return a piece at each tension, from one batch of solves."""
    sigma_tildes = np.array(tensions)
    points, (low, high) = chebpts1(piece.points), piece.ends(sigma_tildes)
    steepness = low + np.multiply.outer((1 + points) / 2, high - low)
    alphas, sigmas = alpha_of(steepness), np.broadcast_to(sigma_tildes, steepness.shape)
    solved = on_branch(alphas.ravel(), sigmas.ravel(), "open", SOLVED_SHARE * TOLERANCE).solution
    caps = Caps(alphas, *(v.reshape(alphas.shape) for v in (solved.energy, solved.energy_slope)))
    anchor = caps.energy[0] / caps.area[0]
    rates = 2 * np.pi * caps.stalling_tension * np.exp(-steepness) / anchor
    rate = np.linalg.solve(chebvander(points, piece.points - 1), rates)
    sharp = abs(rate[-2:]).max(axis=0) <= SLOPE_ERROR / 5 * abs(rates).max(axis=0)
    return Series(np.log(anchor), rate, sharp)


def late_origin(sigma_tildes: Floats) -> Floats:
    """Return the steepness from which late pieces are measured: about the snap's, if any."""
    return steepness_of(rough_angle(np.maximum(sigma_tildes, ONE_BRANCH_SIGMA)))
