"""The line tension above which budding completes, and the membrane tension below which it does."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import Chebyshev

from femembrane.arrays import Floats
from femembrane.budding.free_energy import TOLERANCE, Caps, check_cap_tension, solve_caps
from femembrane.budding.roots import (
    chebyshev_points,
    first_fall,
    interpolant,
    interpolation_error,
    maximum,
    root,
)
from femembrane.cap.branches.choice import on_branch
from femembrane.cap.branches.snap import snap_angle
from femembrane.errors import ConvergenceError
from femembrane.limits import SIGMA_TILDE_RANGE, check_sigma_tilde, check_tau_tilde

# At any tension these angles hold the maximum of T and, without cap tension, of ε.
SURVEY_RANGE = (0.6, 2.3)
_SURVEY_POINTS = 26
_LARGEST_ERROR = 1e-7
# With one branch, f̃ and a bud's energy are both falling by this angle.
_LATE_ANGLE = 3.0
# The phase boundary is interpolated between these tensions, which are half a decade apart.
_KNOTS = np.geomspace(*SIGMA_TILDE_RANGE, 25)
_BOUNDARY_POINTS = 9
# The boundary is so nearly a power law that this many steps find a root to rounding.
_NEWTON_STEPS = 5


@dataclass(frozen=True, repr=False)
class Threshold:
    """Where budding changes from trapped to complete, at one membrane tension.

    At σ̃ = 0 both energies are 0, and the angles are their limits as σ̃ → 0.

    Attributes
    ----------
    sigma_tilde, cap_tension
        As given to `threshold`.
    tau_tilde_c : float
        The reduced line tension Rτ/κ from which budding completes.
    alpha_c : float
        The largest angle at which a bud can stall, in radians.
    peak_energy, peak_alpha : float
        The largest energy of a bud with no line tension, in κ, and its angle. It is the peak of ε,
        with the cap's own work added if `cap_tension` is on.
    """

    sigma_tilde: float
    cap_tension: bool
    tau_tilde_c: float
    alpha_c: float
    peak_energy: float
    peak_alpha: float

    def __repr__(self) -> str:
        return (
            f"Threshold(sigma_tilde={self.sigma_tilde:.6g}: tau_tilde_c={self.tau_tilde_c:.7g} at "
            f"alpha_c={self.alpha_c:.5f}, peak_energy={self.peak_energy:.7g})"
        )


@dataclass(frozen=True)
class Survey:
    """A bud's energy and T(α) as polynomials over SURVEY_RANGE, and the maximum of T."""

    sigma_tilde: float
    cap_tension: bool
    energy: Chebyshev
    stalling_tension: Chebyshev
    alpha_c: float

    @cached_property
    def tau_tilde_c(self) -> float:
        return float(self.stalling_tension(self.alpha_c))

    def energy_slope(self, alpha: Floats) -> Floats:
        return 2 * np.pi * self.stalling_tension(alpha) + self.energy(alpha) / np.tan(alpha / 2)

    def late_fall(self, function: Callable[[Floats], Floats]) -> float:
        """Return where a function that is positive at the end of the survey first falls to zero.

        Only cap tension pushes an extremum this late. It may then sit on the kink at the snap.
        """
        return first_fall(function, SURVEY_RANGE[1], snap_angle(self.sigma_tilde) or _LATE_ANGLE)


@lru_cache(maxsize=1024)
def survey(sigma_tilde: float, cap_tension: bool) -> Survey:
    """Return the interpolants at a tension above zero, from one batch of solves."""
    return _surveys((sigma_tilde,), cap_tension)[0]


def _surveys(sigma_tildes: tuple[float, ...], cap_tension: bool) -> list[Survey]:
    found = []
    for sigma_tilde, bare in zip(sigma_tildes, _surveyed_caps(sigma_tildes), strict=True):
        caps = bare.in_model(sigma_tilde, cap_tension)
        energy, tension = (interpolant(caps.alpha, v) for v in (caps.energy, caps.stalling_tension))
        _require_sharp(tension, caps.stalling_tension.max(), sigma_tilde)
        alpha_c = maximum(tension, caps.alpha)
        found.append(Survey(sigma_tilde, cap_tension, energy, tension, alpha_c))
    return found


@lru_cache(maxsize=64)
def _surveyed_caps(sigma_tildes: tuple[float, ...]) -> list[Caps]:
    """Return the solves of some surveys, which serve with and without cap tension."""
    alphas = chebyshev_points(*SURVEY_RANGE, _SURVEY_POINTS)
    angles, sigmas = np.meshgrid(alphas, sigma_tildes)
    solved = on_branch(angles.ravel(), sigmas.ravel(), "lowest", TOLERANCE).solution
    energies, slopes = (v.reshape(angles.shape) for v in (solved.energy, solved.energy_slope))
    return [Caps(alphas, *pair) for pair in zip(energies, slopes, strict=True)]


