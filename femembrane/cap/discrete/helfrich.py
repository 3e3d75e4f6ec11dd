"""The Helfrich energy density and its exact derivatives.

    ε / π = ∫ [ m² + 2y² (1 − cos ψ) ] / G dξ,    m = G ψ' + sin ψ = −2rH,    Y' = cos ψ

A subscript names a partial derivative: by the field w, its slope p, the level Y (written y, as
in `fem.functional`) or the metric G. Every term is rational in t = tan(ψ/2).
"""

from femembrane.arrays import Floats
from femembrane.cap.discrete.coordinate import Radius


class Slope:
    """The slope angle of a field, through its sine and cosine."""

    def __init__(self, w: Floats, template: Floats) -> None:
        self.factor = 1 + w
        self.template = template
        self.tan_half = t = template * self.factor
        doubled = 2 / (1 + t * t)
        self.sin = doubled * t
        self.versine = self.sin * t
        self.cos = 1 - self.versine
        self.psi_w = doubled * template


class Helfrich:
    """The energy density at given points, as `fem.functional` wants it."""

    def __init__(self, slope: Slope, p: Floats, decay: Floats, radius: Radius) -> None:
        self.slope, self.p, self.decay, self.radius = slope, p, decay, radius
        self.rate = slope.cos
        # The catenoid's two curvatures are cancelled by hand, which keeps soft membranes exact.
        self.steepness = radius.metric * decay + radius.excess
        self.moment = slope.psi_w * (radius.metric * p - self.steepness * slope.factor)
        self.moment_over_g = self.moment / radius.metric
        self.pull = 2 * radius.y * radius.tanh
        self.bending = self.moment * self.moment_over_g
        self.tension = self.pull * slope.versine
        self.density = self.bending + self.tension

    def first(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Return f_w, f_p, f_y and c_w."""
        slope, radius = self.slope, self.radius
        self._damping = slope.psi_w * slope.tan_half  # −ψ_ww / ψ_w
        self._moment_w = -self._damping * self.moment - slope.psi_w * self.steepness
        self._versine_w = slope.sin * slope.psi_w
        self._hoop = slope.sin / radius.metric
        self._turning = self.moment_over_g - self._hoop  # ψ'
        self._bending_g = self.moment_over_g * (self._turning - self._hoop)
        self._metric_y = radius.tanh * radius.tanh - radius.excess * radius.sech2
        self._pull_y = 2 * radius.tanh * (radius.tanh + radius.y * radius.sech2)
        return (
            2 * self.moment_over_g * self._moment_w + self.pull * self._versine_w,
            2 * self.moment * slope.psi_w,
            self._bending_g * self._metric_y + self._pull_y * slope.versine,
            -self._versine_w,
        )

    def stiffness(self) -> Floats:
        """Return f_pp."""
        return 2 * self.radius.metric * self.slope.psi_w**2

    def second(self) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats, Floats]:
        """Return f_ww, f_wp, f_pp, f_wy, f_py, f_yy and c_ww. Call `first` before it."""
        slope, radius, psi_w = self.slope, self.radius, self.slope.psi_w
        y, tanh, sech2, metric = radius.y, radius.tanh, radius.sech2, radius.metric
        damping, moment, moment_w = self._damping, self.moment, self._moment_w
        hoop, turning, metric_y = self._hoop, self._turning, self._metric_y

        moment_ww = -psi_w * slope.template * moment - 2 * damping * moment_w
        sin_w = slope.cos * psi_w
        versine_ww = sin_w * psi_w - damping * self._versine_w
        turning_w = -damping * turning - psi_w * (1 + self.decay)
        bending_wg = 2 * (turning * turning_w - hoop * sin_w / metric)
        metric_yy = sech2 * (self.pull - metric_y)
        pull_yy = 2 * tanh * sech2 * (3 * tanh + y * (3 * sech2 - 2))
        return (
            2 * (moment_w * moment_w + moment * moment_ww) / metric + self.pull * versine_ww,
            2 * psi_w * (moment_w - damping * moment),
            self.stiffness(),
            bending_wg * metric_y + self._pull_y * self._versine_w,
            2 * turning * psi_w * metric_y,
            2 * (hoop * metric_y) ** 2 / metric
            + self._bending_g * metric_yy
            + pull_yy * slope.versine,
            -versine_ww,
        )
