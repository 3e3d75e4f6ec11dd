"""Plots of fitted buds."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from femembrane.errors import InputError
from femembrane.lab.fit.bud_fit import BudFit
from femembrane.lab.fit.fits import Fits
from femembrane.lab.fit.groups import by_group
from femembrane.outline.family import Points
from femembrane.outline.result import OutlineFit, Revolved
from femembrane.viz.plots import style

_GROUPS_NAMED = 12
# Past this many buds in all, their intervals fade into a band behind the dots.
_FEW_BUDS = 40


class Overlay(NamedTuple):
    """Lines in a plane, x + iy, each broken by NaN between its two sides."""

    points: Points
    cap: Points
    membrane: Points


def overlay_of(fitted: OutlineFit) -> Overlay:
    """Return a section in the input's x and y, or upright if it is tilted, or a cloud folded."""
    points, pole, frame = fitted.residual.points, fitted.cap.pole, fitted.cap.frame
    as_given = fitted.is_section and np.ptp(points[:, 2]) < 1e-6

    def flat(places: np.ndarray) -> Points:
        x, y, h = np.moveaxis((places - pole) @ frame, -1, 0)
        upright = (x if fitted.is_section else np.hypot(x, y)) + 1j * h
        return places[..., 0] + 1j * places[..., 1] if as_given else upright

    def line(part: Revolved) -> Points:
        if not fitted.is_section:
            return flat(part.points(np.arange(4) * np.pi / 2)).mean(axis=0)
        left, right = flat(part.points(np.array([np.pi, 0])))
        arcs = fitted.residual.arc
        left, right = left[part.arcs <= -arcs.min() + 1], right[part.arcs <= arcs.max() + 1]
        return np.concatenate([left[::-1], [np.nan] * (part is fitted.membrane), right])

    return Overlay(flat(points), line(fitted.cap), line(fitted.membrane))


def outline(bud: BudFit, ax: Axes | None = None) -> Axes:
    """Draw a bud's points and its fitted curve, with the cap in orange.

    A cloud is folded about its axis, into a meridian.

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
    ax, (points, cap, membrane) = style.prepared(ax), overlay_of(fitted)
    ax.plot(points.real, points.imag, ".", color=style.GREY, ms=3, label="traced")
    ax.plot(membrane.real, membrane.imag, color=style.BLUE, label="membrane")
    ax.plot(cap.real, cap.imag, color=style.ORANGE, lw=2, label="cap")
    across, up = ("x", "y") if fitted.is_section else ("distance from the axis", "height")
    ax.set(xlabel=f"{across} (nm)", ylabel=f"{up} (nm)")
    ax.set_aspect("equal", adjustable="datalim")
    style.legend_above(ax, ncols=3)
    return ax


def tensions(fits: Fits, ax: Axes | None = None) -> Axes:
    """Draw each group's pooled tension, beside the buds that it pools in rising order.

    A bud that gives only a bound is a triangle there. Without κ it draws the screening lengths.

    Parameters
    ----------
    fits : Fits
        From `fit`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    """
    style.check_drawable("tensions", fits, Fits)
    key = "sigma_pN_per_nm" if fits.inputs["kappa"] else "screening_length_nm"

    def rows(found: list) -> np.ndarray:
        cells = [(getattr(one, key), *getattr(one, f"{key}_interval")) for one in found]
        table = np.array(cells, float).reshape(-1, 3)
        # An open interval's best value means little, so its one end stands for it.
        table[:, 0] = np.where(np.isnan(table).any(axis=1), np.fmax(*table.T[1:]), table[:, 0])
        table = table[~np.isnan(table[:, 0])]
        return table[np.argsort(table[:, 0])]

    own = [rows([bud for bud in buds if not bud.flagged]) for buds in by_group(fits.buds).values()]
    pools = [rows([group]) for group in fits.groups.values()]
    shown = np.concatenate([*(one[:, 0] for one in own), *(one.ravel() for one in pools)])
    low, high = (np.nanmin(shown) / 3, np.nanmax(shown) * 3) if shown.size else (0.01, 1)
    ax, few = style.prepared(ax), sum(map(len, own)) <= _FEW_BUDS

    def draw(table: np.ndarray, x: np.ndarray, colour: str, size: float, **lines: Any) -> None:
        is_open = np.isnan(table[:, 1:])
        ax.vlines(x, *np.where(is_open, [low, high], table[:, 1:]).T, color=colour, **lines)
        for marker, which in zip("ov^", (~is_open.any(axis=1), *is_open.T), strict=True):
            ax.plot(x[which], table[which, 0], marker, color=colour, ms=size, mew=0)

    for place, (buds, pooled) in enumerate(zip(own, pools, strict=True)):
        spread = place - 0.4 + 0.6 * (np.arange(len(buds)) + 0.5) / max(len(buds), 1)
        draw(buds, spread, style.BLUE, 5 if few else 3, lw=1, alpha=0.6 if few else 0.15)
        draw(pooled, np.full(len(pooled), place + 0.32), style.VERMILION, 9, lw=3.5)
    ax.plot([], "o-", color=style.BLUE, ms=4, lw=1, label="each bud")
    ax.plot([], "o-", color=style.VERMILION, ms=7, lw=3, label="pooled")
    style.logarithmic(ax, "y")
    if high < 100 * low:
        ax.set_yticks([m * 10.0**p for p in range(-9, 9) for m in (1, 2, 5)])
    names = list(fits.groups) if len(fits.groups) <= _GROUPS_NAMED else []
    ax.set_xticks(range(len(names)), [style.plain(name[: 60 // len(names)]) for name in names])
    ax.grid(False, axis="x")
    ylabel = "tension (pN/nm)" if fits.inputs["kappa"] else "screening length (nm)"
    ax.set(xlim=(-0.5, len(own) - 0.5), ylim=(low, high), ylabel=ylabel)
    style.legend_above(ax)
    return ax