def threshold(sigma_tilde: float, cap_tension: bool = False) -> Threshold:
    """Return τ̃_c, the maximum of T(α), with the peak of the energy.

    Parameters
    ----------
    sigma_tilde : float
        The reduced tension R√(σ/κ).
    cap_tension : bool
        Add the work πσ̃²z² of drawing the cap's own excess area against the tension.

    Examples
    --------
    >>> round(threshold(100.0).tau_tilde_c, 4)
    35.3222
    """
    sigma_tilde, cap_tension = check_sigma_tilde(sigma_tilde), check_cap_tension(cap_tension)
    if sigma_tilde == 0:
        # The leading soft energy, sin⁴α, has T ∝ sin³α (3 cos α − 1).
        return Threshold(0.0, cap_tension, 0.0, math.acos((1 + 17**0.5) / 8), 0.0, math.pi / 2)
    found, last = survey(sigma_tilde, cap_tension), SURVEY_RANGE[1]
    if found.energy_slope(np.array(last)) < 0:
        alpha = root(lambda a: float(found.energy_slope(np.array(a))), found.alpha_c, last)
        peak = found.energy(alpha)
    else:
        alpha = found.late_fall(lambda a: solve_caps(a, sigma_tilde, cap_tension).energy_slope)
        peak = solve_caps(np.array([alpha]), sigma_tilde, cap_tension).energy[0]
    return Threshold(sigma_tilde, cap_tension, found.tau_tilde_c, found.alpha_c, float(peak), alpha)


def critical_tension(tau_tilde: float, cap_tension: bool = False) -> float | None:
    """Return the σ̃ above which a bud with this line tension stalls.

    It is 0 for τ̃ = 0, and None if it lies outside the solver's range of 10⁻⁶ to 10⁶.

    Parameters
    ----------
    tau_tilde : float
        The reduced line tension Rτ/κ.
    cap_tension : bool
        As in `threshold`.

    Examples
    --------
    >>> round(critical_tension(35.32223402), 4)
    100.0
    """
    tau_tilde, cap_tension = check_tau_tilde(tau_tilde), check_cap_tension(cap_tension)
    return critical_tensions([tau_tilde], cap_tension)[0]


def critical_tensions(tau_tildes: list[float], cap_tension: bool) -> list[float | None]:
    """Return `critical_tension` at many line tensions."""
    knots, found = _KNOTS.tolist(), np.full(len(tau_tildes), np.nan)
    places = np.array(
        [
            tau and bisect.bisect(knots, tau, key=lambda s: survey(s, cap_tension).tau_tilde_c)
            for tau in tau_tildes
        ],
        dtype=int,
    )
    for after in set(places.tolist()) - {0, len(knots)}:
        boundary = _boundary(knots[after - 1], knots[after], cap_tension)
        wanted, slope = np.log(np.array(tau_tildes)[places == after]), boundary.deriv()
        log_sigma = np.full_like(wanted, boundary.domain.mean())
        for _ in range(_NEWTON_STEPS):
            log_sigma -= (boundary(log_sigma) - wanted) / slope(log_sigma)
        found[places == after] = np.clip(np.exp(log_sigma), *SIGMA_TILDE_RANGE)
    pairs = zip(tau_tildes, found.tolist(), strict=True)
    return [0.0 if tau == 0 else None if math.isnan(sigma) else sigma for tau, sigma in pairs]


@lru_cache(maxsize=2 * len(_KNOTS))
def _boundary(low: float, high: float, cap_tension: bool) -> Chebyshev:
    """Return ln τ̃_c as a polynomial in ln σ̃. Every row of a sweep then shares the solves."""
    points = chebyshev_points(math.log(low), math.log(high), _BOUNDARY_POINTS)
    tensions = [low, *np.exp(points[1:-1]).tolist(), high]
    surveys = _surveys(tuple(tensions), cap_tension)
    boundary = interpolant(points, np.log([found.tau_tilde_c for found in surveys]))
    _require_sharp(boundary, 10, low)
    return boundary


def _require_sharp(series: Chebyshev, scale: float, sigma_tilde: float) -> None:
    if interpolation_error(series) > _LARGEST_ERROR * scale:
        raise ConvergenceError(
            f"The threshold near sigma_tilde = {sigma_tilde!r} could not be resolved. Try a "
            "slightly different tension."
        )
