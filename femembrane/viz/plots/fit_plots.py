"""Plots of fitted outlines."""

import numpy as np
from matplotlib.axes import Axes

from femembrane.errors import InputError
from femembrane.lab.fit.bud_fit import BudFit
from femembrane.lab.fit.fits import Fits
from femembrane.viz.plots import style

_GROUPS_NAMED = 12


def outline(bud: BudFit, ax: Axes | None = None) -> Axes:
    """Draw a traced outline and its fitted curve, with the cap in orange.

    Parameters
    ----------
    bud : BudFit
        One of the `buds` that `fit` returns.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    """
    style.check_drawable("outline", bud, BudFit)
    if (fitted := bud._fitted) is None:
        raise InputError(f"The outline {bud.name!r} has no fit to draw. {bud.error}")
    ax = style.prepared(ax)
    ax.plot(fitted.points.real, fitted.points.imag, ".", color=style.GREY, ms=3, label="traced")
    ax.plot(fitted.curve.real, fitted.curve.imag, color=style.BLUE, label="membrane")
    ax.plot(fitted.cap.real, fitted.cap.imag, color=style.ORANGE, lw=2, label="cap")
    ax.set(xlabel="x (nm)", ylabel="y (nm)")
    ax.set_aspect("equal", adjustable="datalim")
    style.legend_above(ax, ncols=3)
    return ax


def tensions(fits: Fits, ax: Axes | None = None) -> Axes:
    """Draw each bud's tension with its interval, and each group's as a band.

    An open end runs off the plot. Without κ it draws the screening lengths.

    Parameters
    ----------
    fits : Fits
        From `fit`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    """
    style.check_drawable("tensions", fits, Fits)
    key = "sigma_pN_per_nm" if fits.inputs["kappa"] else "screening_length_nm"
    order = {name: place for place, name in enumerate(fits.groups)}
    buds = sorted((b for b in fits.buds if not b.error), key=lambda b: order.get(b.group or "", -1))
    rows = np.array(
        [(getattr(b, key), *getattr(b, f"{key}_interval")) for b in buds], float
    ).reshape(-1, 3)
    flagged, places = np.array([bud.flagged for bud in buds], bool), np.arange(len(buds))
    bounded = ~np.isnan(rows).any(axis=1)
    shown = rows[bounded & ~flagged] if (bounded & ~flagged).any() else rows[:, 1:]
    shown = shown[~np.isnan(shown)] if (~np.isnan(shown)).any() else np.ones(1)
    low, high = shown.min() / 4, shown.max() * 4
    ends = np.where(np.isnan(rows[:, 1:]), [low / 10, high * 10], rows[:, 1:])

    ax = style.prepared(ax)
    for which, colour, label in ((~flagged, style.BLUE, "sound"), (flagged, "0.7", "flagged")):
        if which.any():
            ax.vlines(places[which], *ends[which].T, color=colour, lw=1, label=label)
            ax.plot(places[which & bounded], rows[which & bounded, 0], "o", color=colour, ms=3)
    ticks: dict[float, str] = {}
    for name, group in fits.groups.items():
        own = [
            i
            for i, bud in enumerate(buds)
            if bud.group == name or (not bud.group and name in ("all", "no group"))
        ]
        if own and group.buds_used:
            least, most = getattr(group, f"{key}_interval")
            span = own[0] - 0.4, own[-1] + 0.4
            label = "" if ticks else "pooled"
            ax.fill_between(
                span, least or low, most or high, color=style.ORANGE, alpha=0.35, lw=0, label=label
            )
            ticks[sum(span) / 2] = style.plain(name[:16])
    style.logarithmic(ax, "y")
    named = ticks if len(ticks) <= _GROUPS_NAMED else {}
    ax.set_xticks(list(named), list(named.values()))
    ylabel = "tension (pN/nm)" if fits.inputs["kappa"] else "screening length (nm)"
    ax.set(ylim=(low, high), xlabel="buds", ylabel=ylabel)
    if buds:
        style.legend_above(ax, ncols=3)
    return ax
