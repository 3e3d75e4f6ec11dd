"""Patches against solutions of the shape equations by collocation, and against the rigid cap."""

import math
from itertools import groupby

import pytest
from patch_reference import patch_rows

import femembrane as fm


def nearest(states, energy_kT):
    return min(states, key=lambda state: abs(state.energy_kT - energy_kT))


def near(value):
    return value and pytest.approx(value, rel=1e-4)


def by_patch(table):
    groups = groupby(patch_rows(table), key=lambda row: row.patch)
    return pytest.mark.parametrize("rows", [list(rows) for _, rows in groups])


@by_patch("coats")
def test_every_coat_is_found(rows):
    states = fm.equilibria(rows[0].patch)
    assert [state.energy_kT for state in states] == sorted(state.energy_kT for state in states)
    for row in rows:
        state = nearest(states, row.energy_kT)
        assert state.energy_kT == pytest.approx(row.energy_kT, rel=1e-6)
        assert state.stable == bool(row.stable)
        assert state.error_estimate <= 1e-6
        for key in ("height_nm", "neck_radius_nm", "rim_radius_nm", "rim_angle_rad"):
            assert getattr(state, key) == near(getattr(row, key)), key


@pytest.mark.parametrize("row", patch_rows("pulls"))
def test_every_pull_is_found(row):
    state = nearest(fm.equilibria(row.patch, f"{row.height_nm} nm"), row.energy_kT)
    assert state.energy_kT == pytest.approx(row.energy_kT, rel=1e-6)
    for key in ("force_pN", "neck_radius_nm", "outer_radius_nm"):
        assert getattr(state, key) == near(getattr(row, key)), key


@pytest.mark.parametrize(
    "rows",
    [
        list(g)
        for _, g in groupby(patch_rows("coat_folds"), lambda r: r.patch.replace(coat_area=None))
    ],
)
def test_every_fold_is_found(rows):
    last = 1.3 * max(row.coat_area_nm2 for row in rows)
    path = fm.trace(rows[0].patch.replace(coat_area=None), "coat_area", f"{last} nm^2")
    for row in rows:
        assert min(abs(f.coat_area_nm2 / row.coat_area_nm2 - 1) for f in path.folds) < 5e-6


def test_a_force_gives_the_height_that_takes_it():
    row = patch_rows("pulls")[1]
    state = fm.equilibrium(row.patch.replace(force=f"{row.force_pN} pN"))
    assert (state.height_nm, state.energy_kT) == pytest.approx((row.height_nm, row.energy_kT), 1e-5)
    assert not state.height_held


@pytest.mark.parametrize(
    ("alpha", "sigma_tilde"), [(0.4, 0.3), (1.2, 3), (2, 1), (2.4, 7), (2.9, 1)]
)
def test_a_stiff_coat_is_the_rigid_cap(alpha, sigma_tilde):
    kappa, radius, tau, z = 100, 50, 1.5, 1 - math.cos(alpha)
    patch = fm.Patch(
        f"{kappa} pN nm",
        f"{kappa * (sigma_tilde / radius) ** 2} pN/nm",
        coat_radius=f"{radius} nm",
        coat_area=f"{2 * math.pi * radius**2 * z} nm^2",
        coat_kappa=f"{1e8 * kappa} pN nm",
        tau=f"{tau} pN",
        temperature="310 K",
    )
    cap = fm.solve(alpha, sigma_tilde)
    energy = kappa * (cap.energy + math.pi * (sigma_tilde * z) ** 2)
    energy += 2 * math.pi * tau * radius * math.sin(alpha)
    state = fm.equilibrium(patch)
    assert state.energy_kT * 1.380649e-2 * 310 == pytest.approx(energy, rel=2e-6)
    assert state.rim_angle_rad == pytest.approx(alpha, rel=1e-5)
    assert state.height_nm == pytest.approx(radius * (z + cap.depth), rel=1e-4)


def test_a_gag_coat_thirty_times_as_stiff_flattens():
    patch = fm.load_patch("hiv", coat_kappa="600 kT", coat_area="55500 nm^2", tau="0 pN")
    assert fm.equilibrium(patch).rim_angle_rad == pytest.approx(1.03, abs=0.005)
