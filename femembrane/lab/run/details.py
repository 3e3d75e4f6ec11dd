"""The curves behind a prediction, in laboratory units, for its tables and its report."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from femembrane.arrays import Floats
from femembrane.budding import kinetics
from femembrane.budding.free_energy import TOLERANCE, Caps, cap_area, rim_energy
from femembrane.cap.curve import EnergyCurve, energy_curve
from femembrane.cap.shape import Shape
from femembrane.cap.solve import solve, solve_many
from femembrane.files import versions
from femembrane.lab.inputs.bilayer import BILAYER_NM
from femembrane.lab.inputs.scales import force_unit, gag_energy_unit
from femembrane.lab.run.prediction import Prediction

# The bud that stands for one that completes: well overhung, and still open at any tension.
LATE_ALPHA = math.radians(140)
_TIMES = 200
_SHAPE_LENGTHS = ("depth", "neck_radius", "outer_radius")
# The report's slider stops at these angles, and draws each membrane with this many points.
_STOPS = np.radians(np.arange(3, 181, 3))
_STOP_POINTS, _STOP_TOLERANCE = 70, 1e-6

Columns = dict[str, Floats]


@dataclass(frozen=True)
class Details:
    """Each table maps a header, with its unit, to a column."""

    prediction: Prediction

    @cached_property
    def curve(self) -> EnergyCurve:
        """The membrane at every degree, at one Gag, and at the landscape's landmarks."""
        found = self.prediction
        marks = (
            found.alpha_0_rad,
            found.alpha_m_rad,
            found.alpha_barrier_rad,
            found.alpha_snap_rad,
        )
        gag = kinetics.gag_angle(found.case.gags_per_shell)
        alphas = np.union1d(np.linspace(0, math.pi, 181)[1:], [gag, *filter(None, marks)])
        return energy_curve(found.sigma_tilde, alphas, tolerance=TOLERANCE)

    @property
    def caps(self) -> Caps:
        """The curve's caps, without cap tension."""
        return Caps(self.curve.alpha, self.curve.energy, self.curve.energy_slope)

    @cached_property
    def shape(self) -> Shape:
        """The stalled bud, of one Gag at least, or a late one if budding completes."""
        found = self.prediction
        gag = kinetics.gag_angle(found.case.gags_per_shell)
        alpha = LATE_ALPHA if found.alpha_0_rad is None else max(found.alpha_0_rad, gag)
        return solve(alpha, found.sigma_tilde, tolerance=TOLERANCE)

    @cached_property
    def landscape(self) -> Columns:
        """The free energy per Gag, and one bud's energy by term."""
        case, curve, bare = self.prediction.case, self.curve, self.caps
        caps = bare.in_model(case.sigma_tilde, case.cap_tension)
        free_energy, area = caps.free_energy(case.tau_tilde), cap_area(curve.alpha)
        rim = rim_energy(curve.alpha, case.tau_tilde)
        return {
            "alpha (rad)": curve.alpha,
            "alpha (deg)": np.degrees(curve.alpha),
            "shell_fraction (1)": area / 2,
            "f_tilde (1)": free_energy,
            "free_energy_per_gag (kT)": free_energy * gag_energy_unit(case),
            "bud_energy (kT)": (caps.energy + rim) * case.kappa_kT,
            "bending_energy (kT)": curve.bending_energy * case.kappa_kT,
            "tension_energy (kT)": curve.tension_energy * case.kappa_kT,
            "rim_energy (kT)": rim * case.kappa_kT,
            "cap_tension_energy (kT)": (caps.energy - bare.energy) * case.kappa_kT,
            "stalling_line_tension (pN)": caps.stalling_tension * force_unit(case),
            "relative_error (1)": curve.error_estimate,
        }

    @cached_property
    def profile(self) -> Columns:
        """The free membrane round `shape`."""
        case, profile = self.prediction.case, self.shape.profile(400)
        radius = case.radius_nm
        return {
            "s (nm)": profile.s * radius,
            "r (nm)": profile.r * radius,
            "h (nm)": profile.h * radius,
            "psi (rad)": profile.psi,
            "mean_curvature (1/nm)": profile.mean_curvature / radius,
            "gaussian_curvature (1/nm^2)": profile.gaussian_curvature / radius**2,
            "energy_density (kT/nm^2)": profile.energy_density * case.kappa_kT / radius**2,
        }

    @cached_property
    def kinetics(self) -> Columns:
        """α(t) from one Gag until a little after it stops, exactly and by the early power law."""
        found, growth = self.prediction, self.prediction.kinetics
        gags, constant = found.case.gags_per_shell, growth.time_unit == "tau_D"
        # Growth is fastest at first, so the times crowd there.
        stop = growth.stopping_time or 1
        times = np.union1d(1.2 * stop * np.linspace(0, 1, _TIMES) ** 2, [stop])
        alpha = kinetics.cap_angle(
            times, alpha_0=found.alpha_0_rad, gags_per_shell=gags, constant_diffusion=constant
        )
        law = kinetics.square_root_law if constant else kinetics.cube_root_law
        seconds = {"time (s)": times * growth.time_unit_s} if growth.time_unit_s else {}
        return seconds | {
            f"time ({growth.time_unit})": times,
            "alpha (rad)": alpha,
            "shell_fraction (1)": cap_area(alpha) / 2,
            "alpha_power_law (rad)": law(times, gags_per_shell=gags),
        }

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of summary.json. A length without bound, as with no tension, is None."""
        shape, case = self.shape, self.prediction.case
        lengths = {f"{name}_nm": getattr(shape, name) * case.radius_nm for name in _SHAPE_LENGTHS}
        return self.prediction.to_dict() | {
            "shape": {
                "alpha_rad": shape.alpha,
                "energy_kT": shape.energy * case.kappa_kT,
                **{name: nm if math.isfinite(nm) else None for name, nm in lengths.items()},
                "elements": shape.elements,
                "error_estimate": shape.error_estimate,
            },
            "error_estimate": float(self.curve.error_estimate.max()),
            "versions": versions(),
        }

    def stops(self, extent: float) -> list[dict[str, Any]]:
        """Return the growing bud, `shape` among its stops, outlined in R out to `extent`."""
        case, table = self.prediction.case, self.landscape
        alphas = _STOPS[~np.isclose(_STOPS, self.shape.alpha)]
        shapes = solve_many(alphas, case.sigma_tilde, _STOP_TOLERANCE)
        stops: list[dict[str, Any]] = []
        for shape in sorted([self.shape, *shapes], key=lambda shape: shape.alpha):
            line = shape.profile(_STOP_POINTS, extent=extent)
            opening = 2 * shape.neck_radius * case.radius_nm
            row = np.argmin(abs(table["alpha (rad)"] - shape.alpha))
            stops.append(
                {
                    "alpha": shape.alpha,
                    "degrees": math.degrees(shape.alpha),
                    "percent": 100 * table["shell_fraction (1)"][row],
                    "per_gag_kT": table["free_energy_per_gag (kT)"][row],
                    "energy_kT": shape.energy * case.kappa_kT,
                    "opening_nm": opening,
                    "thin": bool(0 < opening < BILAYER_NM),
                    "first": shape is self.shape,
                    "r": line.r.round(4).tolist(),
                    "h": line.h.round(4).tolist(),
                }
            )
        return stops


@lru_cache(maxsize=4)
def details_of(prediction: Prediction) -> Details:
    """Return a prediction's details. Its tables and all its plots then share their solves."""
    return Details(prediction)
