"""`femembrane export`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from femembrane.cli import options
from femembrane.cli.output import inert, progress, report, warn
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
    legacy: Annotated[
        bool, typer.Option("--legacy", help="Write .vtk as ASCII polydata, for older programs.")
    ] = False,
    show: Annotated[
        bool, typer.Option("--show", help="Open a window with a slider for α. OUT is optional.")
    ] = False,
    radius: options.Radius = None,
    kappa: options.Kappa = None,
    sigma: options.Sigma = None,
    tau: options.Tau = None,
    temperature: options.Temperature = None,
    cap_tension: options.CapTension = None,
    as_json: options.Json = False,
) -> None:
    """Write a bud's 3D surface in nm, or a series as it grows.

    With no --alpha it is the bud of `run`: the stalled one, or else one at 140°. A series runs
    from 5° to 175° by default.

    Example: femembrane export bud.vtp hiv --alpha "120 deg"
    """
    from femembrane.cap.solve import solve
    from femembrane.lab.cases.case_file import load_case
    from femembrane.lab.surfaces.rigid_cap import read_angle, read_extent
    from femembrane.lab.surfaces.solved import RESOLUTION_RANGE
    from femembrane.limits import check_count
    from femembrane.viz.surfaces import export as writing
    from femembrane.viz.surfaces.scene import Scene

    if show and out and not case and out.suffix.lower() in ("", ".toml", ".json"):
        out, case = None, str(out)
    if not (out or show):
        raise InputError("There is nothing to write to. Give a file such as bud.vtp, or --show.")
    check_count("--resolution", resolution, *RESOLUTION_RANGE)
    values = {"radius": radius, "kappa": kappa, "sigma": sigma, "tau": tau}
    bud = load_case(case or "hiv", **values, temperature=temperature, cap_tension=cap_tension)
    series = None
    if to or frames is not None or (out and out.suffix.lower() in writing.SERIES_SUFFIXES):
        series = _series(alpha or "5 deg", to or "175 deg", _FRAMES if frames is None else frames)
    cut = cutaway and not (show and out and out.suffix.lower() not in writing.PICTURE_SUFFIXES)
    if out:
        count = len(series) if series else 1
        writing.check_format(out, count, cutaway=cut, legacy=legacy)
        _check_place(out, count, case)
    alphas = series or [read_angle("--alpha", alpha) if alpha else _bud_of_run(bud)]
    reach = read_extent("--extent", extent, bud, alphas) if extent else None

    done = writing.Export(())
    with progress("Exporting"):
        shapes = tuple(solve(angle, bud.sigma_tilde) for angle in alphas)
        if out:
            done = writing.export(
                out,
                shapes,
                case=bud,
                extent=reach,
                resolution=resolution,
                cutaway=cut,
                legacy=legacy,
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
    report(data, inert(f"{lead}: {bud.name} at α = {span}, in nm."), as_json=as_json)
    if done.notice:
        warn(done.notice, "Note")
    if show:
        Scene(shapes[:1], bud, reach, resolution, cutaway).show()


def _check_place(out: Path, frames: int, source: str | None) -> None:
    from femembrane.files import spare_inputs
    from femembrane.viz.surfaces.mesh_files import frame_path, listed_frames

    touched = [out]
    if out.suffix.lower() == ".pvd":
        touched += [*listed_frames(out), *(frame_path(out, number) for number in range(frames))]
    spare_inputs(touched, [source])


def _series(first: str, last: str, frames: int) -> list[float]:
    import numpy as np

    from femembrane.lab.surfaces.rigid_cap import read_angle
    from femembrane.limits import check_count
    from femembrane.viz.surfaces.export import MAX_FRAMES

    count = check_count("--frames", frames, 2, MAX_FRAMES)
    return np.linspace(read_angle("--alpha", first), read_angle("--to", last), count).tolist()


def _bud_of_run(case: "Case") -> float:
    from femembrane.lab.verdict.details import Details
    from femembrane.lab.verdict.prediction import predict

    return Details(predict(case)).shape.alpha
