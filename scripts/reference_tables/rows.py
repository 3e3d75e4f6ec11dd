"""One function for each table. It takes a row's inputs, and returns its other columns in order."""

import math
from collections.abc import Callable

from scipy.optimize import brentq, minimize_scalar

from scripts.peers.collocation import Collocation
from scripts.reference_tables.shapes import Solver, lowest, measure, solved, taut_fold

Row = tuple[float, ...]

# At every tension, T(α) has its one maximum in the first range, and ε in the second.
_THRESHOLD_ANGLES, _PEAK_ANGLES = (0.8, 1.3), (1.5, 2.3)


def shapes(peer: Solver, sigma_tilde: float, alpha: float) -> Row:
    return lowest(peer, sigma_tilde, alpha)


def cells(peer: Collocation, sigma_tilde: float, alpha: float, outer_radius: float) -> Row:
    return (measure(peer.in_cell(alpha, sigma_tilde, outer_radius)).energy,)


def thresholds(peer: Solver, sigma_tilde: float) -> Row:
    top = _root(lambda alpha: solved(peer, sigma_tilde, alpha).energy_slope, *_PEAK_ANGLES)
    return *_threshold(peer, sigma_tilde), solved(peer, sigma_tilde, top).energy, top


def critical_tensions(peer: Solver, tau_tilde: float) -> Row:
    # τ̃_c/σ̃ lies between 0.2 and 0.36 from σ̃ = 1 up.
    limits = tau_tilde / 0.36, tau_tilde / 0.2
    return (_root(lambda sigma_tilde: _threshold(peer, sigma_tilde)[0] - tau_tilde, *limits),)


def landscapes(peer: Solver, sigma_tilde: float, tau_tilde: float) -> Row:
    rim = 2 * math.pi * tau_tilde

    def free_energy(alpha: float) -> float:
        energy = solved(peer, sigma_tilde, alpha).energy + rim * math.sin(alpha)
        return energy / (1 - math.cos(alpha))

    def surplus(alpha: float) -> float:
        return _stalling_tension(peer, sigma_tilde, alpha) - tau_tilde

    def cost(alpha: float) -> float:
        """Return what a cap pays above the Gags that it takes from trapped ones."""
        return (free_energy(alpha) - f_0) * (1 - math.cos(alpha))

    _, alpha_c = _threshold(peer, sigma_tilde)
    alpha_0, alpha_m = _root(surplus, 0.05, alpha_c), _root(surplus, alpha_c, _PEAK_ANGLES[1])
    f_0 = free_energy(alpha_0)
    return alpha_0, f_0, alpha_m, free_energy(alpha_m), _maximum(cost, alpha_m, _PEAK_ANGLES[1])[0]


def snap(peer: Solver, sigma_tilde: float) -> Row:
    def branches(alpha: float) -> list:
        return [solved(peer, sigma_tilde, alpha, necked=necked) for necked in (False, True)]

    def gap(alpha: float) -> float:
        opened, necked = branches(alpha)
        return opened.energy - necked.energy

    # Both branches exist at these rims, in screening lengths, which allow for the neck's own size.
    rims = (rim - 4.2 / sigma_tilde for rim in (3.0, 2.7))
    alpha = _root(gap, *(math.pi - math.asin(rim / sigma_tilde) for rim in rims))
    opened, necked = branches(alpha)
    return alpha, opened.energy, opened.neck_radius, necked.neck_radius


def fold(_: Solver) -> Row:
    return (taut_fold(),)


def _stalling_tension(peer: Solver, sigma_tilde: float, alpha: float) -> float:
    shape = solved(peer, sigma_tilde, alpha)
    return (shape.energy_slope - shape.energy / math.tan(alpha / 2)) / (2 * math.pi)


def _threshold(peer: Solver, sigma_tilde: float) -> tuple[float, float]:
    return _maximum(lambda alpha: _stalling_tension(peer, sigma_tilde, alpha), *_THRESHOLD_ANGLES)


def _maximum(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Return the greatest value, and where it is."""
    found = minimize_scalar(lambda x: -function(x), bounds=(low, high), options={"xatol": 1e-6})
    return -found.fun, found.x


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return brentq(function, low, high, xtol=1e-10)
