"""Follow a patch as one of its values changes."""

import math

from femembrane.errors import InputError
from femembrane.files import PathLike
from femembrane.lab.inputs.patch import Patch, held_height_nm
from femembrane.lab.inputs.patch_file import load_patch
from femembrane.lab.inputs.values import Value
from femembrane.lab.states.continuation import Continuation
from femembrane.lab.states.path import PatchPath
from femembrane.lab.states.problem import model_of, no_state
from femembrane.limits import check_tolerance
from femembrane.patch.continuation.family import between, blend
from femembrane.patch.model import Model
from femembrane.patch.search.states import (
    PATH_SPAN,
    area_paths,
    curvature_paths,
    find_states,
    height_paths,
    paths_between,
)
from femembrane.units.numerals import shown
from femembrane.units.parameters import PATCH, attribute, kinds_of

__all__ = ["trace"]

_KEYS = (*kinds_of(PATCH), "height")


def trace(patch: Patch | PathLike, key: str, to: Value, tolerance: float = 1e-6) -> PatchPath:
    """Follow a patch from its own value of `key` to another, through folds and unstable states.

    Parameters
    ----------
    patch : Patch, or a preset's name or a file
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
    patch, tolerance = load_patch(patch), check_tolerance(tolerance)
    if not isinstance(key, str) or key not in _KEYS:
        raise InputError(
            f"key = {shown(key)} is not a quantity of a patch. Give one of {', '.join(_KEYS)}."
        )
    if key == "height":
        return trace_height(patch, held_height_nm(patch, to, "to"), tolerance).path
    end = patch.replace(**{key: to})
    if model_of(end) == model_of(patch):
        raise InputError(
            f"{key} = {shown(to)} changes nothing, so there is no path. Give another value, or "
            "call `equilibria`."
        )
    if key == "coat_area":
        return trace_area(patch, end.coat_area_nm2 or 0.0, tolerance).path
    return _trace_value(patch, end, key, tolerance).path


def trace_area(patch: Patch, last: float, tolerance: float, *wanted: float) -> Continuation:
    """Return the curves to an area in nm². From flat, they start by the least that is `wanted`."""
    model = model_of(patch)
    curves = area_paths(model, model.area, last, min(filter(None, wanted), default=math.inf))
    if not curves:
        smaller = model._replace(area=min(model.area, last) or max(model.area, last))
        raise no_state(smaller, find_states(smaller).curves)

    def value(here: Model, _: float) -> float:
        return _as_given(here.area, model.area, last, *wanted)

    bare = [] if model.area and last else find_states(model._replace(area=0.0)).points[:1]
    return Continuation(patch, "coat_area", curves, tolerance, value, bare, flat_last=not last)


def trace_height(patch: Patch, last: float, tolerance: float) -> Continuation:
    """Return the curves from rest to a height in nm."""
    model = model_of(patch)
    resting = find_states(model)
    if not resting.points:
        raise no_state(model, resting.curves, "state at rest")
    first = resting.points[0].measures.height
    if math.isclose(first, last, rel_tol=1e-6, abs_tol=1e-9):
        raise InputError(f"The height is {last:.6g} nm already. Give another height.")

    def value(here: Model, _: float) -> float:
        return _as_given(here.height or 0.0, last)

    curves, flat = height_paths(model, resting.points, last), resting.points[: model.lies_flat]
    return Continuation(patch, "height", curves, tolerance, value, flat)


def trace_curvature(patch: Patch, tolerance: float) -> tuple[Continuation, float]:
    """Return the curves along which a flat coat bends to its radius, and their last parameter."""
    curves, last = curvature_paths(model_of(patch))

    def value(here: Model, _: float) -> float | None:
        return _radius(here, patch.coat_radius_nm or 0)

    flat = patch.replace(coat_radius=None)
    return Continuation(flat, "coat_radius", curves, tolerance, value), last


def _trace_value(patch: Patch, end: Patch, key: str, tolerance: float) -> Continuation:
    first, last = (getattr(one, attribute(key)) for one in (patch, end))
    start = model_of(patch)
    if key == "frame_radius" and None in (first, last):
        raise InputError(
            "A path cannot start or end with no frame_radius. Give one to the patch and as `to`."
        )
    _, span = between(start, model_of(end), PATH_SPAN)

    def value(here: Model, parameter: float) -> float | None:
        if key == "coat_radius":
            return _radius(here, first or 0, last or 0)
        return blend(first, last, parameter / span)

    curves = paths_between(start, model_of(end))
    if not curves:
        raise no_state(start, find_states(start).curves)
    return Continuation(patch, key, curves, tolerance, value)


def _radius(model: Model, *given: float) -> float | None:
    return _as_given(2 / model.curvature, *given) if model.curvature else None


def _as_given(value: float, *given: float) -> float:
    """Undo the rounding of a value's way through the path's parameter."""
    return next((one for one in given if math.isclose(value, one, rel_tol=1e-12)), value)
