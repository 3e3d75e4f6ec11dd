"""Fit one bud: the closest shape, the likelihood of its screening length, and the doubts."""

import math
from dataclasses import dataclass, replace

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.outline.descent import descend, plain
from femembrane.outline.doubts import ENOUGH_POINTS, Doubt, doubts_of, lack_of_tension, noise_of
from femembrane.outline.pose import LOG_LENGTH, RIM, Match, Observed, PosedBud, measure
from femembrane.outline.preparation import Prepared, on_surface, prepared
from femembrane.outline.result import OutlineFit, Residual, Revolved, Tension
from femembrane.outline.starts.minima import closest
from femembrane.outline.statistics.likelihood import Likelihood
from femembrane.outline.statistics.noise import bins_of
from femembrane.outline.statistics.profile import Candidate, profile_of
from femembrane.outline.statistics.weights import CoatAxis, Evidence, Weights

_CURVE_POINTS, _SHOWN_POINTS = 41, 3000
# A membrane may leave its flat-cell shape by this slope, from the rim on, through ripples and the
# cell's curvature. Real coats leave a sphere by this share of R.
_LEEWAY_SLOPE, _LEEWAY_COAT = 0.025, 0.05
# A coat puts its centre and its pole on the axis to these shares of R, and twice its own residual.
# Real coats lean, so these are wide. They matter only where the arms are unequal.
_AXIS_SHARES = np.array([0.1, 0.3])


@dataclass(frozen=True)
class Assumed:
    """What is known beside the points.

    `warmth` is kT/κ, and `noise` the stated tracing noise. `curvature` is the cell's, or None if
    it is to be fitted. `offset` is the points' from the bilayer's middle. `are_voxels` says that
    they fill the bilayer evenly.
    """

    warmth: float
    noise: float
    curvature: float | None = None
    offset: float = 0.0
    are_voxels: bool = False


def fit_outline(
    points: Floats, assumed: Assumed, coat: Flags | None = None, pick: Floats | None = None
) -> OutlineFit:
    """Return the fit of points in rows of two or three coordinates, of which `coat` are coated."""
    given = prepared(points, coat, assumed.offset)
    observed, coat = given.observed, given.coat
    whole, has_rival = closest(observed, coat, pick)
    kept, swell = np.ones(len(whole.arc), bool), 0.0
    if not observed.is_section:
        past = np.maximum(whole.arc - whole.posed.rim_arc, 0)
        size = min(whole.posed.radius, observed.spread)
        leeway = _LEEWAY_SLOPE * past + _LEEWAY_COAT * size * (coat is not None)
        kept, variance = on_surface(whole, leeway)
        # A curved slab has more room on its convex side, and noise carries points there too.
        swell = variance if assumed.are_voxels else min(variance, assumed.noise**2) / 2
    doubts = [Doubt.FEW_POINTS] * (len(kept) < ENOUGH_POINTS) + [Doubt.AMBIGUOUS] * has_rival
    if lack := lack_of_tension(observed, whole, kept, coat, assumed.noise, assumed.warmth):
        return _result(given, whole, kept, None, None, (lack,))

    speaking = observed.only(kept if coat is None else kept & ~coat)
    start, axis = whole.posed, None
    if coat is not None:
        start, axis = _bare_start(speaking, start), _axis_of(whole, kept & coat)
    bins = bins_of(speaking, measure(speaking, start))
    best, likelihood = profile_of(
        Evidence(speaking, bins, assumed.warmth, assumed.noise, assumed.curvature, axis, swell),
        start,
    )
    doubts += doubts_of(best)
    if coat is None and not best.match.posed.bud.is_stable:
        doubts.append(Doubt.UNSTABLE)
    tension = _tension(best, likelihood)
    return _result(given, whole, kept, best, tension, tuple(doubts))


def _axis_of(whole: Match, coat: Flags) -> CoatAxis:
    posed, rms = whole.posed, math.sqrt(np.mean(whole.distance[coat] ** 2))
    return CoatAxis(np.array([posed.centre, posed.pole]), _AXIS_SHARES * posed.radius + 2 * rms)


def _bare_start(bare: Observed, whole: PosedBud) -> PosedBud:
    """Return a membrane near the bare points, which the coat's own need not be."""
    folded, _ = whole.folded(bare.points)
    order = np.argsort(arcs := measure(bare, whole).arc)
    inner = folded[order[arcs[order] <= np.quantile(arcs, 0.3)]]
    first, last = (part.mean() for part in np.array_split(inner, 2))
    length, slope = float(np.ptp(arcs)), float(np.clip(-np.angle(last - first), 0.1, 2.8))
    starts = filter(None, [whole, whole.through(inner[0], slope, math.log(length))])
    free = [i for i in bare.free(LOG_LENGTH, RIM) if i == 2 or i > LOG_LENGTH]
    own, *fresh = (descend(bare, one, plain, free, tolerance=1e-3, steps=20) for one in starts)
    # The coat's own membrane may be so taut that it is flat at every bare point, and says nothing.
    return (fresh[0] if fresh and fresh[0].squares < 4 * own.squares else own).match.posed


def _tension(best: Candidate, likelihood: Likelihood) -> Tension:
    weights, match = best.weights, best.match
    curvature = float(weights.curvatures[0])
    least = max(abs(curvature) - 2 * weights.curvature_deviation, 0)
    # A pull lengthens the fitted screening length at this rate, and ln σ is −2 times its ln.
    rate = -float(best.signal @ weights.weighed(weights.pulled)) / best.precision**2
    slope = least * float(match.foot.real.max())
    return Tension(likelihood, curvature, slope, 2 * rate, *noise_of(best))


def _result(
    given: Prepared,
    whole: Match,
    kept: Flags,
    best: Candidate | None,
    tension: Tension | None,
    doubts: tuple[Doubt, ...],
) -> OutlineFit:
    observed, coat = given.observed, given.coat
    cap = best.match.posed if best and coat is None else whole.posed
    match = measure(observed, cap)
    used = kept if coat is None else kept & ~coat
    distance, arc, phase = match.distance.copy(), match.arc.copy(), match.phase.copy()
    rim = cap.rim_arc
    if coat is not None:
        # The coat ends somewhere before its first bare point.
        rim = min(rim, max(arc[kept & coat].max(), arc[used].min() if used.any() else 0))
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
        strays=int((~kept).sum()),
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
