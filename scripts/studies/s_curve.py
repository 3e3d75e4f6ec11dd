"""The S-shaped curve near closure, at the tension of the `hiv` preset."""

from pathlib import Path

from matplotlib import pyplot

import femembrane as fm

curve = fm.s_curve(fm.load_case("hiv").sigma_tilde)
print(curve)
print(f"The open branch ends at α = {curve.alpha_open_fold:.5f}")
print(f"The necked branch ends at α = {curve.alpha_necked_fold:.5f}")
print(f"The S appears at σ̃² = {fm.s_curve_onset() ** 2:.6f}")
fm.plots.s_curve(curve)
Path("results").mkdir(exist_ok=True)
pyplot.savefig("results/s-curve.png")
