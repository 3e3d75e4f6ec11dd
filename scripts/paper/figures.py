"""Each computed figure of the paper, on its axes and scalings, with its fits drawn over ours."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import femembrane as fm
from femembrane.viz.plots import style

_SOLVED: dict[str, Any] = {"linestyle": "none", "markersize": 4, "markerfacecolor": "none"}
_FIT, _FIT_AT_PI = "the paper's fit", r"the same with $\tilde\tau/\pi$ for $\tilde\tau$"


class Limit(NamedTuple):
    """The tensions that the paper collapses in one limit, and the scale that does it."""

    name: str
    powers: tuple[int, ...]
    symbol: str


STIFF = Limit("stiff", (2, 3, 4, 5), r"\tilde\sigma")
SOFT = Limit("soft", (-2, -3, -4, -5), r"[\tilde\sigma^2\ln(1/\tilde\sigma)]")


def scale(sigma_tilde: float) -> float:
    """Return σ̃ for a stiff membrane and σ̃² ln(1/σ̃) for a soft one."""
    return sigma_tilde if sigma_tilde >= 1 else -(sigma_tilde**2) * math.log(sigma_tilde)


def catenoids() -> Figure:
    figure = style.new_figure(11, 3.4)
    panels = figure.subplots(1, 4, sharey=True)
    for share, ax in zip((0.2, 0.45, 0.7, 0.88), panels, strict=True):
        alpha = share * math.pi
        shape = fm.solve(alpha, 1e-5)
        fm.plots.cross_section(shape, extent=2.5, ax=ax)
        h = shape.profile(14, extent=2.5).h
        r = fm.closed_forms.catenoid_radius(h, alpha)
        ax.plot(r, h, "k+", markersize=5, label="catenoid")
        ax.set(title=f"α = {share}π", ylim=(-2.6, 1.3))
        ax.label_outer()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.suptitle(r"Shapes solved at $\tilde\sigma = 10^{-5}$")
    return figure


def free_energy() -> Figure:
    figure, sigma_tilde = style.new_figure(10, 3.8), 100.0
    for share, ax in zip((1.3, 0.4), figure.subplots(1, 2), strict=True):
        tau_tilde = share * fm.threshold(sigma_tilde).tau_tilde_c
        fm.plots.landscape(fm.landscape(sigma_tilde, tau_tilde), ax=ax)
        alphas = np.linspace(0.05, math.pi / 4, 50)
        formula = fm.paper.stiff_free_energy(alphas, sigma_tilde, tau_tilde)
        ax.plot(np.degrees(alphas), formula, "k--", linewidth=1, label="the paper's, small slopes")
        ax.set_title(rf"$\tilde\sigma$ = 100, $\tilde\tau = {share}\,\tilde\tau_c$")
        style.legend(ax, loc="lower left")
    return figure


def elastic_energy() -> Figure:
    figure, alphas = style.new_figure(10, 4.2), np.linspace(0, math.pi, 181)
    stiff, soft = map(style.prepared, figure.subplots(1, 2))
    for ax, limit, powers in ((stiff, STIFF, range(6)), (soft, SOFT, range(-1, -6, -1))):
        for power, colour in zip(
            powers, colormaps["viridis"](np.linspace(0.9, 0, len(powers))), strict=True
        ):
            energy = fm.energy_curve(10.0**power, alphas, tolerance=1e-6).energy
            label = rf"$\tilde\sigma = 10^{{{power}}}$"
            ax.plot(alphas / np.pi, energy / scale(10.0**power), color=colour, label=label)
        ax.set(xlabel="α/π", ylabel=rf"$\varepsilon\,/\,{limit.symbol}$", title=limit.name)
    fit = 1.3 * fm.closed_forms.soft_leading_energy(alphas, 0.1) / scale(0.1)
    soft.plot(alphas / np.pi, fit, "--", color=style.VERMILION, label=_FIT)
    stiff.plot(
        0.7, fm.paper.fitted_peak_energy(1), "x", c=style.VERMILION, label="the paper's peak"
    )
    for ax in (stiff, soft):
        style.legend(ax, loc="upper left")
    return figure


def phase_diagram() -> Figure:
    figure = style.new_figure()
    fm.plots.phase(fm.phase_diagram(shares=()), ax=figure.subplots())
    return figure


def stalling_angle() -> Figure:
    figure = style.new_figure(10, 4.2)
    for ax, limit, sigma_tilde, taus in _panels(figure):
        for power, marker in zip(limit.powers, "osD^", strict=True):
            traps = _traps(power)
            x = [trap.tau_tilde / scale(trap.sigma_tilde) for trap in traps]
            y = [(trap.alpha_0 or 0) / math.pi for trap in traps]
            ax.plot(
                x,
                y,
                marker=marker,
                c=style.BLUE,
                label=rf"$\tilde\sigma = 10^{{{power}}}$",
                **_SOLVED,
            )
        for divisor, dashes, label in ((1, "--", _FIT), (math.pi, ":", _FIT_AT_PI)):
            fit = fm.paper.fitted_alpha_0(sigma_tilde, taus / divisor) / math.pi
            ax.plot(taus / scale(sigma_tilde), fit, dashes, color=style.VERMILION, label=label)
        ax.set_ylabel("α₀/π")
        style.legend(ax, loc="lower right")
    return figure


def barrier() -> Figure:
    figure = style.new_figure(10, 4.8)
    for ax, limit, sigma_tilde, taus in _panels(figure):
        traps = [trap for power in limit.powers for trap in _traps(power)]
        scaled = [np.array([t.tau_tilde, t.f_0, t.f_m]) / scale(t.sigma_tilde) for t in traps]
        x, f_0, f_m = np.transpose(scaled)
        for label, solved, fit, marker, colour in (
            (r"$\tilde f_0$", f_0, fm.paper.fitted_f_0, "o", style.BLUE),
            (r"$\tilde f_m$", f_m, lambda s, t: fm.paper.fitted_f_m(s + 0 * t), "s", style.ORANGE),
            (r"$\tilde f_m - \tilde f_0$", f_m - f_0, fm.paper.fitted_f_rise, "^", style.GREEN),
        ):
            ax.plot(x, solved, marker=marker, color=colour, label=label, **_SOLVED)
            for divisor, dashes in ((1, "--"), (math.pi, ":")):
                line = fit(sigma_tilde, taus / divisor) / scale(sigma_tilde)
                ax.plot(taus / scale(sigma_tilde), line, dashes, color=colour)
        ax.plot([], "k--", label=_FIT)
        ax.plot([], "k:", label=_FIT_AT_PI)
        ax.set(ylabel=rf"$\tilde f\,/\,{limit.symbol}$", ylim=(0, 1.25 * f_m.max()))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _panels(figure: Figure) -> Iterator[tuple[Axes, Limit, float, np.ndarray]]:
    """Yield a panel for each limit, with a tension and the line tensions to draw its fits at."""
    for ax, limit in zip(map(style.prepared, figure.subplots(1, 2)), (STIFF, SOFT), strict=True):
        sigma_tilde = 10.0 ** limit.powers[0]
        taus = fm.threshold(sigma_tilde).tau_tilde_c * np.linspace(0, 1, 100) ** 2
        ax.set(xlabel=rf"$\tilde\tau\,/\,{limit.symbol}$", title=limit.name)
        yield ax, limit, sigma_tilde, taus


@cache
def _traps(power: int) -> list[fm.Landscape]:
    taus = fm.threshold(10.0**power).tau_tilde_c * np.linspace(0, 0.9999, 16) ** 2
    return [fm.landscape(10.0**power, tau_tilde) for tau_tilde in taus]


ALL = (catenoids, free_energy, elastic_energy, phase_diagram, stalling_angle, barrier)
