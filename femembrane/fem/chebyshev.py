"""Chebyshev interpolation, for smooth functions that are cheap only when solved many at a time.

Points and coefficients run along the first axis. The points are Chebyshev's extrema if `ends` is
set, and otherwise his zeros, which keep clear of the ends.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import Chebyshev, chebpts1, chebpts2, chebvander
from numpy.typing import NDArray

from femembrane.arrays import Floats


def nodes(count: int, low: Floats | float, high: Floats | float, *, ends: bool) -> Floats:
    """Return rising points in an interval, or a column of them for each of many."""
    shares = (1 + (chebpts2 if ends else chebpts1)(count)) / 2
    return low + np.multiply.outer(shares, high - low)


def coefficients(values: Floats, *, ends: bool) -> Floats:
    """Return the series through values at `nodes`."""
    return _transform(len(values), ends) @ values


def interpolant(points: Floats, values: Floats) -> Chebyshev:
    """Return one polynomial, through values at `nodes` that include the ends."""
    return Chebyshev(coefficients(values, ends=True), domain=points[[0, -1]])


def tail(series: NDArray[Any]) -> Floats:
    """Return the larger of the last two coefficients, which estimates the error."""
    return abs(series[-2:]).max(axis=0)


def basis(x: Floats, count: int) -> Floats:
    """Return T₀(x), T₁(x), … on a last axis, with no loop. An x may lie a little above 1."""
    orders = np.arange(count)
    values = np.cos(np.arccos(x.clip(-1, 1))[..., None] * orders)
    if (above := x > 1).any():
        values[above] = np.cosh(np.arccosh(x[above])[:, None] * orders)
    return values


@cache
def _transform(count: int, ends: bool) -> Floats:
    return np.linalg.inv(chebvander(nodes(count, -1, 1, ends=ends), count - 1)).astype(float)
