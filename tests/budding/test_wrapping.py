import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import femembrane as fm
from scripts.peers.collocation import Collocation
from scripts.reference_tables.shapes import solved


def test_desernos_printed_values():
    found = fm.wrapping(1.0)
    assert found.envelopment == pytest.approx(6.141983, rel=1e-6)
    assert found.spinodal_low == pytest.approx(2.738, abs=5e-4)
    assert found.spinodal_high == pytest.approx(7.46410, abs=5e-6)


def test_with_no_tension_everything_happens_at_binding():
    found = fm.wrapping(0)
    assert (found.envelopment, found.spinodal_low, found.spinodal_high) == (4, 4, 4)
    assert found.barrier == 0
    assert found.state(4.001).outcome == "enveloped"


def test_soft_envelopment_pays_only_for_the_area_of_the_sphere():
    sigma_tilde = 1e-4
    assert fm.wrapping(sigma_tilde).envelopment - 4 == pytest.approx(2 * sigma_tilde**2, rel=0.02)


def test_stiff_barrier_follows_the_elastica():
    # With φ = π − α ≪ 1, the energy over the enveloped state's is π(uφ²/2 + σ̃²φ⁴/4 + 8σ̃φ).
    sigma_tilde = 1e6
    phi = np.linspace(0, 0.03, 100_001)
    level = (16 / sigma_tilde) ** (1 / 3)
    surplus = -1.5 * (sigma_tilde * level) ** 2
    energy = np.pi * (surplus * phi**2 / 2 + sigma_tilde**2 * phi**4 / 4 + 8 * sigma_tilde * phi)
    found = fm.wrapping(sigma_tilde)
    assert found.barrier == pytest.approx(energy[phi < level].max(), rel=0.02)
    assert found.envelopment - 4 * sigma_tilde**2 == pytest.approx(surplus, rel=0.02)


@pytest.mark.parametrize(
    ("adhesion", "outcome"),
    [(3.9, "free"), (5.0, "partly wrapped"), (6.5, "enveloped"), (8.0, "enveloped")],
)
def test_states_match_a_scan_of_the_energy(adhesion, outcome):
    alpha = np.linspace(0, math.pi, 1001)
    z = 1 - np.cos(alpha)
    energy = (
        np.pi * (z**2 - (adhesion - 4) * z) + fm.energy_curve(1.0, alpha, tolerance=1e-5).energy
    )
    state = fm.wrapping(1.0).state(adhesion)
    assert state.outcome == outcome
    assert state.degree == pytest.approx(z[energy.argmin()] / 2, abs=2e-3)
    if 4 < adhesion < 7.4:
        partial = np.argmax(np.diff(energy) > 0)
        assert state.partial_degree == pytest.approx(z[partial] / 2, abs=2e-3)
        assert state.barrier == pytest.approx(energy[partial:].max() - energy[partial], rel=1e-3)
    else:
        assert state.barrier is None


def test_a_neck_that_touches_the_particle_needs_no_adhesion():
    assert fm.solve(2.85, 7.668).rim_curvature > 1
    assert fm.wrapping(7.668).spinodal_low == 0


def test_the_lower_spinodal_is_continuous_through_the_onset_of_two_branches():
    below, above = fm.wrapping(2.17).spinodal_low, fm.wrapping(2.176).spinodal_low
    assert 0 < below - above < 0.02


@pytest.mark.parametrize(("sigma_tilde", "angles"), [(2.2, (2.612, 2.65)), (2.3, (2.572, 2.6))])
def test_the_lower_spinodal_is_where_collocation_finds_the_steepest_neck(sigma_tilde, angles):
    # At the higher tension that neck is only metastable.
    peer = Collocation(tail=8, nodes=200, grading=0.5, tol=1e-6)
    steepest = -minimize_scalar(
        lambda alpha: -solved(peer, sigma_tilde, alpha, necked=True).rim_curvature,
        bounds=angles,
        options={"xatol": 1e-6},
    ).fun
    assert fm.wrapping(sigma_tilde).spinodal_low == pytest.approx((1 - steepest) ** 2, abs=1e-6)


def test_negative_adhesion_is_refused():
    with pytest.raises(fm.InputError, match="adhesion = -1"):
        fm.wrapping(0).state(-1)
