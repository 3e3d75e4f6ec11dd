"""The Cramér–Rao bound on ln σ, from the mean shape alone, with the pose and the cell unknown."""

import math

import numpy as np

from scripts.peers.equations import Floats
from scripts.trials.warm.bud import Bud
from scripts.trials.warm.ripples import MODES, harmonics

# In 3D, this many of the largest ripples are kept as they are, and the rest count as white noise.
LARGEST_RIPPLES = 500


def section_bound(bud: Bud, arc: Floats, theta: Floats, noise: Floats) -> float:
    """Return the bound for points at θ = 0 and π, whose tracing noise has this covariance."""
    basis = bud.ripple_scale * bud.ripples.basis(bud.from_rim(arc))
    shapes = basis @ bud.ripples.factors * harmonics(theta).T[: MODES + 1, :, None]
    covariance = noise + np.tensordot(shapes, shapes, axes=([0, 2], [0, 2]))
    design = _design(bud, arc, [np.cos(theta)])
    return _least_deviation(design.T @ np.linalg.solve(covariance, design))


def cloud_bound(bud: Bud, arc: Floats, theta: Floats, noise: float) -> float:
    """Return the bound for points anywhere on the surface, with white noise of this size."""
    basis = bud.ripple_scale * bud.ripples.basis(bud.from_rim(arc))
    factors = bud.ripples.factors
    # Each mode's principal components over these points. A harmonic's mean square is ½.
    power, turn = np.linalg.eigh(factors.mT @ (basis.T @ basis) @ factors)
    components = factors @ turn
    power = np.vstack([power[:1], power[1:] / 2, 0 * power[:1], power[1:] / 2])
    largest = np.argsort(power, axis=None)[-LARGEST_RIPPLES:]
    row, column = np.unravel_index(largest, power.shape)
    shapes = basis @ components[row % (MODES + 1), :, column].T * harmonics(theta)[:, row]
    rest = max(power.sum() - power[row, column].sum(), 0) / len(arc)
    white = noise**2 + rest * np.where(arc > bud.coat_length, 1, 0)

    design = _design(bud, arc, [np.cos(theta), np.sin(theta)]) / np.sqrt(white)[:, None]
    shapes /= np.sqrt(white)[:, None]
    overlap = shapes.T @ design
    mimicked = overlap.T @ np.linalg.solve(np.eye(len(row)) + shapes.T @ shapes, overlap)
    return _least_deviation(design.T @ design - mimicked)


def _design(bud: Bud, arc: Floats, sideways: list[Floats]) -> Floats:
    """Return a column for each unknown: the shape's, then the pose's shifts and tilts."""
    r, h, psi = bud.meridian(arc)
    moves = np.sin(psi), (h * np.sin(psi) - r * np.cos(psi)) / bud.radius
    pose = [np.cos(psi), *(move * side for move in moves for side in sideways)]
    return np.vstack([bud.sensitivities(arc), pose]).T


def _least_deviation(information: Floats) -> float:
    return math.sqrt(np.linalg.inv(information)[0, 0])
