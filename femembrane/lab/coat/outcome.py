"""What becomes of a coat, in numbers and in sentences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from femembrane.display import short_repr
from femembrane.lab.inputs.bilayer import torn
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.states.path import PatchPath
from femembrane.lab.states.problem import CAUSES, model_of
from femembrane.lab.states.state import State
from femembrane.lab.states.wording import PatchAnswer, area, doubts, number
from femembrane.patch.continuation.curve import Ending

Outcome = Literal["closes", "snaps", "stays open"]

# A coat that grows for seconds crosses a barrier of this many kT on the way.
_CROSSED_KT = 10.0
GROWTH_KEYS: tuple[str, ...] = (
    "outcome",
    "snap_area_nm2",
    "reopening_area_nm2",
    "equal_energy_area_nm2",
    "barrier_kT",
    "pinch_area_nm2",
)


class BuddedBranch(NamedTuple):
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
class CoatGrowth(PatchAnswer):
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
    unreachable_bud : BuddedBranch or None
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
    unreachable_bud: BuddedBranch | None
    pinch_area_nm2: float | None
    before_snap: State | None
    after_snap: State | None
    final: State
    at_coat_area: State | None
    path: PatchPath

    _keys = GROWTH_KEYS
    _landmarks = ("at_coat_area", "before_snap", "after_snap", "final")

    @property
    def showcase(self) -> State:
        """The state to show: at the area given, else just after the snap, else the last."""
        return self.at_coat_area or self.after_snap or self.final

    def to_dict(self) -> dict[str, Any]:
        """Return the results, ready for JSON. `load_patch` opens them again."""
        bud = self.unreachable_bud
        return super().to_dict() | {"unreachable_bud": bud and bud._asdict()}

    def __repr__(self) -> str:
        return short_repr(self, "outcome", "snap_area_nm2", "reopening_area_nm2", "barrier_kT")

    @property
    def headline(self) -> str:
        """The answer, in a sentence."""
        final = self.final
        if self.snap_area_nm2 is not None:
            snaps = f"The coat snaps shut at an area of {area(self.snap_area_nm2)}"
            if not (self.after_snap and self.reopening_area_nm2):
                return f"{snaps}{'' if self.after_snap else ', and its neck pinches at once'}."
            return f"{snaps}, and would reopen if it shrank to {area(self.reopening_area_nm2)}."
        if (pinch := self.pinch_area_nm2) is not None:
            return f"The coat closes smoothly, and pinches at an area of {area(pinch)}."
        if self.outcome == "closes":
            necked = (s for s in self.path.branches[0] if s.stable and s.neck_radius_nm)
            neck = min(necked, key=lambda state: state.neck_radius_nm or 0, default=final)
            return (
                f"The coat closes smoothly, but does not pinch: its neck narrows to a radius of "
                f"{number(neck.neck_radius_nm or 0)} nm, at an area of {area(neck.coat_area_nm2)}."
            )
        opened = f"The coat stays open: at an area of {area(final.coat_area_nm2)} it has no neck"
        if self.patch.support == "wall" and final.height_nm <= 0:
            return f"{opened}, and the pressure holds its pole against the wall."
        return f"{opened}, and its pole stands {number(final.height_nm)} nm high."

    def _notes(self) -> Iterator[str]:
        if self.barrier_kT is not None and (equal := self.equal_energy_area_nm2):
            yield (
                f"The open and closed coats have equal energy at {area(equal)}, "
                f"with a barrier of {number(self.barrier_kT)} kT between them."
            )
        elif self.reopening_area_nm2:
            yield "At no area are the open and closed coats both stable and of equal energy."
        if self.after_snap and self.pinch_area_nm2:
            yield f"After the snap it grows on, and pinches at {area(self.pinch_area_nm2)}."
        elif (smallest := self.reopening_area_nm2) and not self.after_snap:
            yield f"Only a smaller coat keeps a stable neck, down to {area(smallest)}."
        if self.patch.force_pN:
            yield "The energies leave out the force's work, so they may rise in a jump."
        if bud := self.unreachable_bud:
            since = f" from {area(bud.smallest_area_nm2)}" if bud.smallest_area_nm2 else ""
            yield f"A budded state exists{since}, but growth from flat cannot reach it."
            if bud.barrier_kT is not None and bud.equal_energy_area_nm2:
                yield (
                    f"At {area(bud.equal_energy_area_nm2)} it has the open coat's energy, behind a "
                    f"barrier of {number(bud.barrier_kT)} kT."
                )
        if (given := self.patch.coat_area_nm2) and not self.at_coat_area:
            yield f"Growth ends before the coat_area that was given, {area(given)}."

    def _warnings(self) -> Iterator[str]:
        yield from torn(self.patch.sigma_pN_per_nm)
        if self.barrier_kT is not None and self.barrier_kT < _CROSSED_KT:
            yield (
                f"A barrier of {number(self.barrier_kT)} kT is shallow: thermal motion will carry "
                "the coat between open and closed before it reaches the snap."
            )
        twice, final = 2 * model_of(self.patch).closed_area, self.final
        if self.pinch_area_nm2 is None and final.coat_area_nm2 < twice * (1 - 1e-9):
            here = final.coat_area_nm2
            ends = [
                cause
                for state, cause in self.path.endings
                if not final.stable or math.isclose(state.coat_area_nm2, here, rel_tol=1e-3)
            ]
            cause = CAUSES[Ending(ends[0])] if ends else "the frame holds no more"
            cause = cause if final.stable else f"the shape gives way there, and then {cause}"
            yield (
                f"Growth stops at {area(here)}, short of twice the closed coat's area "
                f"({area(twice)}), because {cause}."
            )
        shown = {
            "Just after the snap": self.after_snap,
            "At the coat_area given": self.at_coat_area,
            "At the last state": None if self.pinch_area_nm2 else final,
        }
        yield from doubts(shown)
