"""`femembrane coat` and `femembrane pull`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from femembrane.cli import options
from femembrane.cli.output import inert, paragraph, progress, table
from femembrane.cli.runner import Runner, WithReport
from femembrane.units.parameters import PATCH

if TYPE_CHECKING:
    from femembrane.lab.coat.growth import CoatGrowth
    from femembrane.lab.coat.rigid import Rigid
    from femembrane.lab.inputs.patch import Patch
    from femembrane.lab.pull.pulling import Pull

_FILES = ("summary.json", "path.csv", "curve.csv", "profile.csv", "rigid_cap.csv")


@options.with_flags(*PATCH)
def coat(
    patch: options.PatchSource = "clathrin",
    vary: Annotated[
        str,
        typer.Option(
            metavar="TEXT",
            help="What changes: area, or curvature, which bends a flat coat of fixed --coat-area.",
        ),
    ] = "area",
    tolerance: options.Tolerance = 1e-6,
    out: options.Folder = None,
    with_report: WithReport = True,
    as_json: options.Json = False,
    **values: Any,
) -> None:
    """Grow a coat that bends, and say whether it closes, snaps or stays open.

    With a rigid case such as hiv, it compares the coat with the rigid cap. Writes summary.json,
    path.csv, curve.csv, profile.csv, bud.vtp and report.html.

    Example: femembrane coat hiv --coat-kappa "600 kT"
    """
    from femembrane.lab.inputs.patch_file import load_patch_and_case

    given, case = load_patch_and_case(patch, **values)

    def solve() -> "tuple[CoatGrowth, Rigid | None]":
        from femembrane.lab.coat import growth, rigid

        found = growth.coat(given, tolerance, vary=vary)
        return found, rigid.Rigid(case, given) if case and vary == "area" else None

    _carry_out(solve, patch, given, out, with_report, as_json)


@options.with_flags(*PATCH)
def pull(
    patch: options.PatchSource = "tether",
    to: Annotated[
        str | None,
        options.quantity(
            "--to", "The last height (by default 25 tube radii, or 3 frame radii if less)", "500 nm"
        ),
    ] = None,
    tolerance: options.Tolerance = 1e-6,
    out: options.Folder = None,
    with_report: WithReport = True,
    as_json: options.Json = False,
    **values: Any,
) -> None:
    """Pull on the pole or the coat, and give the force against the height.

    Writes summary.json, path.csv, curve.csv, profile.csv, bud.vtp and report.html.

    Example: femembrane pull yeast --to "150 nm"
    """
    from femembrane.lab.inputs.patch_file import load_patch

    given = load_patch(patch, **values)

    def solve() -> "tuple[Pull, None]":
        from femembrane.lab.pull import pulling

        return pulling.pull(given, to, tolerance), None

    _carry_out(solve, patch, given, out, with_report, as_json)


def _carry_out(
    solve: "Callable[[], tuple[CoatGrowth | Pull, Rigid | None]]",
    source: str,
    patch: "Patch",
    out: Path | None,
    with_report: bool,
    as_json: bool,
) -> None:
    from femembrane.lab.inputs.patch_file import load_patch

    def is_rerun() -> bool:
        return load_patch(source) == patch

    with Runner(patch.name, out, as_json, _FILES, [source], with_report, True, is_rerun) as runner:
        from femembrane.lab.export import patch_results as results
        from femembrane.lab.inputs.slips import slips
        from femembrane.lab.states import wording

        runner.warn(slips(patch))
        with progress("Solving"):
            found, rigid = solve()
            data = results.summary(found, rigid)
        sentences = paragraph(found.headline, *data["notes"])
        inputs = inert(f"{patch.name}: {wording.inputs(patch)}")
        states = table(wording.landmarks(found), indent="  ")
        error = f"Every energy is within a relative error of {data['error_estimate']:.0e}."
        runner.say([sentences, f"{inputs}\n{states}", error], found.warnings)
        path, profile = found.path, results.profile_columns(found.showcase)
        contents = [data, path.to_dict(), path.curve(), profile]
        contents += [rigid.whole_curve] if rigid else []
        runner.save(data, dict(zip(_FILES, contents, strict=False)), found, rigid=rigid)
