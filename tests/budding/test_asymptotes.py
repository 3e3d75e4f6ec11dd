import numpy as np
import pytest
from pytest import approx
from reference import rows

from femembrane.budding import asymptotes
from femembrane.errors import InputError
from femembrane.membrane import closed_forms

THRESHOLDS = rows("thresholds")


@pytest.mark.parametrize("row", [row for row in THRESHOLDS if row.sigma_tilde >= 100])
def test_stiff_limits_are_approached_as_one_over_the_tension(row):
    sigma = row.sigma_tilde
    assert asymptotes.stiff_threshold(sigma) == approx(row.tau_tilde_c, rel=0.5 / sigma)
    assert asymptotes.stiff_peak_energy(sigma) == approx(row.peak_energy, rel=1 / sigma)
    angles = asymptotes.STIFF_ALPHA_C, asymptotes.STIFF_PEAK_ALPHA
    assert angles == approx((row.alpha_c, row.peak_alpha), abs=1e-4 + 0.5 / sigma)


def test_the_soft_threshold_is_approached_as_the_tension_squared():
    soft = [(row.sigma_tilde, row.tau_tilde_c) for row in THRESHOLDS if row.sigma_tilde < 1]
    sigma, expected = np.transpose(soft)
    error = np.abs(asymptotes.soft_threshold(sigma) / expected - 1)
    assert np.all(error < 1e-7 + 20 * sigma**2)
    assert asymptotes.soft_threshold(0) == 0
    highest = asymptotes.soft_stalling_tension(np.linspace(0, np.pi, 2000), 0.999).max()
    assert asymptotes.soft_threshold(0.999) == approx(highest, rel=1e-5)


@pytest.mark.parametrize(
    ("tension", "sigma"),
    [(asymptotes.soft_stalling_tension, 1e-3), (asymptotes.stiff_stalling_tension, 1e4)],
)
def test_both_stationary_angles_of_a_reference_landscape_give_its_line_tension(tension, sigma):
    (row,) = (row for row in rows("landscapes") if row.sigma_tilde == sigma)
    assert tension([row.alpha_0, row.alpha_m], sigma) == approx(row.tau_tilde, rel=1e-3)


def test_the_stiff_trapped_state_matches_the_reference():
    (row,) = (row for row in rows("landscapes") if row.sigma_tilde == 100)
    assert asymptotes.stiff_alpha_0(100, row.tau_tilde) == approx(row.alpha_0, rel=0.01)
    assert asymptotes.stiff_f_0(100, row.tau_tilde) == approx(row.f_0, rel=0.03)


def test_the_soft_trapped_state_matches_the_reference_and_the_leading_energy():
    (row,) = (row for row in rows("landscapes") if row.sigma_tilde == 1e-3)
    assert asymptotes.soft_alpha_0(1e-3, row.tau_tilde) == approx(row.alpha_0, rel=0.1)
    assert asymptotes.soft_f_0(1e-3, row.tau_tilde) == approx(row.f_0, rel=0.1)
    alpha, tau = np.geomspace(1e-3, 0.1, 5000), 1e-11
    energy = closed_forms.soft_leading_energy(alpha, 1e-3) + 2 * np.pi * tau * np.sin(alpha)
    lowest = np.min(energy / (1 - np.cos(alpha)))
    assert asymptotes.soft_f_0(1e-3, tau) == approx(lowest, rel=1e-3)


def test_a_soft_limit_refuses_a_stiff_membrane():
    with pytest.raises(InputError, match="below 1"):
        asymptotes.soft_threshold([0.1, 2])
