"""Plots of a convergence study and of the S-shaped curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from femembrane.cap.s_curve import SCurve
from femembrane.verification.convergence import ConvergenceStudy
from femembrane.viz.plots import style

_ROUNDING = 1e-16


def convergence(study: ConvergenceStudy, ax: Axes | None = None) -> Axes:
    """Draw a study's errors on log-log axes, beside the orders of theory.

    Parameters
    ----------
    study : ConvergenceStudy
        From `element_study` or `radius_study`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    """
    style.check_drawable("convergence", study, ConvergenceStudy)
    ax = style.prepared(ax)
    series = [
        ("energy", study.energy_error, study.energy_order, "o", style.BLUE),
        ("shape", study.shape_error, study.shape_order, "s", style.VERMILION),
    ]
    for (name, errors, order, marker, colour), theory in zip(
        series, study.expected_orders, strict=True
    ):
        errors, middle = np.maximum(errors, _ROUNDING), (len(errors) - 1) // 2
        label = name if order is None else f"{name}, observed order {order:.2f}"
        ax.loglog(study.values, errors, marker, color=colour, label=label)
        if order is not None and study.size[middle] > 0:
            guide = errors[middle] * (study.size / study.size[middle]) ** theory
            guide = np.where(guide > _ROUNDING / 10, guide, np.nan)
            ax.loglog(study.values, guide, "--", color=colour, lw=1, label=f"order {theory}")
    by_elements, ticks = study.parameter == "elements", study.values[:: 1 + len(study.values) // 9]
    ax.set_xticks(ticks, [f"{tick:.0f}" if by_elements else f"{tick:.4g}" for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set(
        xlabel="elements" if by_elements else "outer radius (R)",
        ylabel="relative error",
        title=style.plain(study.subject).replace("σ̃", r"$\tilde\sigma$"),
    )
    style.legend(ax)
    return ax


def s_curve(curve: SCurve, ax: Axes | None = None) -> Axes:
    """Draw the neck's radius along the S-shaped curve, dashed where the shape is unstable.

    Parameters
    ----------
    curve : SCurve
        From `s_curve`. Its angles are drawn in radians, and its necks in R.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    """
    style.check_drawable("s_curve", curve, SCurve)
    ax = style.prepared(ax)
    steps = np.diff(np.log(curve.neck_radius), prepend=np.log(curve.neck_radius[0]))
    # Where the neck is too narrow to follow, the curve has a gap and the line must not cross it.
    alpha = np.where(abs(steps) > 2, np.nan, curve.alpha)
    # The dashes reach one state further each way, so that the parts join.
    unstable = np.convolve(~curve.stable, [1, 1, 1], "same") > 0
    ax.semilogy(
        np.where(curve.stable, alpha, np.nan), curve.neck_radius, c=style.BLUE, label="stable"
    )
    if curve.alpha_snap is not None:
        dashed = np.where(unstable, alpha, np.nan)
        ax.semilogy(dashed, curve.neck_radius, "--", color=style.VERMILION, label="unstable")
        label = f"snap, barrier {curve.snap_barrier:.3g} κ"
        ax.axvline(curve.alpha_snap, color=style.GREY, linestyle=":", label=label)
    ax.set(
        xlabel="cap angle α (rad)",
        ylabel="neck radius (R)",
        title=rf"$\tilde\sigma$ = {curve.sigma_tilde:.4g}",
    )
    style.legend(ax)
    return ax
