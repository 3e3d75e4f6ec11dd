"""A prediction as one self-contained web page."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from femembrane.errors import InputError, RenderingError
from femembrane.files import PathLike, prepare_file
from femembrane.lab.verdict import wording
from femembrane.lab.verdict.details import Details, details_of
from femembrane.lab.verdict.prediction import Prediction
from femembrane.lab.verdict.results import summary
from femembrane.viz.plots import bud_plots, phase_plots, style
from femembrane.viz.report.page import FIGURE_SIZE, data_url, figure_url, write_page
from femembrane.viz.report.portrait import portrait
from femembrane.viz.surfaces.renderer import Renderer

# The slider's cross-section reaches this far from the axis, in R.
_EXTENT = 3.0


def write_report(found: Prediction, path: PathLike = "report.html") -> Path:
    """Write the web page of `femembrane run`, and return its path.

    The page needs no other file and no network. Without OpenGL it lacks its 3D picture, and
    says so.

    Parameters
    ----------
    found : Prediction
        From `predict`.
    path : str or path
        A file whose name ends in .html, or an existing folder for report.html.

    Examples
    --------
    >>> write_report(predict(load_case("hiv")), "hiv.html")  # doctest: +SKIP
    """
    if not isinstance(found, Prediction):
        raise InputError(f"A {type(found).__name__} has no report. Give the result of predict.")
    page = Path(path) / "report.html" if Path(path).is_dir() else Path(path)
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report {path} would be a web page. End its name in .html.")
    prepare_file(page)
    with Renderer() as renderer:
        renderer.draw(portrait(details := details_of(found)))
        write_run_page(details, page, renderer)
    return page


def write_run_page(details: Details, path: Path, renderer: Renderer) -> list[str]:
    """Write the page round the picture that is being drawn. Return a notice if that fails."""
    found = details.prediction
    landscape = bud_plots.landscape(found, ax=_axes())
    plots = {
        "landscape": landscape,
        "terms": bud_plots.energy_terms(found, _axes()),
        "phase": phase_plots.lab_phase(found, ax=_axes()),
        "growth": bud_plots.growth(found, _axes()),
    }
    barriers = {
        name: bud_plots.barrier(verdict.landscape, found.case, _axes())
        for name, verdict in wording.models(found)
        if verdict.outcome == "trapped"
    }
    context = {
        "plots": {name: _url(ax) for name, ax in plots.items()},
        "barriers": {name: _url(ax) for name, ax in barriers.items()},
        "slider": _slider(details, landscape),
        "summary": summary(details),
        "degrees": math.degrees(details.shape.alpha),
    }
    try:
        picture, notices = data_url("image/png", renderer.picture()), []
    except RenderingError as error:
        picture, notices = None, [f"The report has no 3D picture. {error}"]
    texts = {"found": found, "wording": wording, "warnings": found.warnings, "notices": notices}
    write_page(path, "run.html", picture=picture, **texts, **context)
    return notices


def _axes() -> Axes:
    return style.new_axes(*FIGURE_SIZE)


def _url(ax: Axes) -> str:
    return figure_url(style.figure_of(ax))


def _slider(details: Details, ax: Axes) -> dict[str, Any]:
    """Return the growing bud, with each stop's place on the drawn landscape in percent."""
    stops, top = details.stops(_EXTENT), ax.get_ylim()[1]
    points = [(stop["degrees"], min(stop["per_gag_kT"], top)) for stop in stops]
    places = np.round(100 * (ax.transData - ax.figure.transFigure).transform(points), 2).tolist()
    return {
        "stops": [stop | {"place": place} for stop, place in zip(stops, places, strict=True)],
        "start": [stop["first"] for stop in stops].index(True),
        "radius": details.prediction.case.radius_nm,
        "extent": _EXTENT,
    }
