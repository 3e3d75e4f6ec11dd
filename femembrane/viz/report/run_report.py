"""A prediction as one self-contained web page."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from femembrane.lab.run import warm, wording
from femembrane.lab.run.details import details_of
from femembrane.lab.run.prediction import Prediction
from femembrane.processes import meanwhile
from femembrane.viz.surfaces.renderer import Renderer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The slider's cross-section reaches this far from the axis, in R.
_EXTENT = 3.0


def write_run_page(found: Prediction, path: Path, renderer: Renderer) -> Path:
    """Write the page round the picture that is being drawn."""
    details = details_of(found)

    def outlines() -> tuple[list[dict[str, Any]], Any]:
        return details.stops(_EXTENT), warm.band(details.shape, found.case.kappa_kT, _EXTENT)

    with meanwhile(outlines) as solved:  # while matplotlib loads
        from femembrane.viz.plots import bud_plots, phase_plots
        from femembrane.viz.report.page import axes_urls, page_axes, write_page

        landscape = bud_plots.landscape(found, ax=page_axes())
        plots = {
            "landscape": landscape,
            "terms": bud_plots.energy_terms(found, page_axes()),
            "phase": phase_plots.lab_phase(found, ax=page_axes()),
            "growth": bud_plots.growth(found, page_axes()),
        }
        barriers = {
            name: bud_plots.barrier(verdict.landscape, found.case, page_axes())
            for name, verdict in wording.models(found)
            if verdict.outcome == "trapped"
        }
        urls = axes_urls(plots | barriers)
        slider = _slider(found.case.radius_nm, landscape, *solved())
    context = {
        "plots": urls,
        "barriers": {name: urls[name] for name in barriers},
        "slider": slider,
        "summary": details.summary,
        "warnings": details.summary["warnings"],
        "degrees": math.degrees(details.shape.alpha),
    }
    return write_page(path, "run.html", renderer, found=found, wording=wording, **context)


def _slider(radius: float, ax: "Axes", stops: list[dict[str, Any]], band: Any) -> dict[str, Any]:
    """Return the growing bud, with each stop's place on the drawn landscape in percent."""
    top = ax.get_ylim()[1]
    points = [(stop["degrees"], min(stop["per_gag_kT"], top)) for stop in stops]
    places = np.round(100 * (ax.transData - ax.figure.transFigure).transform(points), 2).tolist()
    return {
        "band": band and np.round(np.transpose(band), 4).tolist(),
        "stops": [stop | {"place": place} for stop, place in zip(stops, places, strict=True)],
        "start": [stop["first"] for stop in stops].index(True),
        "radius": radius,
        "extent": _EXTENT,
    }
