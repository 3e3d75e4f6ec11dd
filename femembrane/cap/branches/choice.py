"""Which shape an angle gets, and how it is reached.

Far from the snap there is one shape to find, and Newton's method finds it from its template.
Near the snap, each angle is reached by continuation from the two shapes that meet there.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, get_args

import numpy as np

from femembrane.arrays import Flags, Floats, Indices
from femembrane.cap.branches.following import Aperture, follow
from femembrane.cap.branches.snap import ONE_BRANCH_SIGMA, Snap, find_snap, rough_rim
from femembrane.cap.branches.tracing import MAX_NECKED_RIM, open_fold, trace
from femembrane.cap.discrete.adaptivity import Batch, converge, from_templates
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.template import necked_aperture, open_aperture
from femembrane.errors import InputError

Branch = Literal["lowest", "open", "necked"]
# Which of the angles a batch holds, which of those are final, the batch, and if it is necked.
Found = tuple[Indices, Flags, Assessment, bool]

# Bounds on the S at any tension. No snap lies below the first angle, no necked fold above the
# second, and no open fold below this σ̃ sin α.
ALWAYS_OPEN_ALPHA = 2.5
ALWAYS_NECKED_ALPHA = 2.62
ONLY_NECKED_RIM = 1.0


def check_branch(branch: Branch) -> Branch:
    """Return the name of a branch, or refuse it."""
    if not isinstance(branch, str) or branch not in get_args(Branch):
        raise InputError(f"branch = {branch!r} is unknown. Give 'lowest', 'open' or 'necked'.")
    return branch


def has_two_branches(sigma_tilde: float) -> bool:
    """Return whether the curve of shapes is S-shaped at this tension."""
    # Well above the onset there is no need to look.
    return sigma_tilde > 1.01 * ONE_BRANCH_SIGMA or find_snap(sigma_tilde) is not None


def is_below_any_neck(assessment: Assessment, tolerance: float) -> Flags:
    """Return which shapes are certain to be open, and the lowest.

    A necked shape pulls twice the disc inside the rim against the tension, for 2πσ̃² sin²α. If
    α < π/2, turning past the vertical also costs it at least 4π cos α of bending.
    """
    alpha, sigma_tilde = assessment.annulus.alpha, assessment.annulus.sigma_tilde
    floor = np.maximum((sigma_tilde * np.sin(alpha)) ** 2, 2 * np.cos(alpha))
    return assessment.energy * (1 + 2 * tolerance) < 2 * np.pi * floor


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
    fold = trace(sigma_tilde).necked_fold if alpha < ALWAYS_NECKED_ALPHA else None
    return f"it folds at alpha = {fold.alpha:.9g}" if fold and alpha < fold.alpha else None


def on_branch(
    alphas: Floats, sigma_tilde: float, branch: Branch, tolerance: float
) -> Iterator[Found]:
    """Yield assessments until every angle has been final in one. The branch must reach them."""
    rims = sigma_tilde * np.sin(alphas)
    pending = np.ones(len(alphas), dtype=bool)

    def cold(chosen: Flags, aperture: Aperture) -> Iterator[Batch]:
        angles = alphas[chosen]
        sigmas = np.full_like(angles, sigma_tilde)
        return from_templates(angles, sigmas, aperture(angles, sigmas), tolerance)

    def finish(chosen: Flags, starts: Iterable[Batch], necked: bool) -> Iterator[Found]:
        index = np.flatnonzero(chosen)
        for which, start in starts:
            for part, final, assessment in converge(index[which], start, tolerance):
                yield part, final, assessment, necked

    late = alphas > ALWAYS_OPEN_ALPHA
    shut = late & (rims <= ONLY_NECKED_RIM)
    two = has_two_branches(sigma_tilde)
    yield from finish(shut, cold(shut, necked_aperture), two)
    pending &= ~shut

    if not two or branch != "necked":
        wide = pending & (~late | (rims >= rough_rim(sigma_tilde)) | (not two))
        for index, final, assessment, _ in finish(wide, cold(wide, open_aperture), False):
            if two:
                final = final & (is_below_any_neck(assessment, tolerance) | ~late[index])
            pending[index[final]] = False
            yield index, final, assessment, False

    if pending.any():
        snap = find_snap(sigma_tilde, min(tolerance, 1e-8))
        assert isinstance(snap, Snap)
        past = alphas > snap.alpha if branch == "lowest" else np.array(branch == "necked")
        for chosen, anchor, aperture, necked in (
            (pending & ~past, snap.open, open_aperture, False),
            (pending & past, snap.necked, necked_aperture, True),
        ):
            yield from finish(chosen, follow(anchor, alphas[chosen], aperture), necked)
