"""Pull on the pole slowly, and give the force against the height."""

import math
from itertools import pairwise

from femembrane.files import PathLike
from femembrane.lab.inputs.patch import Patch, held_height_nm
from femembrane.lab.inputs.patch_file import load_patch
from femembrane.lab.inputs.values import Value
from femembrane.lab.pull.outcome import Jump, Pull
from femembrane.lab.states.problem import model_of, no_state
from femembrane.lab.states.tracing import trace_height
from femembrane.limits import check_tolerance
from femembrane.patch.continuation.family import lift
from femembrane.patch.hysteresis import stages
from femembrane.patch.model import long_tube

__all__ = ["Pull", "pull"]

# By this many of its radii a tube's force has settled. With next to no tension, the frame sets the
# scale instead.
_TUBE_RADII, _FRAME_RADII = 25, 3


def last_height_nm(patch: Patch, to: "Value | None") -> float:
    """Return where a pull ends."""
    name = "the default height" if to is None else "to"
    if to is None:
        tube = long_tube(model_of(patch))
        tube_length = _TUBE_RADII * tube.radius if tube else math.inf
        to = f"{min(tube_length, _FRAME_RADII * (patch.frame_radius_nm or math.inf), 1e6):.3g} nm"
    return held_height_nm(patch, to, name)


def pull(patch: Patch | PathLike, to: "Value | None" = None, tolerance: float = 1e-6) -> Pull:
    """Move the pole slowly from rest to a height, and give the force that it takes.

    If the patch has `force_on="coat"`, every height of the pull is the coat's mean height.

    Parameters
    ----------
    patch : Patch, or a preset's name or a file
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
    patch = load_patch(patch)
    model, tolerance = model_of(patch), check_tolerance(tolerance)
    last = last_height_nm(patch, to)
    traced = trace_height(patch, last, tolerance)
    path, rest, state = traced.path, traced.path.states[0], traced.state
    if not traced.starts_stable:
        raise no_state(model, [], "stable state at rest")
    direction = 1 if last > rest.loaded_height_nm else -1
    route = list(stages(traced.stable, direction))
    route[-1].require_end(lift(model, last))
    ends = [(state(before.end), state(after.start)) for before, after in pairwise(route)]
    jumps = [
        Jump(a.loaded_height_nm, a.force_pN, b.force_pN, a.energy_kT - b.energy_kT) for a, b in ends
    ]
    passed = (point for stage in route for point in stage.points)
    peak = state(max(passed, key=lambda point: direction * point.measures.force))
    final, tube = state(route[-1].end), long_tube(model) if direction > 0 else None
    ending = "lost stability" if route[-1].loses_stability else route[-1].ending
    return Pull(
        patch=patch,
        to_nm=last,
        peak_force_pN=peak.force_pN,
        peak_height_nm=peak.loaded_height_nm,
        final_force_pN=final.force_pN,
        final_height_nm=final.loaded_height_nm,
        work_kT=final.energy_kT - rest.energy_kT + sum(jump.released_kT for jump in jumps),
        plateau_force_pN=tube.force if tube else None,
        tube_radius_nm=tube.radius if tube else None,
        jumps=tuple(jumps),
        ending=ending and str(ending),
        rest=rest,
        peak=peak,
        final=final,
        path=path,
        reached=traced.reached(route),
    )
