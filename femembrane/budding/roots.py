"""Roots and maxima of smooth functions of α that are cheap only when solved many at a time."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from scipy.optimize import brentq

from femembrane.arrays import Floats
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.errors import ConvergenceError

_SAMPLES = 10
_ROUNDS = 20
_PRECISION = 1e-8


def chebyshev_points(low: float, high: float, count: int) -> Floats:
    """Return interpolation points in rising order, with both ends exact."""
    return np.interp(chebyshev.chebpts2(count), [-1, 1], [low, high])


def interpolant(points: Floats, values: Floats) -> Chebyshev:
    """Return the polynomial through values at `chebyshev_points`."""
    return Chebyshev.fit(points, values, len(points) - 1)


def interpolation_error(series: Chebyshev) -> float:
    """Return an estimate of an interpolant's largest error."""
    return float(np.abs(series.coef[-2:]).max())


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Return a bracketed root of a cheap function, to rounding."""
    return brentq(function, low, high, xtol=1e-15)


def maximum(series: Chebyshev, points: Floats) -> float:
    """Return where an interpolant with one inner maximum has it."""
    best = int(np.argmax(series(points)))
    return root(series.deriv(), points[best - 1], points[best + 1])


def first_fall(function: Callable[[Floats], Floats], low: float, high: float) -> float:
    """Return the angle at which a function, positive at `low`, first reaches zero, else `high`.

    Each round solves one batch of angles, and ends the search if its interpolant is sharp enough.
    """
    for _ in range(_ROUNDS):
        points, alphas = _samples(low, high)
        values = function(alphas)
        if (values > 0).all():
            return high
        if (after := int(np.argmax(values <= 0))) == 0:
            return low
        low, high = float(alphas[after - 1]), float(alphas[after])
        series, bracket = interpolant(points, values), points[after - 1 : after + 1]
        rate = (values[after - 1] - values[after]) / (bracket[1] - bracket[0])
        if min(interpolation_error(series) / rate, points[-1] - points[0]) <= _PRECISION:
            before, beyond = series(bracket)
            crossing = (
                root(series, *bracket)
                if before * beyond < 0
                else bracket[int(abs(beyond) < abs(before))]
            )
            return float(alpha_of(np.array(crossing)))
    raise _not_found(low, high)


def peak(function: Callable[[Floats], Floats], low: float, high: float) -> tuple[float, float]:
    """Return the angle and the value of a function's maximum, which may lie at an end."""
    for _ in range(_ROUNDS):
        points, alphas = _samples(low, high)
        values = function(alphas)
        series, best = interpolant(points, values), int(np.argmax(values))
        sharp = interpolation_error(series) <= 10 * _PRECISION * abs(values[best])
        if sharp or points[-1] - points[0] < _PRECISION**0.5:
            turns = series.deriv().roots()
            candidates = np.clip(np.append(turns.real, points[best]), points[0], points[-1])
            top = candidates[np.argmax(series(candidates))]
            return float(alpha_of(top)), float(series(top))
        low, high = alphas[max(best - 1, 0)], alphas[min(best + 1, _SAMPLES - 1)]
    raise _not_found(low, high)


def _samples(low: float, high: float) -> tuple[Floats, Floats]:
    """Return interpolation points in ln tan(α/2), and their angles."""
    start, end = steepness_of(np.array([low, high]))
    points = chebyshev_points(start, end, _SAMPLES)
    return points, np.concatenate([[low], alpha_of(points[1:-1]), [high]])


def _not_found(low: float, high: float) -> ConvergenceError:
    return ConvergenceError(
        f"No stationary angle was resolved between {low:.9g} and {high:.9g}. Try a slightly "
        "different tension."
    )
