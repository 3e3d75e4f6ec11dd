import numpy as np
import pytest
from pytest import approx
from reference import rows
from scipy.integrate import simpson
from scipy.special import i0, i1, k0, k1

from femembrane.budding.population import INDEPENDENT_RATIO
from femembrane.errors import InputError
from femembrane.membrane import closed_forms as forms

SHAPES = rows("shapes")
PROFILES = (forms.bessel_height, forms.bessel_slope, forms.bessel_mean_curvature)


def test_scaled_bessel_functions_give_the_textbook_formulas():
    alpha, sigma, r = 0.4, 2.0, np.array([0.5, 1, 3])
    tan, x0, x1 = np.tan(alpha), sigma * np.sin(alpha), sigma * 1.5
    height = np.cos(alpha) + tan * (k0(sigma * r) - k0(x0)) / (sigma * k1(x0))
    ratio = (k0(x0) * i1(x1) + i0(x0) * k1(x1)) / (k1(x0) * i1(x1) - i1(x0) * k1(x1))
    assert forms.bessel_height(r, alpha, sigma) == approx(height, rel=1e-12)
    assert forms.bessel_energy(alpha, sigma) == approx(np.pi * tan**2 * x0 * k0(x0) / k1(x0))
    assert forms.bessel_energy(alpha, sigma, outer_radius=1.5) == approx(
        np.pi * tan**2 * x0 * ratio
    )


@pytest.mark.parametrize(
    ("sigma", "outer"), [(0, 3), (1e-6, 3), (0.3, 3), (2, 1.5), (2, None), (1e6, None), (1e6, 2)]
)
def test_bessel_profiles_are_consistent_and_carry_the_energy(sigma, outer):
    alpha, rim = 0.5, np.sin(0.5)
    r = np.linspace(rim, min(outer or np.inf, rim + 15 / max(sigma, 1e-9)), 4001)
    h, slope, curvature = (f(r, alpha, sigma, outer_radius=outer) for f in PROFILES)
    assert (h[0], slope[0]) == approx((np.cos(alpha), -np.tan(alpha)))
    assert slope[-1] == approx(0, abs=1e-6)
    assert np.gradient(h, r, edge_order=2) == approx(slope, abs=1e-5)
    laplacian = np.gradient(r * slope, r, edge_order=2) / r
    assert laplacian == approx(2 * curvature, abs=1e-4 * curvature[0])
    energy = np.pi * simpson(r * (4 * curvature**2 + sigma**2 * slope**2), x=r)
    assert forms.bessel_energy(alpha, sigma, outer_radius=outer) == approx(energy, rel=1e-8)


def test_a_flat_or_tensionless_membrane_costs_nothing():
    assert forms.bessel_energy([0, 0, 1], [0, 1, 0]) == approx(0, abs=0)
    assert forms.bessel_height([0, 5], 0, 1) == approx(1)
    assert forms.bessel_height(5, 0.3, 0) == approx(forms.bessel_height(5, 0.3, 1e-6))
    for energy in forms.soft_leading_energy, forms.soft_matched_energy, forms.stiff_elastica_energy:
        assert list(energy([0, np.pi, 1], [0.1, 0.1, 0])) == [0, 0, 0]


def test_caps_called_independent_have_a_lone_caps_energy_to_one_percent():
    alpha = np.linspace(0.01, 1.5, 20)
    for sigma in np.geomspace(1e-6, 1e6, 25):
        cell = forms.bessel_energy(alpha, sigma, outer_radius=INDEPENDENT_RATIO * (0.5 / sigma + 1))
        assert cell == approx(forms.bessel_energy(alpha, sigma), rel=0.01, abs=0)


