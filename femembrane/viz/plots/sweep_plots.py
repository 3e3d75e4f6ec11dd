"""A sweep over one parameter as curves, and over two as a map of outcomes."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from femembrane.errors import InputError
from femembrane.lab.inputs.case import Case
from femembrane.lab.sweep.result import SweepResult
from femembrane.lab.wording import MODELS
from femembrane.viz.plots import style
from femembrane.viz.plots.style import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION

_OUTCOMES = {
    "complete": ("o", SKY),
    "trapped": ("s", ORANGE),
    "closes": ("o", SKY),
    "snaps": ("D", GREEN),
    "stays open": ("s", ORANGE),
}
_ANGLES = {f"{name.replace(' ', '_')}_alpha_0_rad": name for name in MODELS.values()}
_AREAS = {f"{name}_area_nm2": f"{name} area" for name in ("snap", "reopening", "pinch")}
_LOOKS = (("-", "black"), ("--", BLUE), (":", VERMILION))
# An axis is logarithmic if its values span this factor, and most lie in its first two fifths.
_WIDE = 8


def sweep(found: SweepResult, ax: Axes | None = None) -> Axes:
    """Draw curves against a sweep's one varied parameter, or a map of outcomes over its two.

    The curves are a bud's stalling angles, or the areas at which a coat snaps and closes.

    Parameters
    ----------
    found : SweepResult
        From `sweep`. A row whose solve failed is a cross, and those that were refused are counted.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    """
    style.check_drawable("sweep", found, SweepResult)
    varied, rows = found._varied, [row for i, row in enumerate(found) if i in found._cases]
    if len(varied) not in (1, 2):
        raise InputError(f"A picture shows one or two varied parameters, and not {len(varied)}.")
    ax, places = style.prepared(ax), [np.array(values) for values in varied.values()]
    for name, label, values in zip("xy", varied, places, strict=False):
        ax.set(**{f"{name}label": label})
        wide = values.dtype.kind != "U" and 0 < _WIDE * values.min() < values.max()
        if wide and 2.5 * np.median(np.unique(values)) < values.max():
            style.logarithmic(ax, name)
    look: dict[str, Any] = {"markersize": np.clip(150 / math.sqrt(len(rows)), 2, 9)}
    if len(varied) == 1:
        _curves(ax, places[0], rows)
        places.append(np.zeros(len(rows)))
        look |= {"transform": ax.get_xaxis_transform(), "clip_on": False, "zorder": 3}
    for outcome in dict.fromkeys(row["outcome"] for row in rows):
        marker, colour = _OUTCOMES.get(outcome, ("x", GREY))
        chosen, label = [row["outcome"] == outcome for row in rows], outcome or "failed"
        ax.plot(*(at[chosen] for at in places), marker, color=colour, label=label, **look)
    if refused := len(found) - len(rows):
        ax.plot([], [], " ", label=f"{refused:,} refused, not drawn")
    models = {MODELS[case.cap_tension] for case in found._cases.values() if isinstance(case, Case)}
    style.legend_above(ax, ncols=3, title=f"outcome {models.pop()}" if len(models) == 1 else None)
    return ax


def _curves(ax: Axes, x: NDArray[Any], rows: list[dict[str, Any]]) -> None:
    columns, factor, label = _AREAS, 1.0, "coat area (nm²)"
    if _ANGLES.keys() <= rows[0].keys():
        columns, factor, label = _ANGLES, math.degrees(1), "stalling angle α₀ (deg)"
    order = np.argsort(x)
    for (column, name), (dashes, colour) in zip(columns.items(), _LOOKS, strict=False):
        values = factor * np.array([row[column] for row in rows], dtype=float)
        if np.isfinite(values).any():
            ax.plot(x[order], values[order], f".{dashes}", color=colour, label=name)
    ax.set(ylabel=label, ylim=(0, None))
