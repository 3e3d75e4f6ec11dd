"""Interpolation in the tension, between solves made in this run, and checked by further solves."""

import bisect
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebval

from femembrane.arrays import Floats
from femembrane.budding.batch.series import (
    SLOPE_ERROR,
    SOLVED_SHARE,
    TAUT_SIGMA,
    AngleRange,
    Series,
    calculus,
    late_origin,
    solved_series,
)
from femembrane.budding.free_energy import TOLERANCE
from femembrane.cap.branches.saddle import SnapDetails, snaps_in_detail
from femembrane.cap.branches.snap import ONE_BRANCH_SIGMA, TWO_BRANCH_SIGMA
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.fem import chebyshev

# Past the onset the snap is smooth in q = √ln(σ̃/σ̃₀). This σ̃₀ only sets how fast that converges.
_ONSET = 2.1728182
# Half decades, and narrower ones toward the onset. The one that holds it is never interpolated.
_EDGES = (
    *np.logspace(-6, 0, 13).tolist(),
    *(1.6, 2.0, ONE_BRANCH_SIGMA, 2.18, 2.3, TAUT_SIGMA),
    *np.logspace(1, 6, 11).tolist(),
)
_NODES = 12
# A series that is interpolated must be this much more accurate than one that is used as it is.
_MARGIN = 5
# An interpolant has its largest errors at the ends of its range. Just inside them a probe shares no
# solve with the next range, so no digit depends on which range came first.
_PROBES = np.array([-1, 1]) * (1 - 1e-9)
# What the snap's angles, barrier and necks may miss by at a probe. The last two are relative.
_SNAP_MISSES = np.array([1e-8, 1e-7, 1e-6, 2e-5, 2e-5])[:, None]


class TensionRange:
    """A range of σ̃, with solves at its nodes and at probes at both its ends."""

    def __init__(self, low: float, high: float) -> None:
        self.snaps = low > TWO_BRANCH_SIGMA
        self.ends = self._coordinate(np.array([low, high]))
        probes = np.interp(_PROBES, [-1, 1], self.ends)
        places = np.append(chebyshev.nodes(_NODES, *self.ends, ends=False), probes)
        self.tensions = _ONSET * np.exp(places**2) if self.snaps else np.exp(places)
        self._series: dict[AngleRange, tuple[Floats, float]] = {}

    def series(self, angles: AngleRange, sigma_tildes: Floats) -> Series:
        """Return the series at any tensions in the range."""
        if angles not in self._series:
            solved = solved_series(angles, self.tensions)
            coefficients, misses = _fitted(np.vstack([solved.log_anchor, solved.rate]))
            passed = _within_tolerance(angles, solved.rate[:, _NODES:], misses[0], misses[1:])
            error = _MARGIN * solved.error.max() if passed else np.inf
            self._series[angles] = coefficients, error
        coefficients, error = self._series[angles]
        values = self._evaluated(coefficients, sigma_tildes)
        return Series(values[0], values[1:], np.full(len(sigma_tildes), error))

    def snap_angles(self, sigma_tildes: Floats) -> Floats:
        """Return the snap's angles, or π where none is known."""
        found = self.snap_details(sigma_tildes)
        return np.full(len(sigma_tildes), np.pi) if found is None else found[0]

    def snap_details(self, sigma_tildes: Floats) -> Floats | None:
        """Return a row for each field of `SnapDetails`. None with no snap, or if a probe misses."""
        if not self.snaps or self._snap is None:
            return None
        offset, reach, barrier, *necks = self._evaluated(self._snap, sigma_tildes)
        snap, q = late_origin(sigma_tildes) + offset, self._coordinate(sigma_tildes)
        angles = alpha_of(snap), alpha_of(snap + reach)
        return np.array([*angles, np.exp(barrier) * q**4, *np.exp(necks)])

    @cached_property
    def _snap(self) -> Floats | None:
        found = SnapDetails(*np.array(snaps_in_detail(self.tensions)).T)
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


def range_number(sigma_tilde: float) -> int | None:
    """Return which range holds a tension, or None where none may be used."""
    number = min(bisect.bisect(_EDGES, sigma_tilde), len(_EDGES) - 1) - 1
    return None if number < 0 or _EDGES[number] == ONE_BRANCH_SIGMA else number


@lru_cache(maxsize=len(_EDGES))
def tension_range(number: int) -> TensionRange:
    """Return a range, with the solves that this process has made in it so far."""
    return TensionRange(*_EDGES[number : number + 2])


def _within_tolerance(
    angles: AngleRange, rate: Floats, anchor_miss: Floats, rate_miss: Floats
) -> bool:
    """Say whether the energy and its slope are met at the probes, all along a range of angles."""
    points = chebyshev.nodes(angles.points, -1, 1, ends=False)
    energy, miss = (chebval(points, calculus(angles)[0] @ c) for c in (rate, rate_miss))
    energy_miss = abs(anchor_miss[:, None] + miss / (1 + energy)).max()
    slope_miss = abs(chebval(points, rate_miss)).max() / abs(chebval(points, rate)).max()
    return bool(energy_miss <= (1 - SOLVED_SHARE) * TOLERANCE and slope_miss <= SLOPE_ERROR)


def _fitted(values: Floats) -> tuple[Floats, Floats]:
    """Return the coefficients of each row from its nodes, and its misses at the probes."""
    coefficients = chebyshev.coefficients(values[:, :_NODES].T, ends=False)
    return coefficients, chebval(_PROBES, coefficients) - values[:, _NODES:]
