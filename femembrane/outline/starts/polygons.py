"""Find the clicks behind a segmented line that has been filled in with points.

Only its corners lie on the membrane. The points between them cut inside every bend, by an error
that is not noise.
"""

import numpy as np
from scipy.ndimage import median_filter

from femembrane.outline.family import Points

# A corner turns this many times as much as the points round it.
_SPIKE = 10.0
# In a polygon, corners do this share of all the turning. On a smooth or noisy line they do none.
_CORNERS_SHARE = 0.8
_WINDOW, _LEAST_TURN, _FEWEST_CORNERS = 9, 2e-3, 4


def corners_of(points: Points) -> Points | None:
    """Return the ends and corners of a trace that is straight between them, or else None."""
    sides = np.diff(points)
    turns = abs(np.angle(sides[1:] / sides[:-1]))
    sharp = (turns > _SPIKE * median_filter(turns, _WINDOW)) & (turns > _LEAST_TURN)
    # A corner that falls between two points shows at both.
    places = 1 + np.flatnonzero(sharp)
    runs = np.split(places, 1 + np.flatnonzero(np.diff(places) > 1))
    if len(runs) < _FEWEST_CORNERS or turns[sharp].sum() < _CORNERS_SHARE * turns.sum():
        return None
    return np.array([points[0], *(_meeting(points, run[0], run[-1]) for run in runs), points[-1]])


def _meeting(points: Points, first: int, last: int) -> complex:
    """Return where the side that comes to one point meets the side that leaves another."""
    coming, leaving = points[first] - points[first - 1], points[last + 1] - points[last]
    gap, cross = points[last] - points[first], (coming / leaving).imag
    reach = (gap / leaving).imag / cross * coming if cross else gap
    return points[first] + (reach if abs(reach) <= abs(gap) else gap / 2)
