import numpy as np
import pytest
from scipy.integrate import simpson

import femembrane as fm
from femembrane.budding.ripening.sizes import solve_sizes


@pytest.mark.parametrize("reach", [4, 15])
def test_a_catenoid_hinders_gag_as_its_closed_form_says(reach):
    alpha, energy, resistance = solve_sizes(3000, 0, reach, 1e-4, 1e-4)
    assert 1 - np.cos(alpha) == pytest.approx(np.arange(1, 3000) / 1500)
    exact = np.arccosh(reach / np.sin(alpha) ** 2) + np.log(np.tan(alpha / 2))
    assert resistance == pytest.approx(exact, rel=1e-4)
    assert abs(energy).max() < 1e-9


def test_sizes_on_both_sides_of_the_snap_are_those_of_the_lowest_shape():
    sizes, sigma_tilde = solve_sizes(5000, 7.668, 14, 5e-5, 5e-4), 7.668
    snap = np.searchsorted(sizes.alpha, 2.8483)
    for k in (36, 777, 3001, *range(snap - 3, snap + 3), 4990):
        shape = fm.solve(sizes.alpha[k], sigma_tilde)
        line = shape.profile(2000, extent=14)
        assert sizes.energy[k] == pytest.approx(shape.energy, abs=2e-5)
        assert sizes.resistance[k] == pytest.approx(simpson(1 / line.r, x=line.s), rel=3e-4)
    assert np.diff(sizes.resistance[snap - 3 : snap + 3]).max() > 3
