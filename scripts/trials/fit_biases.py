"""The biases that no interval of `fit` covers, on exact synthetic sections with R = 60 nm."""

import argparse
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

import femembrane as fm
from femembrane.arrays import Floats
from scripts.timing.tools import table
from scripts.trials.fit import fitted
from scripts.trials.warm import Bud, section

BUDS = (Bud(alpha=0.8, sigma_tilde=2), Bud(alpha=1.5, sigma_tilde=1), Bud(alpha=2.2, sigma_tilde=5))


def _exact(bud: Bud, offset: float = 0, marked: bool = False) -> fm.BudFit:
    drawn = section(bud, np.random.default_rng(0), offset=offset, exact=True)
    return fitted(drawn.points, drawn.coat if marked else None)


def _mirrored(r: Floats, h: Floats) -> Floats:
    """Return both sides of half a section, with a point every 3 nm."""
    arcs = np.append(0, np.cumsum(np.hypot(np.diff(r), np.diff(h))))
    along = np.linspace(-arcs[-1], arcs[-1], round(2 * arcs[-1] / 3))
    x, y = (np.interp(abs(along), arcs, values) for values in (r, h))
    return np.column_stack([np.sign(along) * x, y])


def _off_axis(bud: Bud, share: float) -> fm.BudFit:
    r, h, _ = bud.meridian(np.linspace(0, bud.length, 20_000))
    seen = r > share * bud.radius
    return fitted(_mirrored(np.sqrt(r[seen] ** 2 - (share * bud.radius) ** 2), h[seen]))


def _soft_coat(bud: Bud, stiffness: float) -> fm.BudFit:
    patch = fm.Patch(
        "20 kT",
        f"{bud.sigma} pN/nm",
        coat_radius=f"{bud.radius} nm",
        coat_area=f"{2 * math.pi * bud.radius**2 * (1 - math.cos(bud.alpha))} nm^2",
        coat_kappa=f"{20 * stiffness} kT",
    )
    line = fm.equilibrium(patch).profile(4000, f"{3.5 * bud.radius} nm")
    return fitted(_mirrored(line.r, line.h))


def _splined(bud: Bud, clicks: int) -> fm.BudFit:
    spacing = 2 * bud.length / clicks
    handles = section(bud, np.random.default_rng(0), spacing=spacing, exact=True).points
    return fitted(CubicSpline(np.arange(clicks), handles)(np.linspace(0, clicks - 1, 150)))


def _small_cell(bud: Bud, slope: float) -> fm.BudFit:
    reach = bud.meridian(np.array([bud.length]))[0, 0]
    return _exact(replace(bud, cell_radius=reach / slope))


CAUSES: dict[str, Callable[[Bud], fm.BudFit]] = {
    "1 pN pulls the bud outward": lambda bud: _exact(replace(bud, force=1)),
    "The trace is 2 nm outside the middle": lambda bud: _exact(bud, 2),
    "The trace is 2 nm inside it": lambda bud: _exact(bud, -2),
    "The section misses the axis by 0.2 R": lambda bud: _off_axis(bud, 0.2),
    "It misses by 0.5 R": lambda bud: _off_axis(bud, 0.5),
    "The trace is a spline through 14 clicks": lambda bud: _splined(bud, 14),
    "It is one through 30": lambda bud: _splined(bud, 30),
    "The cell's curvatures are ±0.5 per µm": lambda bud: _exact(replace(bud, saddle=5e-4)),
    "The arms reach a quarter of the cell's radius": lambda bud: _small_cell(bud, 0.25),
    "They reach half of it": lambda bud: _small_cell(bud, 0.5),
    "An unmarked coat is only 10 times as stiff as the membrane": lambda bud: _soft_coat(bud, 10),
    "An unmarked coat flares, with a radius of R/2": lambda bud: _exact(replace(bud, flare=0.5)),
    "That coat is marked": lambda bud: _exact(replace(bud, flare=0.5), marked=True),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int, nargs="?", help="how many of the causes to try")
    causes = list(CAUSES.items())[: parser.parse_args().rows]
    header = ["Fitted σ ÷ true", *(f"α = {bud.alpha}, σ̃ = {bud.sigma_tilde}" for bud in BUDS)]
    rows = [
        [cause, *(f"{(fit(bud).sigma_pN_per_nm or math.nan) / bud.sigma:.2f}" for bud in BUDS)]
        for cause, fit in causes
    ]
    print(table(header, rows))


if __name__ == "__main__":
    main()
