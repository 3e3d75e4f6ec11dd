"""The two paths that the peers follow: a coat that grows, and a tether that is pulled."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from scripts.peers.equations import Floats
from scripts.peers.patches.equations import Model
from scripts.peers.patches.problem import Problem

MOST_POINTS = 5000
# What the coat's length in t, the membrane's and the reduced area weigh in a step. With these the
# clathrin curve turns gently at both folds; with equal weights the first takes much shorter steps.
STEP_WEIGHTS = np.array([0.6, 1.0, 0.35])


class Mark(NamedTuple):
    """A state on a path. `load` is the coat's area, or else the height."""

    load: float
    energy: float
    rim_radius: float


@dataclass(frozen=True)
class Path:
    """A reduced model in a frame, whose coat grows, or else whose pole rises, `first` to `last`."""

    model: Model
    first: float
    last: float

    @property
    def grows(self) -> bool:
        return bool(self.model.coat_curvature)

    def start(self, mesh: Floats, pole: float) -> tuple[Problem, Floats, Floats]:
        """Return the first problem, with functions and parameters to start it from.

        They are those of a shallow cap in a catenoid, or of a flat membrane.
        """
        inner, outer = math.log(pole), math.log(self.model.frame_radius)
        if not self.grows:
            guess = np.zeros((5, mesh.size))
            guess[1] = inner + (outer - inner) * mesh
            problem = Problem(model=self.model, segments=1, pole=pole, height=self.first)
            return problem, guess, np.array([outer - inner, 0.0])
        rim = math.log(self.first / math.pi) / 2
        guess = np.zeros((10, mesh.size))
        guess[1::5] = [end + (rim - end) * mesh for end in (inner, outer)]
        guess[0::5] = self.model.coat_curvature / 2 * np.exp(rim - np.abs(guess[1::5] - rim))
        model, section = replace(self.model, coat_area=self.first), at_area(self.first)
        problem = Problem(model=model, segments=2, pole=pole, section=section)
        return problem, guess, np.array([rim - inner, outer - rim, self.first])


@dataclass(frozen=True, kw_only=True)
class Tracer(ABC):
    """A solver with its settings. `pole` is the radius of the cap that closes the surface.

    A tether rises by `step` at a time. A coat goes by pseudo-arclength, in steps of that length.
    """

    step: float
    pole: float

    @abstractmethod
    def follow(self, path: Path) -> list[Mark]:
        """Return the states in order, up to the path's end or a failure."""


def at_area(area: float) -> tuple[Floats, float]:
    """Return the section on which a growing coat has this area."""
    return np.array([0.0, 0.0, 1.0]), area
