"""The angle at which the open and the necked shape have the same energy."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from femembrane.arrays import Floats
from femembrane.cap.branches.following import MESH_TOLERANCE, follow, minimised_at
from femembrane.cap.branches.tracing import walk_branches
from femembrane.cap.discrete.adaptivity import Start, adapt, failure, templates
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.template import necked_aperture, open_aperture

# A bound just under the onset of the S-shape, σ̃² = 4.7211. Above it the walk decides.
ONE_BRANCH_SIGMA = 2.17
# An S this narrow is symmetric, and too small for a mesh to keep both shapes alive in it.
_NARROW = 2e-5
_ITERATIONS = 12


@dataclass(frozen=True)
class Snap:
    """The crossing, and a shape on each branch near it."""

    alpha: float
    open: Annulus
    necked: Annulus


def rough_rim(sigma_tilde: float) -> float:
    """Return a first σ̃ sin α for the snap: about 1.1 at the onset and 2.85 at high tension."""
    return 2.85 - 5 / (sigma_tilde + 0.68)


@lru_cache(maxsize=64)
def find_snap(sigma_tilde: float, tolerance: float = 1e-8) -> Snap | None:
    """Return the snap, with energies that agree to the tolerance, or None if there is none."""
    if sigma_tilde <= ONE_BRANCH_SIGMA:
        return None
    pair = _cross(_templates(sigma_tilde))
    if pair is None:
        # Near the onset the two shapes coexist only between folds that have to be found first.
        curve = walk_branches(sigma_tilde)
        if curve.open_fold is None or curve.necked_fold is None:
            return None
        low, high = curve.necked_fold.alpha, curve.open_fold.alpha
        opened, necked = curve.open[-1].annulus, curve.necked[0].annulus
        if high - low < _NARROW:
            return Snap((low + high) / 2, opened, necked)
        alpha = np.array([high - min((high - low) / 2, 0.005)])
        opened = next(follow(opened, alpha, open_aperture)).annulus
        necked = next(follow(necked, alpha, necked_aperture)).annulus
        pair = _cross(_paired(opened, necked))
        if pair is None:
            raise failure(opened, "find where its neck snaps")

    found = adapt([Start(np.arange(2), pair)], tolerance)
    shift = -np.diff(found.energy) / np.diff(found.energy_slope)
    return Snap(float(pair.alpha[0] + shift[0]), pair[[0]], pair[[1]])


def _templates(sigma_tilde: float) -> Annulus:
    """Return the two templates at a first guess of the snap."""
    alpha = np.array([math.pi - math.asin(rough_rim(sigma_tilde) / sigma_tilde)])
    sigma = np.array([sigma_tilde])
    opened, necked = (
        templates(alpha, sigma, aperture(alpha, sigma), MESH_TOLERANCE)
        for aperture in (open_aperture, necked_aperture)
    )
    return _paired(opened, necked)


def _paired(opened: Annulus, necked: Annulus) -> Annulus:
    """Return two shapes as one batch."""
    elements = max(opened.elements, necked.elements)
    return Annulus.joined(
        opened.regraded(MESH_TOLERANCE, elements), necked.regraded(MESH_TOLERANCE, elements)
    )


def _cross(pair: Annulus) -> Annulus | None:
    """Return the pair where its energies are level, or None if it falls onto one branch."""
    alpha = pair.alpha
    for _ in range(_ITERATIONS):
        shift = _apertures(alpha, pair.sigma_tilde) - _apertures(pair.alpha, pair.sigma_tilde)
        pair, solved = minimised_at(pair, alpha, pair.log_aperture + shift)
        if not solved.all() or pair.log_aperture[0] - pair.log_aperture[1] < 0.02:
            return None
        measured = Assessment(pair)
        step = float(-np.diff(measured.energy)[0] / np.diff(measured.energy_slope)[0])
        gap = math.pi - float(alpha[0])
        # The last, linear step is taken on refined meshes. Its error is this one's square.
        if abs(step) < 1e-5 * gap:
            return pair
        alpha = alpha + np.clip(step, -gap / 10, gap / 10)
    return None


def _apertures(alpha: Floats, sigma_tilde: Floats) -> Floats:
    return np.where(
        [True, False], *(f(alpha, sigma_tilde) for f in (open_aperture, necked_aperture))
    )
