"""A sticky sphere's stationary states from first contact to the snap, at many tensions."""

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.budding.free_energy import TOLERANCE, cap_area
from femembrane.budding.roots import first_falls, peaks
from femembrane.cap.branches.choice import Branch, on_branch
from femembrane.cap.branches.snap import find_snap, is_narrow, near_onset, snap_angles
from femembrane.cap.branches.tracing import toward_necked_fold
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.solution import Solution

# With one branch, every extremum of the stationary adhesion lies below this angle.
_LAST_ANGLE = 3.0


class WrappingPaths:
    """Each state is at its own adhesion. Methods take a row of angles for each tension asked."""

    def __init__(self, sigma_tildes: Floats) -> None:
        self.sigma_tilde, self.rows = sigma_tildes, np.arange(len(sigma_tildes))
        self.tension = sigma_tildes[:, None] ** 2
        snaps = snap_angles(sigma_tildes)
        self.snaps = snaps < np.pi
        self.end = np.where(self.snaps, snaps, _LAST_ANGLE)

    def adhesion(self, alphas: Floats, rows: Indices) -> Floats:
        """Return w̃ − 4."""
        return self._states(alphas, rows)[1] + 2 * self.tension[rows] * cap_area(alphas)

    def surplus(self, alphas: Floats, rows: Indices) -> Floats:
        """Return w̃ − 4 − 4σ̃², which keeps its digits where the tension dwarfs the rest."""
        _, slope, bare = self._states(alphas, rows)
        return slope - 2 * self.tension[rows] * bare

    def advantage(self, alphas: Floats, rows: Indices) -> Floats:
        """Return how far each state lies below the enveloped one, in πκ."""
        energy, slope, bare = self._states(alphas, rows)
        return bare * (self.tension[rows] * bare - slope) - energy

    def level_adhesion(self, alphas: Floats) -> Floats:
        """Return the w̃ − 4 at which one state of each tension is level with the enveloped one."""
        energy, _, bare = self._states(alphas[:, None], self.rows)
        return (self.tension * (4 - bare) - energy / bare)[:, 0]

    def barrier(self, alphas: Floats, spinodals: Floats) -> Floats:
        """Return the climb from a partly wrapped state to the saddle behind it, in κ."""
        surplus = self.surplus(alphas[:, None], self.rows)
        saddles = first_falls(
            lambda a, rows: self.surplus(a, rows) - surplus[rows], spinodals, self.end
        )
        energy, _, bare = self._states(np.column_stack([alphas, saddles]), self.rows)
        above_enveloped = energy + bare * (surplus + self.tension * bare)
        return np.maximum(0.0, np.pi * np.diff(above_enveloped)[:, 0])

    def release(self, spinodals: Floats) -> Floats:
        """Return the least adhesion that holds a nearly enveloped particle.

        Past ψ̇₀ = 1 the membrane would cut in, and at 1 the state needs no adhesion at all.
        """
        first, steepest = np.where(self.snaps, self.end, spinodals), np.zeros_like(spinodals)
        steepest[self.snaps] = self._curvature(first[self.snaps, None], self.rows[self.snaps])[:, 0]
        held = self.rows[steepest < 1]
        places, steepest[held] = self._steepest(held, first[held])
        # Where ψ̇₀ only falls from the snap on, its peak is on the metastable part of the branch.
        for row in held[self.snaps[held] & np.isclose(places, first[held], rtol=1e-9)]:
            steepest[row] = self._steepest_metastable(row)
        return (1 - np.minimum(1, steepest)) ** 2

    def _steepest(self, rows: Indices, first: Floats) -> Floats:
        return peaks(lambda alphas, some: self._curvature(alphas, rows[some]), first, _LAST_ANGLE)

    def _steepest_metastable(self, row: int) -> float:
        if is_narrow(sigma_tilde := float(self.sigma_tilde[row])):
            (stretch,) = near_onset(np.array([sigma_tilde]))
            fold, end = stretch.folds()[-1], stretch.steepness.domain[1]
            turns = stretch.rim_curvature.deriv().roots().real
            return stretch.rim_curvature(np.clip([fold, *turns], fold, end)).max()
        snap, highest = find_snap(sigma_tilde), 0.0
        assert snap is not None
        for point in toward_necked_fold(snap.necked):
            curvature = Assessment(point.annulus).rim_curvature[0]
            if curvature >= 1:
                return 1.0
            if curvature < highest:
                break
            highest = curvature
        return self._steepest(np.array([row]), np.array([point.alpha]))[1, 0]

    def _curvature(self, alphas: Floats, rows: Indices) -> Floats:
        return self._solved(alphas, rows, "necked").rim_curvature.reshape(alphas.shape)

    def _states(self, alphas: Floats, rows: Indices) -> tuple[Floats, Floats, Floats]:
        """Return ε/π, its derivative in z, and the unwrapped area 2 − z."""
        solved = self._solved(alphas, rows, "open")
        energy, slope = (
            v.reshape(alphas.shape) / np.pi for v in (solved.energy, solved.energy_slope)
        )
        return energy, slope / np.sin(alphas), 2 * np.cos(alphas / 2) ** 2

    def _solved(self, alphas: Floats, rows: Indices, branch: Branch) -> Solution:
        sigmas = np.repeat(self.sigma_tilde[rows], alphas.shape[1])
        return on_branch(alphas.ravel(), sigmas, branch, TOLERANCE).solution
