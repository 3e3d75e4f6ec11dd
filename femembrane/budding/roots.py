"""Roots and maxima of smooth functions of α that are cheap only when solved many at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from femembrane.arrays import Floats, Indices
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.errors import ConvergenceError

_SAMPLES = 10
_ROUNDS = 20
_PRECISION = 1e-8

# Many functions at once. It takes a row of angles for each of those whose numbers it is given.
Function = Callable[[Floats, Indices], Floats]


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
    """Return the angle at which a function, positive at `low`, first reaches zero, else `high`."""
    falls = first_falls(lambda alphas, _: function(alphas[0])[None], [low], [high])
    return float(falls[0])


def first_falls(function: Function, lows: ArrayLike, highs: ArrayLike) -> Floats:
    """Return `first_fall` for many functions, whose solves are shared."""
    return _narrowed(function, lows, highs, _fall)[0]


def peaks(function: Function, lows: ArrayLike, highs: ArrayLike) -> Floats:
    """Return the angles, and then the values, of many functions' maxima. One may lie at an end."""
    return _narrowed(function, lows, highs, _peak)


class _Bracket(NamedTuple):
    low: float
    high: float


class _Found(NamedTuple):
    alpha: float
    value: float = 0.0


def _narrowed(
    function: Function,
    lows: ArrayLike,
    highs: ArrayLike,
    judge: Callable[[Floats, Floats, Floats], _Bracket | _Found],
) -> Floats:
    """Each round solves one batch, and ends each search whose interpolant is sharp enough."""
    searches: list[_Bracket | _Found] = list(map(_Bracket, *np.broadcast_arrays(lows, highs)))
    for _ in range(_ROUNDS):
        rows = [row for row, search in enumerate(searches) if isinstance(search, _Bracket)]
        if not rows:
            return np.reshape(searches, (-1, 2)).T
        points, alphas = np.swapaxes([_samples(*searches[row]) for row in rows], 0, 1)
        for row, *samples in zip(
            rows, points, alphas, function(alphas, np.array(rows)), strict=True
        ):
            searches[row] = judge(*samples)
    raise _not_found(*searches[rows[0]])


def _fall(points: Floats, alphas: Floats, values: Floats) -> _Bracket | _Found:
    if (values > 0).all():
        return _Found(alphas[-1])
    if (after := int(np.argmax(values <= 0))) == 0:
        return _Found(alphas[0])
    series, bracket = interpolant(points, values), points[after - 1 : after + 1]
    rate = (values[after - 1] - values[after]) / (bracket[1] - bracket[0])
    if min(interpolation_error(series) / rate, points[-1] - points[0]) > _PRECISION:
        return _Bracket(alphas[after - 1], alphas[after])
    before, beyond = series(bracket)
    nearer = bracket[int(abs(beyond) < abs(before))]
    return _Found(
        float(alpha_of(np.array(root(series, *bracket) if before * beyond < 0 else nearer)))
    )


def _peak(points: Floats, alphas: Floats, values: Floats) -> _Bracket | _Found:
    series, best = interpolant(points, values), int(np.argmax(values))
    sharp = interpolation_error(series) <= 10 * _PRECISION * abs(values[best])
    if not (sharp or points[-1] - points[0] < _PRECISION**0.5):
        return _Bracket(alphas[max(best - 1, 0)], alphas[min(best + 1, _SAMPLES - 1)])
    candidates = np.clip(np.append(series.deriv().roots().real, points[best]), *points[[0, -1]])
    top = candidates[np.argmax(series(candidates))]
    return _Found(float(alpha_of(top)), float(series(top)))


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
