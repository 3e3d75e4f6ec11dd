"""The stated ranges of a patch's values, and the sets of values that cannot go together."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from femembrane.errors import InputError
from femembrane.lab.inputs.values import Value
from femembrane.units.keys import PATCH_QUANTITIES
from femembrane.units.numerals import shown
from femembrane.units.quantities import parse_quantity

if TYPE_CHECKING:
    from femembrane.lab.inputs.patch import Patch

# key: (least, most, unit). They admit all that papers use, and a model with κ = 1 pN nm and lengths
# near 1 nm. What lies outside is far more likely a slip of the unit than a membrane.
RANGES = {
    "kappa": (0.01, 1e6, "kT"),
    "sigma": (0.0, 1e3, "pN/nm"),
    "coat_radius": (0.1, 1e6, "nm"),
    "coat_area": (0.0, 1e12, "nm^2"),
    "tau": (0.0, 1e4, "pN"),
    "edge_width": (0.0, 1e12, "nm^2"),
    "pressure": (-100.0, 100.0, "MPa"),
    "force": (-1e6, 1e6, "pN"),
    "frame_radius": (0.1, 1e6, "nm"),
    "height": (-1e6, 1e6, "nm"),
}
STIFFNESS_RATIO_RANGE = (0.01, 1e8)
MAX_GAUSSIAN_RATIO = 10.0
MIN_UNBOUNDED_SIGMA_PN_PER_NM = 1e-10

_ADD_A_FRAME = 'Give a frame_radius, such as "400 nm"'


def check_patch(patch: Patch) -> None:
    """Refuse a value that is out of range, and values that no membrane at rest can have."""
    for key, (_, attribute) in PATCH_QUANTITIES.items():
        if key in RANGES and getattr(patch, key, None) is not None:
            _check_range(key, getattr(patch, key), getattr(patch, attribute))
    _check_moduli(patch)
    if patch.support == "wall":
        _check_wall(patch)
    elif patch.unbounded:
        _check_unbounded(patch)
    else:
        _check_frame(patch)


def largest_coat_nm2(patch: Patch) -> float:
    """Return the most coat that a frame can hold: its own disc, and a closed bud above it."""
    if patch.frame_radius_nm is None:
        return RANGES["coat_area"][1]
    return math.pi * (patch.frame_radius_nm**2 + 4 * (patch.coat_radius_nm or 0) ** 2)


def held_height_nm(patch: Patch, height: Value, name: str = "height") -> float:
    """Return a height at which this patch's pole can be held, or refuse it under `name`."""
    number = parse_quantity(name, height, "length", patch.temperature_K)
    _check_range("height", height, number, name)
    held = f"{name} = {shown(height)}"
    if patch.unbounded:
        raise InputError(
            f"{held} cannot be held on an unbounded membrane, which would follow the pole at no "
            f"cost. {_ADD_A_FRAME}."
        )
    if patch.force_pN:
        raise InputError(
            f"{held} and force = {shown(patch.force)} both act on the pole, and either sets the "
            'other. Give force = "0 pN" to hold the height.'
        )
    if patch.support == "wall" and number < 0:
        raise InputError(f"{held} puts the pole inside the wall. Give 0 or more.")
    return number


def _check_range(key: str, given: object, number: float, name: str | None = None) -> None:
    low, high, unit = RANGES[key]
    if not _within(number, low, high):
        raise InputError(
            f"{name or key} = {shown(given)} is out of range. Check its unit, or give {low:g} to "
            f"{high:g} {unit}."
        )


def _within(number: float, low: float, high: float) -> bool:
    # The slack admits an end of the range that has been through a change of units.
    return low - 1e-12 * abs(low) <= number <= high + 1e-12 * abs(high)


def _check_moduli(patch: Patch) -> None:
    low, high = (ratio * patch.kappa_kT for ratio in STIFFNESS_RATIO_RANGE)
    if not _within(patch.coat_kappa_kT, low, high):
        raise InputError(
            f"coat_kappa = {shown(patch.coat_kappa)} is {patch.coat_kappa_kT / patch.kappa_kT:.3g} "
            f"times kappa, which is out of range. Check their units, or give {low:.3g} to "
            f"{high:.3g} kT."
        )
    most = MAX_GAUSSIAN_RATIO * max(patch.kappa_kT, patch.coat_kappa_kT)
    if not _within(patch.coat_gaussian_kT, -most, most):
        raise InputError(
            f"coat_gaussian = {shown(patch.coat_gaussian)} is over {MAX_GAUSSIAN_RATIO:g} times "
            f"the larger bending modulus. Check its unit, or give {-most:.3g} to {most:.3g} kT."
        )


def _check_wall(patch: Patch) -> None:
    if patch.pressure_MPa <= 0:
        raise InputError(
            f"support = 'wall' needs a pressure to hold the membrane on it, but pressure = "
            f'{shown(patch.pressure)}. Give one above 0, such as "0.5 MPa", or another support.'
        )
    if patch.frame_radius is not None:
        raise InputError(
            f"frame_radius = {shown(patch.frame_radius)} has no use on a wall, where the membrane "
            "finds its own radius to lift off. Leave it out, or give support = clamped or hinged."
        )
    if patch.force_pN < 0:
        raise InputError(
            f"force = {shown(patch.force)} pushes the pole into the wall. Give 0 or more."
        )


def _check_unbounded(patch: Patch) -> None:
    if patch.support == "hinged":
        raise InputError(f"support = 'hinged' needs a frame to turn on. {_ADD_A_FRAME}.")
    if patch.pressure_MPa:
        raise InputError(
            f"pressure = {shown(patch.pressure)} would push an unbounded membrane away without "
            f'end. {_ADD_A_FRAME}, or support = "wall".'
        )
    if patch.force_pN:
        raise InputError(
            f"force = {shown(patch.force)} would pull an unbounded membrane away without end. "
            f'{_ADD_A_FRAME}, or support = "wall" with a pressure.'
        )
    if not _within(patch.sigma_pN_per_nm, MIN_UNBOUNDED_SIGMA_PN_PER_NM, math.inf):
        raise InputError(
            f"sigma = {shown(patch.sigma)} leaves an unbounded membrane nothing to flatten it. "
            f"{_ADD_A_FRAME}, or a sigma of {MIN_UNBOUNDED_SIGMA_PN_PER_NM:g} pN/nm or more."
        )


def _check_frame(patch: Patch) -> None:
    area, most = patch.coat_area_nm2 or 0, largest_coat_nm2(patch)
    if area >= most:
        room = "its disc and a closed bud" if patch.coat_radius_nm else "its disc"
        raise InputError(
            f"coat_area = {shown(patch.coat_area)} is larger than frame_radius = "
            f"{shown(patch.frame_radius)} can hold ({most:.6g} nm^2, for {room}). "
            f"Give a smaller coat, or a frame_radius above {math.sqrt(area / math.pi):.4g} nm."
        )
