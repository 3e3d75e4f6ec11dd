"""One fitted bud, with what is needed to draw it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.outline.doubts import Doubt
from femembrane.outline.family import Points
from femembrane.outline.pose import Match, PosedBud, measure
from femembrane.outline.preparation import Prepared
from femembrane.outline.statistics.likelihood import Likelihood
from femembrane.outline.statistics.profile import Candidate
from femembrane.outline.statistics.weights import Weights

_CURVE_POINTS, _SHOWN_POINTS = 41, 3000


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
    `curvature_score` is that of `Weights`.
    """

    likelihood: Likelihood
    curvature: float
    cell_slope: float
    force_rate: float
    noise: float
    smooth_error: float
    curvature_score: tuple[float, float]


@dataclass(frozen=True, eq=False)
class OutlineFit:
    """A fit, in the points' own frame. It has no `tension` if the points hold none.

    `count` points were fitted. They are `only_corners` if the trace was straight between them,
    and a marked coat was taken to run on by `overrun` past its marks.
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
    overrun: float
    residual: Residual
    cap: Revolved
    membrane: Revolved

    @property
    def axis(self) -> Floats:
        return self.cap.frame[:, 2]

    @property
    def centre(self) -> Floats:
        return self.cap.pole - self.radius * self.axis


def result_of(
    given: Prepared,
    whole: Match,
    kept: Flags,
    best: Candidate | None,
    tension: Tension | None,
    doubts: tuple[Doubt, ...],
) -> OutlineFit:
    """Gather a fit from the closest bud to all the points, and the `best` for the tension."""
    observed, coat = given.observed, given.coat
    cap = best.match.posed if best and coat is None else whole.posed
    match = measure(observed, cap)
    used = kept if coat is None else kept & ~coat
    distance, arc, phase = match.distance.copy(), match.arc.copy(), match.phase.copy()
    rim = cap.rim_arc
    if not used.any():
        rim = min(rim, arc[kept].max())
    membrane = _revolved(cap, rim, max(arc[kept].max(), rim), None)
    if best:
        weights, bare = best.weights, best.match
        shift = arc[used].min() - bare.arc.min() if coat is not None else 0
        distance[used], arc[used] = bare.distance - weights.lift, bare.arc + shift
        membrane = _revolved(bare.posed, weights.clamp, bare.arc.max(), weights)
        membrane = replace(membrane, arcs=membrane.arcs + shift)
    shown = slice(None if observed.is_section else _SHOWN_POINTS)
    signed = np.copysign(arc, phase.real) if observed.is_section else arc
    points = given.origin + observed.points @ given.frame.T
    columns: tuple[np.ndarray, ...] = (points, distance, signed, np.angle(phase), used)
    return OutlineFit(
        radius=cap.radius,
        alpha=rim / cap.radius,
        tension=tension,
        doubts=doubts,
        rms=math.sqrt(np.mean(distance[used if best else kept] ** 2)),
        is_section=observed.is_section,
        is_marked=coat is not None,
        count=int(kept.sum()),
        only_corners=given.only_corners,
        overrun=given.overrun,
        residual=Residual(*(column[shown] for column in columns)),
        cap=_placed(_revolved(cap, 0, rim, None), given),
        membrane=_placed(membrane, given),
    )


def _revolved(posed: PosedBud, start: float, end: float, weights: Weights | None) -> Revolved:
    arcs = start + (end - start) * np.linspace(0, 1, _CURVE_POINTS) ** (1.5 if start else 1)
    meridian, psi = posed.bud.meridian(arcs / posed.screening_length)
    meridian, normal = posed.screening_length * meridian, 1j * np.exp(-1j * psi)
    if not weights:
        return Revolved(posed.pole, posed.frame, arcs, meridian, normal, 0 * normal, 0 * arcs)
    mean, cosine, sine = weights.curvatures
    bowl, saddle, _ = weights.compliance.displacements(arcs)
    band = np.sqrt(weights.evidence.warmth * weights.compliance.variance(arcs))
    lifted, twist = meridian + mean * bowl * normal, complex(cosine, sine) * saddle
    return Revolved(posed.pole, posed.frame, arcs, lifted, normal, twist, band)


def _placed(part: Revolved, given: Prepared) -> Revolved:
    return replace(
        part, pole=given.origin + given.frame @ part.pole, frame=given.frame @ part.frame
    )
