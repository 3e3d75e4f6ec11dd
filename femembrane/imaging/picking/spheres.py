"""Find the parts of a membrane that are round in both directions, as a bud's cap is."""

from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.imaging.picking.surface import Surface

# From a caveola to a poxvirus.
_RADII_NM = (12.0, 200.0)
# A guess comes from a patch of so many nodes, round every so many'th node.
_GUESS_NODES, _GUESS_EVERY = 60, 15
# A node is on a sphere within this distance, plus this share of its radius, and 18° of its normal.
_OFF_NM, _OFF_SHARE, _ALIGNED = 3.0, 0.08, 0.95
_REFINEMENTS = 4
_FEWEST_NODES = 20
# Of the nodes near a sphere in mere noise, a twentieth are aligned with it by chance.
_LEAST_ALIGNED = 0.2
# A cap of 45° is rounder than this even under a missing wedge, and a ragged tube is not.
_LEAST_ROUNDNESS = 0.05


class Sphere(NamedTuple):
    """A sphere, and the nodes that lie on it.

    `roundness` is the least second moment of their normals, in steradians. It is 4.2 for a whole
    sphere, 2.1 for a half and 0.25 for a cap of 45°, and near 0 on a tube or a plane.
    """

    centre: Floats
    radius: float
    nodes: Indices
    roundness: float

    def distance(self, points: Floats) -> Floats:
        """Return how far points lie outside the sphere."""
        return np.linalg.norm(points - self.centre, axis=-1) - self.radius


def spheres_on(surface: Surface) -> list[Sphere]:
    """Return the spheres that a surface follows, the roundest first. No two overlap by much."""
    seeds = np.arange(0, len(surface.nodes), _GUESS_EVERY)
    near = surface.tree.query(surface.nodes[seeds], min(_GUESS_NODES, len(surface.nodes)))[1]
    normals = surface.normals[near]
    normals *= np.sign(normals @ surface.normals[seeds, :, None])
    centres, radii = _through(surface.nodes[near], normals)
    guesses = [_sphere(surface, *guess) for guess in zip(centres, radii, strict=True)]
    found: list[Sphere] = []
    # Refining a guess seldom makes it more than a few times rounder.
    for guess in _roundest(list(filter(None, guesses)), _LEAST_ROUNDNESS / 4):
        if not any(_overlap(guess, other) for other in found):
            found += _roundest([_refined(surface, guess)], _LEAST_ROUNDNESS)
    found = _roundest(found, _LEAST_ROUNDNESS)
    return [one for i, one in enumerate(found) if not any(_overlap(one, b) for b in found[:i])]


def _through(nodes: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """Return the centres and radii for which nodes = centre ± radius × normals, at best."""
    middle = nodes.mean(axis=-2)
    spread = nodes - middle[..., None, :]
    with np.errstate(divide="ignore", invalid="ignore"):  # a plane's radius is infinite
        radii = (spread**2).sum(axis=(-2, -1)) / (spread * normals).sum(axis=(-2, -1))
        return middle - radii[..., None] * normals.mean(axis=-2), abs(radii)


def _sphere(surface: Surface, centre: Floats, radius: float) -> Sphere | None:
    if not _RADII_NM[0] < radius < _RADII_NM[1]:
        return None
    slack = _OFF_NM + _OFF_SHARE * radius
    near = np.array(surface.tree.query_ball_point(centre, radius + slack), np.intp)
    distances = np.linalg.norm(rays := surface.nodes[near] - centre, axis=1)
    along = abs(np.sum(rays * surface.normals[near], axis=1))
    shell = distances > radius - slack
    on = shell & (along > _ALIGNED * distances)
    if on.sum() < max(_FEWEST_NODES, _LEAST_ALIGNED * shell.sum()):
        return None
    normals = surface.normals[near[on]]
    moments = (normals.T * surface.areas[near[on]]) @ normals / radius**2
    return Sphere(centre, float(radius), near[on], float(np.linalg.eigvalsh(moments)[0]))


def best_sphere(surface: Surface, nodes: Indices, inside: Floats) -> tuple[Floats, float]:
    """Return the centre and the radius that suit some nodes, which curve round a point."""
    points, normals = surface.nodes[nodes], surface.normals[nodes]
    outward = np.sign(np.sum((points - inside) * normals, axis=1, keepdims=True))
    centre, radius = _through(points, outward * normals)
    return centre, float(radius)


def _refined(surface: Surface, sphere: Sphere) -> Sphere:
    for _ in range(_REFINEMENTS):
        sphere = _sphere(surface, *best_sphere(surface, sphere.nodes, sphere.centre)) or sphere
    return sphere


def _roundest(spheres: list[Sphere], least: float) -> list[Sphere]:
    return sorted((s for s in spheres if s.roundness > least), key=lambda s: -s.roundness)


def _overlap(one: Sphere, other: Sphere) -> bool:
    return bool(np.linalg.norm(one.centre - other.centre) < 0.75 * (one.radius + other.radius))
