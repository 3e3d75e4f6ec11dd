"""Roots and maxima of many functions of the angle at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from femembrane.arrays import Floats, Indices
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.errors import ConvergenceError
from femembrane.fem import chebyshev

_SAMPLES = 10
_ROUNDS = 30
# A first batch spans this much steepness on each side of a guess, and is then often the last.
_REACH = 0.18
_PRECISION = 1e-8
_ROUNDING = 3e-14

# Many functions at once. It takes a row of angles for each of those whose numbers it is given.
Function = Callable[[Floats, Indices], Floats]


def bracketed_roots(function: Callable[[Floats], Floats], near: Floats, far: Floats) -> Floats:
    """Return roots of cheap functions, to rounding, or `near` where the sign does not change.

    This is Chandrupatla's method. A step of SciPy's `find_root` costs several of our functions.
    """
    a, b, f_a, f_b = near, far, function(near), function(far)
    going = np.sign(f_a) * np.sign(f_b) < 0
    share = going / 2
    while going.any():
        x = a + share * (b - a)
        f_x = function(x)
        crossed = going & (np.sign(f_x) != np.sign(f_a))
        c, f_c, b, f_b = np.where(crossed, [b, f_b, a, f_a], [a, f_a, b, f_b])
        a, f_a = x, f_x
        with np.errstate(all="ignore"):
            least = _ROUNDING * (1 + abs(a)) / abs(b - a)
            place, level = (a - b) / (c - b), (f_a - f_b) / (f_c - f_b)
            share = f_a / (f_b - f_a) * (f_c / (f_b - f_c))
            share += (c - a) / (b - a) * (f_a / (f_c - f_a)) * (f_b / (f_c - f_b))
        # The inverse parabola is trusted where it is monotonic. Elsewhere the bracket is halved.
        share = np.where((level**2 < place) & ((1 - level) ** 2 < 1 - place), share, 0.5)
        going &= (least < 0.5) & (f_a != 0)
        share = np.where(going, share.clip(least, 1 - least), 0)
    return a


def first_falls(
    function: Function, lows: ArrayLike, highs: ArrayLike, guess: Floats | None = None
) -> Floats:
    """Return where costly functions, positive at `lows`, first reach zero, or else `highs`.

    Wrapping needs this beside `batch.search`, whose fixed series end short of its last states.
    """
    return _narrowed(function, lows, highs, guess, _fall)[0]


def peaks(function: Function, lows: ArrayLike, highs: ArrayLike, guess: Floats) -> Floats:
    """Return the angles, and then the values, of many functions' maxima. One may lie at an end."""
    return _narrowed(function, lows, highs, guess, _peak)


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
    guess: Floats | None,
    refine: Callable[[Floats, Floats, Floats], _Bracket | _Found],
) -> Floats:
    """Each round solves one batch, and ends each search whose interpolant is accurate enough.

    A `guess` of the steepness sets only the speed. If it misses, the whole range is searched.
    """
    whole = tried = np.array(np.broadcast_arrays(lows, highs))
    if guess is not None:
        centre = guess.clip(*steepness_of(whole))
        tried = alpha_of(np.add.outer([-_REACH, _REACH], centre)).clip(*whole)
    searches: list[_Bracket | _Found] = list(map(_Bracket, *tried))
    for _ in range(_ROUNDS):
        rows = [row for row, search in enumerate(searches) if isinstance(search, _Bracket)]
        if not rows:
            return np.reshape(searches, (-1, 2)).T
        points, alphas = np.swapaxes([_samples(*searches[row]) for row in rows], 0, 1)
        for row, *samples in zip(
            rows, points, alphas, function(alphas, np.array(rows)), strict=True
        ):
            searches[row] = found = refine(*samples)
            inner = tried[tried[:, row] != whole[:, row], row]
            if isinstance(found, _Found) and (abs(inner - found.alpha) < _PRECISION).any():
                searches[row], tried[:, row] = _Bracket(*whole[:, row]), whole[:, row]
    low, high = searches[rows[0]]
    raise ConvergenceError(
        f"No stationary angle was resolved between {low:.9g} and {high:.9g}. Try a slightly "
        "different tension."
    )


def _fall(points: Floats, alphas: Floats, values: Floats) -> _Bracket | _Found:
    if (values > 0).all():
        return _Found(alphas[-1])
    if (after := int(np.argmax(values <= 0))) == 0:
        return _Found(alphas[0])
    series, bracket = chebyshev.interpolant(points, values), points[after - 1 : after + 1]
    rate = (values[after - 1] - values[after]) / (bracket[1] - bracket[0])
    if min(chebyshev.tail(series.coef) / rate, points[-1] - points[0]) > _PRECISION:
        return _Bracket(alphas[after - 1], alphas[after])
    before, beyond = series(bracket)
    nearer = bracket[int(abs(beyond) < abs(before))]
    root = brentq(series, *bracket, xtol=_ROUNDING) if before * beyond < 0 else nearer
    return _Found(float(alpha_of(np.array(root))))


def _peak(points: Floats, alphas: Floats, values: Floats) -> _Bracket | _Found:
    series, best = chebyshev.interpolant(points, values), int(np.argmax(values))
    accurate = chebyshev.tail(series.coef) <= 10 * _PRECISION * abs(values[best])
    if not (accurate or points[-1] - points[0] < _PRECISION**0.5):
        return _Bracket(alphas[max(best - 1, 0)], alphas[min(best + 1, _SAMPLES - 1)])
    candidates = np.clip(np.append(series.deriv().roots().real, points[best]), *points[[0, -1]])
    top = candidates[np.argmax(series(candidates))]
    return _Found(float(alpha_of(top)), float(series(top)))


def _samples(low: float, high: float) -> tuple[Floats, Floats]:
    """Return interpolation points in ln tan(α/2), and their angles."""
    points = chebyshev.nodes(_SAMPLES, *steepness_of(np.array([low, high])), ends=True)
    return points, np.concatenate([[low], alpha_of(points[1:-1]), [high]])
