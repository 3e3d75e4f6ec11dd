"""The map from the finite-element field w to the slope angle: tan(ψ/2) = b(ξ) (1 + w).

    b = tan(α/2) · e^(−ξ) / [A + (1 − A) e^(−2ξ)] · (1 − e^(2ξ − 2L)) / (1 − e^(−2L))

The template b starts at the cap's angle and is flat at the far end L. Its aperture A is the
neck's width over the catenoid's: A = 1 is the catenoid, A = [1 + sec(α/2)]/2 the planar
elastica, and A ≪ 1 a flat annulus round a narrow neck. So w stays smooth and of order 1.
"""

import numpy as np
from scipy.special import i1, k1

from femembrane.arrays import Flags, Floats

# The c of `necked_aperture`, from solved necks at high tension. It sets only the speed.
_MATCH = 0.83


class Slope:
    """The slope angle ψ of a field w over a template b, through its sine and cosine."""

    def __init__(self, w: Floats, template: Floats) -> None:
        self.factor = 1 + w
        self.template = template
        self.tan_half = t = template * self.factor
        doubled = 2 / (1 + t * t)
        self.sin = doubled * t
        self.versine = self.sin * t
        self.cos = 1 - self.versine
        self.psi_w = doubled * template


def template(
    xi: Floats, alpha: Floats, log_aperture: Floats, length: Floats
) -> tuple[Floats, Floats]:
    """Return b and its decay rate beyond the catenoid's, δ = −b'/b − 1, for ξ short of L."""
    decay = np.exp(-xi)
    near = decay * decay
    blend = near - np.exp(log_aperture) * np.expm1(-2 * xi)
    wall = np.expm1(2 * (length - xi))
    rim = np.tan(alpha / 2) / -np.expm1(-2 * length)
    excess = 2 * np.expm1(log_aperture) * near / blend + 2 / wall
    return rim * decay / blend * (wall / (1 + wall)), excess


def change_aperture(
    xi: Floats, w: Floats, slope: Floats, log_old: Floats, log_new: Floats
) -> tuple[Floats, Floats]:
    """Return the w and w' that describe the same shape under another aperture."""
    near, far = np.exp(-2 * xi), -np.expm1(-2 * xi)
    old = np.exp(log_old)
    blend = near + old * far
    change = old * np.expm1(log_new - log_old) / blend
    gain, gain_slope = change * far, 2 * change * near / blend
    return w + gain * (1 + w), slope + gain * slope + gain_slope * (1 + w)


def open_aperture(alpha: Floats, sigma_tilde: Floats) -> Floats:
    """Return a first ln A for the open branch: from the catenoid's to the elastica's."""
    x = sigma_tilde * np.sin(alpha)
    return np.log1p(np.tan(alpha / 4) * np.tan(alpha / 2) / 2 * x * x / (x * x + (1 + x) / 2))


def necked_aperture(alpha: Floats, sigma_tilde: Floats) -> Floats:
    """Return a first ln A for the necked branch.

    Inside the rim the slope is a sum of K₁ and I₁, matched to a catenoid of radius ρ:
    1/A = sinh x [K₁(x) + 2 I₁(x) ln(c/σ̃ρ)], where x = σ̃ sin α and σ̃ρ = A sinh x sin α.
    """
    x = sigma_tilde * np.sin(alpha)
    sinh = np.sinh(x)
    free, bent, width = sinh * k1(x), 2 * sinh * i1(x), sinh * np.sin(alpha) / _MATCH
    narrowing = 1 + bent
    for _ in range(3):
        narrowing = np.maximum(free + bent * np.log(narrowing / width), 1)
    # For a minute x the sum is 1 but for rounding, and the template must then be the catenoid.
    return np.where(x > 1e-6, -np.log(narrowing), 0)


def first_aperture(alpha: Floats, sigma_tilde: Floats, necked: Flags) -> Floats:
    """Return a first ln A for each membrane, on the branch that it is meant for."""
    log_aperture = open_aperture(alpha, sigma_tilde)
    if necked.any():
        log_aperture[necked] = necked_aperture(alpha[necked], sigma_tilde[necked])
    return log_aperture


def steepness_of(alpha: Floats) -> Floats:
    """Return ln tan(α/2), the variable in which steps in α are even up to closure."""
    return np.log(np.tan(alpha / 2))


def alpha_of(steepness: Floats) -> Floats:
    """Return α from ln tan(α/2)."""
    return 2 * np.arctan(np.exp(steepness))
