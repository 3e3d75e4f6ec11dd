"""The phase diagram, in reduced and in laboratory units."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from femembrane.arrays import Floats
from femembrane.budding import asymptotes, paper
from femembrane.budding.phase import PhaseDiagram
from femembrane.errors import InputError
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.scales import force_unit, tension_unit
from femembrane.viz.plots import style

# The soft formulas go to zero at σ̃ = 1, so they are drawn only up to here.
_SOFT = 0.4


def phase(diagram: PhaseDiagram, case: Case | None = None, ax: Axes | None = None) -> Axes:
    """Draw τ̃_c against σ̃, with the paper's fits and our asymptotes, and mark a case."""
    ax = _boundary(diagram, 1, 1, 1, ax)
    if case:
        _mark(ax, case, case.sigma_tilde, case.tau_tilde)
    ax.set(
        xlabel=r"tension $\tilde\sigma = R\sqrt{\sigma/\kappa}$",
        ylabel=r"line tension $\tilde\tau = R\tau/\kappa$",
    )
    style.legend(ax, loc="lower right")
    return ax


def lab_phase(diagram: PhaseDiagram, case: Case, ax: Axes | None = None) -> Axes:
    """Draw the diagram in σ and τ for a case's radius and κ, and mark the case."""
    ax = _boundary(diagram, 2, tension_unit(case), force_unit(case), ax)
    _mark(ax, case, case.sigma_pN_per_nm, case.tau_pN)
    ax.set(xlabel="membrane tension σ (pN/nm)", ylabel="line tension τ (pN)")
    style.legend(ax, loc="lower right")
    return ax


def trapped_region(
    diagram: PhaseDiagram, quantity: Literal["alpha_0", "barrier"], ax: Axes | None = None
) -> Axes:
    """Map the stalling angle or the barrier over σ̃ and τ̃/τ̃_c."""
    if quantity not in ("alpha_0", "barrier") or min(diagram.alpha_0.shape) < 2:
        raise InputError(
            f"Cannot map {quantity!r} of {diagram!r}. Ask for 'alpha_0' or 'barrier', of a diagram "
            "with two or more tensions and shares."
        )
    ax = style.prepared(ax)
    rows, columns = np.argsort(diagram.sigma_tilde), np.argsort(diagram.shares)
    values = getattr(diagram, quantity)[rows][:, columns].T
    values, label = (
        (np.degrees(values), "stalling angle α₀ (deg)")
        if quantity == "alpha_0"
        else (np.log10(values), "log₁₀ of the barrier (κ)")
    )
    filled = ax.contourf(diagram.sigma_tilde[rows], diagram.shares[columns], values, 12)
    ax.figure.colorbar(filled, ax=ax, label=label)
    ax.set(xscale="log", xlabel=r"tension $\tilde\sigma$", ylabel=r"$\tilde\tau/\tilde\tau_c$")
    return ax


def _boundary(
    diagram: PhaseDiagram, power: int, x_unit: float, y_unit: float, ax: Axes | None
) -> Axes:
    """Draw x_unit·σ̃^power against y_unit·τ̃_c."""
    ax = style.prepared(ax)
    order = np.argsort(diagram.sigma_tilde)
    sigma, edge = diagram.sigma_tilde[order], y_unit * diagram.tau_tilde_c[order]
    x, bottom, top = x_unit * sigma**power, edge[0] / 10, edge[-1] * 10
    ax.fill_between(x, edge, 1e30 * top, color=style.SKY, alpha=0.2, linewidth=0)
    ax.fill_between(x, 1e-30 * bottom, edge, color=style.ORANGE, alpha=0.2, linewidth=0)
    ax.text(0.04, 0.95, "complete", transform=ax.transAxes, va="top", color=style.BLUE)
    ax.text(0.96, 0.45, "trapped", transform=ax.transAxes, ha="right", color=style.VERMILION)
    solved = "solved, with cap tension" if diagram.cap_tension else "solved threshold"
    ax.loglog(x, edge, color="black", linewidth=2, label=solved)

    def pieces(soft: Floats, stiff: Floats) -> tuple[Floats, Floats]:
        """Join the two limits with a gap between them."""
        along = np.concatenate([x[sigma <= _SOFT], [np.nan], x[sigma >= 1]])
        return along, y_unit * np.concatenate([soft, [np.nan], stiff])

    soft, stiff = sigma[sigma <= _SOFT], sigma[sigma >= 1]
    limits = pieces(asymptotes.soft_threshold(soft), asymptotes.stiff_threshold(stiff))
    fits = pieces(paper.fitted_threshold(soft), paper.fitted_threshold(stiff))
    ax.plot(*limits, ":", color=style.SKY, linewidth=2, label="our asymptotes")
    ax.plot(*fits, "--", color=style.VERMILION, label="the paper's fits")
    ax.set_ylim(bottom, top)
    ax.margins(x=0)
    return ax


def _mark(ax: Axes, case: Case, x: float, y: float) -> None:
    """Mark a case. A value of zero has no place on a logarithmic axis, and goes to its edge."""
    bottom, top = ax.get_ylim()
    if y > 0:
        ax.set_ylim(min(bottom, y / 3), max(top, 3 * y))
    label = style.plain(case.name[:30]) + ("" if x and y else " (0 is off the scale)")
    place = (x or ax.get_xlim()[0], y or bottom)
    # A label that starts with an underscore would be left out of the legend.
    ax.plot(*place, "k*", markersize=13, markerfacecolor="white", clip_on=False, label=f" {label}")
