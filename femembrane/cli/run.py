"""`femembrane run`."""

from typing import Annotated

import typer

from femembrane.cli import options
from femembrane.cli.output import paragraph, report, table, warn, wrote

_REPORT_FILES = ("report.html", "bud.vtp")


def run(
    case: options.CaseSource = "hiv",
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    tau: options.Tau = None,
    temperature: options.Temperature = None,
    cap_tension: options.CapTension = None,
    out: options.Folder = None,
    with_report: Annotated[
        bool, typer.Option("--report/--no-report", help="Write report.html and bud.vtp.")
    ] = True,
    as_json: options.Json = False,
) -> None:
    """Say whether a bud closes or stalls.

    Writes summary.json, landscape.csv, profile.csv, kinetics.csv, bud.vtp and report.html.

    Example: femembrane run hiv --sigma "0.1 pN/nm"
    """
    from femembrane.files import new_results_folder, prepare_folder
    from femembrane.lab.cases.case_file import load_case
    from femembrane.lab.verdict import wording
    from femembrane.lab.verdict.details import Details
    from femembrane.lab.verdict.prediction import predict
    from femembrane.lab.verdict.results import summary, write_results

    values = {"radius": radius, "kappa": kappa, "sigma": sigma, "tau": tau}
    bud = load_case(case, **values, temperature=temperature, cap_tension=cap_tension)
    folder = prepare_folder(out) if out else None
    found = predict(bud)
    details = Details(found)
    data = summary(details)
    folder = folder or new_results_folder(bud.name)
    files, warnings = write_results(details, folder), list(found.warnings)
    if with_report:
        from femembrane.viz.report.run_report import write_report

        more, notices = write_report(details, folder)
        files, warnings = files + more, warnings + notices
    elif stale := [name for name in _REPORT_FILES if (folder / name).exists()]:
        warnings.append(f"{' and '.join(stale)} in {folder} are left from an earlier run.")

    blocks = [
        f"{bud.name}: {wording.inputs(found)}",
        paragraph(wording.verdict(found)),
        table(wording.facts(found), indent="  "),
        paragraph(wording.disagreement(found) or ""),
        wrote(files),
    ]
    report(data | {"folder": str(folder)}, "\n\n".join(filter(None, blocks)), as_json=as_json)
    for warning in warnings:
        warn(warning)
