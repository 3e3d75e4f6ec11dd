import json

import numpy as np
import pytest
from pytest import approx

from femembrane.budding import paper
from femembrane.errors import InputError

HIV = 70 * np.sqrt(0.24 / 20)
SOFT = 1e-3
SOFT_SCALE = SOFT**2 * np.log(1 / SOFT)


def test_the_fits_give_the_numbers_printed_for_hiv():
    assert 20 * paper.fitted_peak_energy(HIV) == approx(1765, abs=2)
    assert 20 / 70 * paper.fitted_threshold(HIV) == approx(0.24, abs=0.005)


def test_the_fitted_threshold_covers_every_tension():
    found = paper.fitted_threshold([0, SOFT, 1, 1e6])
    assert found == approx([0, 0.065 * SOFT_SCALE, 0.11, 1.1e5], rel=1e-12, abs=0)
    assert json.dumps(paper.fitted_threshold(0)) == "0.0"


@pytest.mark.parametrize(
    ("free_energy", "alpha_0", "f_0", "sigma", "tau", "misprint"),
    [
        (paper.stiff_free_energy, paper.stiff_alpha_0, paper.stiff_f_0, 100, 1e-3, 1),
        (paper.soft_free_energy, paper.soft_alpha_0, paper.soft_f_0, SOFT, 1e-11, 6 / 4),
    ],
)
def test_the_trapped_state_is_the_minimum(free_energy, alpha_0, f_0, sigma, tau, misprint):
    alpha = np.geomspace(1e-3, 0.1, 20_000)
    f = free_energy(alpha, sigma, tau)
    assert alpha[f.argmin()] == approx(alpha_0(sigma, tau), rel=1e-3)
    assert f.min() / f_0(sigma, tau) == approx(misprint, rel=1e-3)


def test_the_soft_minimum_vanishes_at_the_analytic_threshold():
    alpha, tau_c = np.linspace(0.01, 3.1, 2000), paper.soft_threshold(SOFT)
    assert np.diff(paper.soft_free_energy(alpha, SOFT, 0.95 * tau_c)).max() > 0
    assert np.diff(paper.soft_free_energy(alpha, SOFT, 1.05 * tau_c)).max() < 0


def test_free_energy_of_a_vanishing_cap():
    assert list(paper.soft_free_energy(0, SOFT, [0, 1])) == [0, np.inf]
    assert list(paper.stiff_free_energy(0, 10, [0, 1])) == [0, np.inf]


def test_each_tension_gets_the_fit_of_its_own_regime():
    sigma, tau = [SOFT, 50], [1e-8, 0.5]
    rise = [
        4.4 * SOFT_SCALE - 12.8 * np.pi * (1e-16 * SOFT_SCALE) ** (1 / 3),
        7.8 * 50 - 6.8 * np.pi * np.sqrt(50),
    ]
    alpha_0 = [1.5 * (1e-8 / SOFT_SCALE) ** (1 / 3), 2 * np.sqrt(0.02)]
    assert paper.fitted_f_rise(sigma, tau) == approx(rise, rel=1e-10, abs=0)
    assert paper.fitted_alpha_0(sigma, tau) == approx(alpha_0)
    assert paper.fitted_alpha_0(SOFT, 1e-8) == approx(alpha_0[0])
    assert paper.fitted_peak_energy(SOFT) == approx(1.3 * np.pi * SOFT_SCALE)


def test_the_barrier_falls_in_step_with_the_rise_of_the_free_energy():
    share = paper.fitted_f_rise(50, 0.5) / paper.fitted_f_m(50)
    assert paper.fitted_barrier(50, 0.5) / paper.fitted_peak_energy(50) == approx(share, rel=0.01)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (paper.fitted_threshold, ([1, -1],), "out of range"),
        (paper.fitted_threshold, ([0, 1e7],), "out of range"),
        (paper.fitted_threshold, ("1",), "not numeric"),
        (paper.soft_threshold, (1,), "below 1"),
        (paper.fitted_alpha_0, (0, 1), "above 0"),
        (paper.stiff_f_0, (1, [1, -2]), "tau_tilde = -2.0"),
        (paper.stiff_f_0, ([1, 2], [1, 2, 3]), "do not broadcast"),
        (paper.stiff_f_0, (np.ones((2000, 1)), np.ones(2000)), "the limit"),
        (paper.stiff_free_energy, (2, 10, 1), "below π/2"),
        (paper.fitted_barrier, (0.5, 0), "stiff membranes only"),
    ],
)
def test_bad_input_is_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
