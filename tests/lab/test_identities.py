"""Closed forms and identities that a wrong factor, sign or swapped pair in a result breaks."""

import math

import numpy as np
import pytest

import femembrane as fm

TETHER = fm.load_patch("tether")
SLACK = fm.Patch("160 pN nm", "1e-9 pN/nm", coat_radius="50 nm")


def slack_bud(alpha):
    """Return a sphere of 50 nm on a catenoid, whose neck has the radius R sin²α."""
    area = 2 * math.pi * 50**2 * (1 - math.cos(alpha))
    return fm.equilibrium(SLACK.replace(coat_area=f"{area} nm^2"))


def test_a_slack_bud_has_the_curvatures_of_a_sphere_on_a_catenoid():
    state = slack_bud(2.0)
    line, surface = state.profile(extent="150 nm"), fm.surface(state, extent="150 nm")
    neck = 50 * math.sin(2.0) ** 2
    radii = np.hypot(*surface.points[:, :2].T)
    for coat, r, mean, gaussian in (
        (line.coat, line.r, line.mean_curvature, line.gaussian_curvature),
        (surface["coat"], radii, surface["mean_curvature"], surface["gaussian_curvature"]),
    ):
        assert 50 * mean == pytest.approx(-coat, abs=2e-3)
        expected = np.where(coat, 50**-2, -(neck**2) / np.maximum(r, neck) ** 4)
        assert gaussian == pytest.approx(expected, rel=1e-2)


@pytest.mark.parametrize(("width", "warned"), [(3.6, True), (4.4, False)])
def test_a_neck_is_too_thin_when_its_width_is_under_a_bilayer_s(width, warned):
    state = slack_bud(math.pi - math.asin(math.sqrt(width / 2 / 50)))
    assert 2 * state.neck_radius_nm == pytest.approx(width, rel=1e-3)
    assert any("thinner than a bilayer" in warning for warning in state.warnings) == warned


def test_each_state_of_a_warming_patch_counts_its_energy_in_its_own_kT():
    """With no tension, the energy of a given shape is in proportion to κ."""
    patch = fm.Patch(
        "20 kT", "0 pN/nm", coat_radius="50 nm", coat_area="5000 nm^2", frame_radius="90 nm"
    )
    first, *_, last = fm.trace(patch, "temperature", "350 K").states
    assert last.energy_kT == pytest.approx(first.energy_kT, rel=1e-5)


def test_the_peak_of_a_push_mirrors_that_of_a_pull():
    pushed, pulled = fm.pull(TETHER, "-250 nm"), fm.pull(TETHER, "250 nm")
    assert 0 < pulled.peak_height_nm < 250
    assert (-pushed.peak_force_pN, -pushed.peak_height_nm) == pytest.approx(
        (pulled.peak_force_pN, pulled.peak_height_nm), rel=1e-3
    )


def test_the_estimate_of_a_patch_s_error_is_above_the_error():
    study = fm.patch_study(TETHER, [12, 24], height="100 nm")
    assert np.all(study.energy_error <= study.error_estimate)
    assert np.all(study.error_estimate <= 10 * study.energy_error)


def test_a_tube_under_pressure_alone():
    """πκ/r + πPr² is least at r³ = κ/2P."""
    found = fm.pull(fm.Patch("900 pN nm", "0 pN/nm", pressure="0.3 MPa", support="wall"), "5 nm")
    radius = (900 / 0.6) ** (1 / 3)
    assert found.tube_radius_nm == pytest.approx(radius)
    assert found.plateau_force_pN == pytest.approx(3 * math.pi * 0.3 * radius**2)


def test_height_and_rim_together_give_the_radius_that_a_diameter_hid():
    radius, alpha = 40.0, 1.0
    bud = {
        "radius (nm)": [2 * radius],
        "cap_height (nm)": [radius * (1 - math.cos(alpha))],
        "rim_diameter (nm)": [2 * radius * math.sin(alpha)],
    }
    found = fm.infer(bud, kappa="20 kT", sigma="1 pN/nm")
    assert "together give R = 40 nm" in " ".join(found.warnings)


def test_a_coat_with_two_buds_to_fall_into_snaps_to_the_nearer():
    growth = fm.coat(fm.load_patch("clathrin", pressure="-47 Pa"))
    past = growth.patch.replace(coat_area=f"{growth.snap_area_nm2 * (1 + 1e-4)} nm^2")
    farther, nearer = sorted(state.height_nm for state in fm.equilibria(past) if state.stable)
    assert farther + 1 < nearer < growth.before_snap.height_nm
    assert growth.after_snap.height_nm == pytest.approx(nearer, abs=0.2)
