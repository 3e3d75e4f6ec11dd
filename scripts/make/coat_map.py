"""Draw docs/figures/coat_map.png: both routes to a bud, and the folds that they meet."""

from pathlib import Path

import numpy as np

import femembrane as fm
from femembrane.viz.plots import style

FIGURE = Path(__file__).parents[2] / "docs/figures/coat_map.png"
RADII_NM = np.geomspace(40, 78, 13)
# Both routes end at this coat, which is closed.
AREA_NM2, RADIUS_NM = 24_000, 50


def folds(radius: float) -> list[float]:
    """Return the areas at which a clathrin coat of this radius snaps and reopens."""
    growth = fm.coat(fm.load_patch("clathrin", coat_radius=f"{radius} nm"))
    return [growth.snap_area_nm2 or np.nan, growth.reopening_area_nm2 or np.nan]


def main() -> None:
    ax, curvatures = style.prepared(style.new_figure(5.6, 4).subplots()), 1 / RADII_NM
    snap, reopening = np.transpose([folds(radius) for radius in RADII_NM])
    ax.fill_betweenx(curvatures, reopening, snap, color="0.9", label="open or closed")
    ax.plot(snap, curvatures, color=style.VERMILION, label="snaps")
    ax.plot(reopening, curvatures, "--", color=style.VERMILION, label="reopens")

    end = fm.load_patch("clathrin", coat_area=f"{AREA_NM2} nm^2", coat_radius=f"{RADIUS_NM} nm")
    for vary, start, colour in (
        ("area", (0, 1 / RADIUS_NM), style.BLUE),
        ("curvature", (AREA_NM2, 0), style.GREEN),
    ):
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.5}
        ax.annotate("", (AREA_NM2, 1 / RADIUS_NM), start, arrowprops=arrow)
        if state := fm.coat(end, vary=vary).before_snap:
            where = state.coat_area_nm2, 1 / (state.patch.coat_radius_nm or np.inf)
            ax.plot(*where, "o", color=colour, label=f"--vary {vary}")
    ax.text(9_000, 0.009, "open")
    ax.text(22_000, 0.023, "closed")
    ax.set(xlim=(0, 28_000), ylim=(0, curvatures[0]), xlabel="coat area (nm²)")
    ax.set_ylabel("1 / coat radius (1/nm)")
    style.legend_above(ax, ncols=3)
    style.save_figure(style.figure_of(ax), FIGURE, dpi=110)


if __name__ == "__main__":
    main()
