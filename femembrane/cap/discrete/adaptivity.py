"""Solve, estimate, refine, until every membrane of a batch meets the tolerance."""

import math
from collections.abc import Iterator

import numpy as np

from femembrane.arrays import Flags, Floats, Indices
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.grading import Grading, first_elements
from femembrane.errors import ConvergenceError
from femembrane.fem.meshes import equidistribute

# Enough elements to spread NumPy's overhead, and few enough to stay in the cache.
BATCH_ELEMENTS = 3000
MAX_ROUNDS = 12
MAX_ADAPTED_ELEMENTS = 5000
# How far the neck may sit from its template's, in ξ, before the mesh must follow it.
OFF_CENTRE = 0.7

# glibc gives freed memory back to the system until it has seen one large block freed. Without this
# one, which is never touched, a third of a batch's time goes on faulting the same pages in again.
np.empty(2**21)

# Which of the caller's problems a batch holds, and the batch.
Batch = tuple[Indices, Annulus]
# The same, assessed, with a flag for each membrane that is final.
Solved = tuple[Indices, Flags, Assessment]


def newton_precision(tolerance: float) -> float:
    """Return the last Newton step that leaves a shape good to about the tolerance."""
    return min(0.02, 3 * math.sqrt(tolerance))


def failure(annulus: Annulus, goal: str) -> ConvergenceError:
    """Return the error for the first membrane of a batch."""
    return ConvergenceError(
        f"The membrane at alpha = {float(annulus.alpha[0])!r}, sigma_tilde = "
        f"{float(annulus.sigma_tilde[0])!r} did not {goal}. Try a looser tolerance, or an angle "
        "further from the end of a branch."
    )


def by_elements(counts: Indices) -> Iterator[tuple[Indices, int]]:
    """Split problems into batches that share a number of elements."""
    for count in np.unique(counts).tolist():
        which = np.flatnonzero(counts == count)
        for part in np.array_split(which, -(-len(which) // max(1, BATCH_ELEMENTS // count))):
            yield part, count


def from_templates(
    alpha: Floats, sigma_tilde: Floats, log_aperture: Floats, tolerance: float
) -> Iterator[Batch]:
    """Yield cold starts: the templates, on graded meshes."""
    for first in range(0, len(alpha), BATCH_ELEMENTS):
        part = slice(first, first + BATCH_ELEMENTS)
        grading = Grading(alpha[part], sigma_tilde[part], log_aperture[part])
        points, shares = grading.shares(grading.length(tolerance))
        for which, count in by_elements(first_elements(shares, tolerance)):
            nodes = equidistribute(points[:, which], shares[:, which], count)
            index = first + which
            template = alpha[index], sigma_tilde[index], log_aperture[index]
            yield index, Annulus.from_template(*template, nodes)


def regraded(annulus: Annulus, tolerance: float) -> Iterator[Batch]:
    """Yield the same shapes over the templates that fit them, on those templates' meshes."""
    centred = annulus.recentred()
    for which, count in by_elements(centred.grading.elements(tolerance)):
        yield which, centred[which].regraded(tolerance, count)


def refined(annulus: Annulus, errors: Floats, tolerance: float) -> Iterator[Batch]:
    """Yield the same shapes on meshes that should share a third of the tolerance equally."""
    roots = errors ** (1 / 7)
    pieces = roots * (3 * roots.sum(axis=0) / tolerance) ** (1 / 6)
    # An element with no error to show may still be needed by the Gauss rule, so none is removed.
    pieces = np.clip(pieces, 1, 8)
    growth = np.ceil(2 * pieces.mean(axis=0)) / 2
    for which, count in by_elements(np.ceil(growth * annulus.elements).astype(np.intp)):
        part = annulus[which]
        if count > MAX_ADAPTED_ELEMENTS:
            raise failure(part, f"reach a tolerance of {tolerance:g}")
        yield which, part.remeshed(equidistribute(part.nodes, pieces[:, which], count))


def converge(index: Indices, start: Annulus, tolerance: float, round: int = 0) -> Iterator[Solved]:
    """Yield assessments until each membrane has been final in one. No membrane affects another."""
    if round == MAX_ROUNDS:
        raise failure(start, f"reach a tolerance of {tolerance:g}")
    annulus, converged = start.relaxed(newton_precision(tolerance))
    with np.errstate(all="ignore"):  # what has not converged may hold anything
        assessment = Assessment(annulus)
        errors, truncation = assessment.element_errors, assessment.truncation_error
        centred = abs(annulus.solved_aperture - annulus.log_aperture) <= OFF_CENTRE
        settled = converged & centred & (truncation <= tolerance / 4) & np.isfinite(errors).all(0)
        final = settled & (assessment.mesh_error + truncation <= tolerance)
    yield index, final, assessment

    if (coarse := settled & ~final).any():
        for which, finer in refined(annulus[coarse], errors[:, coarse], tolerance):
            yield from converge(index[coarse][which], finer, tolerance, round + 1)
    if (astray := ~settled).any():
        for which, moved in regraded(annulus[astray], tolerance / 3 ** (round + 1)):
            yield from converge(index[astray][which], moved, tolerance, round + 1)


def converged(start: Annulus, tolerance: float) -> Assessment:
    """Return the final assessment of a single membrane."""
    *_, (_, _, assessment) = converge(np.arange(1), start, tolerance)
    return assessment
