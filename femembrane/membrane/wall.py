"""A membrane held flat at a given outer radius: a bud in a crowded cell.

The length L in ξ is then unknown, and so is the force with which the wall holds the edge. They
follow from two conditions: the edge is at the wall, and the energy is stationary in L.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from femembrane.arrays import Floats
from femembrane.fem.meshes import as_dofs
from femembrane.membrane.adaptivity import MAX_ROUNDS, OFF_CENTRE, failure, refined
from femembrane.membrane.annulus import Annulus
from femembrane.membrane.assessment import Assessment
from femembrane.membrane.coordinate import level_gain

_ITERATIONS = 40
_DIFFERENCE = 1e-6
_PRECISION = 1e-6


def gain_to(annulus: Annulus, outer_radius: float) -> float:
    """Return how far the level Y rises from the rim to a radius."""
    rim, sigma_tilde = np.sin(annulus.alpha), annulus.sigma_tilde
    return float(level_gain(sigma_tilde * rim, sigma_tilde * (outer_radius - rim))[0])


def cut_to(template: Annulus, outer_radius: float) -> Annulus:
    """Return a template shortened so that its edge is at the wall."""

    def shortened(log_length: float) -> Annulus:
        nodes = template.grading.nodes(np.exp([log_length]), template.elements)
        return replace(template, nodes=nodes)

    gain = gain_to(template, outer_radius)
    # The level rises no faster than ξ, and loses about twice the way to the neck.
    bounds = np.log([gain / 2, gain + 2 * template.grading.neck[0] + 4])
    return shortened(
        brentq(lambda x: Assessment(shortened(x)).level_gain[0] - gain, *bounds, xtol=1e-2)
    )


def held(annulus: Annulus, outer_radius: float) -> Annulus:
    """Return the shape, on this mesh stretched as needed, whose edge is at the wall."""
    gain = gain_to(annulus, outer_radius)
    for _ in range(_ITERATIONS):
        force_unit = Assessment(annulus).energy[0] / annulus.nodes[-1, 0]
        # The shape and its two neighbours relax as one batch, which gives the Jacobian.
        shifts = _DIFFERENCE * np.eye(3)[1:]
        trio, solved = _shifted(annulus[[0, 0, 0]], shifts[0], force_unit * shifts[1]).relaxed(1e-7)
        annulus = trio[[0]]
        if not solved.all() or abs(annulus.solved_aperture - annulus.log_aperture)[0] > OFF_CENTRE:
            annulus = annulus.recentred()
            continue
        measured = Assessment(trio)
        misses = np.array([measured.level_gain - gain, measured.hamiltonian / force_unit])
        step = np.linalg.solve((misses[:, 1:] - misses[:, :1]) / _DIFFERENCE, -misses[:, 0])
        size = max(abs(step[0]) * max(1, annulus.nodes[-1, 0] / 2), abs(step[1]))
        step /= max(1, 2 * size)
        dofs = annulus.dofs + (trio.dofs[:, 1:] - annulus.dofs) @ step[:, None] / _DIFFERENCE
        annulus = replace(_shifted(annulus, step[:1], force_unit * step[1:]), dofs=dofs)
        if size < _PRECISION:
            return annulus
    raise failure(annulus, f"settle inside an outer radius of {outer_radius!r}")


def converged_in_cell(start: Annulus, outer_radius: float, tolerance: float) -> Assessment:
    """Return the shape whose edge is at the wall, refined to the tolerance."""
    for _ in range(MAX_ROUNDS):
        assessment = Assessment(held(start, outer_radius))
        if assessment.mesh_error[0] <= tolerance:
            return assessment
        _, start = next(refined(assessment.annulus, assessment.element_errors, tolerance))
    raise failure(start, f"reach a tolerance of {tolerance:g}")


def _shifted(annulus: Annulus, log_stretch: Floats, force: Floats) -> Annulus:
    """Return the shapes stretched in ξ, under a stronger wall force."""
    stretch = np.exp(log_stretch)
    return replace(
        annulus,
        nodes=annulus.nodes * stretch,
        dofs=as_dofs(annulus.dofs[::2], annulus.dofs[1::2] / stretch),
        wall_force=annulus.wall_force + force,
    )
