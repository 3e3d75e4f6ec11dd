"""How far out must the membrane be truncated? Copy this and change the cap."""

from matplotlib import pyplot

import femembrane as fm

study = fm.radius_study(2.0, 1.0, [1.5, 2, 3, 4, 6, 8])
print(f"{study!r}\n{study}")
study.to_csv("results/radius.csv")
fm.plots.convergence(study)
pyplot.savefig("results/radius.png")
