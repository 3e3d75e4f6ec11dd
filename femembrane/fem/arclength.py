"""The corrector of pseudo-arclength continuation, which passes folds and keeps unstable states.

The curve of stationary points is drawn in a plane: the parameter against one linear observable.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.fem.functional import Expansion

# Of the central difference in the parameter. It sets only the rate of convergence.
_STENCIL = np.array([0, -1e-4, 1e-4])
_PRECISION = 1e-5
_ITERATIONS = 8


class Stationary(NamedTuple):
    """A point of the curve, its unit tangent, and the Hessian's number of negative eigenvalues."""

    parameter: float
    dofs: Floats
    tangent: Floats
    unstable_modes: int


def correct(
    expand: Callable[[Floats, Floats], Expansion],
    measure: Callable[[Floats, Floats], Floats],
    observe: Floats,
    dofs: Floats,
    predicted: Floats,
    direction: Floats,
) -> Stationary | None:
    """Return the stationary point on the line through `predicted` across `direction`, if found.

    `expand(parameters, dofs)` expands the functional at several parameters and one field.
    `measure(dofs, step)` is the size of a step, and the observable is `observe @ dofs`.
    """
    parameter = float(predicted[0])
    for _ in range(_ITERATIONS):
        expansion = expand(parameter + _STENCIL, dofs)
        here, before, after = np.moveaxis(expansion.gradient(), -1, 0)
        loads = np.array([here, (after - before) / (2 * _STENCIL[-1])])
        steps, negative = expansion.hessian().solve(loads[..., None])
        newton, along = steps[..., 0]

        tangent = np.array([1, observe @ along])
        landing = np.array([parameter, observe @ (dofs + newton)])
        shift = direction @ (predicted - landing) / (direction @ tangent)
        step = newton + shift * along
        parameter, dofs = parameter + shift, dofs + step
        size = max(abs(shift), measure(dofs[:, None], step[:, None])[0])
        if not size < 1:
            return None
        if size < _PRECISION:
            tangent *= np.sign(direction @ tangent) / np.hypot(*tangent)
            return Stationary(parameter, dofs, tangent, int(negative[0]))
    return None
