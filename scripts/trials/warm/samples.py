"""Sections and clouds of points, drawn from a bud in a random pose."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from scripts.peers.equations import Floats
from scripts.trials.warm.bounds import cloud_bound, section_bound
from scripts.trials.warm.bud import Bud
from scripts.trials.warm.ripples import harmonics

Marks = NDArray[np.bool_]
FIELD = (300.0, 700.0)  # Where a bud's centre may lie along each axis, in nm.


@dataclass(frozen=True)
class Drawn:
    """A drawn bud, its cap's centre, and the unit vector from there to the pole."""

    bud: Bud
    centre: Floats
    axis: Floats
    _bound: Callable[[], float] = field(repr=False)

    @cached_property
    def bound(self) -> float:
        """The least standard deviation of ln σ that a fit can have, with the cell unknown."""
        return self._bound()


@dataclass(frozen=True)
class Sample(Drawn):
    """Points in nm, a row each, with marks on those that are on the coat and those that stray."""

    points: Floats
    coat: Marks
    stray: Marks


def section(
    bud: Bud,
    rng: np.random.Generator,
    *,
    spacing: float = 3.0,
    noise: float = 0.7,
    smooth_noise: float = 0.0,
    blur: float = 10.0,
    offset: float = 0.0,
    exact: bool = False,
) -> Sample:
    """Trace a section through the axis, from one arm's end to the other's.

    `noise` is white, in each coordinate. `smooth_noise` is along the normal, and is white noise
    blurred by a Gaussian of width `blur`. `offset` is positive on the cap's convex side.
    An `exact` section has no ripples and no noise.
    """
    along = np.linspace(-bud.length, bud.length, round(2 * bud.length / spacing))
    arc, theta = np.abs(along), np.where(along < 0, math.pi, 0)
    sources = np.arange(along[0] - 4 * blur, along[-1] + 4 * blur, blur / 2)
    kernel = np.exp(-0.5 * ((along[:, None] - sources) / blur) ** 2)
    kernel *= smooth_noise / np.linalg.norm(kernel, axis=1, keepdims=True)
    lift = offset + _displacement(bud, arc, theta, bud.snapshot(rng, not exact))
    if not exact:
        lift += kernel @ rng.standard_normal(len(sources))
    points = _surface(bud, arc, theta, lift)[:, ::2]
    if not exact:
        points += rng.normal(0, noise, points.shape)
    turn = rng.uniform(0, 2 * math.pi)
    pose = np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])
    centre = rng.uniform(*FIELD, 2)

    def bound() -> float:
        return section_bound(bud, arc, theta, noise**2 * np.eye(len(arc)) + kernel @ kernel.T)

    coat, stray = arc <= bud.coat_length, np.zeros(len(arc), bool)
    return Sample(bud, centre, pose[:, 1], bound, points @ pose.T + centre, coat, stray)


def cloud(
    bud: Bud,
    rng: np.random.Generator,
    *,
    count: int = 2500,
    noise: float = 1.0,
    wedge: float = 0.0,
    leaflets: float = 0.0,
    strays: float = 0.0,
    offset: float = 0.0,
    exact: bool = False,
) -> Sample:
    """Scatter `count` points evenly over the surface, and lose those in the missing wedge.

    `wedge` is its half-angle in degrees. `leaflets` is the distance between two sheets that share
    the points. `strays` is the share of points that are moved to anywhere in the cloud's box.
    """
    pose = random_pose(rng, wedge)
    arc, theta = scatter(bud, rng, count, pose, wedge)
    lift = offset + _displacement(bud, arc, theta, bud.snapshot(rng, not exact))
    lift += leaflets * rng.choice([-0.5, 0.5], len(arc))
    centre = rng.uniform(*FIELD, 3)
    points = _surface(bud, arc, theta, lift) @ pose.T + centre
    if not exact:
        points += rng.normal(0, noise, points.shape)
    stray = rng.random(len(arc)) < strays
    points[stray] = rng.uniform(points.min(axis=0), points.max(axis=0), (stray.sum(), 3))

    def bound() -> float:
        return cloud_bound(bud, arc[~stray], theta[~stray], noise)

    coat = (arc <= bud.coat_length) & ~stray
    return Sample(bud, centre, pose[:, 2], bound, points, coat, stray)


def random_pose(rng: np.random.Generator, wedge: float) -> Floats:
    """Return any rotation that leaves the cell's own plane out of the missing wedge."""
    while True:
        pose = Rotation.from_quat(rng.standard_normal(4)).as_matrix()
        if is_seen(pose[:, 2], wedge):
            return np.asarray(pose)


def is_seen(normals: Floats, wedge: float) -> Marks:
    """Say which faces a tomogram shows, when its beam is along z and it tilts about y."""
    return np.abs(normals[..., 0]) >= math.tan(math.radians(wedge)) * np.abs(normals[..., 2])


def scatter(
    bud: Bud, rng: np.random.Generator, count: int, pose: Floats, wedge: float
) -> tuple[Floats, Floats]:
    """Return the arc lengths and azimuths of those that are seen, of points even in area."""
    grid, area = area_within(bud)
    arc = np.interp(rng.uniform(0, area[-1], count), area, grid)
    theta = rng.uniform(0, 2 * math.pi, count)
    psi = bud.meridian(arc)[2]
    seen = is_seen(revolve(np.sin(psi), np.cos(psi), theta) @ pose.T, wedge)
    return arc[seen], theta[seen]


def area_within(bud: Bud) -> tuple[Floats, Floats]:
    """Return arc lengths from the pole to an arm's end, and the area within each."""
    arc = np.linspace(0, bud.length, 1000)
    return arc, 2 * math.pi * cumulative_trapezoid(bud.meridian(arc)[0], arc, initial=0)


def revolve(r: Floats, h: Floats, theta: Floats) -> Floats:
    """Return Cartesian rows from cylindrical coordinates."""
    return np.column_stack([r * np.cos(theta), r * np.sin(theta), h])


def _displacement(bud: Bud, arc: Floats, theta: Floats, snapshot: Floats) -> Floats:
    modes = bud.ripples.basis(bud.from_rim(arc)) @ snapshot.T
    return np.asarray((modes * harmonics(theta)).sum(axis=1))


def _surface(bud: Bud, arc: Floats, theta: Floats, lift: Floats) -> Floats:
    r, h, psi = bud.meridian(arc)
    return revolve(r + lift * np.sin(psi), h + lift * np.cos(psi), theta)
