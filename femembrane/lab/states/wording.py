"""A coat's growth and a pull, in sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from femembrane.lab.inputs.bilayer import torn
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.states.problem import CAUSES, model_of
from femembrane.lab.states.state import State
from femembrane.patch.continuation.curve import Ending

if TYPE_CHECKING:
    from femembrane.lab.coat.growth import CoatGrowth
    from femembrane.lab.pull.pulling import Pull

# A coat that grows for seconds crosses a barrier of this many kT on the way.
_CROSSED_KT = 10.0
# A force this close to a long tube's is on the plateau.
_ON_PLATEAU = 0.01
_LANDMARKS = {
    "rest": "At rest",
    "peak": "At the peak",
    "at_coat_area": "At the area given",
    "before_snap": "Before the snap",
    "after_snap": "After the snap",
    "final": "At the end",
}


def growth_headline(growth: CoatGrowth) -> str:
    """Return what becomes of a coat."""
    final = growth.final
    if growth.snap_area_nm2 is not None:
        snaps = f"The coat snaps shut at an area of {area(growth.snap_area_nm2)}"
        if not (growth.after_snap and growth.reopening_area_nm2):
            return f"{snaps}{'' if growth.after_snap else ', and its neck pinches at once'}."
        return f"{snaps}, and would reopen if it shrank to {area(growth.reopening_area_nm2)}."
    if growth.pinch_area_nm2 is not None:
        return f"The coat closes smoothly, and pinches at an area of {area(growth.pinch_area_nm2)}."
    if growth.outcome == "closes":
        neck = _narrowest(growth)
        return (
            f"The coat closes smoothly, but does not pinch: its neck narrows to a radius of "
            f"{number(neck.neck_radius_nm or 0)} nm, at an area of {area(neck.coat_area_nm2)}."
        )
    opened = f"The coat stays open: at an area of {area(final.coat_area_nm2)} it has no neck"
    if growth.patch.support == "wall" and final.height_nm <= 0:
        return f"{opened}, and the pressure holds its pole against the wall."
    return f"{opened}, and its pole stands {number(final.height_nm)} nm high."


def growth_notes(growth: CoatGrowth) -> Iterator[str]:
    """Yield the sentences that follow the headline."""
    if growth.barrier_kT is not None and growth.equal_energy_area_nm2:
        yield (
            f"The open and closed coats have equal energy at {area(growth.equal_energy_area_nm2)}, "
            f"with a barrier of {number(growth.barrier_kT)} kT between them."
        )
    elif growth.reopening_area_nm2:
        yield "At no area are the open and closed coats both stable and of equal energy."
    if growth.after_snap and growth.pinch_area_nm2:
        yield f"After the snap it grows on, and pinches at {area(growth.pinch_area_nm2)}."
    elif growth.reopening_area_nm2 and not growth.after_snap:
        yield f"Only a smaller coat keeps a stable neck, down to {area(growth.reopening_area_nm2)}."
    if growth.patch.force_pN:
        yield "The energies leave out the force's work, so they may rise in a jump."
    if bud := growth.unreachable_bud:
        since = f" from {area(bud.smallest_area_nm2)}" if bud.smallest_area_nm2 else ""
        yield f"A budded state exists{since}, but growth from flat cannot reach it."
        if bud.barrier_kT is not None and bud.equal_energy_area_nm2:
            yield (
                f"At {area(bud.equal_energy_area_nm2)} it has the open coat's energy, behind a "
                f"barrier of {number(bud.barrier_kT)} kT."
            )
    if (given := growth.patch.coat_area_nm2) and not growth.at_coat_area:
        yield f"Growth ends before the coat_area that was given, {area(given)}."


def growth_warnings(growth: CoatGrowth) -> Iterator[str]:
    """Yield the reasons to doubt a coat's outcome."""
    yield from torn(growth.patch.sigma_pN_per_nm)
    if growth.barrier_kT is not None and growth.barrier_kT < _CROSSED_KT:
        yield (
            f"A barrier of {number(growth.barrier_kT)} kT is shallow: thermal motion will carry "
            "the coat between open and closed before it reaches the snap."
        )
    twice, final = 2 * model_of(growth.patch).closed_area, growth.final
    if growth.pinch_area_nm2 is None and final.coat_area_nm2 < twice * (1 - 1e-9):
        ends = [
            cause for state, cause in growth.path.endings if not final.stable or _near(state, final)
        ]
        cause = CAUSES[Ending(ends[0])] if ends else "the frame holds no more"
        cause = cause if final.stable else f"the shape gives way there, and then {cause}"
        yield (
            f"Growth stops at {area(final.coat_area_nm2)}, short of twice the closed coat's area "
            f"({area(twice)}), because {cause}."
        )
    shown = {
        "Just after the snap": growth.after_snap,
        "At the coat_area given": growth.at_coat_area,
        "At the last state": None if growth.pinch_area_nm2 else final,
    }
    yield from _doubts(shown)


def pull_headline(pull: Pull) -> str:
    """Return the force that a pull takes."""
    end = f"{number(pull.final_force_pN)} pN at {number(pull.final_height_nm)} nm"
    work = f"for {number(pull.work_kT)} kT of work"
    if math.isclose(pull.peak_height_nm, pull.final_height_nm, rel_tol=1e-9):
        return f"The force grows to {end}, {work}."
    peak = f"{number(pull.peak_force_pN)} pN at a height of {number(pull.peak_height_nm)} nm"
    return f"The force peaks at {peak}, and is {end}, {work}."


