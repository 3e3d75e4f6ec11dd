"""`femembrane infer`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from femembrane.cli import options
from femembrane.cli.output import paragraph, table
from femembrane.cli.runner import Runner, plot
from femembrane.errors import InputError

_TABLE_HELP = (
    "A table with radius or diameter, and alpha, completeness, cap_height or rim_diameter."
)
_FILES = ("inference.json", "line_tensions.csv", "inference.png")


@options.with_flags("kappa", "sigma", "temperature", "cap_tension")
def infer(
    buds: Annotated[Path, typer.Argument(metavar="TABLE", help=_TABLE_HELP)],
    group: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help='Pool by this, if not "group" or "condition".'),
    ] = None,
    seed: Annotated[int, typer.Option(help="Seed of the bootstrap.")] = 0,
    out: options.Folder = None,
    as_json: options.Json = False,
    **values: Any,
) -> None:
    """Find the line tension from measured stalled buds.

    It needs --kappa, and --sigma unless the table gives each bud's own, as `fit` does. Writes
    inference.json, each bud's value in line_tensions.csv, and inference.png.

    Example: femembrane infer buds.csv --kappa "20 kT" --sigma "1 pN/nm"
    """
    from femembrane.lab.infer import inference

    if values["kappa"] is None:
        raise InputError(
            "--kappa is missing, and the answer rests on it. Give the membrane's bending modulus, "
            'as in --kappa "20 kT".'
        )
    given = {key: value for key, value in values.items() if value is not None}
    with Runner("infer", out, as_json, _FILES, [buds]) as runner:
        found = inference.infer(buds, group=group, seed=seed, **given)
        notes = [inference.dependence(found), *(n for n in found.notes if n not in found.warnings)]
        pooled = table([inference.POOLED_HEADER, *inference.pooled_rows(found)])
        runner.say([pooled, *map(paragraph, notes)], found.warnings)
        contents = [data := found.to_dict(), found.to_csv, plot("inference_plots.inference", found)]
        errors = [bud.error for bud in found.buds if bud.error]
        runner.save(data, dict(zip(_FILES, contents, strict=True)), errors=errors)
