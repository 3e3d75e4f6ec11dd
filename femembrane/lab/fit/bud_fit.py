"""One fitted outline, in laboratory units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from femembrane.budding.inversion import can_stall, stalling_tensions
from femembrane.display import short_repr
from femembrane.errors import ConvergenceError, InputError
from femembrane.lab.fit.trace import Trace
from femembrane.lab.inputs.bilayer import BILAYER_NM, LYSIS_PN_PER_NM
from femembrane.limits import SIGMA_TILDE_RANGE
from femembrane.outline.doubts import ENOUGH_POINTS, Doubt
from femembrane.outline.fitting import OutlineFit, fit_outline
from femembrane.outline.likelihood import Interval

__all__ = ["BudFit"]

# No bud of a membrane is this large, so the scale is more likely wrong.
_LARGEST_NM = 5000.0
# A step this many times the usual one, and over half the trace's spread, is no part of a line.
_JUMP = 10.0


@dataclass(frozen=True)
class Settings:
    """What a fit assumes. Without κ there is no tension, and a curvature of None is fitted."""

    kappa_pN_nm: float | None
    noise_nm: float
    cap_tension: bool
    kT_pN_nm: float = 4.1164
    cell_curvature_per_nm: float | None = None
    offset_nm: float = 0.0

    def tensions(self, log_lengths: Interval) -> Interval:
        """Return the interval of σ in pN/nm from that of ln of the screening length in nm."""
        shortest, longest = log_lengths
        return self.tension(longest), self.tension(shortest)

    def tension(self, log_length: float | None) -> float | None:
        if log_length is None or self.kappa_pN_nm is None:
            return None
        return self.kappa_pN_nm * math.exp(-2 * log_length)


@dataclass(frozen=True, repr=False)
class BudFit:
    """A rigid cap and its membrane, fitted to one outline. With an `error` it has no numbers.

    Attributes
    ----------
    name : str
        From the table's `bud` column, or else the region's or the file's name.
    group : str or None
        Its group, if there are groups.
    points : int
        How many points were traced.
    radius_nm, alpha_rad : float or None
        The cap's radius R and its angle α.
    screening_length_nm, sigma_pN_per_nm : float or None
        √(κ/σ) and the tension σ. There is no tension without κ.
    screening_length_nm_interval, sigma_pN_per_nm_interval : tuple
        Their 95% intervals. An end that the outline does not bound is None.
    rms_nm : float or None
        The root mean square distance of the points from the fitted curve.
    tau_pN : float or None
        The line tension that would stall this bud. None if none could, or if σ is not bounded.
    flagged : bool
        Whether the fit should not be trusted. A flagged bud is left out of the pooled tension.
    warnings : tuple of str
        Why it is flagged, and what else a reader should know.
    error : str or None
        Why it could not be fitted. This is among the warnings too.
    """

    name: str
    group: str | None
    points: int
    radius_nm: float | None = None
    alpha_rad: float | None = None
    screening_length_nm: float | None = None
    screening_length_nm_interval: Interval = (None, None)
    sigma_pN_per_nm: float | None = None
    sigma_pN_per_nm_interval: Interval = (None, None)
    rms_nm: float | None = None
    tau_pN: float | None = None
    flagged: bool = True
    warnings: tuple[str, ...] = ()
    error: str | None = None
    _fitted: OutlineFit | None = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes, ready for JSON."""
        values = {item.name: getattr(self, item.name) for item in fields(self) if item.compare}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}

    def __repr__(self) -> str:
        shown = ("radius_nm", "alpha_rad", "sigma_pN_per_nm", "sigma_pN_per_nm_interval", "flagged")
        return short_repr(self, "name", *(("error",) if self.error else shown))


