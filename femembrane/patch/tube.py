"""A long tube of bare membrane, in closed form."""

import math
from typing import NamedTuple

import numpy as np

from femembrane.patch.model import Model


class Tube(NamedTuple):
    radius: float
    force: float


def long_tube(model: Model) -> Tube | None:
    """Return the tube whose radius minimises the force πκ/r + 2πσr + πPr², if there is one."""
    curvatures = np.roots([model.kappa, 0, -2 * model.sigma, -2 * model.pressure])
    curvature = max((root.real for root in curvatures if not root.imag), default=0)
    if curvature <= 0:
        return None
    r = 1 / float(curvature)
    return Tube(r, math.pi * (model.kappa / r + 2 * model.sigma * r + model.pressure * r**2))
