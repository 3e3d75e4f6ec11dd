"""Every number in laboratory units, worked out here from the reduced one.

The reduced results come from the public functions, which other tests hold to independent tables.
The case is that of outputs.py, where no factor is 1.
"""

import math

import numpy as np
import pytest
import pyvista
from outputs import output

import femembrane as fm

KT = 1.380649e-23 * 310 * 1e21  # pN nm
R, KAPPA_KT, SIGMA, TAU = 55, 23, 0.11, 0.6  # nm, kT, pN/nm, pN
KAPPA = KAPPA_KT * KT
SIGMA_TILDE, TAU_TILDE = R * math.sqrt(SIGMA / KAPPA), R * TAU / KAPPA
GAGS, CONCENTRATION = 3100, 170  # a shell, and a µm²
ONE_GAG = math.acos(1 - 2 / GAGS)
RUNS = pytest.mark.parametrize(("run", "pulled"), [("run", False), ("run pulled", True)])


def check(found, expected, rel=1e-6):
    """Compare the values by name. Those at zero are compared with the largest of their kind."""
    for name, value in expected.items():
        if value is None:
            assert found[name] in (None, ""), name
        else:
            floor = 1e-12 * np.abs(value).max()
            np.testing.assert_allclose(numbers(found[name]), value, rel, floor, err_msg=name)


def numbers(cells):
    return np.asarray(cells, dtype=float)


def time_to(alpha, pulled):
    """Integrate sin²α dα, or sin α dα for the case with one diffusion constant, from one Gag."""
    integral = (lambda a: -np.cos(a)) if pulled else (lambda a: a / 2 - np.sin(2 * a) / 4)
    return integral(alpha) - integral(ONE_GAG)


def time_unit_s(radius, pulled):
    """τ_D = R²/(D c A) and τ_diff = ηR³/(kT c A), in SI."""
    metres = radius * 1e-9
    coverage = CONCENTRATION * 1e12 * 4 * math.pi * metres**2 / GAGS
    return metres**2 / 0.4e-12 / coverage if pulled else 0.7 * metres**3 / (KT * 1e-21) / coverage


def verdict(radius, sigma, tau, pulled):
    """Return the numbers of `run` and of a sweep's row, with nested keys made flat."""
    sigma_tilde, tau_tilde = radius * math.sqrt(sigma / KAPPA), radius * tau / KAPPA
    reduced, edge = fm.landscape(sigma_tilde, tau_tilde, pulled), fm.threshold(sigma_tilde, pulled)
    trapped = reduced.trapped
    alpha = reduced.alpha_0 if trapped else edge.alpha_c
    caps = CONCENTRATION / (GAGS * (1 - math.cos(alpha)) / 2)
    spacing, screening = 1000 * math.sqrt(4 / (math.pi * caps)), math.sqrt(KAPPA / sigma)
    cap_energy = KAPPA_KT * reduced(alpha) * (1 - math.cos(alpha))
    in_cell = fm.solve(alpha, sigma_tilde, outer_radius=spacing / 2 / radius)
    stop = time_to(reduced.alpha_0 if trapped else math.pi, pulled)
    fitted = (
        0.11 * sigma_tilde if sigma_tilde > 1 else -0.065 * sigma_tilde**2 * np.log(sigma_tilde)
    )
    return {
        "sigma_tilde": sigma_tilde,
        "tau_tilde": tau_tilde,
        "screening_length_nm": screening,
        "alpha_0_rad": reduced.alpha_0,
        "alpha_m_rad": reduced.alpha_m,
        "alpha_barrier_rad": reduced.alpha_barrier,
        "alpha_c_rad": edge.alpha_c,
        "shell_fraction": (1 - math.cos(alpha)) / 2 if trapped else None,
        "barrier_kT": reduced.barrier * KAPPA_KT if trapped else None,
        "tau_c_pN": edge.tau_tilde_c * KAPPA / radius,
        "sigma_c_pN_per_nm": KAPPA * (fm.critical_tension(tau_tilde, pulled) / radius) ** 2,
        "published_fit_tau_c_pN": fitted * KAPPA / radius,
        "kinetics_time_unit_s": time_unit_s(radius, pulled),
        "kinetics_stopping_time": stop,
        "kinetics_stopping_time_s": stop * time_unit_s(radius, pulled),
        "kinetics_log10_escape_factor": (
            reduced.barrier * KAPPA_KT * math.log10(math.e) if trapped else None
        ),
        "kinetics_log10_ripening_slowdown": math.log10(math.exp(31 / KT)),
        "population_alpha_rad": alpha,
        "population_caps_per_um2": caps,
        "population_spacing_nm": spacing,
        "population_free_energy_kT_per_um2": caps * cap_energy,
        "population_independence_ratio": spacing / (screening + 2 * radius),
        "population_ideal_energy_kT": fm.solve(alpha, sigma_tilde).energy * KAPPA_KT,
        "population_cell_energy_kT": in_cell.energy * KAPPA_KT,
    }


