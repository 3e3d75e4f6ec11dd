"""The phase diagram of a particle's wrapping."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from femembrane.budding.wrapping import BINDING, Wrapping
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.scales import adhesion_unit, tension_unit
from femembrane.viz.plots import style


def wrapping_phase(
    diagram: Sequence[Wrapping],
    case: Case | None = None,
    adhesion: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw where a particle is free, partly wrapped or enveloped, from `wrapping` at some tensions.

    With a case the axes are in pN/nm, and its tension is marked. `adhesion` is a reduced w̃ to mark.
    """
    ax = style.prepared(ax)
    rows = sorted(diagram, key=lambda row: row.sigma_tilde)
    unit = adhesion_unit(case) if case else 1
    tension = np.array([row.sigma_tilde**2 for row in rows]) * (tension_unit(case) if case else 1)
    envelopment, low, high = (
        unit * np.array([[row.envelopment, row.spinodal_low, row.spinodal_high] for row in rows]).T
    )
    right = 1.1 * max(high.max(), unit * (adhesion or 0))

    regions = [
        ("free", 0, BINDING * unit, "0.85"),
        ("partly wrapped", BINDING * unit, envelopment, style.ORANGE),
        ("enveloped", envelopment, right, style.SKY),
    ]
    for label, start, end, colour in regions:
        ax.fill_betweenx(tension, start, end, color=colour, alpha=0.35, linewidth=0, label=label)
    ax.plot(envelopment, tension, color="black", label="envelopment")
    ax.plot(high, tension, "--", color=style.BLUE, label="no barrier to enveloping")
    ax.plot(
        low, tension, ":", color=style.VERMILION, clip_on=False, label="no barrier to unwrapping"
    )
    if case and adhesion is not None:
        ax.plot(
            unit * adhesion,
            case.sigma_pN_per_nm,
            "k*",
            markersize=12,
            clip_on=False,
            label="this particle",
        )
    elif case:
        ax.axhline(case.sigma_pN_per_nm, color=style.GREY, linewidth=1, label="this membrane")
    ax.set(
        xlim=(0, right),
        ylim=(tension[0], tension[-1] or 1),
        xlabel="adhesion energy w (pN/nm)" if case else r"adhesion $\tilde w = 2wR^2/\kappa$",
        ylabel="membrane tension σ (pN/nm)"
        if case
        else r"tension $\tilde\sigma^2 = \sigma R^2/\kappa$",
    )
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize="small")
    return ax
