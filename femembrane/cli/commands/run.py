"""`femembrane run`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from femembrane.cli import options
from femembrane.cli.answer import answer, labelled
from femembrane.cli.folder import REPORT_FILES, WithReport, spare_source, stale
from femembrane.cli.output import inert, paragraph, progress, report, table, warn, wrote

if TYPE_CHECKING:
    from femembrane.lab.run.details import Details
    from femembrane.lab.run.prediction import Prediction
    from femembrane.viz.surfaces.renderer import Renderer


def run(
    case: options.CaseSource = "hiv",
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    tau: options.Tau = None,
    temperature: options.Temperature = None,
    cap_tension: options.CapTension = None,
    name: options.Name = None,
    gags_per_shell: options.GagsPerShell = None,
    gag_concentration: options.GagConcentration = None,
    viscosity: options.Viscosity = None,
    diffusion_constant: options.DiffusionConstant = None,
    binding_energy: options.BindingEnergy = None,
    out: options.Folder = None,
    with_report: WithReport = True,
    as_json: options.Json = False,
) -> None:
    """Say whether a bud closes or stalls, with and without the cap's own tension.

    Writes summary.json, landscape.csv, profile.csv, kinetics.csv, bud.vtp and report.html.

    Example: femembrane run hiv --sigma "0.1 pN/nm"
    """
    from femembrane.files import results_folder
    from femembrane.lab.inputs.case_file import load_case
    from femembrane.viz.surfaces.renderer import Renderer

    bud = load_case(
        case,
        radius=radius,
        kappa=kappa,
        sigma=sigma,
        tau=tau,
        temperature=temperature,
        cap_tension=cap_tension,
        name=name,
        gags_per_shell=gags_per_shell,
        gag_concentration=gag_concentration,
        viscosity=viscosity,
        diffusion_constant=diffusion_constant,
        binding_energy=binding_energy,
    )
    # The renderer's process loads VTK while this one loads SciPy and solves.
    with Renderer() if with_report else nullcontext() as renderer:
        from femembrane.lab.run.details import details_of
        from femembrane.lab.run.prediction import predict
        from femembrane.lab.run.results import RESULT_FILES, summary, write_results

        if out:
            names = RESULT_FILES + REPORT_FILES * with_report
            spare_source(case, lambda: load_case(case) == bud, out, names)
        with progress("Solving"):
            found = predict(bud)
        answer(_text(found), found.warnings, as_json=as_json)
        with progress("Writing the results"):
            data = summary(details := details_of(found))
            folder = results_folder(out, bud.name)
            files = write_results(details, data, folder)
            notices = _write_report(details, folder, renderer) if renderer else []
    files += [folder / file for file in REPORT_FILES if with_report]
    report(data | {"folder": str(folder)}, wrote(files), as_json=as_json)
    for notice in notices + stale(folder, files, REPORT_FILES):
        warn(notice)


def _text(found: "Prediction") -> list[str]:
    from femembrane.lab.run import wording

    sentences = map(paragraph, [wording.verdict(found), *wording.caveats(found)])
    case = inert(f"{found.case.name}: {wording.inputs(found.case)}")
    return [
        "\n".join(sentences),
        f"{case}\n{table(wording.comparison(found), indent='  ')}",
        labelled(wording.facts(found)),
    ]


def _write_report(details: "Details", folder: Path, renderer: "Renderer") -> list[str]:
    from femembrane.viz.report.portrait import portrait

    renderer.draw(portrait(details.shape, details.prediction.case))
    from femembrane.viz.report.run_report import write_run_page
    from femembrane.viz.surfaces.export import export

    mesh, page = (folder / name for name in REPORT_FILES)
    export(mesh, details.shape, case=details.prediction.case)
    return write_run_page(details, page, renderer)
