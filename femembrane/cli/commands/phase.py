"""`femembrane phase`."""

from typing import TYPE_CHECKING, Any

from femembrane.cli import options
from femembrane.cli.answer import answer
from femembrane.cli.output import figure, paragraph, progress, report, table, wrote

if TYPE_CHECKING:
    from femembrane.lab.run.prediction import Prediction

_FILES = ("phase.csv", "trapped.csv", "phase.png")
_ROWS_A_DECADE = 4


def phase(
    case: options.OptionalCase = None,
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    tau: options.Tau = None,
    temperature: options.Temperature = None,
    cap_tension: options.CapTension = None,
    name: options.Name = None,
    out: options.Folder = None,
    as_json: options.Json = False,
) -> None:
    """Map where buds close and where they stall, with and without the cap's own tension.

    Writes the boundaries in phase.csv, the stalling angles and barriers below the main one in
    trapped.csv, and phase.png. A case is marked, and adds the same diagram in its own units.

    Example: femembrane phase hiv
    """
    from femembrane.budding.phase import phase_diagram
    from femembrane.files import results_folder, spare_inputs, write_columns
    from femembrane.lab.phase import boundary
    from femembrane.lab.run.prediction import predict

    values = {"radius": radius, "kappa": kappa, "sigma": sigma, "tau": tau}
    bud = options.optional_case(case, **values, temperature=temperature, name=name)
    if bud and cap_tension is not None:
        bud = bud.replace(cap_tension=cap_tension)
    folder = results_folder(out, "phase")
    spare_inputs(files := [folder / file for file in _FILES], [case])
    with progress("Solving") as advance:
        pulled = bud.cap_tension if bud else bool(cap_tension)
        diagram = phase_diagram(cap_tension=pulled, progress=advance)
        found = predict(bud) if bud else None
        data = boundary.summary(diagram, found)
    answer(_text(data, found), found.warnings if found else (), as_json=as_json)

    with progress("Drawing"):
        from femembrane.viz.plots.phase_plots import phase_sheet
        from femembrane.viz.plots.style import save_figure

        for path, columns in zip(files, boundary.tables(diagram, bud), strict=False):
            write_columns(path, columns)
        save_figure(phase_sheet(diagram, found), files[-1])
    report(data | {"folder": str(folder)}, wrote(files), as_json=as_json)


def _text(data: dict[str, Any], found: "Prediction | None") -> list[str]:
    from femembrane.lab.run import wording

    columns = {
        "σ̃": "sigma_tilde",
        "τ̃_c": "tau_tilde_c",
        "α_c (rad)": "alpha_c",
        "Peak energy (κ)": "peak_energy",
        "Published τ̃_c": "published_fit_tau_tilde_c",
    }
    other = wording.MODELS[not data["cap_tension"]]
    columns[f"τ̃_c {other}"] = f"tau_tilde_c_{other.replace(' ', '_')}"
    decades = zip(*(data[key][::_ROWS_A_DECADE] for key in columns.values()), strict=True)
    rows = table([list(columns), *(list(map(figure, row)) for row in decades)], indent="  ")
    lead = "A bud completes if τ̃ = Rτ/κ is at least τ̃_c, which depends on σ̃ = R·√(σ/κ):"
    sentences = [wording.place(found), *wording.caveats(found)] if found else []
    return ["\n".join(map(paragraph, sentences)), f"{lead}\n{rows}"]
