"""Find where a function of the angle first falls to zero, in every row of an atlas at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebint, chebpts1, chebval
from scipy.optimize.elementwise import find_root

from femembrane.arrays import Floats, Indices
from femembrane.budding.batch.atlas import EARLY, LATE, MIDDLE, Atlas, Piece
from femembrane.budding.free_energy import cap_area
from femembrane.cap.branches.snap import ROUGH_ERROR
from femembrane.cap.discrete.template import alpha_of, steepness_of

# With cap tension and σ̃² above this, the energy rises all the way to the snap.
_RISING = 25.0
_SAMPLES = np.linspace(MIDDLE.low, MIDDLE.high, 12)


class Buds(NamedTuple):
    """One bud of each row: its steepness u, its T and dT/du, and f̃ without the rim's part."""

    steepness: Floats
    tension: Floats
    tension_rate: Floats
    elastic: Floats

    @property
    def alpha(self) -> Floats:
        return alpha_of(self.steepness)

    def free_energy(self, tau_tilde: Floats) -> Floats:
        return self.elastic + 2 * np.pi * tau_tilde * np.exp(-self.steepness)


# A function of some rows' buds. It is positive until the place that is sought.
Sign = Callable[[Buds, Indices], Floats]


class Search:
    """Each row's polynomial on the piece that it has reached. A row stays `sure` while sharp."""

    def __init__(self, atlas: Atlas, cap_tension: bool) -> None:
        self.atlas, count = atlas, len(atlas.sigma_tilde)
        self.rows, self.sure = np.arange(count), np.ones(count, dtype=bool)
        self.pull = atlas.sigma_tilde**2 * cap_tension
        self.low, self.high = np.zeros((2, count))
        # E = ε/z and its first two derivatives in u.
        self.coefficients = np.zeros((MIDDLE.points + 1, 3, count))

    def threshold(self) -> Buds:
        """Return the buds at which T peaks."""
        self._load(MIDDLE, self.rows)
        tensions = [self._buds(np.full(len(self.rows), u), self.rows).tension for u in _SAMPLES]
        best = np.argmax(tensions, axis=0).clip(1, len(_SAMPLES) - 2)
        before, after = _SAMPLES[best - 1], _SAMPLES[best + 1]
        return self._root(lambda buds, _: buds.tension_rate, self.rows, before, after)

    def peak(self, start: Floats) -> Buds:
        """Return the buds after `start` at which the energy peaks, with no line tension."""

        def slope(buds: Buds, _: Indices) -> Floats:
            return 2 * np.pi * buds.tension + np.sin(buds.alpha) * buds.elastic

        at_snap = LATE[-1].ends(self.atlas.sigma_tilde)[0]
        return self.first_zero(slope, np.where(self.pull > _RISING, at_snap, start), self.rows)

    def first_zero(self, sign: Sign, start: Floats, rows: Indices, *, late: bool = True) -> Buds:
        """Return where `sign` first falls to zero after `start`, or else before it.

        A late search ends at the snap, where an extremum may sit on the kink.
        """
        near, far = start.copy(), start.copy()
        left = self._bracket(sign, rows, near, far, late)
        if late and left.size:
            snaps = self.atlas.snap_angles(left)
            self.sure[left] &= snaps < np.pi
            left, snaps = left[snaps < np.pi], snaps[snaps < np.pi]
            self._load(LATE[-1], left)
            far[left] = steepness_of(snaps)
            near[left] = np.clip(start[left], self.low[left], far[left])
            kinked = left[sign(self._buds(far[left], left), left) > 0]
            near[kinked] = far[kinked]
        else:
            self.sure[left] = False
        rows = rows[self.sure[rows]]
        return self._root(sign, rows, near[rows], far[rows])

    def _bracket(self, sign: Sign, rows: Indices, near: Floats, far: Floats, late: bool) -> Indices:
        """Move `near` and `far` round each row's zero, and return the rows that have none yet."""
        for piece in (MIDDLE, *(LATE if late else EARLY)):
            rows = rows[self.sure[rows]]
            if not rows.size:
                break
            end = piece.ends(self.atlas.sigma_tilde[rows])[late]
            if piece is LATE[-1]:  # its end may lie just past the true snap
                end -= ROUGH_ERROR
            ahead = end > far[rows] if late else end < far[rows]
            going = rows[ahead]
            self._load(piece, going)
            near[going], far[going] = far[going], end[ahead]
            ahead[ahead] = sign(self._buds(far[going], going), going) <= 0
            rows = rows[~ahead]
        return rows[self.sure[rows]]

    def _root(self, sign: Sign, rows: Indices, near: Floats, far: Floats) -> Buds:
        """Return the buds of all rows, of which these lie at a zero or else at an end."""
        places = self.low.copy()
        if rows.size:
            found = find_root(
                lambda u, rows: sign(self._buds(u, rows), rows),
                (np.minimum(near, far), np.maximum(near, far)),
                args=(rows,),
                tolerances={"xatol": 1e-13},
            )
            # Where two pieces meet, their signs may differ by rounding.
            places[rows] = np.where(found.success, found.x, near)
        return self._buds(places, self.rows)

    def _load(self, piece: Piece, rows: Indices) -> None:
        if not rows.size:
            return
        series, half = self.atlas.series(piece, rows), (piece.high - piece.low) / 2
        self.low[rows], self.high[rows] = piece.ends(self.atlas.sigma_tilde[rows])
        self.sure[rows] &= series.sharp
        energy = chebint(series.rate, lbnd=chebpts1(piece.points)[0], scl=half)
        energy[0] += 1
        self.coefficients[..., rows] = 0
        for order, part in enumerate([energy, series.rate, chebder(series.rate, scl=1 / half)]):
            self.coefficients[: len(part), order, rows] = part * np.exp(series.log_anchor)

    def _buds(self, steepness: Floats, rows: Indices) -> Buds:
        low, high = self.low[rows], self.high[rows]
        x = (2 * steepness - low - high) / (high - low)
        energy, rate, bend = chebval(x, self.coefficients[..., rows], tensor=False)
        alpha, scale = alpha_of(steepness), np.exp(steepness) / (2 * np.pi)
        area, sin, pull = cap_area(alpha), np.sin(alpha), self.pull[rows]
        return Buds(
            steepness,
            tension=scale * rate + pull * area * sin / 2,
            tension_rate=scale * (rate + bend) + pull * (sin**2 + area * (1 - area)) * sin / 2,
            elastic=energy + np.pi * pull * area,
        )
