"""A run as one self-contained web page."""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femembrane.cap.solve import solve
from femembrane.errors import RenderingError
from femembrane.lab.cases.scales import gag_energy_unit
from femembrane.lab.verdict import wording
from femembrane.lab.verdict.boundary import nearby_boundary
from femembrane.lab.verdict.details import Details
from femembrane.lab.verdict.results import summary
from femembrane.viz.plots import bud_plots, phase_plots, style
from femembrane.viz.report.page import FIGURE_SIZE, data_url, figure_url, write_page
from femembrane.viz.surfaces.export import export
from femembrane.viz.surfaces.scene import Scene
from femembrane.viz.surfaces.surface import RESOLUTION, VIEW

_SLIDER_DEGREES = np.arange(2, 181, 2)
_SECTION_POINTS = 70
_SECTION_TOLERANCE = 1e-6


def write_report(details: Details, folder: Path) -> tuple[list[Path], list[str]]:
    """Write bud.vtp and report.html. Return their paths, and a notice if the page lacks its 3D."""
    found, case = details.prediction, details.prediction.case
    (mesh,) = export(folder / "bud.vtp", details.shape, case=case).files
    scene = Scene((details.shape,), case, None, RESOLUTION, size=(900, 600))
    with ThreadPoolExecutor() as waiter:  # The picture is drawn in another process meanwhile.
        rendering = waiter.submit(scene.render)
        plots, slider = _plots(details)
    try:
        picture, notices = data_url("image/png", rendering.result()), []
    except RenderingError as error:
        picture, notices = None, [f"The report has no 3D picture. {error}"]

    page = write_page(
        folder / "report.html",
        "run.html",
        warnings=found.warnings,
        found=found,
        wording=wording,
        summary=summary(details),
        degrees=math.degrees(details.shape.alpha),
        plots=plots,
        picture=picture,
        notices=notices,
        slider=slider,
    )
    return [mesh, page], notices


def _plots(details: Details) -> tuple[dict[str, str], dict[str, Any]]:
    """Return the plots as images, and the data of the slider that moves over the landscape."""
    found, case = details.prediction, details.prediction.case
    figures = {
        name: style.new_figure(*FIGURE_SIZE) for name in ("landscape", "terms", "phase", "growth")
    }
    axes = {name: figure.subplots() for name, figure in figures.items()}
    bud_plots.landscape(found.landscape, case, axes["landscape"])
    bud_plots.energy_terms(found, axes["terms"])
    phase_plots.lab_phase(nearby_boundary(case), case, axes["phase"])
    bud_plots.growth(found, axes["growth"])
    # Saving a figure settles its layout, which the slider needs.
    images = {name: figure_url(figure) for name, figure in figures.items()}
    return images, _slider(details, figures["landscape"], axes["landscape"])


def _slider(details: Details, figure: Figure, ax: Axes) -> dict[str, Any]:
    """Return each stop's cross-section in R, and its place on the drawn landscape in percent."""
    found, case, start = details.prediction, details.prediction.case, details.shape.alpha
    alphas = np.union1d(np.radians(_SLIDER_DEGREES), [start])
    heights = np.minimum(found.landscape(alphas) * gag_energy_unit(case), ax.get_ylim()[1])
    to_figure = ax.transData + figure.transFigure.inverted()
    places = 100 * to_figure.transform(np.column_stack([np.degrees(alphas), heights]))
    stops = []
    for alpha, (left, bottom) in zip(alphas.tolist(), places.round(2).tolist(), strict=True):
        shape = solve(alpha, case.sigma_tilde, tolerance=_SECTION_TOLERANCE)
        line = shape.profile(_SECTION_POINTS, extent=VIEW)
        stops.append(
            {
                "alpha": alpha,
                "left": left,
                "bottom": bottom,
                "energy": shape.energy * case.kappa_kT,
                "neck": shape.neck_radius * case.radius_nm,
                "r": line.r.round(4).tolist(),
                "h": line.h.round(4).tolist(),
            }
        )
    return {
        "stops": stops,
        "start": int(np.searchsorted(alphas, start)),
        "radius": case.radius_nm,
        "extent": VIEW,
    }
