"""Pull on the pole slowly, and give the force against the height."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from femembrane.arrays import Frozen
from femembrane.display import html_card, short_repr
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.patch_limits import held_height_nm
from femembrane.lab.inputs.values import Value
from femembrane.lab.states import wording
from femembrane.lab.states.path import PatchPath
from femembrane.lab.states.problem import model_of, no_state
from femembrane.lab.states.state import State
from femembrane.lab.states.tracing import along_height, held_state
from femembrane.limits import check_tolerance
from femembrane.patch.continuation.accuracy import solution_near
from femembrane.patch.continuation.family import lift
from femembrane.patch.continuation.point import Point
from femembrane.patch.history import legs, stable_runs
from femembrane.patch.tube import long_tube

__all__ = ["Pull", "pull"]

# By this many of its radii a tube's force has settled. With next to no tension, the frame sets the
# scale instead.
_TUBE_RADII, _FRAME_RADII = 25, 3


class Jump(NamedTuple):
    """A sudden change of shape at a held height.

    Attributes
    ----------
    height_nm : float
        Where it happens.
    force_before_pN, force_after_pN : float
        The force on either side.
    released_kT : float
        The energy that is lost in it.
    """

    height_nm: float
    force_before_pN: float
    force_after_pN: float
    released_kT: float


@dataclass(frozen=True, eq=False, repr=False)
class Pull(Frozen):
    """The force on a pole that is moved slowly from rest. `pull` makes it.

    Attributes
    ----------
    patch : Patch
        The patch that was given.
    to_nm : float
        The height that was asked for.
    peak_force_pN, peak_height_nm : float
        The strongest force on the way, and where it acts. A push is negative.
    final_force_pN, final_height_nm : float
        Where the pull ends, which is short of `to_nm` if it has an `ending`.
    work_kT : float
        The integral of the force. It is the energy stored, plus that lost in jumps.
    plateau_force_pN, tube_radius_nm : float or None
        The force and the radius of a long, bare tube, in closed form, if one can be pulled.
    jumps : tuple of Jump
        Each loss of stability that leads to another state.
    ending : str or None
        Why the pull stops short: "lost stability", or a cause that `PatchPath.endings` lists.
    rest, peak, final : State
        The states at the start, at the peak and at the end.
    path : PatchPath
        Every state found on the way, stable or not.
    """

    patch: Patch
    to_nm: float
    peak_force_pN: float
    peak_height_nm: float
    final_force_pN: float
    final_height_nm: float
    work_kT: float
    plateau_force_pN: float | None
    tube_radius_nm: float | None
    jumps: tuple[Jump, ...]
    ending: str | None
    rest: State
    peak: State
    final: State
    path: PatchPath

    @property
    def showcase(self) -> State:
        """The state to show, which is the last."""
        return self.final

    @property
    def headline(self) -> str:
        """The answer, in a sentence."""
        return wording.pull_headline(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What else a reader should know."""
        return tuple(wording.pull_notes(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the answer should not be taken at its word."""
        return tuple(wording.pull_warnings(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the results, ready for JSON. `load_patch` opens them again."""
        return {
            **self.patch.summary(),
            "headline": self.headline,
            **{key: getattr(self, key) for key in PULL_KEYS},
            "jumps": [jump._asdict() for jump in self.jumps],
            **{key: getattr(self, key).to_dict() for key in ("rest", "peak", "final")},
            "error_estimate": self.path.error_estimate,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return short_repr(self, "peak_force_pN", "peak_height_nm", "final_force_pN", "work_kT")

    def _repr_html_(self) -> str:
        rows = ((key, getattr(self, key)) for key in PULL_KEYS)
        return html_card(self.headline, rows, notes=self.notes, warnings=self.warnings)


PULL_KEYS = (
    "to_nm",
    "peak_force_pN",
    "peak_height_nm",
    "final_force_pN",
    "final_height_nm",
    "work_kT",
    "plateau_force_pN",
    "tube_radius_nm",
    "ending",
)


def last_height_nm(patch: Patch, to: "Value | None") -> float:
    """Return where a pull ends."""
    name = "the default height" if to is None else "to"
    if to is None:
        tube = long_tube(model_of(patch))
        tube_length = _TUBE_RADII * tube.radius if tube else math.inf
        to = f"{min(tube_length, _FRAME_RADII * (patch.frame_radius_nm or math.inf), 1e6):.3g} nm"
    return held_height_nm(patch, to, name)


def pull(patch: Patch, to: "Value | None" = None, tolerance: float = 1e-6) -> Pull:
    """Move the pole slowly from rest to a height, and give the force that it takes.

    Parameters
    ----------
    patch : Patch
        It needs a frame or a wall. A coat keeps its area, and starts as it grew.
    to : str or pint.Quantity, optional
        The last height above the outer edge, such as "500 nm". By default it is 25 radii of a long
        tube, but at most 3 of the frame.
    tolerance : float
        The relative error allowed in each state's energy, from 1e-10 to 1e-2.

    Raises
    ------
    InputError
        If the patch has no stable state at rest. The message names the cause.
    ConvergenceError
        If a state cannot meet the tolerance.

    Examples
    --------
    >>> tether = Patch("40 pN nm", "0.05 pN/nm", frame_radius="400 nm", support="hinged")
    >>> result = pull(tether, to="500 nm")
    >>> round(result.peak_force_pN / result.plateau_force_pN, 2)
    1.13
    """
    model, tolerance = model_of(patch), check_tolerance(tolerance)
    last = last_height_nm(patch, to)
    path, curves = along_height(patch, last, tolerance)
    runs, rest = stable_runs(curves), path.states[0]
    if not runs or runs[0].first or runs[0].curve is not curves[0]:
        raise no_state(model, [], "stable state at rest")
    direction = 1 if last > rest.height_nm else -1
    route = list(legs(runs, direction))
    route[-1].require_end(lift(model, last))

    def state(point: Point) -> State:
        fold = any(point in curve.folds for curve in curves)
        return held_state(patch, last, solution_near(point, tolerance, fold=fold))

    ends = [(state(before.end), state(after.start)) for before, after in pairwise(route)]
    jumps = [Jump(a.height_nm, a.force_pN, b.force_pN, a.energy_kT - b.energy_kT) for a, b in ends]
    passed = (point for leg in route for point in leg.points)
    peak = state(max(passed, key=lambda point: direction * point.measures.force))
    final, tube = state(route[-1].end), long_tube(model) if direction > 0 else None
    ending = "lost stability" if route[-1].gives_way else route[-1].ending
    return Pull(
        patch=patch,
        to_nm=last,
        peak_force_pN=peak.force_pN,
        peak_height_nm=peak.height_nm,
        final_force_pN=final.force_pN,
        final_height_nm=final.height_nm,
        work_kT=final.energy_kT - rest.energy_kT + sum(jump.released_kT for jump in jumps),
        plateau_force_pN=tube.force if tube else None,
        tube_radius_nm=tube.radius if tube else None,
        jumps=tuple(jumps),
        ending=ending and str(ending),
        rest=rest,
        peak=peak,
        final=final,
        path=path,
    )
