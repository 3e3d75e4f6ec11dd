"""`femembrane converge`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from femembrane.cli import options
from femembrane.cli.output import figure, paragraph, progress, report, wrote
from femembrane.errors import InputError

_TABLE, _PLOT = "convergence.csv", "convergence.png"


def converge(
    case: options.OptionalCase = None,
    alpha: Annotated[str, options.quantity("--alpha", "The cap's angle", "120 deg")] = "60 deg",
    sigma_tilde: Annotated[
        float | None,
        typer.Option(help="Reduced tension R·√(σ/κ), in place of a case. 1 by default."),
    ] = None,
    study: Annotated[
        Literal["elements", "radius"] | None,
        typer.Option(help="What to vary. By default the elements, unless --radii is given."),
    ] = None,
    solver: Annotated[
        Literal["main", "height", "linear"],
        typer.Option(help="The main solver, or below 90° the height form, nonlinear or linear."),
    ] = "main",
    elements: Annotated[
        str | None, typer.Option(metavar="LIST", help='Numbers of elements, such as "8 16 32".')
    ] = None,
    mesh: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A line mesh. Repeat it for each.")
    ] = None,
    outer_radius: Annotated[
        float | None, typer.Option(help="Vary the elements inside this outer radius, in R.")
    ] = None,
    radii: Annotated[
        str | None, typer.Option(metavar="LIST", help='Outer radii in R, such as "1.5 2 4".')
    ] = None,
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    temperature: options.Temperature = None,
    out: options.Folder = None,
    as_json: options.Json = False,
) -> None:
    """Measure how the error falls with element size or outer radius.

    Prints relative errors and observed orders. Writes convergence.csv and convergence.png.

    Example: femembrane converge hiv --alpha "160 deg" --elements "8 16 32 64"
    """
    from femembrane.files import results_folder, spare_inputs
    from femembrane.lab.surfaces.rigid_cap import read_angle
    from femembrane.verification.convergence import element_study, radius_study
    from femembrane.viz.plots.convergence_plots import convergence
    from femembrane.viz.plots.style import save_plot

    bud = options.optional_case(
        case, radius=radius, kappa=kappa, sigma=sigma, temperature=temperature
    )
    if bud and sigma_tilde is not None:
        raise InputError(
            f"--sigma-tilde {sigma_tilde:g} and the case both set the tension. Give one."
        )
    tension = bud.sigma_tilde if bud else 1.0 if sigma_tilde is None else sigma_tilde
    angle = read_angle("--alpha", alpha)
    by_radius = study == "radius" or radii is not None
    if by_radius and (study == "elements" or elements or mesh or outer_radius is not None):
        raise InputError(
            "The options mix two studies. Give --radii alone, or --elements, --mesh and "
            "--outer-radius without it."
        )
    if out:
        spare_inputs([out / _TABLE, out / _PLOT], [case, *(mesh or [])])
    with progress("Solving"):
        if by_radius:
            walls = None if radii is None else options.numbers("--radii", radii, float)
            found = radius_study(angle, tension, walls, solver=solver)
        else:
            counts = None if elements is None else options.numbers("--elements", elements, int)
            found = element_study(
                angle,
                tension,
                counts,
                meshes=mesh or None,
                solver=solver,
                outer_radius=outer_radius,
            )
    folder = results_folder(out, "converge")
    files = [
        found.to_csv(folder / _TABLE),
        save_plot(folder / _PLOT, convergence, found),
    ]

    energy, shape = found.expected_orders
    orders = (
        f"Observed order: {figure(found.energy_order, '.2f')} in energy (theory: {energy}) and "
        f"{figure(found.shape_order, '.2f')} in shape (theory: {shape}). "
        + ("It is a power of the edge's reach, 1/r near the cap and exp(−σ̃r) far off. " * by_radius)
        + "A dash marks errors too small to show an order."
    )
    heading = (
        f"The {solver} solver at α = {angle:.6g}, σ̃ = {tension:.6g}, against {found.reference}"
    )
    text = "\n\n".join([heading, str(found), paragraph(orders), wrote(files)])
    report(found.to_dict() | {"folder": str(folder)}, text, as_json=as_json)
