"""Wrapping of a finished sphere that sticks to the membrane, after Deserno.

With the adhesion w̃ = 2wR²/κ, a state's energy is π[σ̃²z² − (w̃ − 4) z] + ε, in κ. It is
stationary where (1 − ψ̇₀)² = w̃. A shape with ψ̇₀ > 1 would cut into the particle.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from femembrane.arrays import Floats
from femembrane.budding.free_energy import cap_area, solve_caps
from femembrane.budding.roots import first_fall, peak
from femembrane.cap.branches.snap import snap_angle
from femembrane.cap.branches.tracing import walk_branches
from femembrane.cap.curve import energy_curve
from femembrane.cap.discrete.assessment import Assessment
from femembrane.limits import check_number, check_sigma_tilde

BINDING = 4.0
# Every partly wrapped state that a float can tell from the free one lies above the first angle.
# With one branch, every extremum of the stationary adhesion lies below the second.
_FIRST_ANGLE, _LAST_ANGLE = 1e-16, 3.0


@dataclass(frozen=True)
class WrappedState:
    """A particle at one adhesion.

    Attributes:
        outcome: the state of least energy.
        degree: the wrapped share of the particle's area in that state, from 0 to 1.
        partial_degree: that share in the partly wrapped state. Between `envelopment` and
            `spinodal_high` it is only metastable, but it is where an arriving particle stops.
        barrier: from the partly wrapped state to envelopment, in κ.

    The last two are None where there is no partly wrapped state.
    """

    outcome: Literal["free", "partly wrapped", "enveloped"]
    degree: float
    partial_degree: float | None = None
    barrier: float | None = None


@dataclass(frozen=True, repr=False)
class Wrapping:
    """The adhesions w̃ = 2wR²/κ at which a particle changes state. It binds from w̃ = 4.

    Attributes:
        envelopment: from here up, the enveloped state has the least energy.
        spinodal_low: below this an enveloped particle comes unwrapped with no barrier. It is 0
            where the neck holds on without any adhesion.
        spinodal_high: above this a particle is enveloped with no barrier.
        barrier: between the partly wrapped and the enveloped state at `envelopment`, in κ.
        alpha_spinodal: the largest wrapping angle of a partly wrapped state, in radians.
    """

    sigma_tilde: float
    envelopment: float
    spinodal_low: float
    spinodal_high: float
    barrier: float
    alpha_spinodal: float

    def state(self, adhesion: float) -> WrappedState:
        """Return the state of a particle with the reduced adhesion w̃."""
        adhesion = check_number("adhesion", adhesion, 0)
        if adhesion <= BINDING:
            return WrappedState("free", 0.0)
        if adhesion >= self.spinodal_high:
            return WrappedState("enveloped", 1.0)
        path = _Path(self.sigma_tilde)
        alpha = first_fall(
            lambda alphas: np.log((adhesion - BINDING) / path.adhesion(alphas)),
            _FIRST_ANGLE,
            self.alpha_spinodal,
        )
        degree, barrier = math.sin(alpha / 2) ** 2, path.barrier(alpha, self.alpha_spinodal)
        if adhesion < self.envelopment:
            return WrappedState("partly wrapped", degree, degree, barrier)
        return WrappedState("enveloped", 1.0, degree, barrier)

    def __repr__(self) -> str:
        return (
            f"Wrapping(sigma_tilde={self.sigma_tilde:.6g}: envelopment={self.envelopment:.7g}, "
            f"spinodals {self.spinodal_low:.6g} and {self.spinodal_high:.6g}, "
            f"barrier={self.barrier:.6g})"
        )


def wrapping(sigma_tilde: float) -> Wrapping:
    """Return the adhesions at which a sphere is enveloped, and the barrier on the way.

    Deserno's σ̃ is the square of ours, R√(σ/κ).

    >>> round(wrapping(1.0).envelopment, 5)
    6.14198
    """
    if (sigma_tilde := check_sigma_tilde(sigma_tilde)) == 0:
        # Every degree of wrapping is level at w̃ = 4. The angle is its limit as σ̃ → 0.
        return Wrapping(0.0, BINDING, BINDING, BINDING, 0.0, math.acos(3**-0.5))
    path = _Path(sigma_tilde)
    alpha_spinodal, _ = peak(path.surplus, 0.5, path.end)
    alpha = first_fall(path.advantage, 0.01, alpha_spinodal)
    return Wrapping(
        sigma_tilde=sigma_tilde,
        envelopment=BINDING + path.level_adhesion(alpha),
        spinodal_low=path.release(alpha_spinodal),
        spinodal_high=BINDING + float(path.adhesion(np.array([alpha_spinodal]))[0]),
        barrier=path.barrier(alpha, alpha_spinodal),
        alpha_spinodal=alpha_spinodal,
    )


class _Path:
    """The stationary states from first contact to the snap, each at its own adhesion."""

    def __init__(self, sigma_tilde: float) -> None:
        self.sigma_tilde, self.tension = sigma_tilde, sigma_tilde**2
        self.snap = snap_angle(sigma_tilde)
        self.end = self.snap or _LAST_ANGLE

    def _states(self, alphas: Floats) -> tuple[Floats, Floats, Floats]:
        """Return ε/π, its derivative in z, and the unwrapped area 2 − z."""
        caps = solve_caps(alphas, self.sigma_tilde, cap_tension=False)
        slope = caps.energy_slope / (np.pi * np.sin(alphas))
        return caps.energy / np.pi, slope, 2 * np.cos(alphas / 2) ** 2

    def adhesion(self, alphas: Floats) -> Floats:
        """Return w̃ − 4."""
        return self._states(alphas)[1] + 2 * self.tension * cap_area(alphas)

    def surplus(self, alphas: Floats) -> Floats:
        """Return w̃ − 4 − 4σ̃², which keeps its digits where the tension dwarfs the rest."""
        _, slope, bare = self._states(alphas)
        return slope - 2 * self.tension * bare

    def advantage(self, alphas: Floats) -> Floats:
        """Return how far each state lies below the enveloped one, in πκ."""
        energy, slope, bare = self._states(alphas)
        return bare * (self.tension * bare - slope) - energy

    def level_adhesion(self, alpha: float) -> float:
        """Return the w̃ − 4 at which a state is level with the enveloped one."""
        energy, _, bare = self._states(np.array([alpha]))
        return float((self.tension * (4 - bare) - energy / bare)[0])

    def barrier(self, alpha: float, alpha_spinodal: float) -> float:
        """Return the climb from a partly wrapped state to the saddle behind it, in κ."""
        surplus = float(self.surplus(np.array([alpha]))[0])
        saddle = first_fall(lambda alphas: self.surplus(alphas) - surplus, alpha_spinodal, self.end)
        energy, _, bare = self._states(np.array([alpha, saddle]))
        above_enveloped = energy + bare * (surplus + self.tension * bare)
        return max(0.0, math.pi * float(above_enveloped[1] - above_enveloped[0]))

    def release(self, alpha_spinodal: float) -> float:
        """Return the least adhesion that holds a nearly enveloped particle."""

        def curvature(alphas: Floats) -> Floats:
            return energy_curve(self.sigma_tilde, alphas, branch="necked").rim_curvature

        first = alpha_spinodal
        if self.snap:
            # Past ψ̇₀ = 1 the membrane would cut in, and at 1 the state needs no adhesion at all.
            if curvature(np.array([self.snap]))[0] >= 1:
                return 0.0
            necked = walk_branches(self.sigma_tilde).necked
            if any(Assessment(point.annulus).rim_curvature[0] >= 1 for point in necked):
                return 0.0
            first = necked[0].alpha
        return (1 - min(1, peak(curvature, first, _LAST_ANGLE)[1])) ** 2
