"""The coordinate ξ along the membrane, with dξ = σ̃ ds / tanh(σ̃r).

Near the axis dξ = ds/r, which resolves a neck of any size; far away dξ = ds/r_s, which resolves
the screened tail. With y = σ̃r, the level Y = ln sinh y obeys dY/dξ = cos ψ.
"""

import numpy as np

from femembrane.arrays import Floats

# Past this level sinh y = eʸ/2 to rounding, and the exponential would soon overflow.
_LINEAR_LEVEL = 20.0


def level_of(y: Floats) -> Floats:
    """Return Y = ln sinh y."""
    return y + np.log(-np.expm1(-2 * y) / 2)


def level_gain(y: Floats, gap: Floats) -> Floats:
    """Return Y(y + gap) − Y(y), with all its digits even for a narrow gap."""
    return gap + np.log1p(np.exp(-2 * y) * np.expm1(-2 * gap) / np.expm1(-2 * y))


class Radius:
    """The scaled radius y at given levels, and the metric G = r dξ/ds = y / tanh y."""

    def __init__(self, level: Floats) -> None:
        capped = np.minimum(level, _LINEAR_LEVEL)
        sinh = np.exp(capped)
        self.y = y = np.arcsinh(sinh) + (level - capped)
        self.sech2 = 1 / (1 + sinh * sinh)
        self.tanh = sinh * np.sqrt(self.sech2)
        # G − 1 carries the whole bending energy of a soft membrane, so it must not cancel.
        self.excess = np.where(y < 1e-4, y * y / 3, y / self.tanh - 1)
        self.metric = 1 + self.excess
