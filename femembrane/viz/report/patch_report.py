"""A coat's growth or a pull as one self-contained web page."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femembrane.lab.coat.growth import CoatGrowth
from femembrane.lab.coat.rigid import Rigid
from femembrane.lab.export.coat import view_radius_nm
from femembrane.lab.pull.pulling import Pull
from femembrane.lab.states import wording
from femembrane.lab.states.state import State
from femembrane.viz.plots import patch_plots, style
from femembrane.viz.report.page import axes_url, axes_urls, page_axes, write_page
from femembrane.viz.surfaces.renderer import Renderer

_SHAPES = 6
_THUMBNAIL = (3.4, 2.9)


def write_patch_page(
    found: CoatGrowth | Pull, path: Path, renderer: Renderer, rigid: Rigid | None = None
) -> Path:
    """Write the page round the picture that is being drawn."""
    second = "rim_angle_rad" if isinstance(found, CoatGrowth) else "energy_kT"
    plots = {
        "path": patch_plots.path(found, ax=page_axes()),
        "second": _beside_the_cap(found, second, rigid),
        "terms": patch_plots.path_terms(found, page_axes()),
    }
    if rigid:
        plots["energy"] = _beside_the_cap(found, "energy_kT", rigid)
    context: dict[str, object] = {
        "plots": axes_urls(plots),
        "shapes": _shapes(found),
        "notes": [*found.notes, *([rigid.sentence()] if rigid else [])],
    }
    context |= {"found": found, "grown": isinstance(found, CoatGrowth), "rigid": rigid}
    return write_page(path, "patch.html", renderer, wording=wording, **context)


def _beside_the_cap(found: CoatGrowth | Pull, y: str, rigid: Rigid | None) -> Axes:
    ax = patch_plots.path(found, y, page_axes())
    if rigid:
        cap = rigid.whole_curve
        ax.plot(cap["coat_area_nm2"], cap[y], color=style.GREEN, label="rigid cap")
        style.legend_above(ax, ncols=3)
    return ax


def _shapes(found: CoatGrowth | Pull) -> list[tuple[str, str]]:
    """Return pictures, all to one scale, of states at even steps along the path, with captions."""
    states = _spread(found.path.states)
    tallest = max(abs(state.height_nm) for state in states)
    widest = max(2 * state.rim_radius_nm for state in states)
    reach = min(max(map(view_radius_nm, states)), max(tallest, widest) or np.inf)
    low = min(0, *(state.height_nm for state in states))
    pictures = []
    for state in states:
        ax = Figure(_THUMBNAIL).add_axes((0.2, 0.16, 0.73, 0.81))
        patch_plots.shapes(state, ax).set_aspect("equal", adjustable="box")
        ax.set(xlim=(-reach, reach), ylim=(low - 0.15 * reach, low + max(1.15 * tallest, reach)))
        pictures.append((axes_url(ax), _caption(found, state)))
    return pictures


def _caption(found: CoatGrowth | Pull, state: State) -> str:
    value, key = found.path.value_at(state), found.path.key
    where = wording.area(value or 0) if key == "coat_area" else f"{value or 0:.4g} nm"
    if key == "coat_radius":
        where = f"coat radius {where}" if value else "flat"
    if not state.stable:
        return f"{where}, unstable"
    change = found.change if isinstance(found, CoatGrowth) else "the pull"
    return where if state in found.reached else f"{where}, never reached by {change}"


def _spread(states: tuple[State, ...]) -> list[State]:
    values = np.array([[s.coat_area_nm2, s.height_nm, s.rim_angle_rad] for s in states])
    steps = np.linalg.norm(np.diff(values / (np.ptp(values, axis=0) + 1e-30), axis=0), axis=1)
    # The gap between two branches is no part of the way.
    way = np.append(0, np.cumsum(np.minimum(steps, 0.2)))
    places = np.searchsorted(way, np.linspace(0, way[-1], _SHAPES + 1)[1:]).clip(max=len(way) - 1)
    return [states[place] for place in dict.fromkeys(places.tolist())]
