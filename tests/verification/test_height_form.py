import numpy as np
import pytest
from pytest import approx
from reference import rows
from skfem import MeshLine

from femembrane.errors import ConvergenceError, InputError
from femembrane.membrane import closed_forms
from femembrane.verification.height_form import solve_height_form

SHAPES = [
    row
    for row in rows("shapes")
    if row.alpha in (0.5, 1.2) and row.sigma_tilde in (0.1, 1, 100, 1e5)
]


@pytest.mark.parametrize(("sigma", "outer"), [(1, None), (1e6, None), (1, 2), (0, 2)])
def test_the_linear_energy_converges_to_bessel_at_order_four(sigma, outer):
    exact = closed_forms.bessel_energy(0.5, sigma, outer_radius=outer)
    coarse, fine = (
        solve_height_form(0.5, sigma, nonlinear=False, outer_radius=outer, elements=count)
        for count in (16, 32)
    )
    assert np.log2((coarse.energy - exact) / (fine.energy - exact)) == approx(4, abs=0.3)
    assert fine.error_estimate == approx(fine.energy / exact - 1, rel=0.2)


@pytest.mark.parametrize("outer", [None, 2])
def test_the_linear_profile_is_bessels(outer):
    found = solve_height_form(0.5, 2, nonlinear=False, outer_radius=outer, elements=256)
    r = np.linspace(np.sin(0.5), outer or 30, 50)
    for profile, exact, tolerance in [
        (found.height, closed_forms.bessel_height, 1e-7),
        (found.slope, closed_forms.bessel_slope, 1e-6),
        (found.mean_curvature, closed_forms.bessel_mean_curvature, 1e-3),
    ]:
        assert profile(r) == approx(exact(r, 0.5, 2, outer_radius=outer), abs=tolerance)


@pytest.mark.parametrize("row", SHAPES)
def test_the_nonlinear_form_matches_the_reference_shapes(row):
    found = solve_height_form(row.alpha, row.sigma_tilde)
    assert found.energy == approx(row.energy, rel=1e-6)
    assert np.cos(row.alpha) - found.height(1e9) == approx(row.depth, rel=1e-5)
    rim_curvature = -2 * found.mean_curvature(np.sin(row.alpha)) - 1
    assert rim_curvature == approx(row.rim_curvature, rel=0.01)


@pytest.mark.parametrize("row", [row for row in rows("cells") if row.alpha < np.pi / 2])
def test_the_nonlinear_form_matches_the_reference_cells(row):
    found = solve_height_form(row.alpha, row.sigma_tilde, outer_radius=row.outer_radius)
    assert found.energy == approx(row.energy, rel=1e-6)
    assert found.outer_radius == row.outer_radius


def test_a_uniform_mesh_in_any_form_equals_a_count_of_elements():
    expected = solve_height_form(0.5, 1, elements=4).energy
    for mesh in [5, 1, 3, 2, 4], MeshLine().refined(2):
        assert solve_height_form(0.5, 1, mesh=mesh).energy == approx(expected, rel=1e-12)


def test_a_membrane_too_soft_to_resolve_raises():
    with pytest.raises(ConvergenceError, match="Use `solve`"):
        solve_height_form(0.03, 1e-3, nonlinear=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": np.pi / 2}, "alpha"),
        ({"sigma_tilde": 0}, "Give an outer_radius"),
        ({"elements": 10**9}, "elements"),
        ({"elements": 4, "mesh": [0, 1, 2]}, "Give one"),
        ({"mesh": [0, 1, 1, 2]}, "two nodes"),
        ({"mesh": MeshLine(np.array([0.0, 2, 1, 3]))}, "folded"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve_height_form(**{"alpha": 0.5, "sigma_tilde": 1} | options)


def test_a_profile_is_refused_inside_the_rim():
    with pytest.raises(InputError, match="inside the rim"):
        solve_height_form(0.5, 1, elements=4).height(0.1)
