"""Wrapping of a finished sphere that sticks to the membrane, after Deserno.

With the adhesion w̃ = 2wR²/κ, a state's energy is π[σ̃²z² − (w̃ − 4) z] + ε, in κ. It is
stationary where (1 − ψ̇₀)² = w̃. A shape with ψ̇₀ > 1 would cut into the particle.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from femembrane.budding.roots import first_falls
from femembrane.budding.wrapping_paths import WrappingPaths
from femembrane.cap.discrete.template import steepness_of
from femembrane.limits import check_number, check_sigma_tilde

BINDING = 4.0
# Every partly wrapped state that a float can tell from the free one lies above this angle.
_FIRST_ANGLE = 1e-16
# At envelopment the saddle is about this much steeper than the spinodal: 0.54 for the elastica.
_TO_SADDLE = 0.56


@dataclass(frozen=True)
class WrappedState:
    """A particle at one adhesion.

    The last two attributes are None where there is no partly wrapped state.

    Attributes
    ----------
    outcome : {"free", "partly wrapped", "enveloped"}
        The state of least energy.
    degree : float
        The wrapped share of the particle's area in that state, from 0 to 1.
    partial_degree : float or None
        That share in the partly wrapped state. Between `envelopment` and `spinodal_high` it is
        only metastable, but it is where an arriving particle stops.
    barrier : float or None
        From the partly wrapped state to envelopment, in κ.
    """

    outcome: Literal["free", "partly wrapped", "enveloped"]
    degree: float
    partial_degree: float | None = None
    barrier: float | None = None


@dataclass(frozen=True, repr=False)
class Wrapping:
    """The adhesions w̃ = 2wR²/κ at which a particle changes state. It binds from w̃ = 4.

    Attributes
    ----------
    sigma_tilde : float
        The reduced tension R√(σ/κ).
    envelopment : float
        From here up, the enveloped state has the least energy.
    spinodal_low : float
        Below this an enveloped particle comes unwrapped with no barrier. It is 0 where the neck
        holds on without any adhesion.
    spinodal_high : float
        Above this a particle is enveloped with no barrier.
    barrier : float
        Between the partly wrapped and the enveloped state at `envelopment`, in κ.
    alpha_spinodal : float
        The largest wrapping angle of a partly wrapped state, in radians.
    """

    sigma_tilde: float
    envelopment: float
    spinodal_low: float
    spinodal_high: float
    barrier: float
    alpha_spinodal: float

    def state(self, adhesion: float) -> WrappedState:
        """Return the state of a particle at one adhesion.

        Parameters
        ----------
        adhesion : float
            The reduced adhesion w̃ = 2wR²/κ.
        """
        adhesion = check_number("adhesion", adhesion, 0)
        if adhesion <= BINDING:
            return WrappedState("free", 0.0)
        if adhesion >= self.spinodal_high:
            return WrappedState("enveloped", 1.0)
        path = WrappingPaths(np.array([self.sigma_tilde]))
        spinodal = np.array([self.alpha_spinodal])
        alpha = first_falls(
            lambda alphas, rows: np.log((adhesion - BINDING) / path.adhesion(alphas, rows)),
            _FIRST_ANGLE,
            spinodal,
        )
        degree, barrier = math.sin(alpha[0] / 2) ** 2, float(path.barrier(alpha, spinodal)[0])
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

    Deserno's σ̃ is the square of ours.

    Parameters
    ----------
    sigma_tilde : float
        The reduced tension R√(σ/κ).

    Examples
    --------
    >>> round(wrapping(1.0).envelopment, 5)
    6.14198
    """
    return wrappings([check_sigma_tilde(sigma_tilde)])[0]


def wrappings(sigma_tildes: list[float]) -> list[Wrapping]:
    """Return `wrapping` at many tensions, from shared batches."""
    # With no tension every degree of wrapping is level at w̃ = 4. The angle is its limit as σ̃ → 0.
    found = {0.0: Wrapping(0.0, BINDING, BINDING, BINDING, 0.0, math.acos(3**-0.5))}
    if taut := [sigma for sigma in sigma_tildes if sigma]:
        paths = WrappingPaths(np.array(taut))
        spinodal = paths.spinodal()
        level = paths.level(spinodal)
        columns = [
            BINDING + paths.level_adhesion(level),
            paths.release(spinodal),
            BINDING + paths.adhesion(spinodal[:, None], paths.rows)[:, 0],
            paths.barrier(level, spinodal, guess=steepness_of(spinodal) + _TO_SADDLE),
            spinodal,
        ]
        found |= zip(taut, map(Wrapping, taut, *np.array(columns).tolist()), strict=True)
    return [found[sigma] for sigma in sigma_tildes]
