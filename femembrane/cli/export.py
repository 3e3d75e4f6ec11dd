"""`femembrane export`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from femembrane.cli import options
from femembrane.cli.output import report, warn
from femembrane.errors import InputError

if TYPE_CHECKING:
    from femembrane.lab.cases.case import Case

_OUT_HELP = "A mesh (.vtp .vtu .vtk .msh .ply .stl .obj), a picture (.png) or a series (.pvd .gif)."
_FRAMES = 35


def export(
    out: Annotated[Path | None, typer.Argument(metavar="OUT", help=_OUT_HELP)] = None,
    case: options.OptionalCase = None,
    alpha: Annotated[
        str | None, options.quantity("--alpha", "The cap's angle, or a series' first", "120 deg")
    ] = None,
    to: Annotated[str | None, options.quantity("--to", "A series' last angle", "175 deg")] = None,
    frames: Annotated[
        int | None, typer.Option(help=f"Shapes in a series, {_FRAMES} by default.")
    ] = None,
    extent: Annotated[
        str | None, options.quantity("--extent", "Radius of the membrane shown", "300 nm")
    ] = None,
    resolution: Annotated[int, typer.Option(help="Points on each ring.")] = 96,
    cutaway: Annotated[
        bool, typer.Option("--cutaway", help="Remove a picture's near half, to show the neck.")
    ] = False,
    show: Annotated[
        bool, typer.Option("--show", help="Open a window with a slider for α. OUT is optional.")
    ] = False,
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    tau: options.Tau = None,
    temperature: options.Temperature = None,
    as_json: options.Json = False,
) -> None:
    """Write a bud's 3D surface in nm, or a series as it grows.

    With no --alpha it is the bud of `run`: the stalled one, or else one at 140°. A series runs
    from 5° to 175° by default.

    Example: femembrane export bud.vtp hiv --alpha "120 deg"
    """
    from femembrane.cap.solve import solve
    from femembrane.lab.cases.case_file import load_case
    from femembrane.limits import MAX_RADIUS
    from femembrane.units.quantities import parse_quantity
    from femembrane.viz.surfaces import export as writing
    from femembrane.viz.surfaces.scene import Scene
    from femembrane.viz.surfaces.surface import surface

    if show and out and not case and out.suffix.lower() in ("", ".toml", ".json"):
        out, case = None, str(out)
    if not (out or show):
        raise InputError("There is nothing to write to. Give a file such as bud.vtp, or --show.")
    values = {"radius": radius, "kappa": kappa, "sigma": sigma, "tau": tau}
    bud = load_case(case or "hiv", **values, temperature=temperature)
    if to or frames is not None or (out and out.suffix.lower() in writing.SERIES_SUFFIXES):
        alphas = _series(alpha or "5 deg", to or "175 deg", _FRAMES if frames is None else frames)
    else:
        alphas = [_angle("--alpha", alpha) if alpha else _bud_of_run(bud)]
    reach = None
    if extent:
        reach = parse_quantity("--extent", extent, "length") / bud.radius_nm
        if not (rim := max(map(math.sin, alphas))) < reach <= MAX_RADIUS:
            raise InputError(
                f"--extent {extent!r} is out of range. Give a radius past the rim, which is at "
                f"{rim * bud.radius_nm:.4g} nm, and under {MAX_RADIUS * bud.radius_nm:.3g} nm."
            )
    cut = cutaway and not (show and out and out.suffix.lower() not in writing.PICTURE_SUFFIXES)
    if out:
        writing.check_format(out, len(alphas), cut)
    shapes = tuple(solve(angle, bud.sigma_tilde) for angle in alphas)

    done = writing.Export(())
    if out:
        done = writing.export(
            out, shapes, case=bud, extent=reach, resolution=resolution, cutaway=cut
        )
    span = " to ".join(dict.fromkeys(f"{math.degrees(alphas[i]):.4g}°" for i in (0, -1)))
    data = {
        "files": list(map(str, done.files)),
        "alpha_rad": alphas,
        "sigma_tilde": bud.sigma_tilde,
        "length_unit": "nm",
        "notice": done.notice,
    }
    lead = f"Wrote {out}" if out else "Opening a window"
    report(data, f"{lead}: {bud.name} at α = {span}, in nm.", as_json=as_json)
    if done.notice:
        warn(done.notice, "Note")
    if show:
        surface(shapes[0], extent=reach, resolution=resolution)  # refuses bad options
        Scene(shapes[:1], bud, reach, resolution, cutaway).show()


def _angle(flag: str, text: str) -> float:
    from femembrane.units.quantities import parse_quantity

    if not 0 <= (angle := parse_quantity(flag, text, "angle")) <= math.pi:
        raise InputError(f"{flag} {text!r} is out of range. Give an angle from 0 to 180 deg.")
    return angle


def _series(first: str, last: str, frames: int) -> list[float]:
    import numpy as np

    from femembrane.limits import check_count
    from femembrane.viz.surfaces.export import MAX_FRAMES

    count = check_count("--frames", frames, 2, MAX_FRAMES)
    return np.linspace(_angle("--alpha", first), _angle("--to", last), count).tolist()


def _bud_of_run(case: "Case") -> float:
    from femembrane.lab.verdict.details import Details
    from femembrane.lab.verdict.prediction import predict

    return Details(predict(case)).shape.alpha
