"""Grow a coat from nothing, and say whether it closes, snaps or stays open."""

import math
from itertools import takewhile

from femembrane.errors import InputError
from femembrane.lab.coat.outcome import GROWTH_KEYS, BuddedBranch, CoatGrowth, Outcome
from femembrane.lab.inputs.patch import Patch, largest_coat_nm2
from femembrane.lab.states.continuation import Continuation
from femembrane.lab.states.problem import CAUSES, model_of, no_state
from femembrane.lab.states.tracing import trace_area
from femembrane.limits import check_tolerance
from femembrane.patch.continuation.curve import Ending
from femembrane.patch.hysteresis import StableBranch, Stage, coexistence, stages

__all__ = ["GROWTH_KEYS", "CoatGrowth", "coat"]


# A coat is grown to this share of the most that its frame can hold.
_FULL = 0.999
# A bud that pinches before this share of the snap's area is a smaller vesicle, and no part of it.
_NEAR_THE_SNAP = 0.5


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
    last = max(min(2 * model.closed_area, _FULL * largest_coat_nm2(patch)), model.area)
    traced = trace_area(patch.replace(coat_area=None), last, tolerance, model.area)
    path, branches, state = traced.path, traced.stable, traced.state
    if not traced.starts_stable or traced.curves[0].points[0].measures.neck_radius:
        raise no_state(model, [], "stable state as its coat starts to grow")
    route = list(stages(branches))
    route[-1].require_end(math.log(last))
    snap = _snap(route, path.pinched)
    outcome: Outcome = "snaps" if snap else "closes" if route[-1].branch.necked else "stays open"
    landing = next(iter(route[route.index(snap) + 1 :]), None) if snap else None
    opened = (snap or route[-1]).branch
    closed = landing.branch if landing else _other_bud(branches, route, snap)
    bud = _bud(opened, closed, traced) if closed and outcome != "closes" else None
    found = bud if bud and snap else BuddedBranch()
    own = (stage.at(math.log(model.area)) for stage in route if model.area)
    before, final = state(snap.end) if snap else None, state(route[-1].end)
    gone = route[-1].loses_stability and not _spreads_out(route[-1])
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


def _snap(route: list[Stage], pinches: bool) -> Stage | None:
    """Return the stage whose end is the jump that closes the coat, if there is one."""
    last = route[-1]
    # A flat coat that buckles leaves its own curve for the budded one.
    buckles = pinches and not last.end.measures.steepest
    if last.loses_stability and not (_spreads_out(last) or buckles):
        curve, ending = last.branch.curve, last.branch.curve.ending
        narrows = any(point.measures.neck_radius for point in curve.points[last.branch.last :])
        if ending is not Ending.PINCHED and not last.branch.necked and (ending or not narrows):
            cause = f" Past it, {CAUSES[ending]}." if ending else ""
            raise InputError(
                f"The coat loses its stability at an area of {last.end.model.area:.6g} nm^2, "
                f"and has no bud to jump to.{cause} Give less force or pressure, or a wider "
                "frame_radius. `trace` gives the path up to there."
            )
    for stage, after in zip(route, [*route[1:], None], strict=True):
        if stage.loses_stability and (after.branch.necked if after else not _spreads_out(stage)):
            return stage
    return None


def _spreads_out(stage: Stage) -> bool:
    """Whether what lies past an open stage is the coat's rim on the wall or the frame."""
    spread = stage.branch.curve.ending in (Ending.TOUCHED_WALL, Ending.FILLED_FRAME)
    return spread and not stage.branch.necked


def _other_bud(
    branches: list[StableBranch], route: list[Stage], snap: Stage | None
) -> StableBranch | None:
    """Return the necked branch that holds the most coat, of those that growth does not follow."""
    followed = [stage.branch for stage in route]
    buds = (branch for branch in branches if branch.necked and branch not in followed)
    largest = max(buds, key=lambda branch: branch.end(1).parameter, default=None)
    least = _NEAR_THE_SNAP * snap.end.model.area if snap else 0.0
    return largest if largest and largest.end(1).model.area >= least else None


def _bud(opened: StableBranch, closed: StableBranch, traced: Continuation) -> BuddedBranch:
    """Shrink a closed coat until it opens. It may jump from one neck to another on the way."""
    shrinking = stages(traced.stable, -1, closed)
    shut = list(takewhile(lambda s: s.branch is not opened and s.branch.necked, shrinking))
    equals = (coexistence(opened, stage.branch, traced.tolerance) for stage in shut)
    equal = next(filter(None, equals), None)
    return BuddedBranch(
        shut[-1].end.model.area if shut and shut[-1].loses_stability else None,
        equal.one.point.model.area if equal else None,
        equal.barrier / traced.patch.kT_pN_nm if equal and equal.barrier is not None else None,
    )
