"""Which shape a cap gets inside a wall, where the snap lies elsewhere than in the open."""

import math

import numpy as np

from femembrane.errors import InputError
from femembrane.membrane.adaptivity import from_templates
from femembrane.membrane.assessment import Assessment
from femembrane.membrane.branches import ALWAYS_OPEN_ALPHA, Branch, has_two_branches
from femembrane.membrane.following import Aperture
from femembrane.membrane.snap import find_snap, rough_rim
from femembrane.membrane.template import necked_aperture, open_aperture
from femembrane.membrane.tracing import MAX_NECKED_RIM
from femembrane.membrane.wall import converged_in_cell, cut_to, gain_to

# A wall adds to the tension's pull, so two shapes can appear a little sooner than without one.
_ONE_SHAPE_SIGMA = 1.0


def in_cell(
    alpha: float, sigma_tilde: float, outer_radius: float, branch: Branch, tolerance: float
) -> tuple[Assessment, bool] | None:
    """Return the shape and whether it is necked, or None if the wall is too far to be felt."""
    parameters = np.array([alpha]), np.array([sigma_tilde])
    _, reference = next(from_templates(*parameters, open_aperture(*parameters), tolerance))
    if gain_to(reference, outer_radius) > Assessment(reference).level_gain[0]:
        return None

    def from_template(aperture: Aperture) -> Assessment:
        _, template = next(from_templates(*parameters, aperture(*parameters), tolerance))
        return converged_in_cell(cut_to(template, outer_radius), outer_radius, tolerance)

    rim, late = sigma_tilde * math.sin(alpha), alpha > ALWAYS_OPEN_ALPHA
    apertures: list[Aperture] = [open_aperture] if not late or rim > 0.5 else []
    rival = sigma_tilde > _ONE_SHAPE_SIGMA and late and rim < 2 * rough_rim(math.inf)
    if not apertures or rival or (branch == "necked" and rim <= MAX_NECKED_RIM):
        apertures.append(necked_aperture)
    shapes = sorted(map(from_template, apertures), key=lambda shape: -_width(shape))

    if _width(shapes[0]) - _width(shapes[-1]) > 0.02:
        lower = shapes[1].energy[0] < shapes[0].energy[0]
        necked = bool(lower) if branch == "lowest" else branch == "necked"
        return shapes[necked], necked
    if not has_two_branches(sigma_tilde):
        return shapes[0], False
    snap = find_snap(sigma_tilde) if late else None
    necked = snap is not None and alpha > snap.alpha
    if branch not in ("lowest", "necked" if necked else "open"):
        raise InputError(
            f"alpha = {alpha!r} is beyond the end of the {branch} branch at sigma_tilde = "
            f"{sigma_tilde:g} and outer_radius = {outer_radius:g}. Give an angle on it, or "
            "branch='lowest'."
        )
    return shapes[0], necked


def _width(shape: Assessment) -> float:
    return float(shape.annulus.solved_aperture[0])
