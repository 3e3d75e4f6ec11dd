import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from femembrane.budding import kinetics
from femembrane.errors import InputError

ALPHA_G = np.arccos(1 - 2 / 5000)


def test_one_gag_has_the_printed_angle():
    assert kinetics.gag_angle() == approx(0.03, abs=0.002)
    assert kinetics.gag_angle(2) == approx(np.pi / 2)


@pytest.mark.parametrize("constant", [False, True])
def test_growth_in_seconds_agrees_with_integration_of_the_rate_equation(constant):
    radius, viscosity, concentration, kT, fixed = 70e-9, 0.1, 1e14, 4.1e-21, 1e-13
    gag_area = 2 * np.pi * radius**2 * (1 - np.cos(ALPHA_G))

    def rate(_, alpha):
        diffusion = fixed if constant else kT / (viscosity * radius * np.sin(alpha))
        return diffusion * concentration * gag_area / (radius**2 * np.sin(alpha))

    if constant:
        unit = kinetics.constant_diffusion_time(
            diffusion_constant=fixed, gag_concentration=concentration
        )
    else:
        unit = kinetics.diffusion_time(
            radius=radius, viscosity=viscosity, gag_concentration=concentration, thermal_energy=kT
        )
    time = np.geomspace(1e-6, 0.99, 30) * kinetics.stopping_time(constant_diffusion=constant)
    seconds = time * unit
    direct = solve_ivp(rate, (0, seconds[-1]), [ALPHA_G], "DOP853", seconds, rtol=1e-11, atol=0)
    assert kinetics.cap_angle(time, constant_diffusion=constant) == approx(direct.y[0], rel=1e-8)


@settings(max_examples=30)
@given(st.floats(0.03, 3.1), st.booleans())
def test_time_and_angle_are_inverses(alpha, constant):
    time = kinetics.growth_time(alpha, constant_diffusion=constant)
    assert kinetics.cap_angle(time, constant_diffusion=constant) == approx(alpha, rel=1e-10)


def test_early_growth_follows_the_power_laws():
    time = np.array([0, 1e-6, 1e-4])
    assert kinetics.cube_root_law(time) == approx(kinetics.cap_angle(time), rel=1e-3)
    exact = kinetics.cap_angle(time, constant_diffusion=True)
    assert kinetics.square_root_law(time) == approx(exact, rel=1e-3)


def test_growth_stops_at_closure_or_at_the_stalling_angle():
    start = ALPHA_G / 2 - np.sin(2 * ALPHA_G) / 4
    assert kinetics.stopping_time() == approx(np.pi / 2 - start, rel=1e-12)
    assert kinetics.stopping_time(0.8) == approx(0.4 - np.sin(1.6) / 4 - start, rel=1e-12)
    assert list(kinetics.cap_angle([kinetics.stopping_time(), 1e300])) == [np.pi, np.pi]
    assert list(kinetics.cap_angle([0.2, 9], alpha_0=0.8)) == [0.8, 0.8]


@pytest.mark.parametrize("alpha_0", [0, 0.01])
def test_a_trap_smaller_than_one_gag_leaves_single_gags(alpha_0):
    assert kinetics.stopping_time(alpha_0) == 0
    assert kinetics.cap_angle([0, 1], alpha_0=alpha_0) == approx(ALPHA_G)


def test_slowing_factors_are_decimal_logarithms():
    assert 10 ** kinetics.log10_ripening_slowdown(-5) == approx(np.exp(5))
    assert kinetics.log10_escape_factor(1765) == approx(1765 * np.log10(np.e))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kinetics.cap_angle([1, -1]), "time = -1.0"),
        (lambda: kinetics.cap_angle(1, alpha_0=4), "alpha_0"),
        (lambda: kinetics.growth_time(np.nan), "finite"),
        (lambda: kinetics.gag_angle(0.5), "gags_per_shell"),
        (lambda: kinetics.log10_escape_factor(-1), "barrier_kT"),
        (
            lambda: kinetics.constant_diffusion_time(
                diffusion_constant=1e-200, gag_concentration=1e-200
            ),
            "Check the units",
        ),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
