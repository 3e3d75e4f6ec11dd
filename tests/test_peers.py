"""The benchmark's peers solve the same problem as the reference tables, and say when they fail."""

from dataclasses import replace

import numpy as np
import pytest
from reference import rows
from scipy.optimize import approx_fprime

from scripts.peers import auto
from scripts.peers.collocation import Collocation
from scripts.peers.equations import Membrane
from scripts.peers.shooting import Shooting

HIV = 7.6681158050723255


@pytest.fixture(scope="module", params=["solve_bvp", "shooting", "auto"])
def peer(request, tmp_path_factory):
    if request.param == "solve_bvp":
        return Collocation(tail=7, nodes=150, grading=0.5, tol=1e-5)
    if request.param == "shooting":
        return Shooting(tail=7, tol=1e-7)
    if reason := auto.absent():
        pytest.skip(reason)
    program = auto.build(tmp_path_factory.mktemp("auto"))
    return auto.Auto(program=program, tail=7, intervals=12, points=5, adapt=1, tol=1e-6)


def reference(sigma_tilde, alphas):
    table = {(row.sigma_tilde, row.alpha): row.energy for row in rows("shapes")}
    return [table[sigma_tilde, alpha] for alpha in alphas]


@pytest.mark.parametrize("sigma_tilde", [1e-3, HIV, 1e3])
def test_open_shapes_from_a_cold_start(peer, sigma_tilde):
    alphas = np.array([1.2, np.pi / 2, 1.9])
    expected = reference(sigma_tilde, alphas)
    assert peer.energies(sigma_tilde, alphas) == pytest.approx(expected, rel=1e-6, abs=0)


def test_the_lower_branch_on_both_sides_of_the_snap(peer):
    alphas = np.array([2.25, 2.6, 2.8, 2.9, 3.0, 3.14])
    expected = reference(HIV, alphas)
    assert peer.energies(HIV, alphas, snaps=True) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.filterwarnings("ignore:.*tol` is too")
def test_a_failure_gives_nan_and_not_an_energy(peer):
    impossible = replace(peer, tol=1e-30)
    assert np.isnan(impossible.energies(HIV, np.array([0.5, 0.6]))).all()


@pytest.mark.parametrize("sigma_tilde", [0.01, HIV])
def test_jacobians_match_differences(sigma_tilde):
    membrane = Membrane.at(2.0, sigma_tilde, tail=2)
    state = np.array([0.6, 0.3, -0.4, -0.2])
    rates = approx_fprime(state, lambda moved: membrane.rates(0, moved)[:4])
    assert membrane.jacobian(0, state[:, None])[..., 0] == pytest.approx(rates, rel=1e-5, abs=1e-5)
    ends = approx_fprime(np.tile(state, 2), lambda both: membrane.boundary(both[:4], both[4:]))
    assert np.hstack(membrane.boundary_jacobian(state, state)) == pytest.approx(ends, abs=1e-5)
