"""Checks of the rigid cap's solvers against exact solutions, each other, and published values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson

from femembrane.budding.wrapping import wrapping
from femembrane.cap.curve import energy_curve
from femembrane.cap.s_curve import s_curve_onset
from femembrane.cap.solve import solve
from femembrane.membrane import closed_forms as exact
from femembrane.verification.height_form import solve_height_form

_TIGHT = 1e-10
_ANGLES = np.linspace(0.2, 2.6, 7)


@dataclass(frozen=True)
class Check:
    """One comparison. Of many points, it shows the one with the largest relative `error`.

    Attributes
    ----------
    name : str
        What is compared. If a solve failed, it says why, and the numbers are None.
    expected, found : float
        The two values.
    error, tolerance : float
        Their relative difference, and the most that is allowed.
    passed : bool
        Whether it is within that, or within `expected_range`.
    expected_range : tuple of float or None
        The ends of a published range, which takes the place of `expected`, `error` and `tolerance`.
    known_difference : str or None
        How we differ from a published value. The check passes while we differ in just that way.
    """

    name: str
    expected: float | None = None
    found: float | None = None
    error: float | None = None
    tolerance: float | None = None
    passed: bool = False
    expected_range: tuple[float, float] | None = None
    known_difference: str | None = None

    @property
    def verdict(self) -> str:
        """The outcome, in a few words."""
        if self.expected_range:
            return "pass: inside" if self.passed else "FAIL: outside"
        if self.known_difference and self.passed:
            return "known difference"
        return "pass" if self.passed else "FAIL"


def compare(
    name: str, expected: ArrayLike, found: ArrayLike, tolerance: float, *, field: bool = False
) -> Check:
    """Compare each value with itself as the scale, or a field with its largest value."""
    expected, found = np.ravel(expected), np.ravel(found)
    errors = abs(found - expected) / (abs(expected).max() if field else abs(expected))
    if not np.isfinite(errors).all():
        return Check(f"{name}: a value is not finite")
    worst = errors.argmax()
    error = float(errors[worst])
    return Check(
        name, float(expected[worst]), float(found[worst]), error, tolerance, error <= tolerance
    )


def _bessel_solution() -> Iterator[Check]:
    cap = (0.3, 2.0)
    for where, wall in (("unbounded", None), ("outer radius 1.5", 1.5)):
        linear = solve_height_form(*cap, nonlinear=False, outer_radius=wall, elements=256)
        r = np.geomspace(math.sin(cap[0]), wall or 3, 200)
        energy = exact.bessel_energy(*cap, outer_radius=wall)
        for symbol, formula, found, tolerance in (
            ("h", exact.bessel_height, linear.height, 1e-7),
            ("h'", exact.bessel_slope, linear.slope, 1e-5),
            ("H", exact.bessel_mean_curvature, linear.mean_curvature, 1e-3),
        ):
            expected = formula(r, *cap, outer_radius=wall)
            name = f"Bessel, {where}: linear height form's {symbol}"
            yield compare(name, expected, found(r), tolerance, field=True)
        yield compare(f"Bessel, {where}: linear height form's ε", energy, linear.energy, 1e-7)


def _small_slopes() -> Iterator[Check]:
    # With σ̃ sin α held at 1, only the slope changes.
    caps = [(alpha, 1 / math.sin(alpha)) for alpha in (0.02, 0.01, 1e-4)]
    found = np.array([solve(*cap, tolerance=_TIGHT).energy for cap in caps])
    expected = np.array([exact.bessel_energy(*cap) for cap in caps])
    wide, narrow, _ = abs(found / expected - 1)
    yield compare("Bessel: main solver's ε at α = 1e-4", expected[-1], found[-1], 1e-7)
    yield compare("Bessel: main solver's order of approach in α", 2, np.log2(wide / narrow), 1e-3)


def _height_form() -> Iterator[Check]:
    for where, wall in (("unbounded", None), ("outer radius 2", 2.0)):
        other = solve_height_form(1.0, 1.5, outer_radius=wall, elements=256)
        shape = solve(1.0, 1.5, outer_radius=wall, tolerance=_TIGHT)
        line, name = shape.profile(extent=2), f"Nonlinear height form, {where}: main solver's"
        yield compare(f"{name} ε", other.energy, shape.energy, 1e-7)
        yield compare(f"{name} h", other.height(line.r), line.h, 1e-6, field=True)


def _limits() -> Iterator[Check]:
    for kind, alpha in (("", 0.8), (", overhanging", 2.6)):
        line = solve(alpha, 1e-6).profile(extent=5)
        expected = exact.catenoid_radius(line.h, alpha)
        yield compare(f"Catenoid{kind}: r(h) at σ̃ = 1e-6", expected, line.r, 1e-7)
    for name, formula, sigma_tilde, tolerance in (
        ("Matched soft formula: ε at σ̃ = 1e-6", exact.soft_matched_energy, 1e-6, 1e-7),
        ("Stiff elastica: ε at σ̃ = 1e6", exact.stiff_elastica_energy, 1e6, 1e-5),
    ):
        found = energy_curve(sigma_tilde, _ANGLES).energy
        yield compare(name, formula(_ANGLES, sigma_tilde), found, tolerance)


def _stationarity() -> Iterator[Check]:
    sigma_tilde, step = 7.668, 1e-4
    for alpha, branch in ((1.2, "open"), (3.0, "necked")):
        shape = solve(alpha, sigma_tilde, tolerance=_TIGHT)
        line = shape.profile(4001)
        before, after = energy_curve(
            sigma_tilde, [alpha - step, alpha + step], tolerance=_TIGHT
        ).energy
        identity = exact.rim_energy_slope(alpha, sigma_tilde, shape.rim_curvature)
        name = f"Rim identity, {branch}: dε/dα"
        yield compare(name, identity, shape.energy_slope, 1e-7)
        yield compare(f"{name} by differences", identity, (after - before) / (2 * step), 1e-6)

        # Integrated, m' = m cos ψ + (σ̃²r² + λ/2) sin ψ and λ' = 4σ̃²r²(1 − cos ψ), with ' = r d/ds.
        r, cos, sin = line.r, np.cos(line.psi), np.sin(line.psi)
        moment = -2 * r * line.mean_curvature
        pull = cumulative_simpson(4 * sigma_tilde**2 * r * (1 - cos), x=line.s, initial=0)
        rate = moment * cos + (sigma_tilde**2 * r**2 + (pull - pull[-1]) / 2) * sin
        balance = moment[0] + cumulative_simpson(rate / r, x=line.s, initial=0)
        name = f"Shape equations, {branch}: residual of m = −2rH"
        yield compare(name, balance, moment, 1e-4, field=True)


def _deserno() -> Iterator[Check]:
    """Phys. Rev. E 69, 031903 and J. Phys.: Condens. Matter 16, S2061, whose σ̃ is our σ̃²."""
    contact = solve(2 * math.pi / 3, math.sqrt(0.5), tolerance=_TIGHT).rim_curvature
    yield compare("Deserno: contact curvature at 120°, σ̃² = 0.5", -1.18749057, contact, 1e-8)
    found = wrapping(1.0)
    yield compare("Deserno: envelopment at σ̃ = 1", 6.141983, found.envelopment, 1e-6)
    yield compare("Deserno: lower spinodal", 2.738, found.spinodal_low, 2e-4)
    yield compare("Deserno: upper spinodal", 7.46410, found.spinodal_high, 1e-6)
    yield compare("Deserno: σ̃² at the onset of the S-shape", 4.721139, s_curve_onset() ** 2, 1e-5)


CAP_CHECKS = (_bessel_solution, _small_slopes, _height_form, _limits, _stationarity, _deserno)
