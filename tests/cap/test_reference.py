"""The solver against every row of the tables from shooting and collocation."""

import numpy as np
import pytest
from reference import rows

import femembrane as fm


def label(row):
    return "-".join(f"{value:.5g}" for value in list(vars(row).values())[:3])


@pytest.mark.parametrize("row", rows("shapes"), ids=label)
def test_shapes(row):
    shape = fm.solve(row.alpha, row.sigma_tilde)
    assert shape.energy == pytest.approx(row.energy, rel=1e-7, abs=0)
    for name in ("bending_energy", "rim_curvature", "depth", "neck_radius"):
        assert getattr(shape, name) == pytest.approx(getattr(row, name), rel=1e-4, abs=0)
    # The slope crosses zero, so the table's own error is a share of the energy.
    assert shape.energy_slope == pytest.approx(row.energy_slope, rel=1e-4, abs=1e-6 * row.energy)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("sigma_tilde", sorted({row.sigma_tilde for row in rows("shapes")}))
def test_the_true_error_is_within_the_tolerance(sigma_tilde, tolerance):
    table = [row for row in rows("shapes") if row.sigma_tilde == sigma_tilde]
    curve = fm.energy_curve(sigma_tilde, [row.alpha for row in table], tolerance=tolerance)
    errors = abs(curve.energy / [row.energy for row in table] - 1)
    assert errors.max() <= tolerance
    assert curve.error_estimate.max() <= tolerance
    assert np.all(errors <= curve.error_estimate + 1e-8)


@pytest.mark.parametrize("row", rows("snap"), ids=label)
def test_snap(row):
    alpha = fm.energy_curve(row.sigma_tilde, [1.0]).alpha_snap
    assert alpha == pytest.approx(row.alpha_snap, rel=1e-8)
    for branch, neck in (("open", row.neck_open), ("necked", row.neck_necked)):
        shape = fm.solve(alpha, row.sigma_tilde, branch=branch)
        assert shape.energy == pytest.approx(row.energy, rel=1e-6)
        assert shape.neck_radius == pytest.approx(neck, rel=1e-4)


@pytest.mark.parametrize("row", rows("cells"), ids=label)
def test_cells(row):
    shape = fm.solve(row.alpha, row.sigma_tilde, outer_radius=row.outer_radius)
    assert shape.energy == pytest.approx(row.energy, rel=1e-6)
    edge = shape.profile(20)
    assert (edge.r[-1], edge.psi[-1]) == pytest.approx((row.outer_radius, 0), abs=1e-7)
