"""The curve between a path's states: a cubic through each pair and their tangents."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.fem.element import shape_functions
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.states.state import TERM_KEYS, State, state_on_path
from femembrane.patch.continuation.accuracy import Equilibrium
from femembrane.patch.continuation.family import alone
from femembrane.patch.continuation.point import PatchPoint, metric
from femembrane.patch.model import Model

COLUMNS = (
    *("coat_area_nm2", "height_nm", "coat_height_nm", "force_pN", "energy_kT", *TERM_KEYS),
    *("rim_radius_nm", "rim_angle_rad", "outer_radius_nm", "neck_radius_nm"),
)
# Rates are central differences over this length of the tangent, and so right to its square.
NUDGE = 1e-4


class Tangent(NamedTuple):
    """A state's tangent, and the patch and the changing value a `NUDGE` behind it and ahead."""

    direction: Floats
    sides: list[tuple[Model, float | None]]


def cubics(
    patch: Patch,
    key: str,
    knots: Sequence[tuple[State, Any]],
    tangents: Mapping[State, Tangent],
    points: int,
) -> Iterator[Floats]:
    """Yield the rows of each step between (state, value) pairs, from its start to its end.

    A row holds the changing value, or a coat radius's inverse, and then the `COLUMNS`.
    """
    share = np.linspace(0, 1, points + 1)
    rates = {s: _rates(patch, key, s, tangents[s]) for s, _ in knots if s in tangents}
    for (before, start), (after, end) in pairwise(knots):
        first, last = _numbers(key, before, start), _numbers(key, after, end)
        if before not in rates:
            rows = _from_flat(first, last, rates[after], share)
        elif after not in rates:
            rows = _from_flat(last, first, rates[before], share)[::-1]
        else:
            length = _distance(before, after)
            modes = [first, length * rates[before], last, length * rates[after]]
            rows = shape_functions(share)[0].T @ np.array(modes)
        rows[0], rows[-1] = first, last
        yield rows


def _numbers(key: str, state: State, value: float | None) -> Floats:
    value = 1 / (value or math.inf) if key == "coat_radius" else value
    return np.array([value, *map(state.to_dict().get, COLUMNS)], dtype=float)


def _rates(patch: Patch, key: str, state: State, tangent: Tangent) -> Floats:
    (_, mesh, unknowns), sides = state._solved, []
    for step, (model, value) in zip((-NUDGE, NUDGE), tangent.sides, strict=True):
        shifted = unknowns + step * tangent.direction
        point = PatchPoint(alone(model), mesh, shifted, shifted, True, 0.0, shifted)
        nearby = state_on_path(Equilibrium(point, 0.0, fold=True), patch, key, value)
        sides.append(_numbers(key, nearby, value))
    return (sides[1] - sides[0]) / (2 * NUDGE)


def _distance(one: State, other: State) -> float:
    (_, old, start), (_, mesh, end) = one._solved, other._solved
    (moved,) = old.transfer(mesh, start[None])
    return math.sqrt(metric(mesh, (moved + end) / 2) @ (end - moved) ** 2)


def _from_flat(flat: Floats, first: Floats, rates: Floats, share: Floats) -> Floats:
    """A flat state has no tangent, as sizes leave it by powers. The next one's gives each power."""
    with np.errstate(all="ignore"):
        powers = rates / (first - flat) * (first[0] - flat[0]) / rates[0]
    # The rows crowd toward flat, where a root is steep.
    return flat + (first - flat) * share[:, None] ** (3 * np.where(powers > 0, powers, 1))
