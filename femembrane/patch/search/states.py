"""Every state of one patch, and every path between two."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from femembrane.patch.continuation.curve import Curve, Ending, follow_to, neck_excess
from femembrane.patch.continuation.family import alone, between, lift
from femembrane.patch.continuation.point import PatchPoint
from femembrane.patch.model import Model
from femembrane.patch.search.areas import area_curves
from femembrane.patch.search.heights import height_curves, under_force
from femembrane.patch.search.sameness import distinct, pieces, same
from femembrane.patch.search.seeds import lying_flat, with_small_coat

# A path from a bare membrane starts with a coat of at most this share of its last area.
_FIRST_COAT = 0.02
# A path between two patches is at least this long, which gives enough states to draw it by.
PATH_SPAN = 12.0
# A coat is bent by this share past its radius, and a fold this near in the parameter is at it.
_BEYOND, _AT_A_FOLD = 1e-3, 3e-5


class StationaryStates(NamedTuple):
    """Some states, and the curves that were searched, whose ends say why there are no more."""

    points: list[PatchPoint]
    curves: list[Curve]


def find_states(model: Model, *, buds: bool = True) -> StationaryStates:
    """Return the stationary states of a patch. One that growth from flat reaches comes first.

    Without `buds`, those that only a larger or a detached coat leads to are not looked for.
    """
    flat = [lying_flat(model)] if model.lies_flat else []
    if flat and model.height is not None:
        return StationaryStates(flat, [])
    if model.height is not None:
        resting = find_states(model._replace(height=None)).points
        curves = height_curves(model, resting, model.height, model.height)
        return StationaryStates(_crossings(curves, lift(model, model.height)), curves)
    if model.force:
        return _forced(model, buds)
    if not model.coated:
        return StationaryStates(flat or list(filter(None, [with_small_coat(model)])), [])
    curves = area_curves(model, model.area, model.area, buds)
    points = flat + _crossings(curves, math.log(model.area))
    if model.can_run_away and not any(point.stable for point in points):
        points = distinct([*_pressed(model, buds), *points])
    return StationaryStates(points, curves)


def area_paths(model: Model, first: float, last: float, least: float = math.inf) -> list[Curve]:
    """Return the paths between two areas. If one is 0, they reach down to `least` at least."""
    low, high = sorted([first, last])
    curves = area_curves(model, low or min(_FIRST_COAT * high, least), high)
    return pieces(curves, *(math.log(area) if area else -math.inf for area in (first, last)))


def height_paths(model: Model, resting: list[PatchPoint], last: float) -> list[Curve]:
    """Return the paths from the first resting state's height to another. Its own comes first."""
    first = resting[0].measures.height
    found = pieces(
        height_curves(model, resting, first, last), lift(model, first), lift(model, last)
    )
    # With no jump, a pull meets every force on its curve, so only the strongest need be exact.
    only = math.copysign(1, last - first) if len(found) == 1 and not found[0].folds else 0.0
    return sorted(
        (piece.with_force_turns(only) for piece in found),
        key=lambda piece: abs(piece.points[0].measures.energy - resting[0].measures.energy),
    )


def paths_between(start: Model, end: Model, *, buds: bool = True) -> list[Curve]:
    """Return the paths between two patches that meet either. `buds` is for the first's states."""
    family, span = between(start, end, PATH_SPAN)
    curves: list[Curve] = []
    for model, parameter, direction in ((start, 0.0, 1), (end, span, -1)):
        for state in find_states(model, buds=buds or model is end).points:
            seed = state.joining(family, parameter, direction)
            if not any(same(seed, curve.points[i]) for curve in curves for i in (0, -1)):
                found = list(follow_to(seed, 0, span).within(0, span))
                curves += found if direction > 0 else [piece.reversed() for piece in found]
    return curves


def curvature_paths(model: Model) -> tuple[list[Curve], float]:
    """Return the paths along which a flat coat bends to its curvature, and the parameter there.

    The one from flat comes first, and the others run toward their narrower neck.
    """
    flat, beyond = (model._replace(curvature=x * model.curvature) for x in (0, 1 + _BEYOND))
    curves, last = paths_between(flat, beyond, buds=False), PATH_SPAN / (1 + _BEYOND)
    # A fold that only the mesh's error puts past the end still counts.
    folds = (fold.parameter for curve in curves[:1] for fold in curve.folds)
    last = max([last, *(fold + _AT_A_FOLD / 10 for fold in folds if fold < last + _AT_A_FOLD)])
    found = [piece for curve in curves for piece in curve.within(0, last)]
    return found[:1] + [
        piece.reversed() if neck_excess(piece.points[0]) < neck_excess(piece.points[-1]) else piece
        for piece in found[1:]
    ], last


def bursting_pressure(model: Model) -> float | None:
    """Return the fold past which a bare membrane has no state, if it is under this pressure."""
    bare = model._replace(area=0.0, force=0.0, height=None)
    curve, *_ = paths_between(bare._replace(pressure=0.0), bare)
    folds = [fold.model.pressure for fold in curve.folds if curve.ending]
    return max(folds, key=abs, default=None)


def _forced(model: Model, buds: bool) -> StationaryStates:
    """The coat may grow under its force or be loaded once grown, and each leads to other states."""
    curves = area_curves(model, model.area, model.area, buds) if model.coated else []
    grown, area = [curve for curve in curves if not curve.beginning], math.log(model.area or 1)
    loaded = under_force(model, find_states(model._replace(force=0.0), buds=buds).points)
    detached = [curve for curve in curves if curve.beginning]
    points = distinct([*_crossings(grown, area), *loaded, *_crossings(detached, area)])
    return StationaryStates(points, [curve for curve in grown if curve.ending is Ending.PINCHED])


def _pressed(model: Model, buds: bool) -> Iterator[PatchPoint]:
    """A grown coat may bear a pressure that would blow out the membrane round a small one."""
    family, span = between(slack := model._replace(pressure=0.0), model)
    for state in find_states(slack, buds=buds).points:
        for point in follow_to(state.joining(family, 0), 0, span).at(span):
            yield point.joining(alone(model), 0)


def _crossings(curves: list[Curve], parameter: float) -> list[PatchPoint]:
    return distinct(point for curve in curves for point in curve.at(parameter))
