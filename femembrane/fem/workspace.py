"""Work arrays that the iterations of a solve share.

Arrays as large as a batch's go back to the system when they are freed. Made afresh in every
iteration, they would spend a third of its time on page faults.
"""

import math

import numpy as np

from femembrane.arrays import Floats


class Workspace:
    """One block of memory, handed out in pieces. With no room left it makes new arrays."""

    def __init__(self, size: int = 0) -> None:
        self._block, self._used = np.empty(size), 0

    def empty(self, *shape: int) -> Floats:
        """Return an array that is the caller's until `reset`."""
        start, self._used = self._used, self._used + math.prod(shape)
        if self._used > len(self._block):
            return np.empty(shape)
        return self._block[start : self._used].reshape(shape)

    def reset(self) -> None:
        """Take every array back."""
        self._used = 0
