"""Newton's method for one patch: how it is linearised, damped and stopped."""

import math

import numpy as np

from femembrane.arrays import Floats
from femembrane.fem import arclength
from femembrane.patch.continuation.family import Family
from femembrane.patch.discrete.equations import Neck, NewtonStep, linearise
from femembrane.patch.discrete.fields import (
    BARE,
    COAT,
    GROWTH,
    PARAMETER,
    PSI,
    Fields,
    Mesh,
    U,
    at_nodes,
    narrowest,
)

# The step of the difference in the parameter, which leaves a tangent right to about as much.
_NUDGE = 1e-7
# A neck under this share of its bud's radius has a soft mode.
_NARROW = 0.15
# Its stiffness goes as that share squared, so the last step must be under this much of the square.
# At 0.5 the tangent there is so rough that a walk may crawl.
_SOFT = 0.1
# The Hessian is stiffened until a step is under this much of the share itself.
_RELEASE = 0.3
_LOGARITHMS = np.array([COAT, BARE, GROWTH, PARAMETER])
_ITERATIONS, _PATIENT_ITERATIONS = 12, 40


class Corrector:
    """Solves on one mesh, from a start whose error is about `error`.

    The size of a narrow neck costs almost no energy, so a small error anywhere else would swamp
    its stiffness and throw it far off. The Hessian is therefore stiffened by as much as the error
    (Levenberg and Marquardt), until that is too small to matter.
    """

    def __init__(self, family: Family, mesh: Mesh, start: Floats, error: float) -> None:
        self.family, self.mesh, self.start = family, mesh, start
        if (model := family.member(start)).width and model.coated:
            self.start = Fields(model, mesh, start).with_true_areas()
        node, self.narrowness = narrowest(start)
        self.neck = Neck(node, family.neck) if family.neck else None
        self.stiffening = error if self.narrowness < _NARROW else 0.0

    def solve(
        self, normal: Floats, level: float, tolerance: float, *, patient: bool
    ) -> tuple[Floats, NewtonStep] | None:
        """Return the solution in a plane, or None."""
        # The error left is about the square of the last step.
        precision = min(math.sqrt(tolerance) / 2.5, _SOFT * self.narrowness**2)
        iterations = _PATIENT_ITERATIONS if patient else _ITERATIONS
        with np.errstate(all="ignore"):
            return arclength.correct(
                self._linearise, self._size, self.start, normal, level, precision, iterations,
                damped=patient,
            )  # fmt: skip

    def _linearise(self, x: Floats) -> NewtonStep:
        fields = Fields(self.family.member(x), self.mesh, x)
        return linearise(fields, self.family.member(x, _NUDGE), _NUDGE, self.neck, self.stiffening)

    def _size(self, _: Floats, step: Floats) -> float:
        """Return the largest change of an angle or a logarithm."""
        shape = abs(at_nodes(step)[:, PSI : U + 1 : U - PSI]).max()
        size = float(max(shape, abs(step[_LOGARITHMS]).max()))
        stiffened, soft = self.stiffening > 0, self.narrowness < _NARROW
        self.stiffening = size**2 if soft and size > _RELEASE * self.narrowness else 0.0
        # A stiffened step is short of the solution, so it must not pass for the last.
        return max(size, 0.01) if stiffened else size
