"""One fitted bud, with what is needed to draw it."""

from dataclasses import dataclass

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.outline.doubts import Doubt
from femembrane.outline.family import Points
from femembrane.outline.statistics.likelihood import Likelihood


@dataclass(frozen=True, eq=False)
class Revolved:
    """A part of a fitted surface, at `arcs` from the pole.

    Its meridian at the azimuth θ is `meridian` + `normal` Re(`saddle` exp(−2iθ)), and it ripples
    by `band`, as a root mean square.
    """

    pole: Floats
    frame: Floats
    arcs: Floats
    meridian: Points
    normal: Points
    saddle: Points
    band: Floats

    def points(self, azimuths: Floats) -> Floats:
        """Return the surface with axes (azimuth, arc, coordinate)."""
        phase = np.exp(1j * azimuths)[:, None]
        folded = self.meridian + self.normal * (self.saddle / phase**2).real
        local = folded.real * phase.real, folded.real * phase.imag, folded.imag
        return self.pole + np.stack(local, axis=-1) @ self.frame.T


@dataclass(frozen=True, eq=False)
class Residual:
    """Points, or a sample of a cloud's, and where each lies beside the fitted surface.

    `arc` is negative on the left of a section. Only those that are `used` speak for the tension.
    """

    points: Floats
    distance: Floats
    arc: Floats
    azimuth: Floats
    used: Flags


@dataclass(frozen=True, eq=False)
class Tension:
    """What the bare membrane says.

    `likelihood` is that of ln of the screening length. `force_rate` is the rate of ln of the true
    tension with a force over κ. `cell_slope` is the least slope that the cell has where the arms
    end. `noise` is the tracing noise, and `smooth_error` the size of the errors beyond it.
    """

    likelihood: Likelihood
    curvature: float
    cell_slope: float
    force_rate: float
    noise: float
    smooth_error: float


@dataclass(frozen=True, eq=False)
class OutlineFit:
    """A fit, in the points' own frame. It has no `tension` if the points hold none.

    `count` points were fitted. They are `only_corners` if the trace was straight between them,
    and `strays` more were left out as belonging to other things.
    """

    radius: float
    alpha: float
    tension: Tension | None
    doubts: tuple[Doubt, ...]
    rms: float
    is_section: bool
    is_marked: bool
    count: int
    only_corners: bool
    strays: int
    residual: Residual
    cap: Revolved
    membrane: Revolved

    @property
    def axis(self) -> Floats:
        return self.cap.frame[:, 2]

    @property
    def centre(self) -> Floats:
        return self.cap.pole - self.radius * self.axis
