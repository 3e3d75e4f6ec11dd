"""Measured buds on the model's curve."""

import itertools

import numpy as np
from matplotlib.axes import Axes

from femembrane.budding.free_energy import solve_caps
from femembrane.lab.infer.inference import Inference
from femembrane.lab.inputs.scales import force_unit
from femembrane.viz.plots import style

_MOST_GROUPS = 7


def inference(found: Inference, ax: Axes | None = None) -> Axes:
    """Draw each bud's line tension against its angle, on T(α) for the median radius.

    Parameters
    ----------
    found : Inference
        The result of `infer`. Angles are drawn in degrees, and line tensions in pN.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.
    """
    ax, case = style.prepared(ax), found.case
    alphas = found.alpha_c_rad * np.linspace(0, 1.3, 131)[1:]
    caps = solve_caps(alphas, case.sigma_tilde, case.cap_tension)
    degrees, tau = np.degrees(alphas), caps.stalling_tension * force_unit(case)
    tension = f", σ = {case.sigma_pN_per_nm:.3g} pN/nm" if found.sigma_from_table else ""
    ax.plot(degrees[:100], tau[:100], "k", label=f"model, R = {case.radius_nm:.3g} nm{tension}")
    ax.plot(degrees[99:], tau[99:], "k:", label="beyond α_c, unstable")

    grouped = 0 < len(found.groups) <= _MOST_GROUPS
    groups = found.groups if grouped else {"buds": found}
    looks = zip(itertools.cycle(style.COLOURS), itertools.cycle("osD^v<>"))
    for (name, estimate), (colour, marker) in zip(groups.items(), looks, strict=False):
        buds = [bud for bud in found.buds if bud.tau_pN and (bud.group == name or not grouped)]
        if estimate.tau_pN is None:
            continue
        label = f" {style.plain(name[:30]) or '(no group)'}: {estimate.tau_pN:.3g} pN"
        angles, taus = np.array([(bud.alpha_rad, bud.tau_pN) for bud in buds]).T
        ax.plot(np.degrees(angles), taus, marker, color=colour, mfc="none", label=label)
        ax.axhline(estimate.tau_pN, color=colour, linewidth=1)
        if estimate.tau_pN_interval:
            ax.axhspan(*estimate.tau_pN_interval, color=colour, alpha=0.15, linewidth=0)
    if left_out := [b.alpha_rad for b in found.buds if b.excluded and b.alpha_rad is not None]:
        at = np.degrees(left_out)
        ax.plot(at, 0 * at, "x", color=style.GREY, clip_on=False, label="excluded")
    ax.set(xlabel="cap angle α (deg)", ylabel="line tension τ (pN)", xlim=(0, None), ylim=(0, None))
    style.legend(ax)
    return ax