def stalled(pulled):
    return fm.solve(fm.landscape(SIGMA_TILDE, TAU_TILDE, pulled).alpha_0, SIGMA_TILDE)


def stalling_line_tension(alphas, radius, sigma, pulled=False):
    """Return the τ at which (E + 2πRτ sin α)/(1 − cos α) is stationary, in pN."""
    curve = fm.energy_curve(radius * math.sqrt(sigma / KAPPA), alphas)
    z, sine = 1 - np.cos(curve.alpha), np.sin(curve.alpha)
    work = pulled * math.pi * radius**2 * sigma
    energy = KAPPA * curve.energy + work * z**2
    slope = KAPPA * curve.energy_slope + work * 2 * z * sine
    return (slope - energy * sine / z) / (2 * math.pi * radius)


@RUNS
def test_the_summary(run, pulled):
    data, shape = dict(output(run).data), stalled(pulled)
    for part in ("published_fit", "kinetics", "population", "shape"):
        data |= {f"{part}_{name}": value for name, value in data[part].items()}
    check(data, verdict(R, SIGMA, TAU, pulled))
    lengths = ("depth", "neck_radius", "outer_radius")
    check(data, {f"shape_{name}_nm": getattr(shape, name) * R for name in lengths})
    check(data, {"shape_alpha_rad": shape.alpha, "shape_energy_kT": shape.energy * KAPPA_KT})


def test_a_crowded_cap_in_its_cell():
    case = fm.Case("55 nm", "23 kT", "0.11 pN/nm", "0.6 pN", "310 K")
    found = fm.predict(case.replace(gag_concentration="0.04 nm^-2")).population
    spacing = math.sqrt(4 / math.pi * 5000 * (1 - math.cos(found.alpha_rad)) / 2 / 0.04)
    in_cell = fm.solve(found.alpha_rad, SIGMA_TILDE, outer_radius=spacing / 2 / R)
    assert found.cell_energy_kT == pytest.approx(in_cell.energy * KAPPA_KT)
    assert found.cell_energy_kT > 1.01 * found.ideal_energy_kT


@RUNS
def test_the_landscape_table(run, pulled):
    table = output(run).tables["landscape.csv"]
    alpha = numbers(table["alpha (rad)"])
    curve, z = fm.energy_curve(SIGMA_TILDE, alpha), 1 - np.cos(alpha)
    rim = 2 * math.pi * R * np.sin(alpha) * TAU / KT
    work = pulled * math.pi * (R * z) ** 2 * SIGMA / KT
    total = curve.energy * KAPPA_KT + rim + work
    expected = {
        "alpha (deg)": alpha * 180 / math.pi,
        "shell_fraction (1)": z / 2,
        "f_tilde (1)": total / KAPPA_KT / z,
        "free_energy_per_gag (kT)": total / (GAGS * z / 2),
        "bud_energy (kT)": total,
        "bending_energy (kT)": curve.bending_energy * KAPPA_KT,
        "tension_energy (kT)": curve.tension_energy * KAPPA_KT,
        "rim_energy (kT)": rim,
        "cap_tension_energy (kT)": work,
        "stalling_line_tension (pN)": stalling_line_tension(alpha, R, SIGMA, pulled),
    }
    check(table, expected)