@pytest.mark.parametrize("alpha", [0.4, np.pi / 2, 2.5])
def test_the_catenoid_is_a_minimal_surface_tangent_to_the_cap(alpha):
    h = np.cos(alpha) - np.linspace(0, 3 * np.sin(alpha) ** 2, 2001)
    r = forms.catenoid_radius(h, alpha)
    slope = np.gradient(r, h, edge_order=2)
    assert (r[0], slope[0]) == approx((np.sin(alpha), -1 / np.tan(alpha)), abs=1e-5)
    assert (r * np.gradient(slope, h))[2:-2] == approx(1 + slope[2:-2] ** 2, rel=1e-5)
    assert forms.catenoid_height(r[-500:], alpha) == approx(h[-500:])


def test_the_slope_is_one_at_the_crossover_radius():
    r = forms.soft_crossover_radius(2.0) + np.array([-1e-6, 1e-6])
    assert np.diff(forms.catenoid_height(r, 2.0)) / 2e-6 == approx(-1)
    r_c = forms.stiff_crossover_radius(1.2, 1e6)
    assert forms.bessel_slope(r_c, 1.2, 1e6) == approx(-1, rel=1e-5)


def test_the_composite_profile_is_smooth_at_its_joint():
    r = np.sqrt(forms.soft_crossover_radius(2.0) / 0.1) + np.array([-1e-6, 0, 1e-6])
    inside, outside = np.diff(forms.composite_height(r, 2.0, 0.1))
    assert outside == approx(inside, rel=1e-5)


def test_soft_forms_match_the_reference_shapes():
    for row in (row for row in SHAPES if row.sigma_tilde == 1e-5):
        matched = forms.soft_matched_energy(row.alpha, 1e-5)
        assert matched == approx(row.energy, rel=1e-6, abs=0)
        depth = np.cos(row.alpha) - forms.composite_height(1e7, row.alpha, 1e-5)
        assert depth == approx(row.depth, rel=1e-4)
    peak = forms.soft_matched_energy(np.linspace(1.5, 1.7, 2001), 1e-5).max()
    assert peak == approx(rows("thresholds")[0].peak_energy, rel=1e-6, abs=0)


def test_the_leading_soft_energy_is_the_papers():
    expected = np.pi * 0.01**2 * np.sin(2) ** 4 * np.log(100)
    assert forms.soft_leading_energy(2, 0.01) == approx(expected)


def test_stiff_forms_match_the_reference_shapes():
    for row in (row for row in SHAPES if row.sigma_tilde == 1e5 and row.alpha < 3):
        assert forms.stiff_elastica_energy(row.alpha, 1e5) == approx(row.energy, rel=1e-3)
    bessel = forms.bessel_energy(0.5, 1e6)
    assert forms.stiff_small_slope_energy(0.5, 1e6) == approx(bessel, rel=1e-5)


def test_the_rim_identity_holds_on_the_reference_shapes():
    for row in (row for row in SHAPES if 0.1 <= row.sigma_tilde <= 10):
        found = forms.rim_energy_slope(row.alpha, row.sigma_tilde, row.rim_curvature)
        assert found == approx(row.energy_slope, rel=1e-5, abs=1e-5 * row.energy)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: forms.bessel_energy([0.1, 2], 1), "below π/2"),
        (lambda: forms.bessel_height(0.1, 0.5, 1), "off the membrane"),
        (lambda: forms.bessel_slope(3, 0.5, 1, outer_radius=2), "off the membrane"),
        (lambda: forms.bessel_energy(0.5, 1, outer_radius=1), "no room"),
        (lambda: forms.catenoid_radius(1, 2), "above the rim"),
        (lambda: forms.catenoid_radius(-1e3, 2), "overflows"),
        (lambda: forms.catenoid_height(1, np.pi), "no waist"),
        (lambda: forms.composite_height(1, 1, 0), "above 0"),
        (lambda: forms.soft_matched_energy(1, 2), "below 1"),
        (lambda: forms.stiff_crossover_radius(np.pi / 2, 10), "infinite"),
        (lambda: forms.rim_energy_slope(1, 1, np.nan), "rim_curvature"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
