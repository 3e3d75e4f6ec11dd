"""Grow a coat from nothing, and say whether it closes, snaps or stays open."""

import math
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Literal, NamedTuple

from femembrane.arrays import Frozen
from femembrane.display import html_card, short_repr
from femembrane.errors import InputError
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.patch_limits import largest_coat_nm2
from femembrane.lab.states import wording
from femembrane.lab.states.path import PatchPath
from femembrane.lab.states.problem import CAUSES, model_of, no_state
from femembrane.lab.states.state import State
from femembrane.lab.states.tracing import along_area, grown_state
from femembrane.limits import check_tolerance
from femembrane.patch.continuation.accuracy import solution_near
from femembrane.patch.continuation.curve import Ending
from femembrane.patch.continuation.point import Point
from femembrane.patch.history import Leg, Run, coexistence, legs, stable_runs

__all__ = ["CoatGrowth", "coat"]

Outcome = Literal["closes", "snaps", "stays open"]

# A coat is grown to this share of the most that its frame can hold.
_FULL = 0.999
# A bud that pinches before this share of the snap's area is a smaller vesicle, and no part of it.
_NEAR_THE_SNAP = 0.5


class Bud(NamedTuple):
    """A closed branch beside an open one. Areas are in nm², and None where there is none.

    Attributes
    ----------
    smallest_area_nm2 : float or None
        The least area at which the bud is stable.
    equal_energy_area_nm2 : float or None
        The area at which the bud and the open coat have the same energy.
    barrier_kT : float or None
        The energy, above both, of the unstable state between them there.
    """

    smallest_area_nm2: float | None = None
    equal_energy_area_nm2: float | None = None
    barrier_kT: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class CoatGrowth(Frozen):
    """What becomes of a coat as it grows. `coat` makes it.

    Attributes
    ----------
    patch : Patch
        The patch that was given.
    outcome : {"closes", "snaps", "stays open"}
        It narrows to a neck smoothly, or by a jump, or not by twice the closed coat's area.
    snap_area_nm2, reopening_area_nm2 : float or None
        Where a coat that snaps jumps shut as it grows, and open again as it shrinks.
    equal_energy_area_nm2, barrier_kT : float or None
        Where its open and closed states have equal energy, and the barrier between them there.
    unreachable_bud : Bud or None
        For a coat that stays open, a budded state that growth does not lead to.
    pinch_area_nm2 : float or None
        Where growth ends, if it does, because the neck has narrowed to 0.5 nm.
    before_snap, after_snap : State or None
        The two ends of the jump. A coat that snaps and pinches at once has no second.
    final : State
        The last state that growth reaches.
    at_coat_area : State or None
        The state that growth reaches at the patch's own `coat_area`, if it has one.
    path : PatchPath
        Every state found on the way, stable or not.
    """

    patch: Patch
    outcome: Outcome
    snap_area_nm2: float | None
    reopening_area_nm2: float | None
    equal_energy_area_nm2: float | None
    barrier_kT: float | None
    unreachable_bud: Bud | None
    pinch_area_nm2: float | None
    before_snap: State | None
    after_snap: State | None
    final: State
    at_coat_area: State | None
    path: PatchPath

    @property
    def error_estimate(self) -> float:
        """The largest relative error of any energy on the path."""
        return self.path.error_estimate

    @property
    def showcase(self) -> State:
        """The state to show: at the area given, else just after the snap, else the last."""
        return self.at_coat_area or self.after_snap or self.final

    @property
    def headline(self) -> str:
        """The answer, in a sentence."""
        return wording.growth_headline(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What else a reader should know."""
        return tuple(wording.growth_notes(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the answer should not be taken at its word."""
        return tuple(wording.growth_warnings(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the results, ready for JSON. `load_patch` opens them again."""
        states = ("before_snap", "after_snap", "final", "at_coat_area")
        return {
            **self.patch.summary(),
            "headline": self.headline,
            **{key: getattr(self, key) for key in GROWTH_KEYS},
            "unreachable_bud": self.unreachable_bud and self.unreachable_bud._asdict(),
            **{key: (state := getattr(self, key)) and state.to_dict() for key in states},
            "error_estimate": self.path.error_estimate,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return short_repr(self, "outcome", "snap_area_nm2", "reopening_area_nm2", "barrier_kT")

    def _repr_html_(self) -> str:
        rows = ((key, getattr(self, key)) for key in GROWTH_KEYS)
        return html_card(self.headline, rows, notes=self.notes, warnings=self.warnings)


GROWTH_KEYS: tuple[str, ...] = (
    "outcome",
    "snap_area_nm2",
    "reopening_area_nm2",
    "equal_energy_area_nm2",
    "barrier_kT",
    "pinch_area_nm2",
)


def coat(patch: Patch, tolerance: float = 1e-6) -> CoatGrowth:
    """Grow a coat from flat to twice the area of the closed coat, and say what becomes of it.

    Parameters
    ----------
    patch : Patch
        It needs a `coat_radius`, or a line tension `tau` that can buckle a flat coat.
    tolerance : float
        The relative error allowed in each state's energy, from 1e-10 to 1e-2.

    Raises
    ------
    InputError
        If nothing would bend the coat, or it has no stable state. The message names the cause.
    ConvergenceError
        If a state cannot meet the tolerance.

    Examples
    --------
    >>> growth = coat(Patch("160 pN nm", "0.02 pN/nm", coat_radius="50 nm"))
    >>> growth.outcome, round(growth.snap_area_nm2)
    ('snaps', 20091)
    """
    model, tolerance = model_of(patch), check_tolerance(tolerance)
    if math.isinf(model.bud_radius):
        raise InputError(
            f"The patch {patch.name!r} has no coat_radius and no line tension, so nothing would "
            'bend its coat. Give a coat_radius, such as "50 nm".'
        )
    last = min(max(2 * model.closed_area, model.area), _FULL * largest_coat_nm2(patch))
    last = max(last, model.area)
    path, curves = along_area(patch.replace(coat_area=None), last, tolerance, model.area or last)
    runs = stable_runs(curves)
    if (
        not runs
        or runs[0].first
        or runs[0].curve is not curves[0]
        or curves[0].points[0].measures.neck_radius
    ):
        raise no_state(model, [], "stable state as its coat starts to grow")
    route = list(legs(runs))
    route[-1].require_end(math.log(last))

    def state(point: Point) -> State:
        return grown_state(
            patch, (last, model.area), solution_near(point, tolerance, fold=point in folds)
        )

    folds = frozenset().union(*(curve.folds for curve in curves))
    snap = _snap(route, path.pinched)
    outcome: Outcome = "snaps" if snap else "closes" if route[-1].run.necked else "stays open"
    landing = next(iter(route[route.index(snap) + 1 :]), None) if snap else None
    opened = (snap or route[-1]).run
    least = _NEAR_THE_SNAP * snap.end.model.area if snap else 0.0
    closed = landing.run if landing else _other_bud(runs, route, least)
    bud = _bud(opened, closed, runs, patch, tolerance) if closed and outcome != "closes" else None
    found = bud if bud and snap else Bud()
    own = (leg.at(math.log(model.area)) for leg in route if model.area)
    before, final = state(snap.end) if snap else None, state(route[-1].end)
    gone = route[-1].gives_way and not _spreads_out(route[-1])
    pinched = gone or route[-1].ending is Ending.PINCHED
    return CoatGrowth(
        patch=patch,
        outcome=outcome,
        snap_area_nm2=before.coat_area_nm2 if before else None,
        reopening_area_nm2=found.smallest_area_nm2,
        equal_energy_area_nm2=found.equal_energy_area_nm2,
        barrier_kT=found.barrier_kT,
        unreachable_bud=None if snap else bud,
        pinch_area_nm2=final.coat_area_nm2 if pinched else None,
        before_snap=before,
        after_snap=state(landing.start) if landing else None,
        final=final,
        at_coat_area=next(map(state, filter(None, own)), None),
        path=path,
    )


def _snap(route: list[Leg], pinches: bool) -> Leg | None:
    """Return the leg whose end is the jump that closes the coat, if there is one."""
    last = route[-1]
    # A flat coat that buckles leaves its own curve for the budded one.
    buckles = pinches and not last.end.measures.steepest
    if last.gives_way and not (_spreads_out(last) or buckles):
        beyond = last.run.curve.points[last.run.last :]
        if last.run.curve.ending is not Ending.PINCHED and not last.run.necked:
            ending = last.run.curve.ending
            cause = f" Past it, {CAUSES[ending]}." if ending else ""
            if not any(point.measures.neck_radius for point in beyond) or ending:
                raise InputError(
                    f"The coat loses its stability at an area of {last.end.model.area:.6g} nm^2, "
                    f"and has no bud to jump to.{cause} Give less force or pressure, or a wider "
                    "frame_radius. `trace` gives the path up to there."
                )
    for leg, following in zip(route, [*route[1:], None], strict=True):
        if leg.gives_way and (following.run.necked if following else not _spreads_out(leg)):
            return leg
    return None


def _spreads_out(leg: Leg) -> bool:
    """Whether what lies past an open leg is the coat's rim on the wall or the frame."""
    return not leg.run.necked and leg.run.curve.ending in (Ending.TOUCHED_WALL, Ending.FILLED_FRAME)


def _other_bud(runs: list[Run], route: list[Leg], least_area: float) -> Run | None:
    """Return the necked run, of those that growth does not go along, that holds the most coat."""
    buds = (run for run in runs if run.necked and all(run is not leg.run for leg in route))
    largest = max(buds, key=lambda run: run.end(1).parameter, default=None)
    return largest if largest and largest.end(1).model.area >= least_area else None


def _bud(opened: Run, closed: Run, runs: list[Run], patch: Patch, tolerance: float) -> Bud:
    """Shrink a closed coat until it opens. It may jump from one neck to another on the way."""
    shrinking = legs(runs, -1, closed)
    shut = list(takewhile(lambda leg: leg.run is not opened and leg.run.necked, shrinking))
    equal = next(filter(None, (coexistence(opened, leg.run, tolerance) for leg in shut)), None)
    return Bud(
        shut[-1].end.model.area if shut and shut[-1].gives_way else None,
        equal.one.sheet.model.area if equal else None,
        equal.barrier / patch.kT_pN_nm if equal and equal.barrier is not None else None,
    )
