"""The angle at which the open and the necked shape have the same energy, at many tensions."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.optimize import brentq

from femembrane.arrays import Flags, Floats
from femembrane.cap.branches.pinning import Stretch, pinned, stretches
from femembrane.cap.discrete.adaptivity import Start, adapt, failure, from_templates, rebatched
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.template import first_aperture, steepness_of

# Bounds on the onset of the S-shape, which is at σ̃² = 4.7211. Between them a solve decides.
ONE_BRANCH_SIGMA = 2.17
TWO_BRANCH_SIGMA = 2.175
# The neck's place at the onset. At any tension it parts the stable open shapes from the necked.
WAIST = 1.79
# The snap's σ̃ sin α as a polynomial in 1/σ̃, fitted to solved snaps. It is only a first guess,
# and a test holds it to a tenth of ROUGH_ERROR.
_ROUGH_RIM = (2.8566, -5.3482, 3.1764, 2.3363, -4.4059)
ROUGH_ERROR = 2e-3
# Below this tension the S is too narrow for that guess to be sure of lying inside it.
_NARROW_SIGMA = 2.24
_ITERATIONS = 6


@dataclass(frozen=True)
class Snap:
    """The crossing, and a shape on each branch at it, or within 10⁻⁴ (π − α) of it."""

    alpha: float
    open: Annulus
    necked: Annulus


def rough_rim(sigma_tildes: Floats | float) -> Floats:
    """Return a first σ̃ sin α for the snap: about 1.1 at the onset and 2.86 at high tension."""
    return np.asarray(polyval(1 / np.maximum(sigma_tildes, ONE_BRANCH_SIGMA), _ROUGH_RIM), float)


def rough_angle(sigma_tildes: Floats) -> Floats:
    """Return a first angle for the snap."""
    return np.pi - np.arcsin(rough_rim(sigma_tildes) / sigma_tildes)


def has_two_branches(sigma_tilde: float) -> bool:
    """Return whether the curve of shapes is S-shaped at this tension."""
    return sigma_tilde > TWO_BRANCH_SIGMA or find_snap(sigma_tilde) is not None


def snap_angle(sigma_tilde: float) -> float | None:
    """Return the angle at which the neck snaps shut, or None where it closes smoothly."""
    snap = find_snap(sigma_tilde)
    return snap.alpha if snap else None


def snap_angles(sigma_tildes: Floats, tolerance: float = 1e-8) -> Floats:
    """Return the snap's angle at each tension, or π where the neck closes smoothly."""
    tensions, back = np.unique(sigma_tildes, return_inverse=True)
    snaps = find_snaps(tuple(tensions.tolist()), tolerance)
    return np.array([snap.alpha if snap else math.pi for snap in snaps])[back]


def find_snap(sigma_tilde: float, tolerance: float = 1e-8) -> Snap | None:
    """Return the snap at one tension, or None if there is none."""
    return find_snaps((sigma_tilde,), tolerance)[0] if sigma_tilde > ONE_BRANCH_SIGMA else None


@lru_cache(maxsize=64)
def find_snaps(sigma_tildes: tuple[float, ...], tolerance: float) -> tuple[Snap | None, ...]:
    """Return the snaps, with energies that agree to the tolerance, from shared batches."""
    snaps: dict[float, Snap | None] = dict.fromkeys(sigma_tildes)
    if wide := [sigma for sigma in snaps if sigma >= _NARROW_SIGMA]:
        snaps |= zip(wide, _by_newton(np.array(wide), tolerance), strict=True)
    if narrow := [sigma for sigma in snaps if ONE_BRANCH_SIGMA < sigma < _NARROW_SIGMA]:
        snaps |= zip(narrow, map(_by_equal_areas, near_onset(np.array(narrow))), strict=True)
    return tuple(snaps[sigma] for sigma in sigma_tildes)


def near_onset(sigma_tildes: Floats) -> list[Stretch]:
    """Return stretches that hold the whole of a narrow S. It widens as a square root."""
    reach = 0.06 + 1.6 * np.sqrt(np.maximum(sigma_tildes - ONE_BRANCH_SIGMA, 0))
    return stretches(rough_angle(sigma_tildes), sigma_tildes, WAIST - reach, WAIST + reach)


def is_narrow(sigma_tilde: float) -> bool:
    """Return whether the S is so narrow that `near_onset` holds it."""
    return sigma_tilde < _NARROW_SIGMA


def _by_newton(sigma_tildes: Floats, tolerance: float) -> list[Snap]:
    """Solve both shapes at a guess, and move the angle until their energies are level."""
    snaps: dict[int, Snap] = {}
    rows, alphas = np.arange(len(sigma_tildes)), rough_angle(sigma_tildes)
    angles, sigmas = np.repeat(alphas, 2), np.repeat(sigma_tildes, 2)
    # Near the onset both necks lie closer to the waist than their usual templates' do.
    waist, reach = steepness_of(angles) - WAIST, 2 * np.sqrt(sigmas - ONE_BRANCH_SIGMA)
    apertures = first_aperture(angles, sigmas, _necked(len(rows)))
    apertures = np.clip(apertures, waist - 2 * reach, waist + reach)
    starts = from_templates(angles, sigmas, apertures, tolerance)
    for _ in range(_ITERATIONS):
        found = adapt(starts, tolerance)
        if (astray := (found.neck_place > WAIST) != _necked(len(rows))).any():
            raise failure(found.annulus(int(astray.argmax())), "find where its neck snaps")
        opened, necked = found[::2], found[1::2]
        steps = (opened.energy - necked.energy) / (necked.energy_slope - opened.energy_slope)
        # The error of a last, linear step is about its square.
        last = abs(steps) < math.sqrt(tolerance) / 3 * (math.pi - alphas)
        alphas = alphas + steps
        for i in np.flatnonzero(last).tolist():
            snaps[rows[i]] = Snap(float(alphas[i]), opened.annulus(i), necked.annulus(i))
        if last.all():
            return [snaps[row] for row in range(len(sigma_tildes))]
        shapes = [
            replace(side.annulus(i), alpha=alphas[[i]])
            for i in np.flatnonzero(~last).tolist()
            for side in (opened, necked)
        ]
        starts = rebatched([Start(np.array([i]), shape) for i, shape in enumerate(shapes)])
        rows, alphas = rows[~last], alphas[~last]
    raise failure(shapes[0], "find where its neck snaps")


def _necked(pairs: int) -> Flags:
    return np.tile([False, True], pairs)


def _by_equal_areas(stretch: Stretch) -> Snap | None:
    """Return the snap by Maxwell's rule, or None if α never turns back."""
    if not (folds := stretch.folds()):
        return None
    (low, high), (open_end, necked_end) = stretch.steepness.domain, folds

    def opposite(place: float) -> float:
        return stretch.place(stretch.steepness(place), necked_end, high)

    def gap(place: float) -> float:
        return stretch.work(place, opposite(place))

    # The open shape at the snap lies between these: α is the necked fold's at the first.
    first = stretch.place(stretch.steepness(necked_end), low, open_end)
    crosses = gap(first) > 0 > gap(open_end)
    place = brentq(gap, first, open_end, xtol=1e-9) if crosses else first
    pair = pinned(stretch.shapes[[0, -1]], np.array([place, opposite(place)]))
    return Snap(stretch.alpha(place), pair[[0]], pair[[1]])
