"""The states that a patch goes through, at given areas of its coat or heights of its pole."""

import math
from collections.abc import Sequence

from femembrane.lab.inputs.patch import Patch
from femembrane.lab.states.problem import model_of, no_state
from femembrane.lab.states.state import State
from femembrane.lab.states.tracing import along_area, along_height, grown_state, held_state
from femembrane.patch.continuation.accuracy import solution_near
from femembrane.patch.continuation.curve import Curve
from femembrane.patch.continuation.family import lift
from femembrane.patch.continuation.point import Point
from femembrane.patch.history import legs, stable_runs

_TOLERANCE = 1e-6


def grown_states(patch: Patch, areas: Sequence[float]) -> list[State]:
    """Return the states that growth reaches at rising areas in nm². Fewer, if it ends sooner."""
    _, curves = along_area(patch.replace(coat_area=None), areas[-1], _TOLERANCE, areas[0])
    points = _passed(patch, curves, [math.log(area) for area in areas], 1)
    return [grown_state(patch, tuple(areas), solution_near(point, _TOLERANCE)) for point in points]


def pulled_states(patch: Patch, to_nm: float, count: int) -> list[State]:
    """Return the states at even heights from rest to `to_nm`. Fewer, if the pull ends sooner."""
    path, curves = along_height(patch, to_nm, _TOLERANCE)
    rest, model = path.states[0], model_of(patch)
    step = (to_nm - rest.height_nm) / (count - 1)
    heights = [to_nm - left * step for left in reversed(range(count - 1))]
    points = _passed(patch, curves, [lift(model, height) for height in heights], step)
    return [rest, *(held_state(patch, to_nm, solution_near(point, _TOLERANCE)) for point in points)]


def _passed(
    patch: Patch, curves: list[Curve], parameters: list[float], direction: float
) -> list[Point]:
    if not (runs := stable_runs(curves)):
        raise no_state(model_of(patch), curves, "stable state")
    route = list(legs(runs, math.copysign(1, direction)))
    found = (next(filter(None, (leg.at(where) for leg in route)), None) for where in parameters)
    return list(filter(None, found))