def fit_trace(trace: Trace, settings: Settings) -> BudFit:
    """Return one outline's fit, or the reason why it has none."""
    about = trace.name, trace.group, len(trace.points)
    try:
        if trace.error:
            raise InputError(trace.error)
        fitted = fit_outline(trace.points[:, 0] + 1j * trace.points[:, 1], settings.noise_nm)
        ends, log_length = fitted.likelihood.interval, math.log(fitted.screening_length)
        tau = None if None in ends else _line_tension(fitted, settings)
    except (InputError, ConvergenceError) as error:
        return BudFit(*about, warnings=(str(error),), error=str(error))
    rms, sigma = float(np.sqrt(np.mean(fitted.distance**2))), settings.tension(log_length)
    corners = (
        f"The trace is straight between {len(fitted.points)} corners, so only those are fitted."
    )
    doubts = [*_scale_doubts(fitted, ends, settings), *_doubts(fitted, rms, settings.noise_nm)]
    return BudFit(
        *about,
        radius_nm=fitted.radius,
        alpha_rad=fitted.alpha,
        screening_length_nm=fitted.screening_length,
        screening_length_nm_interval=lengths(ends),
        sigma_pN_per_nm=sigma,
        sigma_pN_per_nm_interval=settings.tensions(ends),
        rms_nm=rms,
        tau_pN=tau,
        flagged=bool(doubts),
        warnings=(*doubts, *_open_ends(ends), *[corners] * fitted.only_corners, *trace.warnings),
        _fitted=fitted,
    )


def lengths(log_lengths: Interval) -> Interval:
    """Return an interval from that of its logarithm."""
    low, high = (None if end is None else math.exp(end) for end in log_lengths)
    return low, high


def _line_tension(fitted: OutlineFit, settings: Settings) -> float | None:
    sigma_tilde = fitted.radius / fitted.screening_length
    if not settings.kappa_pN_nm or not SIGMA_TILDE_RANGE[0] < sigma_tilde < SIGMA_TILDE_RANGE[1]:
        return None
    cap = np.array([fitted.alpha]), np.array([sigma_tilde]), settings.cap_tension
    if not can_stall(*cap)[0]:
        return None
    return float(stalling_tensions(*cap)[0]) * settings.kappa_pN_nm / fitted.radius


def _doubts(fitted: OutlineFit, rms: float, noise: float) -> Iterator[str]:
    sentences = {
        Doubt.FEW_POINTS: f"Too few points: {len(fitted.points)}, and {ENOUGH_POINTS} are needed "
        "to judge the tracing noise.",
        Doubt.FLAT: "The outline is nearly flat, so its radius and tension mean little.",
        Doubt.MISFIT: f"The residual, {rms:.2g} nm, is far above the tracing noise of {noise:g} "
        "nm: a rigid cap on a free membrane does not describe this outline.",
        Doubt.SIDES: f"The two sides disagree, by {fitted.side_gap:.2g} nm: the bud is lopsided, "
        "or cut aslant.",
        Doubt.UNSTABLE: "The shape that fits is not a stable one, so something else holds it.",
        Doubt.AMBIGUOUS: "Another part of the outline would do as the cap. Trace both arms.",
        Doubt.NO_ARMS: "A plain circle fits as well, so no membrane shows. Trace further out.",
    }
    steps = abs(np.diff(fitted.points))
    if fitted.doubts and steps.max() > max(_JUMP * np.median(steps), fitted.points.std() / 2):
        yield (
            f"The trace jumps {steps.max():.3g} nm after its point {steps.argmax() + 1}. If it "
            "holds several buds, tell them apart in a column headed bud."
        )
    yield from (sentences[doubt] for doubt in fitted.doubts)


def _scale_doubts(fitted: OutlineFit, ends: Interval, settings: Settings) -> Iterator[str]:
    flat = Doubt.FLAT in fitted.doubts
    if fitted.points.std() < BILAYER_NM or not (flat or BILAYER_NM < fitted.radius < _LARGEST_NM):
        yield f"A radius of {fitted.radius:.3g} nm is no bud's. Check the unit or the pixel size."
    elif (least := settings.tension(ends[1])) and least > LYSIS_PN_PER_NM:
        yield f"A tension over {least:.3g} pN/nm would tear a bilayer. Check the rim."


def _open_ends(ends: Interval) -> Iterator[str]:
    shortest, longest = ends
    if shortest is None and longest is None:
        yield (
            "The arms are too short, or the tracing too coarse, to show the flattening, so the "
            "interval is open-ended on both sides."
        )
    elif longest is None:
        yield (
            "The arms are too short to show the flattening, so the interval is open-ended: it "
            "gives only an upper bound on the tension. Trace further out."
        )
    elif shortest is None:
        yield (
            "The tracing does not show how sharply the membrane bends at the rim, so the interval "
            "is open-ended: it gives only a lower bound on the tension."
        )
