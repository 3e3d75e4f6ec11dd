"""The energy of a patch, in the conformal coordinate dt = ds/r.

With p = dψ/dt, r = eᵘ, and a the area inside a point less the coat's, du/dt = cos ψ and
da/dt = 2πr². A neck of any size is then about 1 long. A state makes E − f·`height` stationary.

Each term of E is one function here. It is solved, measured, reported and tested from that alone.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy import pi

from femembrane.arrays import Floats
from femembrane.patch.model import Model

VARIABLES = "ψpua"
# A "value" and its partials, named as in "u" and "ψu", in that order. Those left out are zero.
Density = dict[str, Floats]
# A function of one variable, with its first two derivatives.
Factor = tuple[Any, Any, Any]


class Local:
    """The surface at some points. `cover` is φ(a), the share of it that is coated."""

    def __init__(self, psi: Floats, p: Floats, u: Floats, a: Floats, cover: Factor) -> None:
        self.p, self.a, self.cover = p, a, cover
        self.sin, self.cos, self.r = np.sin(psi), np.cos(psi), np.exp(u)
        self.area_rate = 2 * pi * self.r * self.r
        self.sine = self.sin, self.cos, -self.sin
        self.versine = 2 * np.sin(psi / 2) ** 2, self.sin, self.cos


Formula = Callable[[Model, Local], Density]
TERMS: dict[str, tuple[Formula, str, bool]] = {}


def term(coefficient: str, *, at_rim: bool = False) -> Callable[[Formula], Formula]:
    """Declare a term, per unit of t or at the rim. It vanishes with this value of `Model`."""

    def declare(formula: Formula) -> Formula:
        TERMS[formula.__name__] = formula, coefficient, at_rim
        return formula

    return declare


@term("kappa")
def bending(model: Model, at: Local) -> Density:
    """πκ(a) (p + sin ψ − C(a) r)²"""
    (share, slope, bend), reach = at.cover, model.curvature * at.r
    contrast = 2 * pi * (model.coat_kappa - model.kappa)
    stiffness, preferred = 2 * pi * model.kappa + contrast * share, reach * share
    mismatch = at.p + at.sin - preferred
    moment, by_pψ, by_pu = stiffness * mismatch, stiffness * at.cos, -stiffness * preferred
    density = {
        "value": moment * mismatch / 2,
        "ψ": moment * at.cos,
        "p": moment,
        "u": -moment * preferred,
        "ψψ": by_pψ * at.cos - moment * at.sin,
        "ψp": by_pψ,
        "ψu": by_pu * at.cos,
        "pp": stiffness,
        "pu": by_pu,
        "uu": -(by_pu + moment) * preferred,
    }
    if model.width and model.coated:
        by_share = contrast / 2 * mismatch * mismatch - moment * reach
        by_pa, steep = (contrast * mismatch - stiffness * reach) * slope, reach * slope
        density |= {
            "a": by_share * slope,
            "ψa": by_pa * at.cos,
            "pa": by_pa,
            "ua": -by_pa * preferred - moment * steep,
            "aa": by_share * bend - (by_pa + contrast * mismatch * slope) * steep,
        }
    return density


@term("sigma")
def tension(model: Model, at: Local) -> Density:
    """2πσr² (1 − cos ψ)"""
    return _product(model.sigma * at.area_rate, 2, at.versine)


@term("pressure")
def pressure(model: Model, at: Local) -> Density:
    """πPr³ sin ψ"""
    return _product(model.pressure / 2 * at.area_rate * at.r, 3, at.sine)


@term("tau", at_rim=True)
def line(model: Model, at: Local) -> Density:
    """2πτr"""
    return _product(2 * pi * model.tau * at.r, 1, (1, 0, 0))


@term("gaussian", at_rim=True)
def gaussian(model: Model, at: Local) -> Density:
    """2πκ̄ (1 − cos ψ)"""
    return _product(2 * pi * model.gaussian, 0, at.versine)


def height(model: Model, at: Local) -> Density:
    """r sin ψ, which integrates to the height through which the force works."""
    return mean_height(model, at) if model.loads_coat else _product(at.r, 1, at.sine)


def mean_height(model: Model, at: Local) -> Density:
    """w(a) r sin ψ, where w is the share of the coat that lies inside a point."""
    (share, slope, _), a = at.cover, at.a
    beyond, whole = -a * share, model.area
    if model.width:
        half = model.width / 2
        beyond, whole = half * np.logaddexp(0, -a / half), half * np.logaddexp(0, whole / half)
    density = _product(at.r * (1 - beyond / whole), 1, at.sine)
    by_a = at.r * share / whole
    by_aa = at.r * at.sin * slope / whole
    return density | {"a": by_a * at.sin, "ψa": by_a * at.cos, "ua": by_a * at.sin, "aa": by_aa}


def declared(model: Model, *, at_rim: bool) -> list[Formula]:
    """Return the terms that this patch has, on its surface or at its rim."""
    return [one for one, size, where in TERMS.values() if where == at_rim and getattr(model, size)]


def densities(model: Model, at: Local, *, at_rim: bool = False) -> dict[str, Density]:
    return {formula.__name__: formula(model, at) for formula in declared(model, at_rim=at_rim)}


def total(parts: Iterable[Density]) -> Density:
    """Return the sum of some densities."""
    found: Density = {}
    for part in parts:
        for key, values in part.items():
            found[key] = found[key] + values if key in found else values
    return found


def cover(model: Model, a: Floats, sharp: Floats) -> Factor:
    """Return φ, which at a sharp edge is given."""
    return smooth_cover(a, model.width) if model.width and model.coated else (sharp, 0.0, 0.0)


def smooth_cover(a: Floats, width: float) -> Factor:
    """Return φ = ½[1 − tanh(a/w)]."""
    step = np.tanh(a / width)
    slope = (step * step - 1) / (2 * width)
    return (1 - step) / 2, slope, slope * step * (-2 / width)


def _product(size: Any, power: int, of_psi: Factor) -> Density:
    """Return a function of ψ times `size`, which goes as this power of r."""
    g, slope, bend = (size * part for part in of_psi)
    by_u = {"u": power * g, "ψu": power * slope, "uu": power**2 * g}
    return {"value": g, "ψ": slope, "ψψ": bend, **by_u}


class Pole(NamedTuple):
    """The small cap that closes the pole. Without it, a catenoid hole would cost nothing.

    It is a clamped plate: its slope is too small for more than quadratic terms to count.
    """

    radius: float
    kappa: float
    preferred_slope: float
    loaded: bool

    @classmethod
    def of(cls, model: Model) -> "Pole":
        share = float(model.coated)
        if model.coated and model.width:
            share = (1 + math.tanh(model.area / model.width)) / 2
        radius, kappa = model.pole_radius, model.kappa + (model.coat_kappa - model.kappa) * share
        return cls(radius, kappa, model.curvature * share * radius / 2, not model.loads_coat)

    @property
    def compliance(self) -> float:
        """How far a unit force lifts the centre above the cap's own edge."""
        return self.loaded * self.radius**2 / (16 * pi * self.kappa)

    @property
    def lever(self) -> float:
        """How far a unit slope lifts the force. Next to none of a spread force is on the cap."""
        return self.loaded * self.radius / 2

    def height(self, psi: float, force: float) -> float:
        return self.lever * psi + self.compliance * force

    def energy(self, psi: float, force: float) -> float:
        bending = 2 * pi * self.kappa * (psi - self.preferred_slope) ** 2
        return bending + self.compliance * force**2 / 2


class Tail(NamedTuple):
    """The part of a smooth edge that lies flat on a wall, beyond the lift-off.

    `energy` is its bending energy, `density` that per area at the lift-off, and `moment` is κC
    there. The rates are by area.
    """

    energy: float = 0.0
    density: float = 0.0
    density_rate: float = 0.0
    moment: float = 0.0
    moment_rate: float = 0.0

    @classmethod
    def of(cls, model: Model, a: float) -> "Tail":
        if not (model.on_wall and model.coated and model.width):
            return cls()
        share, slope, _ = map(float, smooth_cover(np.array(a), model.width))
        kappa, contrast, c = model.kappa, model.coat_kappa - model.kappa, model.curvature
        squares = -float(np.log1p(-share)) - share
        return cls(
            energy=c * c * model.width / 4 * (model.coat_kappa * squares - contrast * share**2 / 2),
            density=c * c * share**2 * (kappa + contrast * share) / 2,
            density_rate=c * c * share * (kappa + 1.5 * contrast * share) * slope,
            moment=c * share * (kappa + contrast * share),
            moment_rate=c * (kappa + 2 * contrast * share) * slope,
        )
