"""The shape equations as a boundary-value problem on [0, 1], scaled so that every unknown is O(1).

With y = σ̃r, q = (rψ̇ + sin ψ)/y and the coordinate dξ = ds/r + σ̃ ds,

    (1 + y) d/dξ (ψ, ln r, q, λ) = (yq − sin ψ,  cos ψ,  (y + λ/2y) sin ψ,  4y²(1 − cos ψ))
    (1 + y) dε/dξ = πy² [q² + 2(1 − cos ψ)]

The far end joins the Bessel solution, whose energy is known, so the domain can be short.
membrane.f90 states the same problem for AUTO.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.special import k0e, k1e, wrightomega

Floats = NDArray[np.float64]


class Membrane(NamedTuple):
    """The problem at one angle. A state is (ψ/α, ln(r/sin α), q/q_scale, λ/energy_scale)."""

    alpha: float
    y_rim: float
    length: float
    q_scale: float
    energy_scale: float

    @classmethod
    def at(cls, alpha: float, sigma_tilde: float, tail: float) -> "Membrane":
        """Pose the problem on a domain that ends `tail` in ξ past the catenoid's neck region."""
        y_rim = sigma_tilde * math.sin(alpha)
        length = tail - 2 * math.log(math.cos(alpha / 2))
        q_scale = alpha * y_rim / (1 + y_rim)
        return cls(alpha, y_rim, length, q_scale, alpha * y_rim * q_scale)

    def unscale(self, state: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Return ψ, y, q and λ."""
        angle, log_radius, curvature, multiplier = state[:4]
        return (
            self.alpha * angle,
            self.y_rim * np.exp(log_radius),
            self.q_scale * curvature,
            self.energy_scale * multiplier,
        )

    def rates(self, _: object, state: Floats) -> Floats:
        """Return the state's derivative, then the energy density over π · energy_scale."""
        psi, y, q, lam = self.unscale(state)
        sin, versine = np.sin(psi), 2 * np.sin(psi / 2) ** 2
        speed = self.length / (1 + y)
        area = speed * y * y / self.energy_scale
        return np.array(
            [
                speed * (y * q - sin) / self.alpha,
                speed * (1 - versine),
                speed * (y + lam / (2 * y)) * sin / self.q_scale,
                4 * area * versine,
                area * (q * q + 2 * versine),
            ]
        )

    def jacobian(self, _: object, state: Floats) -> Floats:
        """Return the derivative of the state's four rates in the state, at each of many points."""
        psi, y, q, lam = self.unscale(state)
        sin, cos = np.sin(psi), np.cos(psi)
        share, pull = y / (1 + y), lam / (2 * y)
        matrix = np.zeros((4, 4, y.size))
        matrix[0, :3] = -cos, y * q - share * (y * q - sin), y
        matrix[1, :2] = -sin, -share * cos
        matrix[2, :2] = (y + pull) * cos, (y - pull - share * (y + pull)) * sin
        matrix[2, 3] = sin / (2 * y)
        matrix[3, :2] = 4 * y * y * sin, 4 * y * y * (2 - share) * (1 - cos)
        return matrix * self._rescaling()[:, :, None] * (self.length / (1 + y))

    def far_state(self, angle: float, log_radius: float) -> Floats:
        """Return the Bessel solution's state, then its energy outside over π · energy_scale."""
        psi, y = self.alpha * angle, self.y_rim * np.exp(log_radius)
        q = -psi * k0e(y) / k1e(y)
        lam = y * y * (psi * psi - q * q) + 2 * y * q * psi  # The Hamiltonian vanishes.
        scale = self.energy_scale
        return np.array([angle, log_radius, q / self.q_scale, lam / scale, -y * q * psi / scale])

    def boundary(self, rim: Floats, far: Floats) -> Floats:
        """Return the residuals of the two conditions at the rim and the two at the far end."""
        return np.array([rim[0] - 1, rim[1], *(far[2:] - self.far_state(*far[:2])[2:4])])

    def boundary_jacobian(self, _: Floats, far: Floats) -> tuple[Floats, Floats]:
        """Return the derivatives of `boundary` in the rim's state and in the far end's."""
        psi, y = self.unscale(far)[:2]
        k = k0e(y) / k1e(y)
        k_rate = y * (k * k - 1) + k  # In ln y.
        at_far = np.diag([0.0, 0.0, 1.0, 1.0])
        at_far[2, :2] = k, psi * k_rate
        at_far[3, :2] = 2 * y * psi * (k + k_rate), 2 * y * psi**2 * (2 + y * k) * k_rate
        return np.diag([1.0, 1.0, 0.0, 0.0]), at_far * self._rescaling()

    def guess(self, points: Floats) -> Floats:
        """Return a state to start from: the catenoid's slope, screened beyond r = 1/σ̃."""
        neck = math.log(math.tan(self.alpha / 2))
        past_neck = self.length * points - neck
        psi = 2 * np.arctan(np.exp(-past_neck))
        rise = np.log(np.cosh(past_neck) / math.cosh(neck))
        y = wrightomega(self.y_rim + math.log(self.y_rim) + rise)
        q = -np.sin(psi) * k0e(y) / k1e(y)
        state = np.array([psi / self.alpha, np.log(y / self.y_rim), q / self.q_scale, 0 * y])
        multiplier = cumulative_trapezoid(self.rates(points, state)[3], points, initial=0)
        state[3] = multiplier - multiplier[-1] + self.far_state(*state[:2, -1])[3]
        return state

    def _rescaling(self) -> Floats:
        scales = np.array([self.alpha, 1, self.q_scale, self.energy_scale])
        return scales / scales[:, None]


class Solution(NamedTuple):
    """A solved membrane, and its state at any points of [0, 1]."""

    membrane: Membrane
    state: Callable[[Floats], Floats]
