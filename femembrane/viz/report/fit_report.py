"""Fitted outlines as one self-contained web page."""

from pathlib import Path
from typing import Any

import numpy as np

from femembrane.lab.fit import wording
from femembrane.lab.fit.fits import Fits
from femembrane.outline.family import Points
from femembrane.outline.fitting import OutlineFit
from femembrane.viz.plots.fit_plots import tensions
from femembrane.viz.report.page import axes_url, page_axes, write_page

# The page draws the outlines itself, in a box of this size. Matplotlib would take as long as the
# fits do. The residuals go in a strip below.
_WIDTH, _HEIGHT, _STRIP = 300, 190, 22
_MOST_POINTS = 250


def write_fit_page(fits: Fits, path: Path) -> Path:
    """Write the page, and return its path."""
    drawings = [bud._fitted and _drawing(bud._fitted) for bud in fits.buds]
    return write_page(
        path,
        "fit.html",
        fits=fits,
        wording=wording,
        warnings=fits.warnings,
        plot=axes_url(tensions(fits, page_axes())),
        cards=zip(fits.buds, wording.bud_rows(fits.buds)[1:], drawings, strict=True),
    )


def _drawing(fitted: OutlineFit) -> dict[str, Any]:
    """Return the points of an outline's lines, as SVG takes them, with y upward."""
    both = np.append(fitted.points, fitted.curve)
    centre = complex(both.real.min() + both.real.max(), both.imag.min() + both.imag.max()) / 2
    size = max(np.ptp(both.real) / _WIDTH, np.ptp(both.imag) / _HEIGHT) / 0.94
    step = -(-len(fitted.points) // _MOST_POINTS)

    def placed(points: Points) -> str:
        return _listed(((points - centre) / size).conj() + complex(_WIDTH, _HEIGHT) / 2)

    order, reach = np.argsort(fitted.arc)[::step], max(abs(fitted.distance).max(), 0.01)
    along = (fitted.arc[order] - fitted.arc.min()) / (np.ptp(fitted.arc) or 1)
    residual = _WIDTH * along + 1j * (_HEIGHT + _STRIP * (1.5 - fitted.distance[order] / reach))
    return {
        "traced": placed(fitted.points[::step]),
        "curve": placed(fitted.curve[::2]),
        "cap": placed(fitted.cap[::2]),
        "residual": _listed(residual),
        "width_nm": size * _WIDTH,
        "reach_nm": reach,
    }


def _listed(points: Points) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points.tolist())
