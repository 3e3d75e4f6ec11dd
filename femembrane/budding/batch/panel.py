"""Interpolation in the tension, between solves made in this run, and checked by further solves."""

import bisect
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebint, chebpts1, chebval, chebvander

from femembrane.arrays import Floats, Indices
from femembrane.budding.batch.atlas import (
    SLOPE_ERROR,
    SOLVED_SHARE,
    Atlas,
    Piece,
    Series,
    late_origin,
    solve_piece,
)
from femembrane.budding.free_energy import TOLERANCE
from femembrane.cap.branches.saddle import SnapDetails, snaps_in_detail
from femembrane.cap.branches.snap import ONE_BRANCH_SIGMA, TWO_BRANCH_SIGMA
from femembrane.cap.discrete.template import alpha_of, steepness_of

# Past the onset the snap is smooth in q = √ln(σ̃/σ̃₀). This σ̃₀ only sets how fast that converges.
_ONSET = 2.1728182
# Half decades, and narrower ones toward the onset. The one that holds it is never interpolated.
_EDGES = (
    *np.logspace(-6, 0, 13).tolist(),
    *(1.6, 2.0, ONE_BRANCH_SIGMA, 2.18, 2.3, 4.0),
    *np.logspace(1, 6, 11).tolist(),
)
_NODES = 12
# An interpolant has its largest errors at the ends of its range.
_PROBES = np.array([-1.0, 1.0])
# What the snap's angles, barrier and necks may miss by at a probe. The last two are relative.
_SNAP_MISSES = np.array([1e-8, 1e-7, 1e-6, 2e-5, 2e-5])[:, None]


class Panel:
    """A range of σ̃, with solves at its nodes and at probes at both its ends."""

    def __init__(self, low: float, high: float) -> None:
        self.snaps = low > TWO_BRANCH_SIGMA
        self.ends = self._coordinate(np.array([low, high]))
        places = np.interp(np.append(chebpts1(_NODES), _PROBES), [-1, 1], self.ends)
        tensions = _ONSET * np.exp(places**2) if self.snaps else np.exp(places)
        self.tensions = np.clip(tensions, low, high)
        self._pieces: dict[Piece, tuple[Floats, bool]] = {}

    def series(self, piece: Piece, sigma_tildes: Floats) -> Series:
        """Return a piece at any tensions in the range."""
        if piece not in self._pieces:
            solved = solve_piece(piece, tuple(self.tensions.tolist()))
            coefficients, misses = _fitted(np.vstack([solved.log_anchor, solved.rate]))
            passed = _within_tolerance(piece, solved.rate[:, _NODES:], misses[0], misses[1:])
            self._pieces[piece] = coefficients, passed and bool(solved.sharp.all())
        coefficients, sharp = self._pieces[piece]
        values = self._evaluated(coefficients, sigma_tildes)
        return Series(values[0], values[1:], np.full(len(sigma_tildes), sharp))

    def snap_details(self, sigma_tildes: Floats) -> Floats | None:
        """Return a row for each field of `SnapDetails`, or None if a probe disagrees."""
        if self._snap is None:
            return None
        offset, reach, barrier, *necks = self._evaluated(self._snap, sigma_tildes)
        snap, q = late_origin(sigma_tildes) + offset, self._coordinate(sigma_tildes)
        angles = alpha_of(snap), alpha_of(snap + reach)
        return np.array([*angles, np.exp(barrier) * q**4, *np.exp(necks)])

    @cached_property
    def _snap(self) -> Floats | None:
        found = SnapDetails(*np.array(snaps_in_detail(tuple(self.tensions.tolist()))).T)
        snap, fold = steepness_of(np.array(found[:2]))
        barrier = found.barrier / self._coordinate(self.tensions) ** 4
        smooth = [snap - late_origin(self.tensions), fold - snap, np.log(barrier)]
        coefficients, misses = _fitted(np.array([*smooth, *np.log(found[3:])]))
        # A barrier of next to nothing is known only to the solver's absolute error.
        misses[2] *= np.minimum(1, 100 * np.asarray(found.barrier)[_NODES:])
        return coefficients if (abs(misses) <= _SNAP_MISSES).all() else None

    def _coordinate(self, sigma_tildes: Floats) -> Floats:
        return np.sqrt(np.log(sigma_tildes / _ONSET)) if self.snaps else np.log(sigma_tildes)

    def _evaluated(self, coefficients: Floats, sigma_tildes: Floats) -> Floats:
        places = np.interp(self._coordinate(sigma_tildes), self.ends, [-1, 1])
        return np.asarray(chebval(places, coefficients), float)


class Interpolated(Atlas):
    """An atlas of tensions that all lie in one panel."""

    def __init__(self, sigma_tildes: Floats, panel: Panel) -> None:
        self.sigma_tilde, self.panel = sigma_tildes, panel

    def series(self, piece: Piece, rows: Indices) -> Series:
        return self.panel.series(piece, self.sigma_tilde[rows])

    def snap_angles(self, rows: Indices) -> Floats:
        found = self.panel.snap_details(self.sigma_tilde[rows]) if self.panel.snaps else None
        return np.full(len(rows), np.pi) if found is None else found[0]


def panel_number(sigma_tilde: float) -> int | None:
    """Return which panel holds a tension, or None where none may be used."""
    number = min(bisect.bisect(_EDGES, sigma_tilde), len(_EDGES) - 1) - 1
    return None if number < 0 or _EDGES[number] == ONE_BRANCH_SIGMA else number


@lru_cache(maxsize=len(_EDGES))
def panel(number: int) -> Panel:
    """Return a panel, with the solves that this process has made in it so far."""
    return Panel(*_EDGES[number : number + 2])


def _within_tolerance(piece: Piece, rate: Floats, anchor_miss: Floats, rate_miss: Floats) -> bool:
    """Say whether the energy and its slope are met at the probes, all along a piece."""
    points, half = chebpts1(piece.points), (piece.high - piece.low) / 2
    energy, miss = (
        chebval(points, chebint(c, lbnd=points[0], scl=half)) for c in (rate, rate_miss)
    )
    energy_miss = abs(anchor_miss[:, None] + miss / (1 + energy)).max()
    slope_miss = abs(chebval(points, rate_miss)).max() / abs(chebval(points, rate)).max()
    return bool(energy_miss <= (1 - SOLVED_SHARE) * TOLERANCE and slope_miss <= SLOPE_ERROR)


def _fitted(values: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients of each row from its nodes, and its misses at the probes."""
    at_nodes = chebvander(chebpts1(_NODES), _NODES - 1)
    coefficients = np.linalg.solve(at_nodes, values[:, :_NODES].T).astype(float)
    return coefficients, chebval(_PROBES, coefficients) - values[:, _NODES:]
