"""`femembrane coat` and `femembrane pull`."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from femembrane.cli import options
from femembrane.cli.answer import answer
from femembrane.cli.folder import REPORT_FILES, WithReport, spare_source, stale
from femembrane.cli.output import inert, paragraph, progress, report, table, warn, wrote
from femembrane.cli.patch_flags import PatchSource, Tolerance, with_patch_flags

if TYPE_CHECKING:
    from femembrane.lab.coat.growth import CoatGrowth
    from femembrane.lab.coat.rigid import Rigid
    from femembrane.lab.inputs.patch import Patch
    from femembrane.lab.pull.pulling import Pull
    from femembrane.viz.surfaces.renderer import Renderer


@with_patch_flags
def coat(
    patch: PatchSource = "clathrin",
    tolerance: Tolerance = 1e-6,
    out: options.Folder = None,
    with_report: WithReport = True,
    as_json: options.Json = False,
    **values: Any,
) -> None:
    """Grow a coat that bends, and say whether it closes, snaps or stays open.

    With a rigid case such as hiv, it compares the coat with the rigid cap. Writes summary.json,
    path.csv, profile.csv, bud.vtp and report.html.

    Example: femembrane coat hiv --coat-kappa "600 kT"
    """
    from femembrane.lab.inputs.patch_file import load_patch_and_case

    given, case = load_patch_and_case(patch, **values)

    def solve() -> "tuple[CoatGrowth, Rigid | None]":
        from femembrane.lab.coat import growth, rigid

        return growth.coat(given, tolerance), rigid.Rigid(case, given) if case else None

    _carry_out(solve, patch, given, out, with_report=with_report, as_json=as_json)


@with_patch_flags
def pull(
    patch: PatchSource = "tether",
    to: Annotated[
        str | None,
        options.quantity(
            "--to", "The last height (by default 25 tube radii, or 3 frame radii if less)", "500 nm"
        ),
    ] = None,
    tolerance: Tolerance = 1e-6,
    out: options.Folder = None,
    with_report: WithReport = True,
    as_json: options.Json = False,
    **values: Any,
) -> None:
    """Pull on the pole, and give the force against the height.

    Writes summary.json, path.csv, profile.csv, bud.vtp and report.html.

    Example: femembrane pull yeast --to "150 nm"
    """
    from femembrane.lab.inputs.patch_file import load_patch

    given = load_patch(patch, **values)

    def solve() -> "tuple[Pull, None]":
        from femembrane.lab.pull import pulling

        return pulling.pull(given, to, tolerance), None

    _carry_out(solve, patch, given, out, with_report=with_report, as_json=as_json)


def _carry_out(
    solve: "Callable[[], tuple[CoatGrowth | Pull, Rigid | None]]",
    source: str,
    patch: "Patch",
    out: Path | None,
    *,
    with_report: bool,
    as_json: bool,
) -> None:
    from femembrane.files import results_folder
    from femembrane.lab.inputs.patch_file import load_patch
    from femembrane.viz.surfaces.renderer import Renderer

    # The renderer's process loads VTK while this one loads SciPy and solves.
    with Renderer() if with_report else nullcontext() as renderer:
        from femembrane.lab.states import wording
        from femembrane.lab.states.results import RESULT_FILES, summary, write_results

        if out:
            names = RESULT_FILES + REPORT_FILES * with_report
            spare_source(source, lambda: load_patch(source) == patch, out, names)
        with progress("Solving"):
            found, rigid = solve()
            data = summary(found, rigid)
        sentences = "\n".join(map(paragraph, [found.headline, *data["notes"]]))
        inputs = inert(f"{patch.name}: {wording.inputs(patch)}")
        states = table(wording.landmarks(found), indent="  ")
        error = f"Every energy is within a relative error of {data['error_estimate']:.0e}."
        answer([sentences, f"{inputs}\n{states}", error], found.warnings, as_json=as_json)
        with progress("Writing the results"):
            folder = results_folder(out, patch.name)
            files = write_results(found, rigid, data, folder)
            notices = _write_report(found, rigid, folder, renderer) if renderer else []
    files += [folder / name for name in REPORT_FILES if with_report]
    report(data | {"folder": str(folder)}, wrote(files), as_json=as_json)
    for notice in notices + stale(folder, files, RESULT_FILES + REPORT_FILES):
        warn(notice)


def _write_report(
    found: "CoatGrowth | Pull", rigid: "Rigid | None", folder: Path, renderer: "Renderer"
) -> list[str]:
    from femembrane.viz.report.portrait import portrait

    renderer.draw(portrait(found.showcase))
    from femembrane.viz.report.patch_report import write_patch_page
    from femembrane.viz.surfaces.export import export

    mesh, page = (folder / name for name in REPORT_FILES)
    export(mesh, found.showcase)
    return write_patch_page(found, rigid, page, renderer)
