"""A patch of membrane with a coat that bends, described in laboratory units."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

from femembrane.errors import InputError
from femembrane.files import FORMAT_VERSION
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.patch_limits import check_patch
from femembrane.lab.inputs.values import Value, Values, check_keys, keys_of
from femembrane.units.keys import PATCH_QUANTITIES
from femembrane.units.numerals import shown

__all__ = ["Patch"]

SUPPORTS = ("clamped", "hinged", "wall")

_QUANTITIES = {key: entry for key, entry in PATCH_QUANTITIES.items() if key != "height"}
# A flag or a file cannot say None, so these words take back a value that a preset gives.
_WORDS_FOR_NONE = {
    "coat_radius": ("none", "flat"),
    "coat_area": ("none",),
    "coat_kappa": ("none",),
    "frame_radius": ("none", "unbounded"),
}


@dataclass(frozen=True, repr=False)
class Patch(Values):
    """A round patch of membrane, the coat at its centre, and the loads on it.

    Each quantity is text with its unit, or a pint quantity. The bending energy per area is
    ½κ(M − C)², where M is twice the mean curvature and C = 2/`coat_radius` on the coat. A paper
    that writes k(H − C₀)² has κ = k/2 and `coat_radius` = 1/C₀.

    Parameters
    ----------
    kappa : str or pint.Quantity
        The bare membrane's bending modulus, an energy.
    sigma : str or pint.Quantity
        Its tension, an energy per area. It may be 0 in a frame or on a wall.
    coat_radius : str or pint.Quantity, optional
        The radius that the coat prefers. With none, it prefers to be flat.
    coat_area : str or pint.Quantity, optional
        The area that the coat covers. With none, the membrane is bare.
    coat_kappa : str or pint.Quantity, optional
        The bending modulus of coat and membrane together. With none, it follows `kappa`.
    coat_gaussian : str or pint.Quantity
        The coat's Gaussian modulus less the bare membrane's, an energy of either sign.
    tau : str or pint.Quantity
        The line tension of the coat's rim, a force.
    edge_width : str or pint.Quantity
        The area w over which the coat fades, as ½[1 − tanh((a − coat_area)/w)]. 0 is a sharp edge.
    pressure : str or pint.Quantity
        The pressure that pushes a bud back. It needs a frame or a wall.
    force : str or pint.Quantity
        The force that pulls the pole outward. It needs a frame or a wall.
    frame_radius : str or pint.Quantity, optional
        Where the membrane is held. With none, it is unbounded or lies on a wall.
    support : {"clamped", "hinged", "wall"}
        The outer edge is level, or free to turn, or lifts off a wall to which `pressure` holds it.
    temperature : str or pint.Quantity
        It sets kT, in the values given and in the results.
    name : str
        A label for reports and folders.

    Attributes
    ----------
    kappa_kT, coat_kappa_kT, coat_gaussian_kT : float
        The moduli in kT. Each is also there in pN·nm, as in `kappa_pN_nm`.
    sigma_pN_per_nm, tau_pN, edge_width_nm2, pressure_MPa, force_pN, temperature_K : float
        The values in the units that they name. 1 MPa is 1 pN/nm².
    coat_radius_nm, coat_area_nm2, frame_radius_nm : float or None
        The same, or None where no value was given.

    Raises
    ------
    InputError
        If a value is out of range, or the values describe no membrane that can be at rest.

    Examples
    --------
    >>> patch = Patch(kappa="160 pN nm", sigma="0.02 pN/nm", coat_radius="50 nm")
    >>> patch.replace(coat_area="19000 nm^2").coat_area_nm2
    19000.0
    """

    kappa: Value
    sigma: Value
    _: KW_ONLY
    coat_radius: "Value | None" = None
    coat_area: "Value | None" = None
    coat_kappa: "Value | None" = None
    coat_gaussian: Value = "0 kT"
    tau: Value = "0 pN"
    edge_width: Value = "0 nm^2"
    pressure: Value = "0 MPa"
    force: Value = "0 pN"
    frame_radius: "Value | None" = None
    support: str = "clamped"
    temperature: Value = "298.15 K"
    name: str = "custom"

    kappa_kT: float = field(init=False, compare=False)
    sigma_pN_per_nm: float = field(init=False, compare=False)
    coat_radius_nm: float | None = field(init=False, compare=False)
    coat_area_nm2: float | None = field(init=False, compare=False)
    coat_kappa_kT: float = field(init=False, compare=False)
    coat_gaussian_kT: float = field(init=False, compare=False)
    tau_pN: float = field(init=False, compare=False)
    edge_width_nm2: float = field(init=False, compare=False)
    pressure_MPa: float = field(init=False, compare=False)
    force_pN: float = field(init=False, compare=False)
    frame_radius_nm: float | None = field(init=False, compare=False)
    temperature_K: float = field(init=False, compare=False)

    def __post_init__(self) -> None:
        state = vars(self)
        for key in _WORDS_FOR_NONE:
            if means_none(key, state[key]):
                state[key] = None
        if _word(self.support) not in SUPPORTS:
            raise InputError(
                f"support = {shown(self.support)} is unknown. Give clamped, hinged or wall."
            )
        state["support"] = _word(self.support)
        self._read(
            _QUANTITIES,
            may_be_zero=("sigma", "coat_area", "tau", "edge_width"),
            signed=("coat_gaussian", "pressure", "force"),
        )
        if self.coat_kappa is None:
            state["coat_kappa_kT"] = self.kappa_kT
        check_patch(self)

    @property
    def coat_kappa_pN_nm(self) -> float:
        """The bending modulus of coat and membrane together, in pN·nm."""
        return self.coat_kappa_kT * self.kT_pN_nm

    @property
    def coat_gaussian_pN_nm(self) -> float:
        """The coat's Gaussian modulus less the bare membrane's, in pN·nm."""
        return self.coat_gaussian_kT * self.kT_pN_nm

    @property
    def unbounded(self) -> bool:
        """Whether the membrane has neither a frame nor a wall."""
        return self.frame_radius is None and self.support != "wall"

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some values changed.

        Parameters
        ----------
        **changes
            New values, with their units. None takes back an optional value. A change of `support`
            to "wall" also takes back the frame.
        """
        return type(self)(**with_changes(self.to_dict(), changes))

    def summary(self, rigid_case: Case | None = None) -> dict[str, Any]:
        """Return the part of a summary.json from which `load_patch` makes this patch again.

        Parameters
        ----------
        rigid_case : Case, optional
            The rigid case that the patch is compared with, to be kept beside it.
        """
        rigid = {"rigid_case": rigid_case.to_dict()} if rigid_case else {}
        return {"format_version": FORMAT_VERSION, "inputs": self.to_dict(), **rigid}


PATCH_KEYS: tuple[str, ...] = keys_of(Patch)


def with_changes(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return a patch's values with some changed. A wall takes the place of a frame."""
    check_keys(Patch, changes)
    no_frame = {"frame_radius": None} if _word(changes.get("support")) == "wall" else {}
    return {**values, **no_frame, **changes}


def means_none(key: str, value: object) -> bool:
    """Say whether a value is a word for having none, as "flat" is for a coat's radius."""
    return _word(value) in _WORDS_FOR_NONE.get(key, ())


def _word(value: object) -> str:
    return value.strip().lower() if isinstance(value, str) else ""
