"""`femembrane wrap`."""

from typing import Annotated

from femembrane.cli import options
from femembrane.cli.answer import answer, labelled
from femembrane.cli.output import inert, paragraph, progress, report, wrote

_FILES = ("wrapping.json", "wrapping_phase.csv", "wrapping_phase.png")


def wrap(
    case: options.CaseSource = "hiv",
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    adhesion: Annotated[
        str | None, options.quantity("--adhesion", "Adhesion energy an area", "0.5 mJ/m^2")
    ] = None,
    temperature: options.Temperature = None,
    out: options.Folder = None,
    as_json: options.Json = False,
) -> None:
    """Say whether a membrane wraps a finished particle.

    The case gives any of the radius, κ and σ that you leave out. Without --adhesion it prints
    the transitions only. Writes wrapping.json, and the phase diagram as CSV and PNG.

    Example: femembrane wrap --radius "30 nm" --sigma "0.02 pN/nm" --adhesion "0.25 mJ/m^2"
    """
    from femembrane import files
    from femembrane.lab.wrap import particle
    from femembrane.lab.wrap.diagram import diagram_table, wrapping_diagram

    values = {"radius": radius, "kappa": kappa, "sigma": sigma, "temperature": temperature}
    with progress("Solving"):
        found = particle.wrap(case, adhesion=adhesion, **values)
    folder = files.results_folder(out, "wrap")
    files.spare_inputs(written := [folder / name for name in _FILES], [case])
    verdict = particle.verdict(found) + " Give --adhesion for its state." * (adhesion is None)
    details = f"{inert(particle.inputs(found))}\n{labelled(particle.facts(found))}"
    answer([paragraph(verdict), details], found.warnings, as_json=as_json)

    with progress("Mapping the transitions"):
        from femembrane.viz.plots.style import figure_of, new_axes, save_figure
        from femembrane.viz.plots.wrapping_plots import wrapping_phase

        diagram, ax = wrapping_diagram(found.case), new_axes(6.8, 4.8)
        wrapping_phase(diagram, found.case, found.adhesion_tilde, ax)
        files.write_json(written[0], found.to_dict())
        files.write_columns(written[1], diagram_table(diagram, found.case))
        save_figure(figure_of(ax), written[2])
    report(found.to_dict() | {"folder": str(folder)}, wrote(written), as_json=as_json)
