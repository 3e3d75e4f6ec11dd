"""The nearly flat patches from which every path sets out."""

import math

import numpy as np

from femembrane.patch.continuation.family import alone, low_height
from femembrane.patch.continuation.point import PatchPoint, started
from femembrane.patch.discrete.fields import (
    BARE,
    COAT,
    FORCE,
    PER_NODE,
    TRAILING,
    A,
    U,
    at_nodes,
)
from femembrane.patch.discrete.grading import first_mesh
from femembrane.patch.model import Model

# The slope that a coat or a load may give a patch for Newton's method to reach it from flat.
_SLOPE = 0.1
# The first coat's radius, as a share of the least length in play. Its rim slopes by half of this.
_SEED = 0.4


def nearly_flat(model: Model) -> Model:
    """Return the patch with its coat and loads made so small that linear theory nearly holds."""
    length = model.membrane_length
    if model.on_wall:
        force = math.pi * model.pressure * length**2 / 8
        height = model.height and min(model.height, low_height(model))
        model = model._replace(force=min(model.force, force), height=height)
    else:
        force = _SLOPE * model.kappa / length
        pressure = _SLOPE * (model.sigma + 8 * model.kappa / model.frame**2) / model.frame
        model = model._replace(
            force=math.copysign(min(abs(model.force), force), model.force),
            pressure=math.copysign(min(abs(model.pressure), pressure), model.pressure),
            height=None if model.height is None else 0.0,
        )
    if not model.coated:
        return model
    area = min(model.area, math.pi * _seed_radius(model) ** 2)
    return model._replace(area=area, width=min(model.width, area))


def from_flat(model: Model, tolerance: float) -> PatchPoint:
    """Return the solution of a nearly flat patch."""
    if not model.on_wall:
        return _relaxed(model, model.outer_radius, tolerance)
    radius = _lift_off_radius(model)
    framed = _relaxed(model._replace(support="clamped", frame=radius), radius, tolerance)
    return framed.joining(alone(model), 0)


def _seed_radius(model: Model) -> float:
    curvature, length = _curling(model), model.membrane_length
    softest = min(model.kappa, model.coat_kappa + min(model.gaussian, 0) / 2)
    radius = _SEED / max(curvature + abs(model.tau) / softest, 1 / length)
    if not model.on_wall:
        return radius
    # The coat must lie well inside the lift-off, and not move it far.
    if model.height is not None or model.force:
        reach = _lift_off_radius(model._replace(area=0))
        lift = model.pressure * reach**4 / (64 * model.kappa)
        return min(radius, 2 * _SLOPE * reach, math.sqrt(_SLOPE * lift / (curvature or 1 / reach)))
    contact = math.sqrt(8 * model.kappa * curvature / model.pressure)
    return min(radius, _SLOPE * contact, length**2 / (4 * contact))


def _curling(model: Model) -> float:
    """The curvature that a small coat takes on, which its Gaussian modulus helps or hinders."""
    return model.curvature / (1 + model.gaussian / (2 * model.coat_kappa))


def _lift_off_radius(model: Model) -> float:
    """Linear theory: the radius at which a clamped plate's edge bears no moment."""
    if model.height is not None:
        return (64 * model.kappa * model.height / model.pressure) ** 0.25
    curling = 8 * math.pi * model.pressure * model.kappa * _curling(model) * model.area
    return math.sqrt((model.force + math.sqrt(model.force**2 + curling)) / math.pi / model.pressure)


def _relaxed(model: Model, outer_radius: float, tolerance: float) -> PatchPoint:
    pole = model.pole_radius
    rim = math.sqrt(model.area / math.pi) if model.coated else pole
    coat, bare = math.log(rim / pole), math.log(outer_radius / rim)
    mesh = first_mesh(model, coat, bare, rim)
    unknowns = np.zeros(PER_NODE * len(mesh.nodes) + TRAILING)
    nodes = at_nodes(unknowns)
    nodes[:, U] = math.log(rim) + (mesh.nodes - 1) * np.where(mesh.nodes < 1, coat, bare)
    nodes[:, A] = math.pi * np.exp(2 * nodes[:, U]) - model.area
    unknowns[[COAT, BARE, FORCE]] = math.log(coat or 1), math.log(bare), model.force
    return started(alone(model), mesh, unknowns, tolerance)
