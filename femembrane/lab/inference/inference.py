"""The line tension of a shell's rim, from a table of stalled buds."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from femembrane.budding.inversion import median_interval
from femembrane.budding.threshold import threshold
from femembrane.errors import InputError
from femembrane.files import FORMAT_VERSION, PathLike, write_csv
from femembrane.lab.cases.case import Case, Value
from femembrane.lab.cases.case_table import Table, read_buds
from femembrane.lab.inference.buds import (
    BEYOND_THRESHOLD,
    Bud,
    line_tensions,
    read_bud,
    with_line_tensions,
)
from femembrane.limits import check_count

# With fewer buds, even their whole range covers the median less than 95% of the time.
_ENOUGH_BUDS = 6
_BUD_COLUMNS = ("radius_nm", "alpha_rad", "tau_pN", "excluded", "error")


@dataclass(frozen=True)
class Estimate:
    """The median line tension of some buds, with its 95% bootstrap interval.

    The first is None with no usable bud, and the second with fewer than two.
    """

    tau_pN: float | None
    tau_pN_interval: tuple[float, float] | None
    buds_used: int
    buds_excluded: int


@dataclass(frozen=True, repr=False)
class Inference(Estimate):
    """The estimate from all the buds, and from each of their `groups`.

    Attributes:
        case: the membrane, with the median radius and the pooled line tension.
        tau_pN_at_half_sigma, tau_pN_at_double_sigma: the same buds under other tensions.
        sigma_exponent: from those, the power of the assumed σ to which τ is proportional.
        alpha_c_rad: the largest stalling angle, at the median radius.
        buds: every row, used or not.
        notes: what a reader of the result should know.
    """

    case: Case
    groups: dict[str, Estimate]
    tau_pN_at_half_sigma: float
    tau_pN_at_double_sigma: float
    sigma_exponent: float
    alpha_c_rad: float
    seed: int
    buds: tuple[Bud, ...]
    notes: tuple[str, ...]
    _table: Table = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the result and its inputs, ready for strict JSON."""
        keys = ("kappa", "sigma", "temperature", "cap_tension")
        return {
            "format_version": FORMAT_VERSION,
            "inputs": {key: getattr(self.case, key) for key in keys},
            **{key: value for key, value in vars(self).items() if key not in ("case", "_table")},
            "groups": {name: asdict(estimate) for name, estimate in self.groups.items()},
            "buds": list(map(asdict, self.buds)),
        }

    def to_csv(self, path: PathLike) -> Path:
        """Write the table of buds with each one's result beside it."""
        rows = (
            (*row.cells, *(getattr(bud, name) for name in _BUD_COLUMNS))
            for row, bud in zip(self._table.rows, self.buds, strict=True)
        )
        return write_csv(path, [*self._table.distinct_headers(_BUD_COLUMNS), *_BUD_COLUMNS], rows)

    def __repr__(self) -> str:
        interval = " to ".join(f"{end:.4g}" for end in self.tau_pN_interval or ()) or "none"
        return f"Inference(tau = {self.tau_pN:.4g} pN, interval {interval}, {self.buds_used} buds)"


def infer(
    table: PathLike,
    *,
    kappa: Value,
    sigma: Value,
    temperature: Value = Case.temperature,
    cap_tension: bool = False,
    group: str | None = None,
    seed: int = 0,
) -> Inference:
    """Return the line tension that stalls each bud of a table, and their pooled value.

    The table has `radius`, and `alpha`, `completeness`, `cap_height` or `rim_diameter`. `group`
    names a column to pool by; one headed "group" needs no naming. `kappa` and `sigma` are the
    membrane's, with units. `seed` fixes the bootstrap.
    """
    seed = check_count("seed", seed, 0, 2**63)
    membrane = Case(
        "50 nm", kappa, sigma, "0 pN", temperature, name="buds", cap_tension=cap_tension
    )
    if membrane.sigma_tilde == 0:
        raise InputError(f"sigma = {membrane.sigma!r} stalls no bud. Give a tension above 0.")
    rows = read_buds(table, group=group)
    buds = with_line_tensions([read_bud(row, membrane) for row in rows.rows], membrane)
    if not (used := [bud for bud in buds if bud.tau_pN is not None]):
        first = buds[0].error or f"line {buds[0].line}: The bud is {buds[0].excluded}."
        raise InputError(
            f"{table}: None of its {len(buds)} rows is a stalled bud. Check its units. First, "
            f"{first}"
        )

    pooled = _estimate(buds, seed)
    radius = float(np.median([bud.radius_nm or 0 for bud in used]))
    case = membrane.replace(radius=f"{radius!r} nm", tau=f"{pooled.tau_pN!r} pN")
    half, double = (float(np.median(line_tensions(used, membrane, k))) for k in (0.5, 2))
    members: dict[str, list[Bud]] = {}
    for bud in buds:
        if bud.group is not None and not bud.error:
            members.setdefault(bud.group, []).append(bud)
    groups = {name: _estimate(part, seed) for name, part in members.items()}
    alpha_c = threshold(case.sigma_tilde, case.cap_tension).alpha_c
    return Inference(
        **vars(pooled),
        case=case,
        groups=groups,
        tau_pN_at_half_sigma=half,
        tau_pN_at_double_sigma=double,
        sigma_exponent=math.log(double / half, 4),
        alpha_c_rad=alpha_c,
        seed=seed,
        buds=tuple(buds),
        notes=_notes(buds, [pooled, *groups.values()], alpha_c),
        _table=rows,
    )


def _estimate(buds: list[Bud], seed: int) -> Estimate:
    taus = np.array([bud.tau_pN for bud in buds if bud.tau_pN is not None])
    return Estimate(
        tau_pN=float(np.median(taus)) if taus.size else None,
        tau_pN_interval=median_interval(taus, seed) if taus.size > 1 else None,
        buds_used=taus.size,
        buds_excluded=sum(bud.excluded is not None for bud in buds),
    )


def _notes(buds: list[Bud], estimates: list[Estimate], alpha_c: float) -> tuple[str, ...]:
    notes = []
    for reason in dict.fromkeys(filter(None, (bud.excluded for bud in buds))):
        count = sum(bud.excluded == reason for bud in buds)
        notes.append(f"{count} of {len(buds)} buds left out: {reason}.")
        if reason == BEYOND_THRESHOLD:
            notes[-1] += (
                f" α_c is about {math.degrees(alpha_c):.0f}°. Such a bud is still growing, or is "
                "held by something else. If only noise put it there, the pooled value is too low."
            )
    if any(bud.measure == "rim_diameter" for bud in buds):
        notes.append("A rim diameter fits two caps. It is taken as the one with α < 90°.")
    if any(0 < estimate.buds_used < _ENOUGH_BUDS for estimate in estimates):
        notes.append(f"With fewer than {_ENOUGH_BUDS} buds, an interval covers less than 95%.")
    return tuple(notes)
