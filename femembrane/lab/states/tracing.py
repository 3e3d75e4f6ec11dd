"""Follow a patch as one of its values changes."""

import math
from functools import partial

from femembrane.errors import InputError
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.patch_limits import held_height_nm
from femembrane.lab.inputs.values import Value
from femembrane.lab.states.path import PatchPath, path_of
from femembrane.lab.states.problem import model_of, no_state
from femembrane.lab.states.state import State, state_of
from femembrane.limits import check_tolerance
from femembrane.patch.continuation.accuracy import Solution, solution
from femembrane.patch.continuation.curve import Curve
from femembrane.patch.continuation.family import between, blend
from femembrane.patch.search.survey import (
    PATH_SPAN,
    area_paths,
    height_paths,
    paths_between,
    survey,
)
from femembrane.units.keys import PATCH_QUANTITIES
from femembrane.units.numerals import shown

__all__ = ["trace"]


def trace(patch: Patch, key: str, to: Value, tolerance: float = 1e-6) -> PatchPath:
    """Follow a patch from its own value of `key` to another, through folds and unstable states.

    Parameters
    ----------
    patch : Patch
        Where to start. With no `coat_area`, a coat grows from nothing.
    key : str
        "coat_area", "height", or any other quantity of a `Patch`, such as "sigma". A height is
        held, and starts from rest, which is flat for a bare membrane with no pressure.
    to : str or pint.Quantity
        The last value, with its unit.
    tolerance : float
        The relative error allowed in each state's energy, from 1e-10 to 1e-2.

    Raises
    ------
    InputError
        If the path has no state. The message names the cause.
    ConvergenceError
        If a state cannot meet the tolerance.

    Examples
    --------
    >>> patch = Patch("160 pN nm", "0.02 pN/nm", coat_radius="50 nm")
    >>> path = trace(patch, "coat_area", to="25000 nm^2")
    >>> [round(fold.coat_area_nm2) for fold in path.folds]
    [20091, 17376]
    """
    model_of(patch)
    tolerance = check_tolerance(tolerance)
    if not isinstance(key, str) or key not in PATCH_QUANTITIES:
        raise InputError(
            f"key = {shown(key)} is not a quantity of a patch. Give one of "
            f"{', '.join(PATCH_QUANTITIES)}."
        )
    if key == "height":
        return along_height(patch, held_height_nm(patch, to, "to"), tolerance)[0]
    end = patch.replace(**{key: to})
    if model_of(end) == model_of(patch):
        raise InputError(
            f"{key} = {shown(to)} changes nothing, so there is no path. Give another value, or "
            "call `equilibria`."
        )
    if key == "coat_area":
        return along_area(patch, end.coat_area_nm2 or 0.0, tolerance)[0]
    return _along_value(patch, end, key, tolerance)


def along_area(
    patch: Patch, last: float, tolerance: float, least: float = math.inf
) -> tuple[PatchPath, list[Curve]]:
    """Return the path to an area in nm², and its curves. From flat, they start by `least`."""
    model = model_of(patch)
    curves = area_paths(model, model.area, last, least)
    if not curves:
        smaller = model._replace(area=min(model.area, last) or max(model.area, last))
        raise no_state(smaller, survey(smaller).curves)
    bare = None
    if not (model.area and last):
        bare = next(iter(survey(model._replace(area=0.0)).points), None)
    in_units = partial(grown_state, patch, (model.area, last))
    flat = in_units(solution(bare, tolerance)) if bare else None
    path = path_of(patch, "coat_area", curves, tolerance, in_units, flat, flat_last=not last)
    return path, curves


def along_height(patch: Patch, last: float, tolerance: float) -> tuple[PatchPath, list[Curve]]:
    """Return the path from rest to a height in nm, and the solver's curves behind it."""
    model = model_of(patch)
    resting = survey(model)
    if not resting.points:
        raise no_state(model, resting.curves, "state at rest")
    first = resting.points[0].measures.height
    if math.isclose(first, last, rel_tol=1e-6, abs_tol=1e-9):
        raise InputError(f"The pole is at {last:.6g} nm already. Give another height.")
    curves = height_paths(model, resting.points, last)
    flat = None
    if model.lies_flat:
        flat = state_of(solution(resting.points[0], tolerance), patch, height_nm=0.0)
    path = path_of(patch, "height", curves, tolerance, partial(held_state, patch, last), flat)
    return path, curves


def grown_state(patch: Patch, given: tuple[float, ...], solved: Solution) -> State:
    """Return a state of a patch whose coat has another area, which may be one of those given."""
    area = _as_given(solved.sheet.model.area, *given)
    return state_of(solved, patch, {"coat_area": area})


def held_state(patch: Patch, given: float, solved: Solution) -> State:
    """Return a state of a patch whose pole is held, perhaps at the height that was given."""
    return state_of(solved, patch, height_nm=_as_given(solved.sheet.model.height or 0.0, given))


def _along_value(patch: Patch, end: Patch, key: str, tolerance: float) -> PatchPath:
    first, last = (getattr(one, PATCH_QUANTITIES[key][1]) for one in (patch, end))
    start = model_of(patch)
    if key == "frame_radius" and None in (first, last):
        raise InputError(
            "A path cannot start or end with no frame_radius. Give one to the patch and as `to`."
        )
    _, span = between(start, model_of(end), PATH_SPAN)

    def in_units(solved: Solution) -> State:
        if key == "coat_radius":
            curvature = solved.sheet.model.curvature
            value = _as_given(2 / curvature, first or 0, last or 0) if curvature else None
        else:
            value = blend(first, last, solved.parameter / span)
        return state_of(solved, patch, {key: value})

    curves = paths_between(start, model_of(end))
    if not curves:
        raise no_state(start, survey(start).curves)
    return path_of(patch, key, curves, tolerance, in_units)


def _as_given(value: float, *given: float) -> float:
    """Undo the rounding of a value's way through the path's parameter."""
    return next((one for one in given if math.isclose(value, one, rel_tol=1e-12)), value)
