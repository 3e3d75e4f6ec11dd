"""How fast does each solver's error fall with the element size? Copy this and change the cap."""

from matplotlib import pyplot

import femembrane as fm

figure, panels = pyplot.subplots(1, 3, figsize=(12, 4), sharey=True, layout="constrained")
for solver, ax in zip(("main", "height", "linear"), panels, strict=True):
    study = fm.element_study(1.0, 1.0, [8, 16, 32, 64], solver=solver)  # type: ignore[arg-type]
    print(f"{study!r}, against {study.reference}\n{study}\n")
    study.to_csv(f"results/elements-{solver}.csv")
    fm.plots.convergence(study, ax)
figure.savefig("results/elements.png")
