"""Arguments that several commands share."""

from typing import Annotated, Any

import typer


def quantity(flag: str, meaning: str, example: str) -> Any:
    """Return an option that takes a number with its unit."""
    return typer.Option(flag, metavar="VALUE", help=f'{meaning}, such as "{example}".')


CASE_HELP = "A TOML case file, a run's summary.json, or a preset: hiv or hiv-low-tension."
CaseSource = Annotated[str, typer.Argument(metavar="[CASE]", help=CASE_HELP)]

Radius = Annotated[str | None, quantity("--radius", "Radius of the shell", "70 nm")]
Kappa = Annotated[str | None, quantity("--kappa", "Bending modulus of the membrane", "20 kT")]
Sigma = Annotated[str | None, quantity("--sigma", "Membrane tension", "0.1 pN/nm")]
Tau = Annotated[str | None, quantity("--tau", "Line tension of the shell's rim", "2 pN")]
Temperature = Annotated[
    str | None, quantity("--temperature", "Temperature (298.15 K by default)", "37 °C")
]
CapTension = Annotated[
    bool | None,
    typer.Option(
        "--cap-tension/--no-cap-tension",
        help="Add the work of drawing the cap's own area against tension. The paper leaves it out.",
        show_default=False,
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
