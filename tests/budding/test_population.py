import numpy as np
import pytest
from pytest import approx

from femembrane.budding import population
from femembrane.errors import InputError

ALPHA_G = np.arccos(1 - 2 / 5000)


def test_gag_is_conserved_from_single_gags_to_closed_shells():
    density = population.cap_density([0, ALPHA_G, np.pi / 2, np.pi], gag_concentration=100)
    assert density == approx([100, 100, 100 / 2500, 100 / 5000])
    assert population.cap_density(np.pi, gag_concentration=100, gags_per_shell=50) == approx(2)


def test_free_energy_density_is_the_energy_of_a_cap_over_its_cell():
    alpha, energy, kappa = 0.8, 3.0, 20.0
    cell = np.pi * population.spacing(alpha, gag_concentration=7) ** 2 / 4
    f_tilde = energy / (1 - np.cos(alpha))
    found = population.free_energy_density(f_tilde, kappa=kappa, gag_concentration=7)
    assert found == approx(kappa * energy / cell)


def test_the_independence_ratio_is_the_papers():
    alpha, radius, screening, concentration = 0.8, 70, 10, 1e-4
    printed = (2 * np.sin(alpha / 2)) / (
        (screening + 2 * radius) * np.sqrt(np.pi * concentration) * np.sin(ALPHA_G / 2)
    )
    found = population.independence_ratio(alpha, 7, radius=radius, gag_concentration=concentration)
    assert found == approx(printed)


@pytest.mark.parametrize(
    ("sigma", "concentration", "expected"), [(7, 1e-4, True), (7, 1e-2, False), (0, 1e-12, False)]
)
def test_only_dilute_screened_caps_are_independent(sigma, concentration, expected):
    found = population.caps_are_independent(0.8, sigma, radius=70, gag_concentration=concentration)
    assert found == expected


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="gag_concentration"):
        population.spacing(1, gag_concentration=0)
    with pytest.raises(InputError, match="radius"):
        population.independence_ratio(1, 1, radius=-1, gag_concentration=1)
