"""The maker of warm buds, on which the trials of `fit` rest."""

import numpy as np
import pytest

from scripts.trials.warm import Bud, cloud, section, volume

BUD = Bud(alpha=1.5, sigma_tilde=2)


def test_ripples_have_the_reference_variances_and_the_bound_its_value():
    ripples = Bud(alpha=0.8, sigma_tilde=2).ripples
    found = [ripples.variance(np.array([1.0]), m)[0] for m in range(4)]
    assert found == pytest.approx([0.011643, 0.039922, 0.0075364, 0.0040816], rel=5e-3)
    assert section(BUD, np.random.default_rng(0)).bound == pytest.approx(0.298, abs=2e-3)


def test_the_far_membrane_is_the_cell_or_carries_the_force():
    on_cell, pulled = Bud(cell_radius=-1500, arms=8), Bud(force=2, arms=8)
    r, _, psi = on_cell.meridian(np.array([on_cell.length]))[:, 0]
    assert r / np.sin(psi) == pytest.approx(-1500, rel=1e-4)
    r, _, psi = pulled.meridian(np.array([pulled.length]))[:, 0]
    assert 2 * np.pi * r * np.sin(psi) * pulled.sigma == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(("draw", "depth"), [(section, 1e-9), (cloud, 1e-9), (volume, 2.3)])
def test_an_exact_cap_lies_round_its_stated_centre_and_axis(draw, depth):
    drawn = draw(BUD, np.random.default_rng(1), exact=True)
    offsets = drawn.points - drawn.centre
    radii = np.linalg.norm(offsets[offsets @ drawn.axis > 10], axis=1)
    assert radii == pytest.approx(60, abs=depth)
