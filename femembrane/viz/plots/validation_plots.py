"""The plot of a check: our solvers against an exact solution."""

import math

from matplotlib.axes import Axes

from femembrane.cap.solve import solve
from femembrane.membrane.bessel import bessel_height
from femembrane.verification.height_form import solve_height_form
from femembrane.viz.plots import style

# The plot reaches this many screening lengths past the rim.
_REACH = 5


def bessel(alpha: float = 0.01, sigma_tilde: float = 30.0, ax: Axes | None = None) -> Axes:
    """Draw our profile over the Bessel solution of small slopes, with the difference in an inset.

    The main solver differs by about α², which the Bessel solution leaves out. The linear height
    form solves the same equation, so it differs by its mesh alone.

    Parameters
    ----------
    alpha, sigma_tilde : float
        As in `solve`, with an angle under 1.5 and a tension above 0.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    """
    linear = solve_height_form(alpha, sigma_tilde, nonlinear=False, elements=256)
    extent, rim = math.sin(alpha) + _REACH / sigma_tilde, math.cos(alpha)
    line = solve(alpha, sigma_tilde).profile(extent=extent)
    exact = bessel_height(line.r, alpha, sigma_tilde)

    ax = style.prepared(ax)
    ax.plot(line.r, exact - rim, color=style.GREY, label="Bessel solution")
    ax.plot(line.r, line.h - rim, "o", color=style.BLUE, ms=4, markevery=6, label="femembrane")
    title = rf"α = {alpha:.4g}, $\tilde\sigma$ = {sigma_tilde:.4g}"
    ax.set(xlabel="r (R)", ylabel="height above the rim (R)", title=title)
    style.legend(ax, loc="upper left", bbox_to_anchor=(0.07, 1))

    inset = style.prepared(ax.inset_axes((0.53, 0.42, 0.45, 0.53)))
    for label, height, colour in (
        ("main solver: this is\nBessel's own error, ∝ α²", line.h, style.BLUE),
        ("linear height form", linear.height(line.r), style.VERMILION),
    ):
        error = abs(height - exact) / (rim - exact[-1])
        inset.semilogy(line.r[1:], error[1:], color=colour, label=label)
    inset.set(xlabel="r (R)", ylabel="difference / depth")
    style.legend(inset, loc="center right")
    return ax
