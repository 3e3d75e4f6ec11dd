"""A solve on the user's own mesh, whose error is reported and not enforced."""

import math
from dataclasses import replace

from femembrane.arrays import Floats
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.wall import require_minimum_in_cell
from femembrane.errors import ConvergenceError

# Truncation must stay below the error of any mesh, or it would spoil a convergence study.
_TRUNCATION = 1e-12
_MAX_GAUSS_POINTS = 40
_MAX_GAUSS_TOTAL = 1_000_000


def on_fixed_mesh(
    guide: Assessment, guide_error: float, mesh: int | Floats, wall: float | None
) -> tuple[Assessment, float]:
    """Return the shape on a number of graded elements or on unit nodes, and its error.

    The adaptive solution `guide` picks the branch and the template, and starts Newton's method.
    """
    source = guide.annulus
    length = source.nodes[-1] if wall else source.grading.length(_TRUNCATION)
    nodes = source.grading.nodes(length, mesh) if isinstance(mesh, int) else mesh[:, None] * length
    start = source.remeshed(nodes)
    # Long elements get more Gauss points, so that the error is the element's and not the rule's.
    wanted = start.gauss_points + math.ceil(1.5 * start.lengths.max())
    points = min(wanted, _MAX_GAUSS_POINTS, _MAX_GAUSS_TOTAL // start.elements)
    start = replace(start, gauss_points=points)

    solved, converged = (
        (require_minimum_in_cell(start, wall), True)
        if wall
        else start.minimised(1e-7, iterations=100)
    )
    if not converged:
        raise ConvergenceError(
            f"A mesh of {start.elements} elements holds no stable shape at alpha = "
            f"{float(start.alpha[0])!r}. Give more elements, or let the mesh adapt."
        )
    assessment = Assessment(solved)
    residual = assessment.energy_error[0] + (0 if wall else assessment.truncation_error[0])
    # The residual is sharp on a fair mesh. On a crude one the guide knows better.
    distance = abs(assessment.energy[0] / guide.energy[0] - 1)
    return assessment, distance + guide_error if distance > 100 * guide_error else residual
