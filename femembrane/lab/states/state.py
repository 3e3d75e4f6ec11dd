"""One stationary shape of a patch, in laboratory units."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from femembrane.arrays import Floats, Frozen, FrozenDict
from femembrane.display import html_card, short_repr
from femembrane.errors import InputError
from femembrane.lab.inputs.bilayer import BILAYER_NM
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.slips import slips
from femembrane.lab.inputs.values import Value
from femembrane.limits import MAX_POINTS, check_count
from femembrane.membrane.profile import Profile
from femembrane.patch.continuation.accuracy import Equilibrium
from femembrane.patch.discrete.energy import TERMS
from femembrane.patch.discrete.fields import Fields, Mesh
from femembrane.patch.discrete.measures import heights
from femembrane.patch.meridian import meridian
from femembrane.patch.model import Model
from femembrane.units.numerals import shown
from femembrane.units.parameters import working_unit
from femembrane.units.quantities import parse_quantity, thermal_energy

__all__ = ["PatchProfile", "State"]

# A surface cuts the wall if it dips under it by this share of its height.
_DIP = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class PatchProfile(Profile):
    """A state's meridian, from the pole outward, in nm and kT.

    Attributes
    ----------
    s, r, h : ndarray
        Arc length from the pole, radius, and height above the outer edge, in nm.
    psi : ndarray
        The slope angle ψ, in radians.
    meridional_curvature, mean_curvature : ndarray
        dψ/ds and H, in 1/nm. As on a rigid cap, a bud of radius R has H = −1/R.
    gaussian_curvature : ndarray
        In 1/nm².
    energy_density : ndarray
        The energy of bending and tension, in kT/nm².
    coat : ndarray
        The share of the surface that is coated. The rim is the first point at 0.5 or less.
    """

    coat: Floats


def _term(name: str) -> Any:
    return property(lambda state: state.terms_kT[name], doc=f"The {name} energy, in kT.")


@dataclass(frozen=True, eq=False, repr=False)
class State(Frozen):
    """A stationary shape of a `Patch`. `equilibria` and `trace` make them.

    Attributes
    ----------
    patch : Patch
        The patch, with the values that it has at this state.
    coat_area_nm2 : float
        The coat's area, which is 0 on a bare membrane.
    energy_kT : float
        The energy, without the work of the force.
    terms_kT : dict of str to float
        Its terms, by name.
    bending_kT, tension_kT, pressure_kT, line_kT, gaussian_kT : float
        The same, one by one.
    height_nm, force_pN : float
        The pole's height above the outer edge, and the force that pulls it or the coat.
    height_held : bool
        Whether the height was given and the force follows. Stability depends on which is held.
    rim_radius_nm, rim_angle_rad : float
        The radius and the slope at the coat's rim. Both are 0 on a bare membrane.
    outer_radius_nm : float
        The frame's radius, or that of lift-off from a wall. It is infinite if there is neither.
    neck_radius_nm : float or None
        The least radius at which the meridian turns from inward to outward, if it does.
    stable : bool
        Whether every small, axisymmetric change raises the energy. A fold is not stable.
    error_estimate : float
        The energy's relative error is under this.
    elements : int
        The size of the mesh.
    coat_height_nm : float
        The coat's mean height above the outer edge. With no coat it is the pole's.
    warnings : tuple of str
        Any likely slip of a unit, and why a real membrane may not take this shape.
    """

    coat_area_nm2: float
    height_nm: float
    force_pN: float
    energy_kT: float
    terms_kT: dict[str, float]
    rim_radius_nm: float
    rim_angle_rad: float
    outer_radius_nm: float
    neck_radius_nm: float | None
    stable: bool
    height_held: bool
    error_estimate: float
    elements: int
    # Reading a patch's values costs as much as a step of a path, so it waits until it is asked for.
    _origin: tuple[Patch, Mapping[str, float | None]] = field(kw_only=True)
    _loaded_height: float = field(kw_only=True)
    _solved: tuple[Model, Mesh, Floats] = field(kw_only=True)

    bending_kT, tension_kT, pressure_kT = _term("bending"), _term("tension"), _term("pressure")
    line_kT, gaussian_kT = _term("line"), _term("gaussian")

    @property
    def loaded_height_nm(self) -> float:
        """The height through which the force works, which is the one that a pull holds."""
        return self._loaded_height

    @cached_property
    def coat_height_nm(self) -> float:
        """The coat's mean height above the outer edge. With no coat it is the pole's."""
        model = self._solved[0]
        loaded = model.spread or not model.coated
        return self._loaded_height if loaded else heights(Fields(*self._solved))[1]

    @cached_property
    def patch(self) -> Patch:
        """The patch, with the values that it has at this state."""
        patch, changes = self._origin
        texts = {k: None if v is None else f"{v!r} {working_unit(k)}" for k, v in changes.items()}
        return patch.replace(**texts) if changes else patch

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Any likely slip of a unit, and why a real membrane may not take this shape."""
        return (*slips(self._origin[0]), *self._doubts())

    def profile(self, points: int = 400, extent: "Value | None" = None) -> PatchProfile:
        """Return the meridian, from the pole outward.

        Parameters
        ----------
        points : int
            How many points. They crowd where the surface turns, and one lies on the rim.
        extent : str or pint.Quantity, optional
            About the radius at which to stop, such as "300 nm". By default it is the outer edge,
            or where an unbounded membrane is flat.
        """
        reach = math.inf if extent is None else parse_quantity("extent", extent, "length")
        solved = Fields(*self._solved)
        if reach <= max(self.rim_radius_nm, solved.model.pole_radius):
            raise InputError(
                f"extent = {shown(extent)} is too small. Give a radius past the rim, which is at "
                f"{self.rim_radius_nm:.4g} nm."
            )
        line = meridian(solved, check_count("points", points, 3, MAX_POINTS), reach)
        return PatchProfile(
            s=line.s,
            r=line.r,
            h=line.h,
            psi=line.psi,
            meridional_curvature=line.bend,
            mean_curvature=-(line.bend + line.hoop) / 2,
            gaussian_curvature=line.bend * line.hoop,
            energy_density=line.energy_density / self.patch.kT_pN_nm,
            coat=line.coat,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the numbers, ready for JSON. An unbounded membrane's outer radius is None."""
        terms = dict(zip(TERM_KEYS, self.terms_kT.values(), strict=True))
        values = {key: terms[key] if key in terms else getattr(self, key) for key in STATE_KEYS}
        return {name: None if value == math.inf else value for name, value in values.items()}

    def __repr__(self) -> str:
        return short_repr(self, "coat_area_nm2", "height_nm", "force_pN", "energy_kT", "stable")

    def _repr_html_(self) -> str:
        headline = f"{'A stable' if self.stable else 'An unstable'} state of {self.patch.name}"
        return html_card(headline, self.to_dict().items(), warnings=self.warnings)

    def _doubts(self) -> Iterator[str]:
        neck = self.neck_radius_nm
        if neck is not None and 2 * neck < BILAYER_NM:
            yield (
                f"The neck is {2 * neck:.2g} nm wide, thinner than a bilayer ({BILAYER_NM:g} nm), "
                "so the model is only a guide there."
            )
        line = meridian(Fields(*self._solved), 200)
        if neck is not None and line.cuts_itself():
            yield "The surface cuts itself, which a real membrane cannot."
        if self._origin[0].support == "wall" and line.h.min() < -_DIP * line.h.max():
            yield f"The surface cuts the wall, by {-line.h.min():.3g} nm, which a real one cannot."


_FIELDS = [item.name for item in fields(State) if not item.name.startswith("_")]
TERM_KEYS = tuple(f"{name}_kT" for name in TERMS)
STATE_KEYS = (
    *(key for name in _FIELDS for key in (TERM_KEYS if name == "terms_kT" else [name])),
    "coat_height_nm",
)


def state_of(
    solution: Equilibrium,
    patch: Patch,
    changes: Mapping[str, float | None] = FrozenDict(),
    height_nm: float | None = None,
) -> State:
    """Return a solution of `patch` with some values changed, each in its working unit.

    `height_nm` is the height that is held, if one is.
    """
    point, measures = solution.point, solution.point.measures
    kT = thermal_energy(changes.get("temperature") or patch.temperature_K)
    # A patch that lies on its wall is solved in a frame, though it is the pressure that holds it.
    lies_flat = patch.support == "wall" and not point.model.on_wall
    outer = math.inf if patch.unbounded else 0.0 if lies_flat else measures.outer_radius
    loaded = measures.height if height_nm is None else height_nm
    return State(
        coat_area_nm2=changes.get("coat_area") or point.model.area,
        height_nm=heights(point.fields)[0] if point.model.loads_coat else loaded,
        force_pN=measures.force,
        energy_kT=measures.energy / kT,
        terms_kT={name: value / kT for name, value in measures.terms.items()},
        rim_radius_nm=measures.rim_radius,
        rim_angle_rad=measures.rim_angle,
        outer_radius_nm=outer,
        neck_radius_nm=measures.neck_radius,
        stable=solution.stable or lies_flat,
        height_held=height_nm is not None,
        error_estimate=solution.error,
        elements=point.mesh.elements,
        _origin=(patch, changes),
        _loaded_height=loaded,
        _solved=(point.model, point.mesh, point.unknowns),
    )


def state_on_path(solution: Equilibrium, patch: Patch, key: str, value: float | None) -> State:
    """Return the solution at which a path's changing value, a key or the height, is `value`."""
    if key == "height":
        return state_of(solution, patch, height_nm=value)
    return state_of(solution, patch, {key: value})
