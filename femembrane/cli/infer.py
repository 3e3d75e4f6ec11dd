"""`femembrane infer`."""

from pathlib import Path
from typing import Annotated

import typer

from femembrane.cli import options
from femembrane.cli.output import figure, paragraph, report, table, warn_of_rows, wrote
from femembrane.errors import InputError

_TABLE_HELP = "A table with radius, and alpha, completeness, cap_height or rim_diameter."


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

    It needs --kappa and --sigma. Writes inference.json, each bud's value in line_tensions.csv,
    and inference.png.

    Example: femembrane infer buds.csv --kappa "20 kT" --sigma "1 pN/nm"
    """
    from femembrane.files import results_folder, spare_input, write_json
    from femembrane.lab.cases.case import Case
    from femembrane.lab.inference import inference
    from femembrane.viz.plots import inference_plots
    from femembrane.viz.plots.style import save_plot

    if kappa is None or sigma is None:
        raise InputError(
            f"{'--kappa' if kappa is None else '--sigma'} is missing, and the answer rests on it. "
            'Give the membrane\'s values, as in --kappa "20 kT" --sigma "1 pN/nm".'
        )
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
    result = spare_input(folder / "line_tensions.csv", buds)
    files = [
        write_json(folder / "inference.json", data),
        found.to_csv(result),
        save_plot(folder / "inference.png", inference_plots.inference, found),
    ]

    rows = [
        (
            name or "(no group)",
            figure(estimate.tau_pN),
            " to ".join(map(figure, estimate.tau_pN_interval or [None])),
            estimate.buds_used,
            estimate.buds_excluded,
        )
        for name, estimate in [*found.groups.items(), ("all buds", found)]
    ]
    header = ("", "Median τ (pN)", "95% interval", "Used", "Excluded")
    dependence = (
        f"The answer rests on the assumed σ = {found.case.sigma}, which the interval leaves out: "
        f"τ grows as σ^{found.sigma_exponent:.2f}, to {found.tau_pN_at_half_sigma:.4g} pN at half "
        f"that tension and {found.tau_pN_at_double_sigma:.4g} pN at double."
    )
    blocks = [table([header, *rows]), *map(paragraph, [dependence, *found.notes]), wrote(files)]
    report(data | {"folder": str(folder)}, "\n\n".join(blocks), as_json=as_json)
    warn_of_rows([bud.error for bud in found.buds if bud.error])
