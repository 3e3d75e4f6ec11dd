"""AUTO-07p along a path, on the problem in patch.f90. It locates the folds that it passes."""

import pathlib
from dataclasses import dataclass

import numpy as np

from scripts.peers import auto
from scripts.peers.patches.paths import MOST_POINTS, STEP_WEIGHTS, Mark, Path, Tracer

SOURCE = pathlib.Path(__file__).with_name("patch.f90")
# No search for bifurcations, no diagnostics, and no shapes written but at the folds and the ends.
CONSTANTS = """\
dat='guess', NDIM={size}, NBC={conditions}, NINT=0, NPAR=10, IPS=4, IRS=0, ICP=[1,2,3,4,5], JAC=1
ILP={folds}, ISP=0, ISW=1, IPLT=0, IID=0, NPR=0, MXBF=0, NMX={most}, UZSTOP={{1:{last!r}}}
DS={peer.step}, DSMIN=1e-4, DSMAX={peer.step}, IADS=1
NTST={peer.intervals}, NCOL={peer.points}, IAD={peer.adapt}
EPSL={peer.tol:.3e}, EPSU={peer.tol:.3e}, EPSS=1e-4, ITNW=12, NWTN=12, ITMX=12
THL={weights}
THU={no_weights}
PAR={parameters}
"""
FOLD = "5"  # AUTO's type for such a point


@dataclass(frozen=True, kw_only=True)
class Auto(Tracer):
    """`intervals` of `points` Gauss points, moved every `adapt` steps; Newton stops at `tol`."""

    program: pathlib.Path
    intervals: int
    points: int
    adapt: int
    tol: float

    def follow(self, path: Path) -> list[Mark]:
        return [_mark(line) for line in self._lines(path)]

    def folds(self, path: Path) -> list[Mark]:
        """Return the states at which the load turns back."""
        return [_mark(line) for line in self._lines(path) if line[2] == FOLD]

    def _lines(self, path: Path) -> list[list[str]]:
        model, mesh = path.model, np.sin(np.linspace(0, np.pi / 2, 30))
        _, guess, parameters = path.start(mesh, self.pole)
        # AUTO has the load first. A tether starts flat, which solves the equations exactly.
        free = np.roll(parameters, 1) if path.grows else [0, *parameters]
        weights = np.roll(STEP_WEIGHTS, 1) ** 2 if path.grows else [1, 0, 0]
        fixed = [model.sigma, model.coat_curvature, model.edge_width, model.frame_radius, self.pole]
        size = len(guess) + 1
        constants = CONSTANTS.format(
            peer=self,
            size=size,
            conditions=size + 2,
            folds=int(path.grows),
            most=MOST_POINTS,
            last=path.last,
            weights=_numbered(weights),
            no_weights=_numbered([0] * size),
            parameters=_numbered([*free, 0, 0, *fixed]),
        )
        return auto.run(self.program, constants, np.vstack([mesh, guess, np.zeros_like(mesh)]))


def _numbered(values: object) -> dict[int, float]:
    return dict(enumerate(np.asarray(values, dtype=float).tolist(), start=1))


def _mark(line: list[str]) -> Mark:
    """Read PAR(1), which follows four labels, and the two that are output, which come last."""
    return Mark(float(line[4]), float(line[-2]), float(line[-1]))