def test_the_profile_table():
    table = output("run").tables["profile.csv"]
    line = stalled(pulled=False).profile(len(table["s (nm)"]))
    expected = {
        "s (nm)": line.s * R,
        "r (nm)": line.r * R,
        "h (nm)": line.h * R,
        "psi (rad)": line.psi,
        "mean_curvature (1/nm)": line.mean_curvature / R,
        "gaussian_curvature (1/nm^2)": line.gaussian_curvature / R**2,
        "energy_density (kT/nm^2)": line.energy_density * KAPPA_KT / R**2,
    }
    check(table, expected)


@RUNS
def test_the_kinetics_table(run, pulled):
    table, alpha_0 = output(run).tables["kinetics.csv"], stalled(pulled).alpha
    time = numbers(table["time (tau_D)" if pulled else "time (tau_diff)"])
    alpha, power = numbers(table["alpha (rad)"]), 2 if pulled else 3
    assert time_to(alpha, pulled) == pytest.approx(np.minimum(time, time_to(alpha_0, pulled)))
    expected = {
        "time (s)": time * time_unit_s(R, pulled),
        "shell_fraction (1)": (1 - np.cos(alpha)) / 2,
        "alpha_power_law (rad)": (power * time + ONE_GAG**power) ** (1 / power),
    }
    check(table, expected)


@pytest.mark.parametrize(
    ("row", "radius", "sigma", "tau"), [(0, 55, 0.11, 0.09 * KT), (1, 40, 0.05, 0.9 * KT)]
)
def test_a_sweep(row, radius, sigma, tau):
    table = output("sweep").tables["sweep.csv"]
    check({name: cells[row] for name, cells in table.items()}, verdict(radius, sigma, tau, False))


def test_the_phase_diagram():
    done = output("phase")
    check(done.data["case"], {"sigma_tilde": SIGMA_TILDE, "tau_tilde": TAU_TILDE})
    reduced = {name: numbers(done.data[name]) for name in ("sigma_tilde", "tau_tilde_c", "shares")}
    sigma, tau_c = KAPPA * (reduced["sigma_tilde"] / R) ** 2, reduced["tau_tilde_c"] * KAPPA / R
    # These columns span twenty powers of ten, so each row is compared on its own scale.
    expected = {
        "phase.csv": {
            "sigma (pN/nm)": sigma,
            "tau_c (pN)": tau_c,
            "peak_energy (kT)": numbers(done.data["peak_energy"]) * KAPPA_KT,
            "published_fit_tau_c (pN)": fm.paper.fitted_threshold(reduced["sigma_tilde"])
            * KAPPA
            / R,
        },
        "trapped.csv": {
            "sigma (pN/nm)": np.repeat(sigma, len(reduced["shares"])),
            "tau (pN)": np.outer(tau_c, reduced["shares"]).ravel(),
            "barrier (kT)": np.ravel(done.data["barrier"]) * KAPPA_KT,
        },
    }
    for file, columns in expected.items():
        for name, values in columns.items():
            assert numbers(done.tables[file][name]) == pytest.approx(values, abs=0, rel=1e-9), name


def test_wrapping():
    done, reduced, adhesion = output("wrap"), fm.wrapping(SIGMA_TILDE), 0.033 * KT
    state = reduced.state(2 * adhesion * R**2 / KAPPA)
    transitions = ("envelopment", "spinodal_low", "spinodal_high")
    expected = {
        "sigma_tilde": SIGMA_TILDE,
        "adhesion_pN_per_nm": adhesion,
        "adhesion_tilde": 2 * adhesion * R**2 / KAPPA,
        "degree": state.degree,
        "partial_degree": state.partial_degree,
        "barrier_kT": state.barrier * KAPPA_KT,
        "binding_pN_per_nm": 8 * math.pi * KAPPA / (4 * math.pi * R**2),
        "envelopment_barrier_kT": reduced.barrier * KAPPA_KT,
        **{name: getattr(reduced, name) for name in transitions},
        **{f"{name}_pN_per_nm": getattr(reduced, name) * KAPPA / 2 / R**2 for name in transitions},
    }
    check(done.data, expected)

    table = done.tables["wrapping_phase.csv"]
    tensions = numbers(table["sigma_tilde (1)"])
    check(table, {"sigma (pN/nm)": KAPPA * (tensions / R) ** 2})
    for name in transitions:
        check(table, {f"{name} (pN/nm)": numbers(table[f"{name} (kappa/2R^2)"]) * KAPPA / 2 / R**2})
    barrier = fm.wrapping(tensions[5]).barrier * KAPPA_KT
    assert float(table["envelopment_barrier (kT)"][5]) == pytest.approx(barrier)


