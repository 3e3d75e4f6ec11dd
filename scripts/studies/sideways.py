"""Map where the open and the necked branch are stable in three dimensions, over α and σ̃."""

import argparse
import math
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import femembrane as fm
from femembrane.cap.ripples.neck import low_amplitudes
from femembrane.cap.ripples.skirt import Skirt
from femembrane.membrane.second_variation import UnstableModeError
from femembrane.verification.ripple_checks import sideways_limit
from scripts.timing.tools import table

STEPS = (0.2, 0.1, 0.05, 0.025)


def limit_on_a_mesh(sigma_tilde: float, step: float) -> float:
    """Return the σ̃ sin α at which mode 1 of the necked shape goes soft, on one mesh, by halving."""
    low, high = 0.5, 1.25
    while high - low > 2e-5:
        x = (low + high) / 2
        skirt = Skirt(fm.solve(math.pi - math.asin(x / sigma_tilde), sigma_tilde, branch="necked"))
        rim = np.zeros(1)
        try:
            low_amplitudes(skirt, skirt.stiffness(skirt.nodes(rim, rim + 1, step)), 1, rim)
            low = x
        except UnstableModeError:
            high = x
    return x


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tensions", type=int, default=14)
    parser.add_argument("--angles", type=int, default=22)
    parser.add_argument("--refine", type=float, nargs="*", default=[7.668, 100, 1e4])
    options = parser.parse_args()

    found: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for sigma_tilde in np.geomspace(0.3, 300, options.tensions):
        for gap in np.geomspace(1e-3, 3.1, options.angles):
            for branch in ("open", "necked") if sigma_tilde > 2.18 else ("lowest",):
                try:
                    shape = fm.solve(math.pi - gap, sigma_tilde, branch=branch)
                    warm = fm.ripples(shape)
                except (
                    fm.InputError
                ):  # The branch ends before this angle, or its neck is too narrow.
                    continue
                verdict = "stable" if warm.stable else f"unstable in m = {warm.softest_mode}"
                found.setdefault((shape.branch, verdict), []).append(
                    (math.degrees(gap), sigma_tilde)
                )
    print(table(["Branch", "Verdict", "Shapes"], [(*key, len(at)) for key, at in found.items()]))

    print("\nThe σ̃ sin α above which the necked shape is unstable, as the elements are halved:\n")
    rows = [
        [
            tension,
            *(
                f"{x:.4f}"
                for x in (*(limit_on_a_mesh(tension, h) for h in STEPS), sideways_limit(tension))
            ),
        ]
        for tension in options.refine
    ]
    print(table(["σ̃", *(f"step {step}" for step in STEPS), "narrow-neck theory"], rows))

    _, axes = pyplot.subplots(1, 2, figsize=(9, 4), sharex=True, sharey=True, layout="constrained")
    panels = dict(zip(("open", "necked"), axes, strict=True))
    for (branch, verdict), places in found.items():
        marker, colour = (".", "#0072B2") if verdict == "stable" else ("x", "#D55E00")
        panels[branch].loglog(*np.transpose(places), marker, color=colour, ms=4, label=verdict)
    tensions = np.geomspace(3, 300, 20)
    gaps = [math.degrees(math.asin(sideways_limit(tension) / tension)) for tension in tensions]
    panels["necked"].plot(gaps, tensions, "k", lw=1, label="narrow-neck theory")
    for branch, ax in panels.items():
        ax.set(title=f"{branch} branch", xlabel="180° − α (deg)", ylabel=r"$\tilde\sigma$")
    panels["necked"].legend(loc="lower left")
    Path("results").mkdir(exist_ok=True)
    pyplot.savefig("results/sideways.png")


if __name__ == "__main__":
    main()
