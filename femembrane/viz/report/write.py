"""Write any result's report from Python."""

from pathlib import Path

from femembrane.errors import InputError
from femembrane.files import PathLike, prepare_file
from femembrane.lab.coat.growth import CoatGrowth
from femembrane.lab.fit.fits import Fits
from femembrane.lab.pull.pulling import Pull
from femembrane.lab.run.details import details_of
from femembrane.lab.run.prediction import Prediction
from femembrane.viz.report.fit_report import write_fit_page
from femembrane.viz.report.patch_report import write_patch_page
from femembrane.viz.report.portrait import portrait
from femembrane.viz.report.run_report import write_run_page
from femembrane.viz.surfaces.renderer import Renderer


def write_report(
    found: Prediction | CoatGrowth | Pull | Fits, path: PathLike = "report.html"
) -> Path:
    """Write the web page of `femembrane run`, `coat`, `pull` or `fit`, and return its path.

    The page needs no other file and no network. Without OpenGL it lacks its 3D picture, and
    says so.

    Parameters
    ----------
    found : Prediction, CoatGrowth, Pull or Fits
        From `predict`, `coat`, `pull` or `fit`.
    path : str or path
        A file whose name ends in .html, or an existing folder for report.html.

    Examples
    --------
    >>> write_report(predict(load_case("hiv")), "hiv.html")  # doctest: +SKIP
    """
    if not isinstance(found, Prediction | CoatGrowth | Pull | Fits):
        raise InputError(
            f"A {type(found).__name__} has no report. Give one from predict, coat, pull or fit."
        )
    page = Path(path) / "report.html" if Path(path).is_dir() else Path(path)
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report {path} would be a web page. End its name in .html.")
    prepare_file(page)
    if isinstance(found, Fits):
        return write_fit_page(found, page)
    with Renderer() as renderer:
        if isinstance(found, Prediction):
            details = details_of(found)
            renderer.draw(portrait(details.shape, found.case))
            write_run_page(details, page, renderer)
        else:
            renderer.draw(portrait(found.showcase))
            write_patch_page(found, None, page, renderer)
    return page
