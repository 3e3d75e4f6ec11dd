"""`femembrane fit`."""

from pathlib import Path
from typing import Annotated

import typer

from femembrane.cli import options
from femembrane.cli.answer import answer
from femembrane.cli.folder import stale
from femembrane.cli.output import paragraph, progress, report, table, warn, warn_of_rows, wrote

_FILES_HELP = "Tables with x, y and perhaps bud and group; or ImageJ's XY text, .roi or RoiSet.zip."
_GROUP_HELP = 'Pool by this column if not "group", or by "file" or "folder".'
_FILES = ("fit.json", "buds.csv", "groups.csv", "report.html")
_BUDS_SHOWN = 12
# A process takes as long to start as about this many outlines take to fit.
_OUTLINES_A_PROCESS = 12


def fit(
    outlines: Annotated[list[Path], typer.Argument(metavar="FILE...", help=_FILES_HELP)],
    kappa: options.Kappa = None,
    pixel_size: Annotated[
        str | None, options.quantity("--pixel-size", "The size of a pixel", "0.8 nm")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(help="The unit of bare coordinates that are not pixels, as nm.")
    ] = None,
    noise: Annotated[
        str, options.quantity("--noise", "The tracing noise, for flagging residuals", "2 nm")
    ] = "1 nm",
    group: Annotated[str | None, typer.Option(metavar="COLUMN", help=_GROUP_HELP)] = None,
    temperature: options.Temperature = None,
    cap_tension: options.CapTension = None,
    jobs: options.Jobs = None,
    out: options.Folder = None,
    with_report: Annotated[
        bool, typer.Option("--report/--no-report", help="Write report.html.")
    ] = True,
    as_json: options.Json = False,
) -> None:
    """Find each bud's radius, angle and membrane tension from its traced outline.

    Writes fit.json, buds.csv (which `infer` reads), groups.csv and report.html.

    Example: femembrane fit RoiSet.zip --pixel-size "0.8 nm" --kappa "20 kT"
    """
    from femembrane import files
    from femembrane.cli.workers import local_processes
    from femembrane.lab.fit import wording
    from femembrane.lab.fit.fit import Request
    from femembrane.lab.fit.fits import tension_cells
    from femembrane.lab.fit.traces import read_traces
    from femembrane.lab.inputs.case import Case

    request = Request(
        kappa, pixel_size, unit, noise, temperature or Case.temperature, bool(cap_tension)
    )
    if out:
        files.spare_inputs([files.prepare_folder(out) / name for name in _FILES], outlines)
    with progress("Reading"):
        traces = read_traces(outlines, request.scale, group)
    workers = local_processes(jobs, len(traces.outlines), _OUTLINES_A_PROCESS, Request.__module__)
    with workers as executor, progress("Fitting") as advance:
        found = request.fitted(traces, executor, advance)

    few = len(found.buds) <= _BUDS_SHOWN
    blocks = [
        f"{paragraph(wording.headline(found))}\n{wording.tally(found)}",
        table(wording.group_rows(found), indent="  ") * (len(found.groups) > 1),
        table(wording.bud_rows(found.buds), indent="  ") * few,
        "\n".join(map(paragraph, found.notes)),
    ]
    said = [
        f"{wording.full_name(b)}: {' '.join(b.warnings)}"
        for b in found.buds
        if b.warnings and not b.error
    ]
    if len(said) > _BUDS_SHOWN:
        said = [f"{len(said)} outlines have warnings. See the report, or buds.csv."]
    answer(blocks, [*found.warnings, *said], as_json=as_json)

    folder, data = files.results_folder(out, "fit"), found.to_dict()
    summary, buds, groups, page = (folder / name for name in _FILES)
    rows = [
        {"group": name, "buds": one.buds, "buds_used": one.buds_used, **tension_cells(one)}
        for name, one in found.groups.items()
    ]
    written = [files.write_json(summary, data), found.to_csv(buds)]
    written.append(files.write_csv(groups, rows[0], (row.values() for row in rows)))
    if with_report:
        from femembrane.viz.report.fit_report import write_fit_page

        with progress("Drawing"):
            written.append(write_fit_page(found, page))
    report(data | {"folder": str(folder)}, wrote(written), as_json=as_json)
    for notice in stale(folder, written, _FILES):
        warn(notice)
    warn_of_rows([f"{wording.full_name(bud)}: {bud.error}" for bud in found.buds if bud.error])