def pull_notes(pull: Pull) -> Iterator[str]:
    """Yield the sentences that follow the headline."""
    if abs(pull.rest.height_nm) > 1e-6:
        yield f"The pull starts from rest, at a height of {number(pull.rest.height_nm)} nm."
    for jump in pull.jumps:
        yield (
            f"At {number(jump.height_nm)} nm the shape jumps: the force goes from "
            f"{number(jump.force_before_pN)} to {number(jump.force_after_pN)} pN, and "
            f"{number(jump.released_kT)} kT is lost."
        )
    if pull.plateau_force_pN and pull.tube_radius_nm:
        reached = math.isclose(pull.final_force_pN, pull.plateau_force_pN, rel_tol=_ON_PLATEAU)
        yield (
            f"A long tube of bare membrane has a radius of {number(pull.tube_radius_nm)} nm, and "
            f"its plateau is {number(pull.plateau_force_pN)} pN. The pull ends "
            f"{'within 1% of' if reached else 'more than 1% from'} that force."
        )


def pull_warnings(pull: Pull) -> Iterator[str]:
    """Yield the reasons to doubt a pull's figures."""
    yield from torn((patch := pull.patch).sigma_pN_per_nm)
    of_a_coat = patch.coat_radius, patch.coat_kappa, patch.coat_gaussian_kT, patch.tau_pN
    if any(of_a_coat) and patch.coat_area is None:
        yield "With no coat_area there is no coat, so this is a bare membrane's pull. Give one."
    if pull.ending:
        causes = {str(ending): cause for ending, cause in CAUSES.items()}
        cause = causes.get(pull.ending, "the shape gives way, with no stable state to jump to")
        yield (
            f"The pull stops at {number(pull.final_height_nm)} nm, short of "
            f"{number(pull.to_nm)} nm, because {cause}."
        )
    yield from _doubts({"At rest": pull.rest, "At the peak": pull.peak, "At the end": pull.final})


def inputs(patch: Patch) -> str:
    """Return the values of a patch that play a part, in working units."""
    optional = {
        "coat radius": (patch.coat_radius_nm, "nm"),
        "coat area": (patch.coat_area_nm2, "nm²"),
        "κ_c": (patch.coat_kappa and patch.coat_kappa_kT, "kT"),
        "κ̄": (patch.coat_gaussian_kT, "kT"),
        "τ": (patch.tau_pN, "pN"),
        "edge width": (patch.edge_width_nm2, "nm²"),
        "pressure": (patch.pressure_MPa, "MPa"),
        "force": (patch.force_pN, "pN"),
    }
    edge = "unbounded" if patch.unbounded else "on a wall"
    if patch.frame_radius_nm:
        edge = f"{patch.support} at {number(patch.frame_radius_nm)} nm"
    return ", ".join(
        [
            f"κ = {number(patch.kappa_kT)} kT",
            f"σ = {number(patch.sigma_pN_per_nm)} pN/nm",
            *(
                f"{name} = {number(value)} {unit}"
                for name, (value, unit) in optional.items()
                if value
            ),
            edge,
            f"{patch.temperature_K:.5g} K",
        ]
    )


def landmarks(found: CoatGrowth | Pull) -> list[list[str]]:
    """Return a table of the states that the sentences speak of, with its header."""
    columns = {
        "Area (nm²)": "coat_area_nm2",
        "Height (nm)": "height_nm",
        "Force (pN)": "force_pN",
        "Energy (kT)": "energy_kT",
        "Rim (rad)": "rim_angle_rad",
        "Neck radius (nm)": "neck_radius_nm",
    }
    states = {
        label: state for key, label in _LANDMARKS.items() if (state := getattr(found, key, None))
    }
    cells = {
        head: [getattr(state, key) for state in states.values()] for head, key in columns.items()
    }
    shown = {head: values for head, values in cells.items() if any(values)}
    rows = zip(states, *shown.values(), strict=True)
    texts = (
        [label, *("–" if v is None else number(round(v, 5)) for v in values)]
        for label, *values in rows
    )
    return [["", *shown], *texts]


def number(value: float, digits: int = 4) -> str:
    """Return a number to some figures, with no exponent if it is large."""
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value + 0:.{digits}g}"


def area(value: float) -> str:
    """Return an area with its unit."""
    return f"{number(value)} nm²"


def _narrowest(growth: CoatGrowth) -> State:
    necked = [state for state in growth.path.branches[0] if state.stable and state.neck_radius_nm]
    return min(necked, key=lambda state: state.neck_radius_nm or 0, default=growth.final)


def _near(one: State, other: State) -> bool:
    return math.isclose(one.coat_area_nm2, other.coat_area_nm2, rel_tol=1e-3)


def _doubts(states: dict[str, State | None]) -> Iterator[str]:
    """Yield each of the states' warnings once, with the first place at which it holds."""
    said = set()
    for where, state in states.items():
        for warning in state.warnings if state else ():
            if warning not in said:
                said.add(warning)
                yield f"{where}, {warning[0].lower()}{warning[1:]}"
