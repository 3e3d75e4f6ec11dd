"""What every plot shares: its colours, its axes, and how it reaches a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from femembrane.errors import InputError
from femembrane.files import PathLike, atomic_path

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#555555"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY)

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def prepared(ax: Axes | None) -> Axes:
    """Return the axes to draw on, in the common look. With none given, pyplot makes them."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.92", linewidth=0.8)
    ax.set_axisbelow(True)
    return ax


def new_figure(width: float = 6.4, height: float = 4.4) -> Figure:
    """Return a figure, in inches, that needs no display and that pyplot does not keep."""
    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, path: PathLike, dpi: int = 150) -> Path:
    """Write a figure whole or not at all, in the format of the path's extension."""
    if Path(path).suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(f"Cannot draw a plot in {path}. End it in {', '.join(PLOT_SUFFIXES)}.")
    with atomic_path(path) as draft:
        figure.savefig(draft, dpi=dpi)
    return Path(path)


def save_plot(path: PathLike, plot: Callable[..., Axes], *arguments: object) -> Path:
    """Draw one plot in a figure of its own, and write it."""
    figure = new_figure()
    plot(*arguments, ax=figure.subplots())
    return save_figure(figure, path)


def legend(ax: Axes, **options: Any) -> None:
    """Add a legend in the common look."""
    ax.legend(**{"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"} | options)


def plain(text: str) -> str:
    """Return a user's text so that matplotlib draws it as it is, and not as mathematics.

    A letter that the font lacks becomes a box, which spares the user a warning for each.
    """
    font = get_font(findfont(FontProperties()))
    drawable = (letter if font.get_char_index(ord(letter)) else "□" for letter in text)
    return "".join(drawable).replace("$", r"\$")
