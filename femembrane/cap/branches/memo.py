"""Keep what was solved at each tension, whichever batch it was solved in."""

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from femembrane.arrays import Floats

Found = TypeVar("Found")


def kept(
    solve: Callable[..., Iterable[Found]], sigma_tildes: Floats, *rest: Hashable
) -> list[Found]:
    """Return `solve(sigma_tildes, *rest)`, which is asked only about tensions that are new."""
    slots = {sigma: _slot(solve, sigma, *rest) for sigma in sigma_tildes.tolist()}
    if new := [sigma for sigma, slot in slots.items() if not slot]:
        for sigma, found in zip(new, solve(np.array(new), *rest), strict=True):
            slots[sigma].append(found)
    return [slots[sigma][0] for sigma in sigma_tildes.tolist()]


@lru_cache(maxsize=4096)
def _slot(*key: Hashable) -> list:
    return []
