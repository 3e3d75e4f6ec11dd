"""`femembrane infer`."""

from pathlib import Path
from typing import Annotated

import typer

from femembrane.cli import options
from femembrane.cli.output import paragraph, report, table, warn, warn_of_rows, wrote
from femembrane.errors import InputError

_TABLE_HELP = (
    "A table with radius or diameter, and alpha, completeness, cap_height or rim_diameter."
)
_FILES = ("inference.json", "line_tensions.csv", "inference.png")


def infer(
    buds: Annotated[Path, typer.Argument(metavar="TABLE", help=_TABLE_HELP)],
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    temperature: options.Temperature = None,
    cap_tension: options.CapTension = None,
    group: Annotated[
        str | None, typer.Option(metavar="COLUMN", help='Pool by this column, if not "group".')
    ] = None,
    seed: Annotated[int, typer.Option(help="Seed of the bootstrap.")] = 0,
    out: options.Folder = None,
    as_json: options.Json = False,
) -> None:
    """Find the line tension from measured stalled buds.

    It needs --kappa, and --sigma unless the table gives each bud's own, as `fit` does. Writes
    inference.json, each bud's value in line_tensions.csv, and inference.png.

    Example: femembrane infer buds.csv --kappa "20 kT" --sigma "1 pN/nm"
    """
    from femembrane.files import results_folder, spare_inputs, write_json
    from femembrane.lab.infer import inference
    from femembrane.lab.inputs.case import Case
    from femembrane.viz.plots import inference_plots
    from femembrane.viz.plots.style import save_plot

    if kappa is None:
        raise InputError(
            "--kappa is missing, and the answer rests on it. Give the membrane's bending modulus, "
            'as in --kappa "20 kT".'
        )
    spare_inputs([out and out / name for name in _FILES], [buds])
    found = inference.infer(
        buds,
        kappa=kappa,
        sigma=sigma,
        temperature=temperature or Case.temperature,
        cap_tension=bool(cap_tension),
        group=group,
        seed=seed,
    )
    folder, data = results_folder(out, "infer"), found.to_dict()
    summary, tensions, plot = (folder / name for name in _FILES)
    files = [
        write_json(summary, data),
        found.to_csv(tensions),
        save_plot(plot, inference_plots.inference, found),
    ]

    notes = [inference.dependence(found), *(n for n in found.notes if n not in found.warnings)]
    pooled = table([inference.POOLED_HEADER, *inference.pooled_rows(found)])
    blocks = [pooled, *map(paragraph, notes), wrote(files)]
    report(data | {"folder": str(folder)}, "\n\n".join(blocks), as_json=as_json)
    for warning in found.warnings:
        warn(warning)
    warn_of_rows([bud.error for bud in found.buds if bud.error])
