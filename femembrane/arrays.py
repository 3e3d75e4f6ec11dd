"""Array types shared by every layer."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


def frozen(values: ArrayLike) -> Floats:
    """Return a read-only copy, so that a frozen result is frozen all the way down."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array
