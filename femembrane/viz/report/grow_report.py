"""A population of buds in time as one self-contained web page."""

from pathlib import Path

from femembrane.lab.grow.population import Population
from femembrane.viz.plots.population_plots import angles, free_gag, gag_shares
from femembrane.viz.report.page import axes_url, page_axes, write_page


def write_grow_page(found: Population, path: Path) -> Path:
    """Write the page."""
    plots = [axes_url(plot(found, page_axes())) for plot in (angles, gag_shares, free_gag)]
    return write_page(path, "grow.html", found=found, plots=plots)
