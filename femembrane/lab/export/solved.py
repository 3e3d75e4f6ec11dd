"""The one place where a solved membrane, of any kind, becomes a curve to revolve."""

from typing import TypeAlias

from femembrane.cap.shape import Shape
from femembrane.errors import InputError
from femembrane.lab.export.coat import state_generatrix
from femembrane.lab.export.generatrix import Generatrix
from femembrane.lab.export.rigid_cap import VIEW, cap_generatrix
from femembrane.lab.inputs.case import Case
from femembrane.lab.states.state import State
from femembrane.limits import check_count

Solved: TypeAlias = Shape | State

RESOLUTION = 96
RESOLUTION_RANGE = (8, 1024)
MAX_SURFACE_POINTS = 2_000_000
NO_PATCH_RIPPLES = "Ripples are for the membrane round a rigid cap, not a patch. Leave them out."


def generatrix(
    solved: Solved,
    case: Case | None = None,
    extent: float | None = None,
    resolution: int = RESOLUTION,
    *,
    in_series: bool = False,
    ripples: int | None = None,
) -> Generatrix:
    """Return the curve for `surface`'s arguments. The frames of a series share one outer radius."""
    resolution = check_count("resolution", resolution, *RESOLUTION_RANGE)
    if isinstance(solved, Shape):
        reach = VIEW if in_series and extent is None else extent
        curve = cap_generatrix(solved, case, reach, resolution, ripples)
    elif not isinstance(solved, State):
        raise InputError(
            f"Cannot revolve a {type(solved).__name__}. Give a Shape from `solve`, or a State."
        )
    elif case is not None:
        raise InputError("A State is in nm and kT already, so it takes no case. Leave that out.")
    elif ripples is not None:
        raise InputError(NO_PATCH_RIPPLES)
    else:
        curve = state_generatrix(solved, extent, resolution)
    if len(curve.r) * resolution > MAX_SURFACE_POINTS:
        raise InputError(
            f"resolution = {resolution} needs more than {MAX_SURFACE_POINTS:,} points for this "
            "shape, the limit. Give a lower resolution or a smaller extent."
        )
    return curve