def test_inference():
    done, radii = output("infer"), [55, 47, 61, 52, 66]
    cosines = [1 - 2 * 0.09, 1 - 7 / 61, math.sqrt(1 - (43 / 2 / 52) ** 2)]
    alphas = [31 * math.pi / 180, *np.arccos(cosines), 44 * math.pi / 180]

    def taus(sigma):
        buds = zip(alphas, radii, strict=True)
        return np.concatenate([stalling_line_tension([alpha], r, sigma) for alpha, r in buds])

    tau, half, double = taus(SIGMA), np.median(taus(SIGMA / 2)), np.median(taus(2 * SIGMA))
    expected = {
        "tau_pN": np.median(tau),
        # Among five buds, 5.8% of resamples have the least for their median, and as many the most.
        "tau_pN_interval": [tau.min(), tau.max()],
        "tau_pN_at_half_sigma": half,
        "tau_pN_at_double_sigma": double,
        "sigma_exponent": math.log(double / half) / math.log(4),
        "alpha_c_rad": fm.threshold(np.median(radii) * math.sqrt(SIGMA / KAPPA)).alpha_c,
    }
    check(done.data, expected, 1e-5)
    for name, part in (("a", tau[:3]), ("b", tau[3:])):
        pooled = {"tau_pN": np.median(part), "tau_pN_interval": [part.min(), part.max()]}
        check(done.data["groups"][name], pooled, 1e-5)
    each = {"radius_nm": radii, "alpha_rad": alphas, "tau_pN": tau}
    check({name: [bud[name] for bud in done.data["buds"][:5]] for name in each}, each, 1e-5)
    check({name: done.tables["line_tensions.csv"][name][:5] for name in each}, each, 1e-5)


@pytest.mark.parametrize("command", ["run", "export"])
def test_a_surface(command):
    mesh = pyvista.read(output(command).folder / "bud.vtp")
    shape = stalled(False) if command == "run" else fm.solve(115 * math.pi / 180, SIGMA_TILDE)
    values = {"radius_nm": R, "kappa_kT": KAPPA_KT, "sigma_pN_per_nm": SIGMA, "tau_pN": TAU}
    values |= {"temperature_K": 310, "alpha": shape.alpha, "sigma_tilde": SIGMA_TILDE}
    values |= {"energy": shape.energy * KAPPA_KT}
    check({name: mesh.field_data[name][0] for name in values}, values)

    # One meridian, from the pole outward. The slope falls along the membrane, and so locates it.
    x, y, z = mesh.points.T
    meridian = np.flatnonzero((y == 0) & (x >= 0))
    found = {name: values[meridian] for name, values in mesh.point_data.items()}
    found |= {"r": x[meridian], "h": z[meridian]}
    rim, slope = np.argmax(found["slope"]), found["slope"]
    cap = {"r": R * np.sin(slope[:rim]), "h": R * np.cos(slope[:rim]), "energy_density": 0}
    cap |= {"mean_curvature": -1 / R, "gaussian_curvature": 1 / R**2}
    check({name: values[:rim] for name, values in found.items()}, cap)
    line = shape.profile(20_000)
    units = {"r": R, "h": R, "mean_curvature": 1 / R, "gaussian_curvature": 1 / R**2}
    for name, unit in (units | {"energy_density": KAPPA_KT / R**2}).items():
        expected = unit * np.interp(-slope[rim:], -line.psi, getattr(line, name))
        assert found[name][rim:] == pytest.approx(expected, abs=1e-5 * abs(expected).max()), name


def test_the_options_of_export_and_converge():
    done = output("export")
    check(done.data, {"alpha_rad": [115 * math.pi / 180], "sigma_tilde": SIGMA_TILDE})
    assert pyvista.read(done.folder / "bud.vtp").bounds[1] == pytest.approx(200)
    check(output("converge").data, {"alpha": math.pi / 3, "sigma_tilde": SIGMA_TILDE})
