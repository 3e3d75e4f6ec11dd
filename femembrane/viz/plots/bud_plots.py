"""Plots of one bud: its cross-section, its landscape, its energy and its growth."""

import numpy as np
from matplotlib.axes import Axes

from femembrane.budding.landscape import Landscape
from femembrane.cap.shape import Shape
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.scales import gag_energy_unit
from femembrane.lab.verdict.details import Details
from femembrane.lab.verdict.prediction import Prediction
from femembrane.viz.plots import style

_ANGLE_AXIS = {"xlabel": "cap angle α (deg)", "xlim": (0, 180), "xticks": range(0, 181, 30)}


def cross_section(
    shape: Shape, case: Case | None = None, extent: float = 3.0, ax: Axes | None = None
) -> Axes:
    """Draw the cap and its membrane to scale, out to `extent` in R. A case makes the axes nm."""
    ax = style.prepared(ax)
    radius, unit = (case.radius_nm, "nm") if case else (1, "R")
    line, arc = shape.profile(extent=extent), np.linspace(-shape.alpha, shape.alpha, 121)
    r = np.concatenate([-line.r, [np.nan], line.r])
    h = np.concatenate([line.h, [np.nan], line.h])
    ax.plot(radius * r, radius * h, color=style.BLUE, label="membrane")
    ax.plot(radius * np.sin(arc), radius * np.cos(arc), c=style.ORANGE, lw=4, label="Gag shell")
    ax.set(xlabel=f"r ({unit})", ylabel=f"h ({unit})", aspect="equal")
    return ax


def landscape(found: Landscape, case: Case | None = None, ax: Axes | None = None) -> Axes:
    """Draw the free energy with its minimum and barrier. A case makes it kT per Gag."""
    ax, unit = style.prepared(ax), gag_energy_unit(case) if case else 1
    marks = [alpha for alpha in (found.alpha_0, found.alpha_m) if alpha is not None]
    alphas = np.union1d(np.linspace(0, np.pi, 241), [*np.geomspace(1e-4, 0.1, 20), *marks])
    ax.plot(np.degrees(alphas), unit * found(alphas), color=style.BLUE, lw=2, label="solved")
    # f̃ is infinite at α = 0, so the view is set by the middle of the range.
    top = unit * (1.35 * found.f_m if found.f_m else 1.6 * float(found(1.0)))
    if found.alpha_0 is not None and found.f_0 is not None and found.alpha_barrier is not None:
        stall, crest = np.degrees([found.alpha_0, found.alpha_barrier])
        low, high = unit * found.f_0, unit * float(found(found.alpha_barrier))
        barrier, name = (found.barrier or 0) * (case.kappa_kT if case else 1), "kT" if case else "κ"
        ax.plot(stall, low, "o", c=style.VERMILION, clip_on=False, label=f"stalls at {stall:.3g}°")
        ax.plot([stall, crest, crest], [low, low, high], ":", color=style.GREY)
        ax.plot(crest, high, "^", color=style.GREY, label=f"barrier, {barrier:.4g} {name} a bud")
        style.legend(ax, loc="best")
    label = "free energy per Gag (kT)" if case else r"free energy $\tilde f$"
    ax.set(**_ANGLE_AXIS, ylabel=label, ylim=(0, top or 1))
    return ax


def energy_terms(found: Prediction, ax: Axes | None = None) -> Axes:
    """Draw one bud's energy in kT against its angle, term by term."""
    ax, table = style.prepared(ax), Details(found).landscape
    terms = [
        ("bud", "total", "-", "black"),
        ("bending", "membrane bending", "--", style.BLUE),
        ("tension", "membrane tension", "-.", style.VERMILION),
        ("rim", "rim", ":", style.GREEN),
        *[("cap_tension", "cap's tension", "-", style.ORANGE)] * found.case.cap_tension,
    ]
    for key, label, dashes, colour in terms:
        ax.plot(table["alpha (deg)"], table[f"{key}_energy (kT)"], dashes, c=colour, label=label)
    ax.set(**_ANGLE_AXIS, ylabel="energy of one bud (kT)", ylim=(0, 1.3 * ax.get_ylim()[1]))
    style.legend(ax, loc="upper left", ncols=2)
    return ax


def growth(found: Prediction, ax: Axes | None = None) -> Axes:
    """Draw α(t) from one Gag, exactly and by its early power law."""
    ax, table, kinetics = style.prepared(ax), Details(found).kinetics, found.kinetics
    unit = "s" if kinetics.time_unit_s else kinetics.time_unit
    time, alpha = table[f"time ({unit})"], np.degrees(table["alpha (rad)"])
    power = "1/2" if kinetics.time_unit == "tau_D" else "1/3"
    law = np.degrees(table["alpha_power_law (rad)"])
    ax.plot(time, alpha, color=style.BLUE, linewidth=2, label="exact")
    ax.plot(time, law, "--", color=style.VERMILION, label=f"$t^{{{power}}}$ law")
    ax.set(
        xlabel=f"time ({unit.replace('tau', 'τ')})",
        ylabel="cap angle α (deg)",
        xlim=(0, time[-1]),
        ylim=(0, 1.2 * alpha[-1]),
    )
    style.legend(ax, loc="lower right")
    return ax
