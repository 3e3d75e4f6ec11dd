"""The 3D picture of a report. It is apart, to be drawn while matplotlib still loads."""

from femembrane.lab.export.solved import RESOLUTION, Solved
from femembrane.lab.inputs.case import Case
from femembrane.viz.surfaces.scene import Scene

_PIXELS = (900, 600)


def portrait(shape: Solved, case: Case | None = None) -> Scene:
    """Return a shape, cut away to show its neck."""
    return Scene((shape,), case, None, RESOLUTION, cutaway=True, size=_PIXELS)
