"""The free energy of a cap, and the line tension that holds it still."""

from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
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
        pull = np.pi * sigma_tilde**2 * self.area
        slope = self.energy_slope + 2 * pull * np.sin(self.alpha)
        return Caps(self.alpha, self.energy + pull * self.area, slope)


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


def check_cap_tension(cap_tension: object) -> bool:
    """Return the switch for the cap's own tension, or refuse it."""
    if not isinstance(cap_tension, bool | np.bool_):
        raise InputError(f"cap_tension = {cap_tension!r} is not a switch. Give True or False.")
    return bool(cap_tension)
