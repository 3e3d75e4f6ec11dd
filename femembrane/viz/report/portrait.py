"""The 3D picture of a run's report. It is apart, to be drawn while matplotlib still loads."""

from femembrane.lab.verdict.details import Details
from femembrane.viz.surfaces.scene import Scene

_POINTS_A_RING, _PIXELS = 96, (900, 600)


def portrait(details: Details) -> Scene:
    """Return the stalled bud, or a late one, cut away to show its neck."""
    case = details.prediction.case
    return Scene((details.shape,), case, None, _POINTS_A_RING, cutaway=True, size=_PIXELS)
