"""Tell a model's separate sections from the slices of one bud, and join those."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from femembrane.arrays import Floats, Indices
from femembrane.lab.fit.trace import Trace

# Slices that are further apart than this do not show one surface.
_FURTHEST_NM = 40.0
# From one slice to the next a membrane moves sideways by at most about this many times their
# spacing, plus the error of tracing. Unrelated images in one stack are much further apart.
_SLOPE, _TRACING_NM = 3.0, 3.0
# So many of an object's contours show of which kind it is.
_SAMPLED = 15
# Fewer points do not show a contour's plane.
_FEWEST_POINTS = 6


def stacked(contours: Iterable[tuple[str, Trace]], warnings: list[str]) -> list[Trace]:
    """Return the buds, from each contour and the name of its object.

    If most of an object's contours run alongside another, those that touch are one bud in space.
    If not, each is a section of its own.
    """
    objects: dict[tuple[str, str | None], list[Trace]] = defaultdict(list)
    for owner, trace in contours:
        objects[owner, trace.group].append(trace)
    buds = []
    for (owner, _), traces in objects.items():
        lines = [trace.points for trace in traces]
        usable = len(lines) > 1 and all(len(line) and line.shape[1] == 3 for line in lines)
        if not (usable and all(np.isfinite(line).all() for line in lines) and _are_slices(lines)):
            buds += traces
            continue
        parts = _touching(lines)
        for part in range(count := parts.max() + 1):
            name = f"{owner} ({part + 1})".strip() if count > 1 else owner
            members = [traces[i] for i in np.flatnonzero(parts == part)]
            buds.append(replace(together(members), name=name))
        warnings.append(
            "Contours that run alongside each other are fitted together, as slices of one bud. "
            "If they are separate buds, give each its own object in IMOD, or in a table its own "
            "name in a column headed bud."
        )
    return buds


def _are_slices(lines: list[Floats]) -> bool:
    points = np.concatenate(lines)
    owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    sampled = range(0, len(lines), 1 + len(lines) // _SAMPLED)
    return 2 * sum(_is_alongside(lines[i], points[owners != i]) for i in sampled) > len(sampled)


def _is_alongside(line: Floats, others: Floats) -> bool:
    low, high = line.min(axis=0) - _FURTHEST_NM, line.max(axis=0) + _FURTHEST_NM
    others = others[((low < others) & (others < high)).all(axis=1)]
    if len(line) < _FEWEST_POINTS or not len(others):
        return False
    gaps, nearest = KDTree(others).query(line)
    normal = np.linalg.svd(line - line.mean(axis=0), full_matrices=False)[2][-1]
    spacing = np.median(abs((others[nearest] - line) @ normal))
    step = np.median(np.linalg.norm(np.diff(line, axis=0), axis=1))
    return bool(np.median(gaps) < min(_FURTHEST_NM, _SLOPE * spacing + _TRACING_NM + step / 2))


def _touching(lines: list[Floats]) -> Indices:
    """Return a number for each line, the same for those whose boxes come near each other."""
    boxes = np.array([(line.min(axis=0), line.max(axis=0)) for line in lines])
    touch = [
        ((low < boxes[:, 1] + _FURTHEST_NM) & (boxes[:, 0] < high + _FURTHEST_NM)).all(axis=1)
        for low, high in boxes
    ]
    return connected_components(np.array(touch), directed=False)[1]


def together(traces: list[Trace]) -> Trace:
    """Return the points of several traces as one, with all their warnings and the first error."""
    marks = [np.zeros(len(t.points), bool) if t.coat is None else t.coat for t in traces]
    return replace(
        traces[0],
        points=np.concatenate([trace.points for trace in traces]),
        warnings=tuple(dict.fromkeys(said for trace in traces for said in trace.warnings)),
        error=next((trace.error for trace in traces if trace.error), None),
        coat=coat if (coat := np.concatenate(marks)).any() else None,
    )
