"""Tell a section from a cloud, and put a section's points in order."""

import numpy as np
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import KDTree, distance_matrix

from femembrane.arrays import Floats, Indices

# A section's root mean square thickness is under that of a slice of 30 nm, and this share of its
# spread.
_THICKEST, _THIN = 9.0, 0.3
# Points are a line if most of their neighbourhoods, of either share of the spread, are twice as
# long as they are wide. Those of a sheet are round, or at its edge half round.
_NEIGHBOURHOODS, _LINE = (0.25, 0.5), 0.45
# A trace that is this many times as long as it need be is not in the order of tracing.
_DETOUR = 4.0
_SAMPLE = 400


def plane_of(points: Floats) -> tuple[Floats, Floats] | None:
    """Return a point of the plane in which points draw a line, and its frame, or else None."""
    origin = points.mean(axis=0)
    variances, frame = np.linalg.eigh(np.cov(points.T))
    if variances[0] > min(_THICKEST**2, _THIN**2 * variances.sum()):
        return None
    frame = np.column_stack([frame[:, 2], frame[:, 1], np.cross(frame[:, 2], frame[:, 1])])
    flat = (points - origin) @ frame[:, :2]
    for reach in np.sqrt(variances.sum()) * np.array(_NEIGHBOURHOODS):
        near = KDTree(flat).query_ball_point(flat[:: 1 + len(flat) // 40], reach)
        sizes = np.array([np.linalg.eigvalsh(np.cov(flat[i].T, bias=True)) for i in near])
        if np.mean(sizes[:, 0] <= _LINE**2 * sizes[:, 1]) > 0.6:
            return origin, frame
    return None


def order_of(points: Floats) -> Indices:
    """Return the order of tracing: that given, unless it goes to and fro along the line."""
    sample = points[np.unique(np.linspace(0, len(points) - 1, _SAMPLE).astype(int))]
    tree = minimum_spanning_tree(distance_matrix(sample, sample))
    # The far end of a tree, from anywhere on it, is one end of its longest path.
    end = dijkstra(tree, directed=False, indices=0).argmax()
    along = dijkstra(tree, directed=False, indices=end)
    if np.linalg.norm(np.diff(sample, axis=0), axis=1).sum() <= _DETOUR * along.max():
        return np.arange(len(points))
    return np.argsort(along[KDTree(sample).query(points)[1]], kind="stable")
