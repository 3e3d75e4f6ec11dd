"""A flag for every value of a patch, which a command takes as `**values`."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from femembrane.cli import options

Command = TypeVar("Command", bound=Callable[..., None])

PATCH_HELP = (
    "A TOML patch file, a summary.json, a preset (clathrin, tether, yeast) or a rigid case."
)
PatchSource = Annotated[str, typer.Argument(metavar="[PATCH]", help=PATCH_HELP)]
Height = Annotated[
    str | None, options.quantity("--height", "Hold a patch's pole at this height", "120 nm")
]
Tolerance = Annotated[float, typer.Option(help="The relative error allowed in each energy.")]

_QUANTITIES = {
    "coat_radius": ('The radius that the coat prefers, or "flat"', "50 nm"),
    "coat_area": ("The area of the coat", "19000 nm^2"),
    "coat_kappa": ("Bending modulus of coat and membrane together", "600 kT"),
    "coat_gaussian": ("The coat's Gaussian modulus less the membrane's", "-20 kT"),
    "edge_width": ("The area over which the coat fades", "125 nm^2"),
    "pressure": ("The pressure that pushes a bud back", "0.5 MPa"),
    "force": ("The force that pulls the pole", "5 pN"),
    "frame_radius": ('Where the membrane is held, or "unbounded"', "400 nm"),
}
_SUPPORT = typer.Option("--support", metavar="EDGE", help="clamped, hinged or wall.")
_FLAGS: dict[str, Any] = {
    "kappa": options.Kappa,
    "sigma": options.Sigma,
    "tau": options.Tau,
    **{
        key: Annotated[str | None, options.quantity(f"--{key.replace('_', '-')}", *about)]
        for key, about in _QUANTITIES.items()
    },
    "support": Annotated[str | None, _SUPPORT],
    "temperature": options.Temperature,
    "name": options.Name,
}


def with_patch_flags(command: Command) -> Command:
    """Replace a command's `**values` with a flag for each key that it does not have already."""
    signature = inspect.signature(command)
    *own, _ = signature.parameters.values()
    added = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for key, flag in _FLAGS.items()
        if key not in signature.parameters
    ]
    vars(command)["__signature__"] = signature.replace(parameters=[*own, *added])
    return command
