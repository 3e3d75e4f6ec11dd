"""Fitted buds as one self-contained web page.

The page draws each bud itself, as SVG. Matplotlib would take as long as the fits do.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from femembrane.arrays import Floats
from femembrane.lab.fit import wording
from femembrane.lab.fit.fits import Fits
from femembrane.outline.family import Points
from femembrane.outline.result import OutlineFit
from femembrane.viz.plots.fit_plots import overlay_of, tensions
from femembrane.viz.report.page import axes_url, page_axes, write_page

# Boxes on a card, by their upper left corners and their sizes.
_SECTION, _STRIP = (0j, 300 + 170j), (34 + 190j, 262 + 60j)
_SURFACE, _MERIDIAN, _MAP = (0j, 190 + 105j), (105j, 190 + 65j), (195 + 20j, 104 + 104j)
# The page stays under about 10 MB. A cloud's card is as large as five of a section's.
_MOST_CARDS, _CLOUD_CARDS, _SECTION_POINTS, _CLOUD_POINTS = 1000, 5, 250, 700
# The map's residuals fall in five classes, cut at these shares of the strip's reach.
_CLASSES = (-0.45, -0.15, 0.15, 0.45)
# A cloud is seen from this angle above the cell's plane.
_ELEVATION = 0.35


def write_fit_page(fits: Fits, path: Path) -> Path:
    """Write the page, and return its path."""
    sizes = [_CLOUD_CARDS if b._fitted and not b._fitted.is_section else 1 for b in fits.buds]
    buds = fits.buds[: np.searchsorted(np.cumsum(sizes), _MOST_CARDS, "right")]
    drawings = [bud._fitted and _drawing(bud._fitted) for bud in buds]
    return write_page(
        path,
        "fit.html",
        found=fits,
        wording=wording,
        plot=any(not bud.flagged for bud in fits.buds) and axes_url(tensions(fits, page_axes())),
        cards=list(zip(buds, wording.bud_rows(buds)[1:], drawings, strict=True)),
        has_clouds=max(sizes) > 1,
    )


def _drawing(fitted: OutlineFit) -> dict[str, Any]:
    """Return the paths of a bud's card, and the scales that label them."""
    residual, (points, cap, membrane) = fitted.residual, overlay_of(fitted)
    most = _SECTION_POINTS if fitted.is_section else _CLOUD_POINTS
    some = np.arange(0, len(points), -(-len(points) // most))
    used, spare = some[residual.used[some]], some[~residual.used[some]]
    framed = points[some if fitted.is_section or fitted.is_marked else used]
    placed, nm = _placing(
        np.concatenate([framed, cap]), *(_SECTION if fitted.is_section else _MERIDIAN)
    )
    bar = _round_below(80 * nm)
    drawing = {
        "used": _dots(placed(points[used])),
        "spare": _dots(placed(points[spare if fitted.is_section or fitted.is_marked else []])),
        "cap": _line(placed(cap)),
        "membrane": _line(placed(membrane)),
        "bar_nm": bar,
        "bar": bar / nm,
    }
    drawn = used if len(used) else some
    reach = max(np.quantile(abs(residual.distance[drawn]), 0.99), fitted.membrane.band.max(), 0.1)
    reach = _round_below(2.5 * reach)
    cloud = {} if fitted.is_section else _cloud(fitted, some, drawn, reach)
    return drawing | _strip(fitted, drawn, reach) | {"reach_nm": reach, "cloud": cloud}


def _strip(fitted: OutlineFit, drawn: np.ndarray, reach: float) -> dict[str, str]:
    """Return the residual against the arc length, and the band of one rms of the ripples."""
    arcs, (corner, size) = fitted.residual.arc, _STRIP
    low, high = arcs[drawn].min(), arcs[drawn].max()

    def placed(arc: Floats, distance: Floats) -> Points:
        height = (1 - np.clip(distance / reach, -1, 1)) / 2
        along = np.clip((arc - low) / (high - low or 1), 0, 1)
        return corner + size.real * along + 1j * size.imag * height

    part = fitted.membrane
    loop, band = np.append(part.arcs, part.arcs[::-1]), np.append(part.band, -part.band[::-1])
    return {
        "residual": _dots(placed(arcs[drawn], fitted.residual.distance[drawn])),
        "band": " ".join(_line(placed(side * loop, band)) for side in (-1, 1)),
    }


def _cloud(fitted: OutlineFit, some: np.ndarray, drawn: np.ndarray, reach: float) -> dict[str, Any]:
    """Return the points on the surface as seen from aslant, and a map of the residual."""
    residual, frame = fitted.residual, fitted.cap.frame
    view = frame @ [1, 1j * np.sin(_ELEVATION), 1j * np.cos(_ELEVATION)]
    grids = [p.points(np.linspace(0, 2 * np.pi, 25)) @ view for p in (fitted.cap, fitted.membrane)]
    placed, _ = _placing(np.concatenate(grids, axis=None), *_SURFACE)
    cap, membrane = (
        " ".join(_line(placed(line)) for line in [*grid[:-1:3, ::4], *grid.T[::10]])
        for grid in grids
    )
    # The map unrolls the surface, with the arc length from the pole as its radius.
    unrolled = residual.arc[drawn] * np.exp(1j * residual.azimuth[drawn])
    mapped, _ = _placing(abs(unrolled).max() * np.array([-1 - 1j, 1 + 1j]), *_MAP)
    classes = np.digitize(residual.distance[drawn] / reach, _CLASSES)
    return {
        "cap": cap,
        "membrane": membrane,
        "points": _dots(placed(residual.points[some] @ view)),
        "map": [_dots(mapped(unrolled[classes == i])) for i in range(len(_CLASSES) + 1)],
        "rim": _line(mapped(fitted.radius * fitted.alpha * np.exp(0.1j * np.pi * np.arange(21)))),
        "deep_nm": _CLASSES[-1] * reach,
    }


def _placing(
    points: Points, corner: complex, size: complex
) -> tuple[Callable[[Points], Points], float]:
    """Return what puts some points in a box with y upward, and the nm in one of its units."""
    x, y = points.real, points.imag
    centre = complex(x.min() + x.max(), y.min() + y.max()) / 2
    nm = max(np.ptp(x) / size.real, np.ptp(y) / size.imag) / 0.92
    return lambda some: ((some - centre) / nm).conj() + corner + size / 2, nm


def _round_below(value: float) -> float:
    power = 10 ** np.floor(np.log10(value))
    return float(max(digit for digit in (1, 2, 5) if digit * power <= 1.001 * value) * power)


def _dots(points: Points) -> str:
    return "".join(f"M{point.real:.1f} {point.imag:.1f}h0" for point in points.tolist())


def _line(points: Points) -> str:
    pieces = (part[~np.isnan(part)] for part in np.split(points, np.flatnonzero(np.isnan(points))))
    pairs = (" ".join(f"{p.real:.1f} {p.imag:.1f}" for p in part.tolist()) for part in pieces)
    return " ".join(f"M{listed}" for listed in pairs if listed)
