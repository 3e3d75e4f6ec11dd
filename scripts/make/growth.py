"""The README's picture of `grow`: HIV's trap holds, until a steady supply of Gag lifts it."""

from pathlib import Path

from matplotlib.figure import Figure

import femembrane as fm


def draw_growth(path: Path) -> None:
    """Draw the caps' angles over time, without a supply and with one."""
    case = fm.load_case(
        "hiv",
        gag_concentration="1000 um^-2",
        diffusion_constant="0.5 um^2/s",
        binding_energy="6 kT",
    )
    figure = Figure((9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for ax, supply in ((left, None), (right, "30 um^-2/s")):
        found = fm.grow(case, until="1 h", gag_supply=supply)
        fm.plots.angles(found, ax)
        handles = ax.get_legend_handles_labels()
        ax.legend().remove()
        what = "30 more Gags a µm² each second" if supply else "No supply"
        ax.set_title(f"{what}: {found.released[-1]:.0%} leaves in 1 h", loc="left", fontsize=10)
    right.set_ylabel("")
    right.child_axes[0].remove()
    left.legend(*handles, loc="upper right", fontsize=9, frameon=False)
    figure.savefig(path, dpi=110)
