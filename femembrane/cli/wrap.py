"""`femembrane wrap`."""

from typing import Annotated, Any

from femembrane.cli import options
from femembrane.cli.output import paragraph, report, table, wrote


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
    from femembrane.lab.cases.case_file import load_case
    from femembrane.lab.verdict import particle
    from femembrane.viz.plots.style import new_figure, save_figure
    from femembrane.viz.plots.wrapping_plots import wrapping_phase

    # A finished particle has no rim, so its case needs no line tension.
    values = {"radius": radius, "kappa": kappa, "sigma": sigma, "tau": "0 pN"}
    sphere = load_case(case, **values, temperature=temperature)
    data = particle.wrap_particle(sphere, adhesion)
    folder = files.results_folder(out, "wrap")
    diagram = particle.wrapping_diagram(sphere)
    columns = particle.diagram_table(diagram, sphere)
    figure = new_figure(7.6)
    wrapping_phase(diagram, sphere, data["adhesion_tilde"], figure.subplots())
    written = [
        files.write_json(folder / "wrapping.json", data),
        files.write_columns(folder / "wrapping_phase.csv", columns),
        save_figure(figure, folder / "wrapping_phase.png"),
    ]

    blocks = [
        ", ".join(f"{key} = {value}" for key, value in data["inputs"].items() if value),
        paragraph(_verdict(data)),
        table(_transitions(data), indent="  "),
        wrote(written),
    ]
    report(data | {"folder": str(folder)}, "\n\n".join(blocks), as_json=as_json)


def _verdict(data: dict[str, Any]) -> str:
    if data["outcome"] is None:
        return "Give --adhesion for the particle's state."
    if data["outcome"] == "free":
        return "The particle stays free: adhesion does not pay for bending the membrane."
    if data["partial_degree"] is None:
        return "The particle is enveloped, with no barrier on the way."
    partly = f"{100 * data['partial_degree']:.3g}% wrapped"
    barrier = f"a barrier of {data['barrier_kT']:.4g} kT"
    if data["outcome"] == "partly wrapped":
        return f"The particle is partly wrapped: it rests {partly}, with {barrier} to envelopment."
    return f"The particle is enveloped at equilibrium, but first stops {partly} behind {barrier}."


def _transitions(data: dict[str, Any]) -> list[tuple[str, str]]:
    def adhesion(name: str) -> str:
        return f"w = {data[f'{name}_pN_per_nm']:.4g} pN/nm"

    return [
        ("Binds from", f"{adhesion('binding')} (1 pN/nm = 1 mJ/m²)"),
        ("Enveloped from", adhesion("envelopment")),
        ("Barrier there", f"{data['envelopment_barrier_kT']:.4g} kT"),
        ("Upper spinodal", f"{adhesion('spinodal_high')}; above it, enveloping has no barrier"),
        ("Lower spinodal", f"{adhesion('spinodal_low')}; below it, unwrapping has no barrier"),
    ]
