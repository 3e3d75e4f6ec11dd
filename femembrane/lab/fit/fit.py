"""Fit traced outlines."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from femembrane.arrays import FrozenDict
from femembrane.budding.free_energy import check_cap_tension
from femembrane.errors import InputError
from femembrane.lab.fit.bud_fit import BudFit, Settings, fit_trace
from femembrane.lab.fit.fits import Fits, PooledTension
from femembrane.lab.fit.trace import Trace
from femembrane.lab.fit.traces import Scale, Traces, read_traces
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.values import Value
from femembrane.lab.sweep.dispatch import dispatched
from femembrane.tables.table import Source
from femembrane.units.numerals import shown
from femembrane.units.quantities import is_unit, parse_quantity, quantity_text, thermal_energy

__all__ = ["fit"]

NOISE = "1 nm"

Progress = Callable[[int, int], object]


def fit(
    table: "Source | Iterable[Source]",
    kappa: "Value | None" = None,
    *,
    pixel_size: "Value | None" = None,
    unit: str | None = None,
    noise: Value = NOISE,
    group: str | None = None,
    cell_radius: "Value | None" = None,
    offset: Value = "0 nm",
    temperature: Value = Case.temperature,
    cap_tension: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Fits:
    """Fit a rigid cap and its membrane to each traced outline, and pool their tensions.

    It needs no guess, and an outline may lie any way round. A bad one spoils only its own row.

    Parameters
    ----------
    table : path, DataFrame, mapping of columns, or a list of them
        Points in the order of tracing, in columns `x` and `y` and perhaps `bud` and `group`. Or
        ImageJ's XY coordinates, .roi files or RoiSet.zip.
    kappa : str or pint quantity, optional
        The membrane's bending modulus, such as "20 kT". Without it there is no tension.
    pixel_size : str or pint quantity, optional
        The size of a pixel, such as "0.8 nm", for coordinates in pixels or with no unit.
    unit : str, optional
        The unit, such as "nm", of coordinates that have none and are not in pixels.
    noise : str or pint quantity
        How well the line was traced. It sets which residuals are flagged, and not the intervals.
    group : str, optional
        The column to pool by, if it is not headed "group". Or "file", or "folder".
    cell_radius : str or pint quantity, optional
        The cell's radius if it is known: negative for an inward bud, or "flat". Else it is fitted.
    offset : str or pint quantity
        How far the trace lies from the bilayer's middle, positive on the bud's convex side.
    temperature : str or pint quantity
        Sets kT.
    cap_tension : bool
        Whether the line tensions count the work of drawing the cap's own area against tension.
    executor : concurrent.futures.Executor, optional
        Where to fit. By default, in this process.
    progress : callable, optional
        Is called with the numbers of outlines done and in all.

    Examples
    --------
    >>> import numpy as np
    >>> from femembrane import solve
    >>> arm, arc = solve(1.2, 2.0).profile(60, extent=4), np.linspace(0, 1.2, 20, endpoint=False)
    >>> x, y = np.append(np.sin(arc), arm.r), np.append(np.cos(arc), arm.h)
    >>> bud = fit({"x (nm)": 60 * x, "y (nm)": 60 * y}, kappa="90 pN nm").buds[0]
    >>> round(bud.radius_nm, 2), round(bud.alpha_rad, 3), round(bud.sigma_pN_per_nm, 3)
    (60.0, 1.2, 0.1)
    """
    request = Request(kappa, pixel_size, unit, noise, temperature, cap_tension, cell_radius, offset)
    return request.fitted(read_traces(table, request.scale, group), executor, progress)


class Request:
    """The checked values of one call, between reading the outlines and fitting them."""

    def __init__(
        self,
        kappa: "Value | None",
        pixel_size: "Value | None",
        unit: str | None,
        noise: Value,
        temperature: Value,
        cap_tension: bool,
        cell_radius: "Value | None" = None,
        offset: Value = "0 nm",
    ) -> None:
        membrane = Case(
            "50 nm", "20 kT" if kappa is None else kappa, "0 pN/nm", "0 pN", temperature
        )
        if unit is not None and not (isinstance(unit, str) and is_unit(unit, "length")):
            raise InputError(
                f"unit = {shown(unit)} is not a unit of length. Give one such as nm or um, or for "
                "pixels give their size."
            )
        if isinstance(pixel_size, str):
            pixel_size = re.sub(r" *(/|per ) *(px|pixel)$", "", pixel_size.strip())
        self.scale = Scale(
            None if pixel_size is None else _length("pixel_size", pixel_size),
            None if unit is None else _length("unit", f"1 {unit}"),
        )
        self.settings = Settings(
            kappa_pN_nm=None if kappa is None else membrane.kappa_pN_nm,
            noise_nm=_length("noise", noise),
            cap_tension=check_cap_tension(cap_tension),
            kT_pN_nm=thermal_energy(membrane.temperature_K),
            cell_curvature_per_nm=None if cell_radius is None else _curvature(cell_radius),
            offset_nm=parse_quantity("offset", offset, "length"),
        )
        self.inputs: dict[str, Any] = {
            "kappa": None if kappa is None else membrane.kappa,
            "pixel_size": None
            if pixel_size is None
            else quantity_text("pixel_size", pixel_size, "length"),
            "unit": unit,
            "noise": quantity_text("noise", noise, "length"),
            "temperature": membrane.temperature,
            "cap_tension": self.settings.cap_tension,
            "cell_radius": None
            if cell_radius is None
            else quantity_text("cell_radius", cell_radius, "length"),
            "offset": quantity_text("offset", offset, "length"),
        }

    def fitted(self, traces: Traces, executor: Executor | None, progress: Progress | None) -> Fits:
        """Return the fits of outlines that have been read."""
        buds = self._each(traces.outlines, executor, progress)
        groups: dict[str, list[BudFit]] = defaultdict(list)
        unnamed = "no group" if any(bud.group for bud in buds) else "all"
        for bud in buds:
            groups[bud.group or unnamed].append(bud)
        pooled = {
            name: PooledTension._of(members, self.settings) for name, members in groups.items()
        }
        warnings, paths = tuple(dict.fromkeys(traces.warnings)), tuple(traces.paths)
        inputs = {"files": tuple(map(str, paths)), **self.inputs}
        return Fits(buds, FrozenDict(pooled), FrozenDict(inputs), warnings, paths)

    def _each(
        self, outlines: Sequence[Trace], executor: Executor | None, progress: Progress | None
    ) -> tuple[BudFit, ...]:
        buds: dict[int, BudFit] = {}
        for (place, trace), bud, lost in dispatched(
            partial(_numbered, self.settings), enumerate(outlines), executor
        ):
            gone = f"Its worker was lost ({lost}). Fit it again."
            buds[place] = fit_trace(replace(trace, error=gone), self.settings) if lost else bud
            if progress:
                progress(len(buds), len(outlines))
        return tuple(buds[place] for place in range(len(outlines)))


def _numbered(settings: Settings, task: tuple[int, Trace]) -> BudFit:
    return fit_trace(task[1], settings)


def _curvature(cell_radius: Value) -> float:
    if isinstance(cell_radius, str) and cell_radius.strip().lower() in ("flat", "inf"):
        return 0.0
    if not (radius := parse_quantity("cell_radius", cell_radius, "length")):
        raise InputError(f'cell_radius = {shown(cell_radius)} is no radius. For none, give "flat".')
    return 1 / radius


def _length(name: str, value: Value) -> float:
    if (length := parse_quantity(name, value, "length")) <= 0:
        raise InputError(f"{name} = {shown(value)} is not positive. Give a length above 0.")
    return length
