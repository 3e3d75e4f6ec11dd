"""The free energy per Gag as a bud grows: does it fall all the way, or is there a trap?"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike
from scipy.special import k0e, k1e

from femembrane.arrays import Floats
from femembrane.budding.free_energy import Caps, cap_area, check_cap_tension, solve_caps
from femembrane.budding.roots import first_fall, root
from femembrane.budding.threshold import SURVEY_RANGE, Survey, survey
from femembrane.limits import check_alphas, check_sigma_tilde, check_tau_tilde

# Below this angle small-slope theory is exact to 10⁻¹².
_SMALL_SLOPE_ANGLE = 1e-6
_SLOPE_REACH = 0.12
_GAUSS = leggauss(24)


@dataclass(frozen=True, repr=False)
class Landscape:
    """The free energy f̃(α) = [ε + 2πτ̃ sin α]/(1 − cos α) and its extrema. Call it for f̃.

    The last six attributes are None unless `trapped`. Angles are in radians.

    Attributes
    ----------
    sigma_tilde, tau_tilde, cap_tension
        As given to `landscape`.
    tau_tilde_c : float
        The reduced line tension from which budding completes.
    trapped : bool
        Whether f̃ has a minimum short of closure, that is whether τ̃ is under that.
    alpha_0, f_0 : float or None
        The minimum, where buds stall. With no line tension it is at α = 0.
    alpha_m, f_m : float or None
        The maximum behind it.
    barrier, alpha_barrier : float or None
        What one bud must pay to escape, the maximum of z(f̃ − f̃₀), in κ, and its angle.
    """

    sigma_tilde: float
    tau_tilde: float
    cap_tension: bool
    tau_tilde_c: float
    trapped: bool
    alpha_0: float | None = None
    f_0: float | None = None
    alpha_m: float | None = None
    f_m: float | None = None
    barrier: float | None = None
    alpha_barrier: float | None = None

    @property
    def outcome(self) -> Literal["complete", "trapped"]:
        """The result in a word."""
        return "trapped" if self.trapped else "complete"

    def free_energy(self, alpha: ArrayLike) -> Floats:
        """Return f̃ at any angles. It is infinite at α = 0, unless τ̃ = 0.

        Parameters
        ----------
        alpha : array_like
            The angles, in radians.
        """
        angles = check_alphas(alpha)
        caps = solve_caps(angles.ravel(), self.sigma_tilde, self.cap_tension)
        return caps.free_energy(self.tau_tilde).reshape(angles.shape)[()]

    def __call__(self, alpha: ArrayLike) -> Floats:
        """Return f̃ at any angles."""
        return self.free_energy(alpha)

    def __repr__(self) -> str:
        head = f"Landscape(sigma_tilde={self.sigma_tilde:.6g}, tau_tilde={self.tau_tilde:.6g}: "
        if not self.trapped:
            return f"{head}complete)"
        return f"{head}trapped at alpha_0={self.alpha_0:.6g}, barrier={self.barrier:.6g})"


def landscape(sigma_tilde: float, tau_tilde: float, cap_tension: bool = False) -> Landscape:
    """Return the free-energy landscape of a growing bud.

    Parameters
    ----------
    sigma_tilde, tau_tilde : float
        The reduced tension R√(σ/κ) and line tension Rτ/κ.
    cap_tension : bool
        Add the work πσ̃²z² of drawing the cap's own excess area against the tension.

    Examples
    --------
    >>> landscape(1.0, 0.1)
    Landscape(sigma_tilde=1, tau_tilde=0.1: trapped at alpha_0=0.556152, barrier=1.07947)
    """
    sigma_tilde, tau_tilde = check_sigma_tilde(sigma_tilde), check_tau_tilde(tau_tilde)
    cap_tension = check_cap_tension(cap_tension)
    complete = Landscape(sigma_tilde, tau_tilde, cap_tension, tau_tilde_c=0.0, trapped=False)
    if sigma_tilde == 0:
        return complete
    found = survey(sigma_tilde, cap_tension)
    complete = replace(complete, tau_tilde_c=found.tau_tilde_c)
    if tau_tilde >= found.tau_tilde_c:
        return complete

    trap = _Trap(found, tau_tilde)
    alpha_m = trap.fall(found.alpha_c, barrier=False)
    alpha_barrier = trap.fall(alpha_m, barrier=True)
    return replace(
        complete,
        trapped=True,
        alpha_0=trap.alpha_0,
        f_0=trap.f_0,
        alpha_m=alpha_m,
        f_m=trap.f_0 + trap.rise(alpha_m),
        barrier=float(cap_area(np.array(alpha_barrier))) * trap.rise(alpha_barrier),
        alpha_barrier=alpha_barrier,
    )


def stall_slope(found: Landscape) -> float | None:
    """Return T′ at the minimum, which sets how narrow the trap is. None if there is none."""
    if not (alpha := found.alpha_0):
        return None
    if alpha >= SURVEY_RANGE[0]:
        return float(survey(found.sigma_tilde, found.cap_tension).stalling_tension.deriv()(alpha))
    # T is nearly a power of α, and a step this long keeps the solver's own error small.
    steps = np.linspace(-_SLOPE_REACH, _SLOPE_REACH, 7)
    tensions = solve_caps(
        alpha * np.exp(steps), found.sigma_tilde, found.cap_tension
    ).stalling_tension
    if not tensions.all():  # so small a trap underflows
        return None
    return float(np.polynomial.polynomial.polyfit(steps, tensions, 6)[1] / alpha)


class _Trap:
    """The minimum of f̃, and the way out of it. The survey answers wherever it reaches."""

    def __init__(self, found: Survey, tau_tilde: float) -> None:
        self.survey, self.tau_tilde = found, tau_tilde
        self.surveyed = found.stalling_tension(SURVEY_RANGE[0]) < tau_tilde
        if self.surveyed:
            self.alpha_0 = root(self._excess, SURVEY_RANGE[0], found.alpha_c)
            self.f_0 = self._free_energy(self.alpha_0)
        else:
            self.alpha_0, self.f_0 = self._early_minimum()

    def _solve(self, alphas: Floats) -> Caps:
        return solve_caps(alphas, self.survey.sigma_tilde, self.survey.cap_tension)

    def _excess(self, alpha: float) -> float:
        return float(self.survey.stalling_tension(alpha)) - self.tau_tilde

    def _free_energy(self, alpha: float) -> float:
        angle = np.array([alpha])
        if SURVEY_RANGE[0] <= alpha <= SURVEY_RANGE[1]:
            caps = Caps(angle, self.survey.energy(angle), self.survey.energy_slope(angle))
        else:
            caps = self._solve(angle)
        return float(caps.free_energy(self.tau_tilde)[0])

    def _early_minimum(self) -> tuple[float, float]:
        """Return α₀ and f̃₀ for a bud that stalls before the survey begins."""
        if self.tau_tilde == 0:
            return 0.0, 0.0
        alpha, f_0 = _small_slope_minimum(
            self.survey.sigma_tilde, self.tau_tilde, self.survey.cap_tension
        )
        if alpha < _SMALL_SLOPE_ANGLE:
            return alpha, f_0
        # Small-slope theory overstates T by a share of order α², so it stalls the bud too soon.
        alpha = first_fall(
            lambda alphas: np.log(self.tau_tilde / self._solve(alphas).stalling_tension),
            0.9 * alpha,
            min(1.3 * alpha, 1.01 * SURVEY_RANGE[0]),
        )
        return alpha, self._free_energy(alpha)

    def rise(self, alpha: float) -> float:
        """Return f̃ − f̃₀."""
        if not self.surveyed or alpha > SURVEY_RANGE[1]:
            return self._free_energy(alpha) - self.f_0
        # Just under the threshold that difference is all rounding, so integrate its slope.
        half = (alpha - self.alpha_0) / 2
        angles = self.alpha_0 + half * (1 + _GAUSS[0])
        slopes = (self.survey.stalling_tension(angles) - self.tau_tilde) / cap_area(angles)
        return max(0.0, 2 * math.pi * half * float(_GAUSS[1] @ slopes))

    def fall(self, start: float, *, barrier: bool) -> float:
        """Return the first maximum after `start` of f̃, or of one bud's energy z(f̃ − f̃₀)."""

        def surveyed(alpha: float) -> float:
            climb = math.sin(alpha) * self.rise(alpha) if barrier else 0
            return 2 * math.pi * self._excess(alpha) + climb

        def solved(alphas: Floats) -> Floats:
            caps = self._solve(alphas)
            climb = np.sin(alphas) * (caps.free_energy(self.tau_tilde) - self.f_0)
            return 2 * np.pi * (caps.stalling_tension - self.tau_tilde) + barrier * climb

        if start > SURVEY_RANGE[1] or surveyed(SURVEY_RANGE[1]) > 0:
            return max(start, self.survey.late_fall(solved))
        return root(surveyed, start, SURVEY_RANGE[1]) if surveyed(start) > 0 else start


def _small_slope_minimum(
    sigma_tilde: float, tau_tilde: float, cap_tension: bool
) -> tuple[float, float]:
    """Return α₀ and f̃₀ of the Bessel energy, in logarithms so that no τ̃ is too small."""

    def terms(log_alpha: float) -> tuple[float, float, float]:
        x = sigma_tilde * math.exp(log_alpha)
        return x, k0e(x) / k1e(x), x / 2 if cap_tension else 0

    def log_excess(log_alpha: float) -> float:
        x, ratio, pull = terms(log_alpha)
        factor = sigma_tilde / 2 * (2 * ratio + x * (ratio**2 - 1) + pull)
        return 2 * log_alpha + math.log(factor) - math.log(tau_tilde)

    log_alpha = root(log_excess, -300, 0)
    x, ratio, pull = terms(log_alpha)
    alpha = math.exp(log_alpha)
    return alpha, float(math.pi * (x * (2 * ratio + pull) + 4 * (tau_tilde / alpha)))
