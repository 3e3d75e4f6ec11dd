"""Uniform against graded meshes, from files, for a bud with an overhang."""

from pathlib import Path

from matplotlib import pyplot

import femembrane as fm

meshes = Path(__file__).parents[2] / "meshes"
figure, panels = pyplot.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for family, ax in zip(("uniform", "graded"), panels, strict=True):
    study = fm.element_study(2.4, 1.0, meshes=meshes.glob(f"{family}-*.msh"))
    print(f"{family}: {study!r}\n{study}\n")
    study.to_csv(f"results/meshes-{family}.csv")
    fm.plots.convergence(study, ax).set_xlabel(f"{family} elements")
figure.savefig("results/meshes.png")
