"""A whole path solved tightly, against which the states of any solver are measured."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.spatial import KDTree

from scripts.peers.equations import Floats
from scripts.peers.patches.collocation import Collocation
from scripts.peers.patches.paths import Mark, Path

TIGHT = Collocation(step=0.04, pole=1e-3, nodes=500, tol=1e-5)
SAMPLES_A_STEP = 1000  # So close that the energy is linear between them to 10⁻⁸.


class Reference:
    """The energy along a path and a little past both ends, as a spline through tight solutions.

    Solvers put their states where they like. Near a fold the energy at a given area is ill-posed,
    so each state is matched by load and rim together, and the known slope bridges what is left.
    """

    def __init__(self, path: Path, solver: Collocation = TIGHT) -> None:
        longer = replace(path, first=path.first / 4, last=path.last * 1.01)
        rows = [
            (state.coat_area, state.rim_radius, state.energy, state.area_slope)
            if path.grows
            else (state.height, 0, state.energy, state.force)
            for state in solver.results(longer)
        ][:-1]  # The last step is a short one.
        if not rows or rows[-1][0] < path.last:
            raise RuntimeError("The reference did not reach the end of the path.")
        spline = make_interp_spline(np.arange(len(rows)), rows, k=7)
        self._samples = spline(np.linspace(0, len(rows) - 1, SAMPLES_A_STEP * len(rows)))
        self._places = KDTree(self._samples[:, :2])

    def errors(self, marks: Sequence[Mark]) -> Floats:
        """Return the relative error of each state's energy."""
        load, energy, rim = np.reshape(marks, (-1, 3)).T
        near_load, _, near_energy, slope = self._samples[self._places.query(np.c_[load, rim])[1]].T
        return np.abs(energy / (near_energy + slope * (load - near_load)) - 1)
