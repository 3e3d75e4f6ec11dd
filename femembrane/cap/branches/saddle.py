"""What lies between the two shapes at the snap: the open branch's end, and the barrier."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from femembrane.cap.branches.pinning import Stretch, stretches
from femembrane.cap.branches.snap import (
    ONE_BRANCH_SIGMA,
    Snap,
    find_snaps,
    is_narrow,
    near_onset,
)
from femembrane.cap.discrete.adaptivity import Start, adapt, failure, rebatched
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.meridian import Meridian
from femembrane.cap.discrete.template import steepness_of

# The open shape at the snap has its neck within this of the place that its own template shows,
# and the unstable one short of the place a − b/σ̃. A test scans both.
_LEEWAY, _LAST_PLACE = 0.15, (2.55, 1.4)
_TOLERANCE, _NECK_TOLERANCE = 1e-8, 1e-10


class SnapDetails(NamedTuple):
    """The snap's angle and the open branch's last, the barrier in κ, and both necks' radii in R."""

    alpha: float
    alpha_open_fold: float
    barrier: float
    open_neck_radius: float
    necked_neck_radius: float


def snap_details(sigma_tilde: float) -> SnapDetails | None:
    """Return what happens at the snap, without tracing the curve. None if there is no snap."""
    return snaps_in_detail((sigma_tilde,))[0] if sigma_tilde > ONE_BRANCH_SIGMA else None


@lru_cache(maxsize=64)
def snaps_in_detail(sigma_tildes: tuple[float, ...]) -> tuple[SnapDetails | None, ...]:
    """Return the details at many tensions, from shared batches."""
    snaps = dict(zip(sigma_tildes, find_snaps(sigma_tildes, _TOLERANCE), strict=True))
    found = {}
    if narrow := [sigma for sigma, snap in snaps.items() if snap and is_narrow(sigma)]:
        for sigma, stretch in zip(narrow, near_onset(np.array(narrow)), strict=True):
            snap = snaps[sigma]
            assert snap is not None
            found[sigma] = _details(snap, stretch)
    if wide := {sigma: snap for sigma, snap in snaps.items() if snap and not is_narrow(sigma)}:
        sigmas, level = np.array(list(wide)), list(_levelled(list(wide.values())))
        first = np.concatenate([snap.open.neck_place for snap in level]) - _LEEWAY
        alphas = np.array([snap.alpha for snap in level])
        curves = stretches(alphas, sigmas, first, _LAST_PLACE[0] - _LAST_PLACE[1] / sigmas)
        found |= zip(wide, map(_details, level, curves), strict=True)
    return tuple(map(found.get, sigma_tildes))


def _levelled(snaps: list[Snap]) -> Iterator[Snap]:
    """Yield the snaps with both shapes at the very angle."""
    shapes: list[Annulus] = [
        replace(shape, alpha=np.array([snap.alpha]))
        for snap in snaps
        for shape in (snap.open, snap.necked)
    ]
    starts = rebatched([Start(np.array([i]), shape) for i, shape in enumerate(shapes)])
    solved = adapt(starts, _NECK_TOLERANCE)
    for i, snap in enumerate(snaps):
        yield Snap(snap.alpha, solved.annulus(2 * i), solved.annulus(2 * i + 1))


def _details(snap: Snap, stretch: Stretch) -> SnapDetails:
    low, high = stretch.steepness.domain
    fold, end, *_ = *stretch.folds(), high, high
    steepness = float(steepness_of(np.array(snap.alpha)))
    opened, saddle = stretch.place(steepness, low, fold), stretch.place(steepness, fold, end)
    if opened == low or saddle == high:
        raise failure(snap.open, "find the barrier to its snap")
    necks = (Meridian(shape).neck_radius() for shape in (snap.open, snap.necked))
    return SnapDetails(
        snap.alpha, stretch.alpha(fold), max(0.0, stretch.work(opened, saddle)), *necks
    )
