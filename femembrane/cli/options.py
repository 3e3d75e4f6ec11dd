"""Arguments that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from femembrane.errors import InputError

if TYPE_CHECKING:
    from femembrane.lab.inputs.case import Case

Number = TypeVar("Number", int, float)


def quantity(flag: str, meaning: str, example: str) -> Any:
    """Return an option that takes a number with its unit."""
    return typer.Option(flag, metavar="VALUE", help=f'{meaning}, such as "{example}".')


CASE_HELP = "A TOML case file, a run's summary.json, or a preset: hiv or hiv-low-tension."
CaseSource = Annotated[str, typer.Argument(metavar="[CASE]", help=CASE_HELP)]
OptionalCase = Annotated[str | None, typer.Argument(metavar="[CASE]", help=CASE_HELP)]

Radius = Annotated[str | None, quantity("--radius", "Radius of the shell", "70 nm")]
Kappa = Annotated[str | None, quantity("--kappa", "Bending modulus of the membrane", "20 kT")]
Sigma = Annotated[str | None, quantity("--sigma", "Membrane tension", "0.1 pN/nm")]
Tau = Annotated[str | None, quantity("--tau", "Line tension of the shell's rim", "2 pN")]
Temperature = Annotated[
    str | None, quantity("--temperature", "Temperature (298.15 K by default)", "37 °C")
]
Name = Annotated[str | None, typer.Option("--name", metavar="TEXT", help="A label for the case.")]
GagsPerShell = Annotated[
    str | None,
    typer.Option("--gags-per-shell", metavar="N", help="Gags in a closed shell (5000 by default)."),
]
GagConcentration = Annotated[
    str | None, quantity("--gag-concentration", "Gags per area of membrane", "100 um^-2")
]
Viscosity = Annotated[str | None, quantity("--viscosity", "Viscosity of the membrane", "1 Pa s")]
DiffusionConstant = Annotated[
    str | None, quantity("--diffusion-constant", "Diffusion constant of every cap", "1 um^2/s")
]
BindingEnergy = Annotated[
    str | None, quantity("--binding-energy", "Binding energy of one Gag", "5 kT")
]
CapTension = Annotated[
    bool | None,
    typer.Option(
        "--cap-tension/--no-cap-tension",
        help="Count the work of drawing the cap's own area against tension in the main result. "
        "The paper leaves it out.",
        show_default=False,
    ),
]
Folder = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="FOLDER", help="Where to write. By default, a new one in results/."
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=256, help="Local processes. By default, one a core for a long job."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def numbers(flag: str, text: str, convert: Callable[[str], Number]) -> list[Number]:
    """Read a list of plain numbers with spaces between them, or with commas if they are whole."""
    # Between real numbers a bare comma could be a decimal mark.
    separator = r"[,;\s]+" if convert is int else r"[,;]?\s+|;"
    try:
        return [convert(word) for word in re.split(separator, text.strip())]
    except ValueError:
        kind = 'whole numbers, as in "8 16 32"' if convert is int else 'numbers, as in "1.5 2 4"'
        raise InputError(f"{flag} {text[:200]!r} cannot be read. Give {kind}.") from None


def optional_case(source: str | None, **overrides: object) -> "Case | None":
    """Return the case that is named, or `hiv` if only overrides are given, or else None."""
    from femembrane.lab.inputs.case_file import load_case

    if source is None and all(value is None for value in overrides.values()):
        return None
    return load_case(source or "hiv", **overrides)
