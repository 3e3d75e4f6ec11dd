"""The stated ranges of the inputs, and the checks that enforce them."""

import math
import numbers
import reprlib
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femembrane.arrays import Floats
from femembrane.errors import InputError

SIGMA_TILDE_RANGE = (1e-6, 1e6)
TOLERANCE_RANGE = (1e-10, 1e-2)
MAX_ELEMENTS = 100_000
MAX_ANGLES = 1_000_000
MAX_POINTS = 1_000_000
MAX_RADIUS = 1e12
# NumPy refuses lists that are nested deeper than this.
_MAX_DEPTH = 64


def without_unit(name: str, value: Any, *, angle: bool = False, depth: int = 0) -> Any:
    """Return pint quantities, alone or in lists, as radians or as pure numbers, or refuse them.

    NumPy would drop the unit and keep the number. Quantities are known by their attributes, since
    pint is slow to import.
    """
    if isinstance(value, float | int):
        return value
    if isinstance(value, list | tuple | deque):
        if depth > _MAX_DEPTH or set(map(type, value)) <= {float, int, np.float64}:
            return value
        return [without_unit(name, item, angle=angle, depth=depth + 1) for item in value]
    if hasattr(value, "to_root_units"):
        root = value.to_root_units()
        if not dict(value.unit_items()) or dict(root.unit_items()) == (
            {"radian": 1} if angle else {}
        ):
            return root.magnitude
        unit = value.units
    else:  # Arrays of astropy and unyt, and columns of pint-pandas.
        holder = value if isinstance(value, np.ndarray) else getattr(value, "dtype", None)
        if not str(unit := getattr(holder, "units", getattr(holder, "unit", ""))):
            return value
    wanted = (
        "radians, or a pint angle" if angle else "a plain number, in the unit that help() states"
    )
    raise InputError(f"{name} has the unit {unit}, which cannot be used here. Give {wanted}.")


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return a finite real number from `low` to `high` as a float, or refuse it."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = without_unit(name, value).item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} = {reprlib.repr(value)} is not a number. Give a real number.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} = {number} is not finite. Give a finite number.")
    if not low <= number <= high:
        allowed = f"of {low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} = {number!r} is out of range. Give a value {allowed}.")
    return number


def check_positive(name: str, value: object) -> float:
    """Return a finite number above zero, or refuse it."""
    number = check_number(name, value)
    if number <= 0:
        raise InputError(f"{name} = {number!r} is not positive. Give a value above 0.")
    return number


def check_count(name: str, value: object, low: int, high: int) -> int:
    """Return a whole number from `low` to `high`, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} = {reprlib.repr(value)} is not a whole number. Give an integer.")
    count = int(value)
    if not low <= count <= high:
        raise InputError(
            f"{name} = {reprlib.repr(count)} is out of range. Give {low:,} to {high:,}."
        )
    return count


def check_array(
    name: str, values: ArrayLike, limit: int = MAX_POINTS, *, angle: bool = False
) -> Floats:
    """Return finite real numbers as a float array of the same shape, or refuse them."""
    too_many = InputError(f"{name} holds more than {limit:,} values, the limit. Give fewer.")
    if isinstance(values, range | list | tuple) and values[limit : limit + 1]:
        raise too_many
    values = without_unit(name, values, angle=angle)
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.array(None)
    if array.size > limit:
        raise too_many
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} = {reprlib.repr(values)} is not numeric. Give real numbers.")
    array = array.astype(float)
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds {array[~np.isfinite(array)][0]}. Give finite numbers.")
    return array


def check_alphas(alphas: ArrayLike, name: str = "alpha") -> Floats:
    """Return cap angles in radians, each from 0 to π, or refuse them."""
    array = check_array(name, alphas, MAX_ANGLES, angle=True)
    outside = array[(array < 0) | (array > math.pi)]
    if outside.size:
        raise InputError(
            f"{name} = {float(outside[0])!r} is out of range. Give radians from 0 to π (3.14159…)."
        )
    return array


def check_alpha(alpha: object, name: str = "alpha") -> float:
    """Return one cap angle in radians, from 0 to π, or refuse it."""
    return float(check_alphas(check_number(name, without_unit(name, alpha, angle=True)), name))


def check_sigma_tilde(sigma_tilde: object) -> float:
    """Return a reduced tension that the solver covers, or refuse it."""
    number = check_number("sigma_tilde", without_unit("sigma_tilde", sigma_tilde))
    low, high = SIGMA_TILDE_RANGE
    # The slack admits an end of the range that has been through a change of units.
    if number != 0 and not low * (1 - 1e-12) <= number <= high * (1 + 1e-12):
        raise InputError(
            f"sigma_tilde = R·√(σ/κ) = {number:.6g} is out of range. "
            f"Give 0, or a value from {low:g} to {high:g}."
        )
    return abs(number)


def check_tau_tilde(tau_tilde: object) -> float:
    """Return a reduced line tension of 0 or more, or refuse it."""
    return check_number("tau_tilde", without_unit("tau_tilde", tau_tilde), 0)


def check_tolerance(tolerance: object) -> float:
    """Return a relative tolerance that the solver can meet, or refuse it."""
    return check_number("tolerance", tolerance, *TOLERANCE_RANGE)


def check_outer_radius(outer_radius: object) -> float:
    """Return an outer radius, in R, that leaves room for the cap, or refuse it."""
    number = check_number("outer_radius", outer_radius)
    if number <= 1:
        raise InputError(
            f"outer_radius = {number!r} leaves no room for the cap. Give a value above 1 (in R)."
        )
    return number
