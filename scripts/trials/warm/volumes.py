"""Segmented volumes: the voxels whose centres lie within a bud's rippled bilayer."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from scripts.peers.equations import Floats
from scripts.trials.warm.bounds import cloud_bound
from scripts.trials.warm.bud import Bud
from scripts.trials.warm.ripples import harmonics
from scripts.trials.warm.samples import Drawn, area_within, is_seen, random_pose, revolve, scatter

ARC_STEP = 0.5  # nm between the tabulated points of the meridian.
AZIMUTHS = 1024
BLOCK = 4.0  # nm. Only blocks of about this size that touch the bilayer are searched.
MARGIN = 12.0  # nm of empty volume round the membrane.
BOUND_POINTS = 3000


@dataclass(frozen=True)
class Volume(Drawn):
    """A segmentation, indexed [z, y, x] as in an MRC file, with cubic voxels of `voxel` nm.

    The centre and the axis are (x, y, z), and lengths count from the first voxel's centre.
    """

    labels: NDArray[np.uint8]
    voxel: float

    @property
    def points(self) -> Floats:
        """The membrane's voxels, as rows of (x, y, z) in nm."""
        return np.argwhere(self.labels)[:, ::-1].astype(float) * self.voxel


def volume(
    bud: Bud,
    rng: np.random.Generator,
    *,
    voxel: float = 2.0,
    thickness: float = 4.5,
    noise: float = 0.3,
    wedge: float = 0.0,
    exact: bool = False,
) -> Volume:
    """Segment a bilayer, whose faces are ragged by `noise` nm, less what the `wedge` loses."""
    pose = random_pose(rng, wedge)
    arc, (r, h, psi), nearest, lowest = _tables(bud)
    theta = np.linspace(-math.pi, math.pi, AZIMUTHS + 1)
    lift = bud.ripples.basis(bud.from_rim(arc)) @ bud.snapshot(rng, not exact).T
    lift = lift @ harmonics(theta).T
    sin, cos = np.sin(psi), np.cos(psi)
    normals = revolve(
        np.repeat(sin, len(theta)), np.repeat(cos, len(theta)), np.tile(theta, len(arc))
    )
    seen = is_seen(normals @ pose.T, wedge).reshape(lift.shape)
    seen[-1] = False  # The last row is nearest to all that lies past the arms.

    def locate(points: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """Return each point's distance from the bilayer's middle, and whether it is seen there."""
        x, y, z = pose.T @ points
        radial = np.sqrt(x * x + y * y)
        row = np.minimum(radial + 0.5, nearest.shape[0] - 1).astype(np.intp)
        column = np.clip(z - lowest + 0.5, 0, nearest.shape[1] - 1).astype(np.intp)
        at = nearest[row, column]
        around = (np.arctan2(y, x) * (AZIMUTHS / 2 / math.pi) + (AZIMUTHS + 1) / 2).astype(np.intp)
        height = (radial - r[at]) * sin[at] + (z - h[at]) * cos[at]
        return height - lift[at, around], seen[at, around]

    rings = (r[:, None] + lift * sin[:, None]), (h[:, None] + lift * cos[:, None])
    coarse = np.s_[::8, ::8]
    azimuths = np.broadcast_to(theta, lift.shape)[coarse].ravel()
    outline = revolve(rings[0][coarse].ravel(), rings[1][coarse].ravel(), azimuths) @ pose.T
    centre = MARGIN + voxel * rng.random(3) - outline.min(axis=0)
    side = max(round(BLOCK / voxel), 1)
    blocks = np.ceil((outline.max(axis=0) + centre + MARGIN) / (side * voxel)).astype(int)

    corners = side * np.indices(blocks).reshape(3, -1)
    middles = voxel * (corners + (side - 1) / 2) - centre[:, None]
    reach = thickness / 2 + 3 * noise + (side - 1) * voxel
    corners = corners[:, np.abs(locate(middles)[0]) < reach]
    labels = np.zeros(side * blocks[::-1], np.uint8)
    for shift in np.ndindex(side, side, side):
        voxels = corners + np.array(shift)[:, None]
        distance, visible = locate(voxel * voxels - centre[:, None])
        if not exact:
            distance += rng.normal(0, noise, len(distance))
        labels[tuple(voxels[::-1, visible & (np.abs(distance) < thickness / 2)])] = 1
    seed = rng.integers(2**32)

    def bound() -> float:
        # A column of voxels finds each of two faces to a voxel's rounding; fewer points stand in.
        columns = area_within(bud)[1][-1] / voxel**2
        error = math.sqrt((voxel**2 / 12 + noise**2) / 2 * BOUND_POINTS / columns)
        where = scatter(bud, np.random.default_rng(seed), BOUND_POINTS, pose, wedge)
        return cloud_bound(bud, *where, error)

    return Volume(bud, centre, pose[:, 2], bound, labels, voxel)


@lru_cache(maxsize=32)
def _tables(bud: Bud) -> tuple[Floats, Floats, NDArray[np.intp], float]:
    """Tabulate the meridian, and its nearest point to each (r, h − lowest) in whole nm."""
    arc = np.linspace(0, bud.length, round(bud.length / ARC_STEP))
    meridian = bud.meridian(arc)
    r, h, _ = meridian
    lowest = h.min() - bud.radius
    grid = np.mgrid[0 : r.max() + bud.radius, lowest : h.max() + bud.radius]
    nearest = KDTree(meridian[:2].T).query(np.moveaxis(grid, 0, -1))[1]
    return arc, meridian, nearest, lowest
