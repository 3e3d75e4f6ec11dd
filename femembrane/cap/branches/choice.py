"""Which shape an angle gets, and how it is reached.

Far from the snap there is one shape to find, and Newton's method finds it from its template.
Near the snap, each angle is reached by continuation from the two shapes that meet there.
"""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.cap.branches.following import follow
from femembrane.cap.branches.snap import ONE_BRANCH_SIGMA, Snap, find_snap, rough_rim
from femembrane.cap.branches.tracing import MAX_NECKED_RIM, open_fold, walk_branches
from femembrane.cap.discrete.adaptivity import adapt, from_templates
from femembrane.cap.discrete.solution import Solution
from femembrane.cap.discrete.template import necked_aperture, open_aperture
from femembrane.errors import InputError

Branch = Literal["lowest", "open", "necked"]

# Bounds on the S at any tension. No snap lies below the first angle, no necked fold above the
# second, and no open fold below this σ̃ sin α.
ALWAYS_OPEN_ALPHA = 2.5
ALWAYS_NECKED_ALPHA = 2.62
ONLY_NECKED_RIM = 1.0


class Choice(NamedTuple):
    """The membranes that some angles get, and which of them are on the necked branch."""

    solution: Solution
    necked: Flags


def check_branch(branch: Branch) -> Branch:
    """Return the name of a branch, or refuse it."""
    if not isinstance(branch, str) or branch not in get_args(Branch):
        raise InputError(f"branch = {branch!r} is unknown. Give 'lowest', 'open' or 'necked'.")
    return branch


def has_two_branches(sigma_tilde: float) -> bool:
    """Return whether the curve of shapes is S-shaped at this tension."""
    # Well above the onset there is no need to look.
    return sigma_tilde > 1.01 * ONE_BRANCH_SIGMA or find_snap(sigma_tilde) is not None


def is_below_any_neck(
    energy: Floats, alpha: Floats | float, sigma_tilde: Floats | float, tolerance: float
) -> Flags:
    """Return which shapes are certain to be open, and the lowest.

    A necked shape pulls twice the disc inside the rim against the tension, for 2πσ̃² sin²α. If
    α < π/2, turning past the vertical also costs it at least 4π cos α of bending.
    """
    floor = np.maximum((sigma_tilde * np.sin(alpha)) ** 2, 2 * np.cos(alpha))
    return energy * (1 + 2 * tolerance) < 2 * np.pi * floor


def require_branch(alphas: Floats, sigma_tilde: float, branch: Branch) -> None:
    """Refuse angles that lie beyond the end of a branch."""
    if branch == "lowest" or not alphas.size or not has_two_branches(sigma_tilde):
        return
    alpha = float(alphas.max() if branch == "open" else alphas.min())
    reason = (_beyond_open if branch == "open" else _beyond_necked)(alpha, sigma_tilde)
    if reason:
        raise InputError(
            f"alpha = {alpha!r} is beyond the end of the {branch} branch. At sigma_tilde = "
            f"{sigma_tilde:g} {reason}. Give an angle on it, or branch='lowest'."
        )


def _beyond_open(alpha: float, sigma_tilde: float) -> str | None:
    if alpha <= ALWAYS_OPEN_ALPHA or sigma_tilde * math.sin(alpha) >= rough_rim(math.inf):
        return None
    fold = open_fold(sigma_tilde)
    return f"it folds at alpha = {fold.alpha:.9g}" if fold and alpha > fold.alpha else None


def _beyond_necked(alpha: float, sigma_tilde: float) -> str | None:
    if sigma_tilde > MAX_NECKED_RIM:
        last = math.pi - math.asin(MAX_NECKED_RIM / sigma_tilde)
        narrow = f"its neck is too narrow to follow below alpha = {last:.9g}"
        return narrow if alpha < last else None
    fold = walk_branches(sigma_tilde).necked_fold if alpha < ALWAYS_NECKED_ALPHA else None
    return f"it folds at alpha = {fold.alpha:.9g}" if fold and alpha < fold.alpha else None


def on_branch(alphas: Floats, sigma_tilde: float, branch: Branch, tolerance: float) -> Choice:
    """Return the membranes on a branch that reaches these angles."""
    rims, late = sigma_tilde * np.sin(alphas), alphas > ALWAYS_OPEN_ALPHA
    two = has_two_branches(sigma_tilde)
    shut = late & (rims <= ONLY_NECKED_RIM)
    wide = ~late | (rims >= rough_rim(sigma_tilde))
    cold = np.flatnonzero(shut | wide & (branch != "necked") | (not two))
    angles, sigmas = alphas[cold], np.full(len(cold), sigma_tilde)
    apertures = open_aperture(angles, sigmas)
    apertures[shut[cold]] = necked_aperture(angles[shut[cold]], sigmas[shut[cold]])
    found = adapt(from_templates(angles, sigmas, apertures, tolerance), tolerance)
    sure = (shut | ~late)[cold] | is_below_any_neck(found.energy, angles, sigmas, tolerance)
    pending = np.full(len(alphas), two)
    pending[cold[sure]] = False

    parts, necked = [(cold, found)], shut & two
    if pending.any():
        snap = find_snap(sigma_tilde, min(tolerance, 1e-8))
        assert isinstance(snap, Snap)
        past = alphas > snap.alpha if branch == "lowest" else np.array(branch == "necked")
        necked |= pending & past
        for chosen, anchor, aperture in (
            (pending & ~past, snap.open, open_aperture),
            (pending & past, snap.necked, necked_aperture),
        ):
            followed = adapt(follow(anchor, alphas[chosen], aperture), tolerance)
            parts.append((np.flatnonzero(chosen), followed))
    return Choice(Solution.gathered(len(alphas), parts), necked)
