"""The free energy of a cap, and the line tension that holds it still."""

from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.cap.branches.choice import on_branch
from femembrane.cap.curve import energy_curve
from femembrane.errors import InputError

TOLERANCE = 1e-8


class Caps(NamedTuple):
    """Caps at several angles, with the energy that tension and bending give each, in κ."""

    alpha: Floats
    energy: Floats
    energy_slope: Floats

    @property
    def area(self) -> Floats:
        """z = 1 − cos α, the cap's area over 2πR²."""
        return cap_area(self.alpha)

    @property
    def stalling_tension(self) -> Floats:
        """T(α), the τ̃ at which f̃ is stationary."""
        return (self.energy_slope - self.energy / np.tan(self.alpha / 2)) / (2 * np.pi)

    def free_energy(self, tau_tilde: float) -> Floats:
        """Return f̃, which at α = 0 is infinite if the rim costs anything."""
        area = self.area
        elastic = np.divide(self.energy, area, out=np.zeros_like(area), where=area > 0)
        if tau_tilde == 0:
            return elastic
        with np.errstate(divide="ignore", over="ignore"):
            rim = 2 * np.pi * (tau_tilde / np.tan(self.alpha / 2))
        return elastic + np.where(self.alpha == np.pi, 0, rim)

    def in_model(self, sigma_tilde: float | Floats, cap_tension: bool) -> "Caps":
        """Return the caps, and with `cap_tension` add the work of drawing their area, πσ̃²z²."""
        if not cap_tension:
            return self
        per_area, tension, _ = cap_work(self.alpha, sigma_tilde)
        slope = self.energy_slope + 2 * np.pi * tension + per_area * np.sin(self.alpha)
        return Caps(self.alpha, self.energy + per_area * self.area, slope)


def cap_work(alpha: Floats, sigma_tilde: float | Floats) -> tuple[Floats, Floats, Floats]:
    """Return what cap tension adds to f̃, to T, and to T's rate in ln tan(α/2)."""
    area, sin, pull = cap_area(alpha), np.sin(alpha), sigma_tilde**2
    rate = pull * (sin**2 + area * (1 - area)) * sin / 2
    return np.pi * pull * area, pull * area * sin / 2, rate


def cap_area(alpha: Floats) -> Floats:
    """Return z = 1 − cos α, with all its digits at small angles."""
    return 2 * np.sin(alpha / 2) ** 2


def rim_energy(alpha: Floats, tau_tilde: float) -> Floats:
    """Return 2πτ̃ sin α, which is exactly 0 for a closed cap."""
    return 2 * np.pi * tau_tilde * np.where(alpha == np.pi, 0, np.sin(alpha))


def solve_caps(alphas: Floats, sigma_tilde: float, cap_tension: bool) -> Caps:
    """Return the lowest-energy caps at some angles."""
    curve = energy_curve(sigma_tilde, alphas, tolerance=TOLERANCE)
    return Caps(curve.alpha, curve.energy, curve.energy_slope).in_model(sigma_tilde, cap_tension)


def open_caps(alphas: Floats, sigma_tildes: Floats, tolerance: float = TOLERANCE) -> Caps:
    """Return the open branch's caps, at checked angles and tensions that broadcast to theirs."""
    sigmas = np.broadcast_to(sigma_tildes, alphas.shape).ravel()
    solved = on_branch(alphas.ravel(), sigmas, "open", tolerance).solution
    return Caps(alphas, *(v.reshape(alphas.shape) for v in (solved.energy, solved.energy_slope)))


def check_cap_tension(cap_tension: object) -> bool:
    """Return the switch for the cap's own tension, or refuse it."""
    if not isinstance(cap_tension, bool | np.bool_):
        raise InputError(f"cap_tension = {cap_tension!r} is not a switch. Give True or False.")
    return bool(cap_tension)
