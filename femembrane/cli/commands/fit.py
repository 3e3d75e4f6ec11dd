"""`femembrane fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from femembrane.cli import options
from femembrane.cli.output import paragraph, progress, table
from femembrane.cli.runner import Runner, WithReport

_FILES_HELP = "Tables with x, y and perhaps bud and group; or ImageJ's XY text, .roi or RoiSet.zip."
_GROUP_HELP = 'Pool by this column if not "group", or by "file" or "folder".'
_FILES = ("fit.json", "buds.csv", "groups.csv")
_BUDS_SHOWN = 12
# A process takes as long to start as about this many outlines take to fit.
_OUTLINES_A_PROCESS = 12


@options.with_flags("kappa", "pixel_size", "temperature", "cap_tension")
def fit(
    outlines: Annotated[list[Path], typer.Argument(metavar="FILE...", help=_FILES_HELP)],
    unit: Annotated[
        str | None, typer.Option(help="The unit of bare coordinates that are not pixels, as nm.")
    ] = None,
    noise: Annotated[str, options.flag("noise")] = "1 nm",
    group: Annotated[str | None, typer.Option(metavar="COLUMN", help=_GROUP_HELP)] = None,
    jobs: options.Jobs = None,
    out: options.Folder = None,
    with_report: WithReport = True,
    as_json: options.Json = False,
    **values: Any,
) -> None:
    """Find each bud's radius, angle and membrane tension from its traced outline.

    Writes fit.json, buds.csv (which `infer` reads), groups.csv and report.html.

    Example: femembrane fit RoiSet.zip --pixel-size "0.8 nm" --kappa "20 kT"
    """
    from femembrane.cli.workers import local_processes
    from femembrane.lab.fit import wording
    from femembrane.lab.fit.fit import Request
    from femembrane.lab.fit.fits import tension_cells
    from femembrane.lab.fit.traces import read_traces
    from femembrane.lab.inputs.case import Case

    values["temperature"] = values["temperature"] or Case.temperature
    values["cap_tension"] = bool(values["cap_tension"])
    request = Request(unit=unit, noise=noise, **values)
    with Runner("fit", out, as_json, _FILES, outlines, with_report) as runner:
        with progress("Reading"):
            traces = read_traces(outlines, request.scale, group)
        count = len(traces.outlines)
        workers = local_processes(jobs, count, _OUTLINES_A_PROCESS, Request.__module__)
        with workers as executor, progress("Fitting") as advance:
            found = request.fitted(traces, executor, advance)

        blocks = [
            f"{paragraph(wording.headline(found))}\n{wording.tally(found)}",
            table(wording.group_rows(found), indent="  ") * (len(found.groups) > 1),
            table(wording.bud_rows(found.buds), indent="  ") * (len(found.buds) <= _BUDS_SHOWN),
            paragraph(*found.notes),
        ]
        warned = [bud for bud in found.buds if bud.warnings and not bud.error]
        said = [f"{wording.full_name(bud)}: {' '.join(bud.warnings)}" for bud in warned]
        if len(said) > _BUDS_SHOWN:
            said = [f"{len(said)} outlines have warnings. See the report, or buds.csv."]
        runner.say(blocks, [*found.warnings, *said])

        rows = [
            {"group": name, "buds": one.buds, "buds_used": one.buds_used, **tension_cells(one)}
            for name, one in found.groups.items()
        ]
        data, groups = found.to_dict(), {key: [row[key] for row in rows] for key in rows[0]}
        contents = {"fit.json": data, "buds.csv": found.to_csv, "groups.csv": groups}
        errors = [f"{wording.full_name(bud)}: {bud.error}" for bud in found.buds if bud.error]
        runner.save(data, contents, found, errors=errors)
