"""A membrane as evenly spread nodes, with their normals and what joins them."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from femembrane.arrays import Flags, Floats, Indices

# About a bilayer's thickness, so that a slab of voxels becomes one or two layers of nodes.
CELL_NM = 6.0
# So many nodes make a patch that is wider than the thickest slab, and give its normal.
PATCH_NODES = 24

# Nodes are joined up to this many times their spacing, which is the distance to the sixth nearest.
# That bridges holes of about 12 nm in a mask, and keeps membranes that are 20 nm apart separate.
_LINK = 2.0
# A cell with no more than this share of a full one's voxels holds specks, or a corner of the slab.
_SPECK = 0.12


def nodes_of(points: Floats, *, voxels: bool) -> Floats:
    """Return the mean of the points in each cell of a grid. Voxels' specks are left out."""
    if not len(points):
        return points
    cells = ((points - points.min(axis=0)) // CELL_NM).astype(np.int64)
    keys = (cells[:, 0] << 42) + (cells[:, 1] << 21) + cells[:, 2]
    _, owners, counts = np.unique(keys, return_inverse=True, return_counts=True)
    nodes = np.column_stack([np.bincount(owners, axis) / counts for axis in points.T])
    return nodes[counts > round(_SPECK * np.percentile(counts, 99))] if voxels else nodes


class Surface:
    """At least `PATCH_NODES` nodes, each with its normal and its share of the area."""

    def __init__(self, nodes: Floats) -> None:
        self.nodes, self.tree = nodes, KDTree(nodes)
        distances, near = self.tree.query(self.nodes, PATCH_NODES)
        patches = self.nodes[near] - self.nodes[near].mean(axis=1, keepdims=True)
        self.normals: Floats = np.linalg.eigh(patches.mT @ patches)[1][:, :, 0]
        self.areas: Floats = np.pi * distances[:, -1] ** 2 / PATCH_NODES
        spacing = distances[:, 6]
        linked = distances < _LINK * np.minimum(spacing[:, None], spacing[near])
        self._links = np.array([np.nonzero(linked)[0], near[linked]])

    def pieces(self, allowed: Flags) -> Indices:
        """Return a number for each node, the same for those that allowed nodes join."""
        links = self._links[:, allowed[self._links].all(axis=0)]
        graph = coo_array((np.ones(links.shape[1], bool), links), (len(self.nodes),) * 2)
        return connected_components(graph, directed=False)[1]

    def holds(self, points: Floats, kept: Flags) -> Flags:
        """Return which points belong to the kept nodes."""
        near = self.tree.query(points, distance_upper_bound=CELL_NM * np.sqrt(3))[1]
        return np.append(kept, False)[near]
