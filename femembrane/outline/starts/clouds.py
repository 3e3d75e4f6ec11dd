"""First guesses for a cloud: find its axis, fold it into a meridian, and treat that as a trace."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import eigh, null_space
from scipy.spatial import KDTree

from femembrane.arrays import Floats
from femembrane.outline.family import Points
from femembrane.outline.pose import PosedBud
from femembrane.outline.starts.sections import first_guesses

# A normal is that of the plane through this many neighbours.
_NEIGHBOURS = 20
# Points whose neighbours lie this many times as far off as is usual belong to no membrane.
_LONELY = 1.5
_REWEIGHINGS = 8
# The share of the points, furthest along an axis, that stands for the pole.
_TOP = 0.03
_RINGS = 24
_AXES_TRIED = 3
# A guess for a mirrored meridian must stand upright, to this cosine.
_UPRIGHT = 0.9


def cloud_guesses(points: Floats, pick: Floats | None) -> list[PosedBud]:
    """Return a few buds that lie near a cloud. `pick` is a point near the bud's centre."""
    gaps, near = KDTree(points).query(points, min(_NEIGHBOURS, len(points)))
    crowded = gaps[:, -1] <= _LONELY * np.median(gaps[:, -1])
    patches = points[near[crowded]] - points[near[crowded]].mean(axis=1, keepdims=True)
    normals = np.linalg.eigh(patches.transpose(0, 2, 1) @ patches)[1][..., 0]
    points = points[crowded]
    folds = [(*_folded(points, *line), *line) for line in _axes(points, normals, pick)]
    guesses = []
    for _, half, origin, axis in sorted(folds, key=lambda fold: fold[0])[:_AXES_TRIED]:
        across = null_space(axis[None])[:, 0]
        frame = np.column_stack([across, np.cross(axis, across), axis])
        flat = first_guesses(np.append(-half[::-1].conj(), half))
        for guess in [one for one in flat if one.axis[1] > _UPRIGHT][:2] or flat[:1]:
            guesses.append(replace(guess, pole=origin + guess.pole[1] * axis, frame=frame))
    return guesses


def _axes(points: Floats, normals: Floats, pick: Floats | None) -> Iterator[tuple[Floats, Floats]]:
    """Yield a point and a direction for each line that may be the axis."""
    principal = np.linalg.eigh(np.cov(points.T))[1].T
    through, met = _line_met(points, normals)
    for axis in (met, -met):
        yield through, axis
    for axis in (met, -met, *principal, *-principal):
        heights = points @ axis
        yield np.median(points[heights >= np.quantile(heights, 1 - _TOP)], axis=0), axis
        if pick is not None:
            yield pick, axis


def _line_met(points: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """Return the line that the normals come nearest to meeting, as those of a turned surface do.

    This is Pottmann and Randrup's fit in Plücker coordinates, with far misses weighed down.
    """
    mean = points.mean(axis=0)
    moments, weights = np.cross(points - mean, normals), np.ones(len(points))
    for _ in range(_REWEIGHINGS):
        weighted = weights[:, None] * normals
        shifts = np.linalg.lstsq(weighted, weights[:, None] * moments)[0]
        misses = moments - normals @ shifts
        axis = eigh((weights**2 * misses.T) @ misses)[1][:, 0]
        miss = abs(misses @ axis)
        weights = 1 / np.hypot(miss, 2 * np.median(miss) + 1e-9)
    return mean - np.cross(axis, shifts @ axis), axis


def _folded(points: Floats, origin: Floats, axis: Floats) -> tuple[float, Points]:
    """Return how thick a cloud's meridian is about an axis, and its course from the pole."""
    heights = (points - origin) @ axis
    folded = np.linalg.norm(np.cross(points - origin, axis), axis=1) + 1j * heights
    # The distance from the pole grows all along a bud's meridian, even through its neck.
    reach = abs(folded - 1j * np.quantile(heights, 1 - _TOP / 6))
    rings = np.minimum(_RINGS * reach / np.quantile(reach, 0.99), _RINGS).astype(int)
    groups = [folded[rings == ring] for ring in np.unique(rings)]
    course = np.array([complex(np.median(one.real), np.median(one.imag)) for one in groups])
    # Each ring counts alike, or else the wide, flat ones would hide the bud.
    widths = [
        np.quantile(abs(one - middle), 0.75) for one, middle in zip(groups, course, strict=True)
    ]
    return float(np.mean(widths)), course
