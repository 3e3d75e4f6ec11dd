"""Thermal snapshots as surfaces and files."""

import numpy as np
import pytest
from command import femembrane

import femembrane as fm

CASE = fm.load_case("hiv", sigma="0.1 pN/nm")


def test_a_snapshot_moves_the_membrane_along_its_normal_by_the_stated_rms():
    shape = fm.solve(1.8, CASE.sigma_tilde)
    options = {"case": CASE, "resolution": 24, "extent": 1.5}
    still = fm.surface(shape, **options)
    warm = [fm.surface(shape, **options, ripples=seed) for seed in range(20)]
    theta, psi = np.arctan2(still.points[:, 1], still.points[:, 0]), still["slope"]
    normals = np.column_stack(
        [np.sin(psi) * np.cos(theta), np.sin(psi) * np.sin(theta), np.cos(psi)]
    )
    moved = warm[0]["displacement"]
    assert warm[0].points - still.points == pytest.approx(moved[:, None] * normals, abs=1e-9)
    assert not moved[still["energy_density"] == 0].any()
    edge = np.array([one["displacement"][-24:] for one in warm])
    rms = fm.ripples(shape).rms(shape.profile(extent=1.5).s[-1], CASE.kappa_kT) * CASE.radius_nm
    assert np.sqrt((edge**2).mean()) == pytest.approx(rms, rel=0.2)


def test_the_same_seed_gives_the_same_file(tmp_path):
    files = []
    for number, seed in enumerate((0, 0, 1)):
        path = tmp_path / f"{number}.vtp"
        done = femembrane(
            "export", path, "--alpha", "100 deg", "--ripples", seed, "--resolution", 16
        )
        assert (done.status, done.err) == (0, "")
        files.append(path.read_bytes())
    assert files[0] == files[1] != files[2]


def test_ripples_that_are_wider_than_the_neck_are_called_a_sketch(tmp_path):
    shape = fm.solve(3.1, CASE.sigma_tilde)
    assert (
        "sketch" in fm.export(tmp_path / "a.vtp", shape, case=CASE, ripples=1, resolution=16).notice
    )


def test_a_neck_that_would_slide_sideways_is_noticed(tmp_path):
    """At this tension narrow-neck theory centres the neck from σ̃ sin α = 1.14, or 171.5°."""
    shapes = [fm.solve(np.radians(degrees), 7.668) for degrees in (150, 175, 168)]
    assert fm.export(tmp_path / "a.pvd", shapes[:2], resolution=8).notice is None
    assert "168° is unstable" in fm.export(tmp_path / "a.pvd", shapes, resolution=8).notice


def test_a_snapshot_needs_a_case_a_seed_and_a_rigid_cap(tmp_path):
    with pytest.raises(fm.InputError, match="Give a case"):
        fm.surface(fm.solve(1, 1), ripples=1)
    with pytest.raises(fm.InputError, match="not a whole number"):
        fm.surface(fm.solve(1, CASE.sigma_tilde), case=CASE, ripples=True)
    assert "not a patch" in femembrane("export", tmp_path / "a.vtp", "clathrin", "--ripples", 1).err
