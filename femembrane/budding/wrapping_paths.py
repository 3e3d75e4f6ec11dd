"""A sticky sphere's stationary states from first contact to the snap, at many tensions."""

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.budding.free_energy import TOLERANCE, cap_area, open_caps
from femembrane.budding.roots import first_falls, peaks
from femembrane.cap.branches.choice import on_branch
from femembrane.cap.branches.snap import find_snaps, is_narrow, snap_angles
from femembrane.cap.branches.tracing import toward_necked_fold
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.template import steepness_of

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
        # Guesses of the steepness go from the elastica's exact values to fits of soft solutions.
        self.softness = np.log1p(np.log1p(1 / sigma_tildes))

    def spinodal(self) -> Floats:
        """Return the angles at which the adhesion peaks."""
        return peaks(self.surplus, 0.5, self.end, np.log(2 * self.sigma_tilde + 0.3) / 3 - 0.14)[0]

    def level(self, spinodals: Floats) -> Floats:
        """Return the angles of the states that are level with the enveloped one."""
        guess = steepness_of(spinodals) - 0.47 - 0.5 * self.softness
        return first_falls(self.advantage, 0.01, spinodals, guess)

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

    def barrier(self, alphas: Floats, spinodals: Floats, guess: Floats | None = None) -> Floats:
        """Return the climb from a partly wrapped state to the saddle behind it, in κ."""
        surplus = self.surplus(alphas[:, None], self.rows)
        saddles = first_falls(
            lambda a, rows: self.surplus(a, rows) - surplus[rows], spinodals, self.end, guess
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
        # In a narrow S the peak of ψ̇₀ comes after the snap. In a wider one it may be metastable.
        for row in self.rows[self.snaps & (steepest < 1)]:
            if not is_narrow(sigma_tilde := float(self.sigma_tilde[row])):
                first[row], steepest[row] = _before_the_peak(sigma_tilde)
        held = self.rows[steepest < 1]
        guess = 1.45 - 0.27 * self.softness[held]
        _, steepest[held] = peaks(
            lambda alphas, some: self._curvature(alphas, held[some]),
            first[held],
            _LAST_ANGLE,
            guess,
        )
        return (1 - np.minimum(1, steepest)) ** 2

    def _curvature(self, alphas: Floats, rows: Indices) -> Floats:
        sigmas = np.repeat(self.sigma_tilde[rows], alphas.shape[1])
        solved = on_branch(alphas.ravel(), sigmas, "necked", TOLERANCE).solution
        return solved.rim_curvature.reshape(alphas.shape)

    def _states(self, alphas: Floats, rows: Indices) -> tuple[Floats, Floats, Floats]:
        """Return ε/π, its derivative in z, and the unwrapped area 2 − z."""
        _, energy, slope = open_caps(alphas, self.sigma_tilde[rows, None])
        return energy / np.pi, slope / np.pi / np.sin(alphas), 2 * np.cos(alphas / 2) ** 2


def _before_the_peak(sigma_tilde: float) -> tuple[float, float]:
    """Go back from the snap until the necked shape's ψ̇₀ falls or passes 1. Return α and ψ̇₀."""
    (snap,), highest = find_snaps(np.array([sigma_tilde])), 0.0
    assert snap is not None
    for point in toward_necked_fold(snap.necked):
        curvature = float(Assessment(point.annulus).rim_curvature[0])
        if not highest < curvature < 1:
            break
        highest = curvature
    return point.alpha, curvature
