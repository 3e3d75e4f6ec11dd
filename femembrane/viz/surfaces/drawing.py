"""What the drawing process is sent. Reading it loads no solver, unless it has a slider."""

from collections.abc import Callable
from typing import NamedTuple

from femembrane.lab.export.generatrix import Generatrix


class Slider(NamedTuple):
    """A control that runs from 0 to `end`, and the curve at each of its values."""

    title: str
    end: float
    start: float
    curve_at: Callable[[float], Generatrix]


class Drawing(NamedTuple):
    """Curves that must all fit the view. A window with no slider of its own steps through them."""

    curves: tuple[Generatrix, ...]
    resolution: int
    cutaway: bool
    size: tuple[int, int]
    slider: Slider | None
