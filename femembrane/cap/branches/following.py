"""Continuation in the cap angle, from a known shape along its own branch."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from femembrane.arrays import Flags, Floats, Indices
from femembrane.cap.discrete.adaptivity import Start, failure, from_templates, templates
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.fem.continuation import StalledError, march

# A branch's first ln A as a function of α and σ̃. The predictor extrapolates what it misses.
Aperture = Callable[[Floats, Floats], Floats]

# Sets the meshes along the way. The shapes that arrive are refined afterwards.
MESH_TOLERANCE = 1e-7


def lone_template(
    alpha: float, sigma_tilde: float, aperture: Aperture, tolerance: float = MESH_TOLERANCE
) -> Annulus:
    """Return one cold start on a branch."""
    parameters = np.array([alpha]), np.array([sigma_tilde])
    return templates(*parameters, aperture(*parameters), tolerance)


def follow(
    anchors: Sequence[Annulus], chosen: Indices, alphas: Floats, aperture: Aperture
) -> Iterator[Start]:
    """Yield starts at `alphas`, each on the branch of its chosen one of some solved shapes."""

    def miss(annulus: Annulus) -> Floats:
        return annulus.log_aperture - aperture(annulus.alpha, annulus.sigma_tilde)

    def correct(
        annulus: Annulus, steepness: Floats, predicted: Floats
    ) -> tuple[Annulus, Floats, Flags]:
        alpha = alpha_of(steepness)
        log_aperture = aperture(alpha, annulus.sigma_tilde) + predicted
        start = replace(annulus, alpha=alpha, log_aperture=log_aperture)
        solved, converged = start.regraded(MESH_TOLERANCE).minimised(1e-3)
        solved = solved.recentred()
        return solved, miss(solved), converged

    anchors = [anchor.recentred() for anchor in anchors]
    sigmas = np.concatenate([anchor.sigma_tilde for anchor in anchors])[chosen]
    for index, goal in from_templates(alphas, sigmas, aperture(alphas, sigmas), MESH_TOLERANCE):
        used, back = np.unique(chosen[index], return_inverse=True)
        elements = max(goal.elements, *(anchors[i].elements for i in used))
        start = Annulus.joined(*(anchors[i].regraded(MESH_TOLERANCE, elements) for i in used))[back]
        here, there = steepness_of(start.alpha), steepness_of(goal.alpha)
        try:
            arrived = march(start, here, miss(start), there, correct)
        except StalledError as stalled:
            raise failure(goal[[stalled.index]], "continue along its branch") from None
        yield Start(index, replace(arrived, alpha=goal.alpha))
