"""The next mesh, from the errors of the last."""

import math

import numpy as np

from femembrane.arrays import Floats
from femembrane.patch.discrete.fields import Fields, Mesh, U, narrowest
from femembrane.patch.discrete.measures import Measures
from femembrane.patch.model import Model

# A mesh aims this far under its tolerance, so that it still passes once the shape has moved on.
_AIM = 0.08
# The error allowed stops growing with the energy at this many κ. A large, inert term such as a
# flattened coat's would otherwise leave the rest of the shape unresolved.
_LARGEST_SCALE = 30.0
# A neck's radius is right to about this many times the tolerance, and always to this share.
_NECK, _NECK_ERROR = 200.0, 1e-3
# How fast elements may lengthen with distance, and from one mesh to the next.
_GRADE, _COARSENING = 0.6, 2.0
# The rise of ln r across an element at which the Gauss rule integrates r² to 10⁻⁸.
_RISE, _RISE_TOLERANCE = 1.4, 1e-6
_FEWEST = 3
# With elements this long at the rim, the area at which a flat coat buckles is right to 10⁻⁶.
_BUCKLING = 0.12


def regraded(fields: Fields, measures: Measures, tolerance: float) -> Mesh:
    """Return the mesh of fewest elements on which this shape should meet a tolerance."""
    model, rim, lengths = fields.model, fields.mesh.rim, fields.lengths
    u, (_, narrowness) = fields.nodal[:, U], narrowest(fields.unknowns)
    if model.coated and not measures.steepest:
        # A flat patch has no error to go by, but its mesh must hold the mode in which it buckles.
        wanted = _BUCKLING * (1 + abs(u[1:] - u[rim]) / 2)
        return _laid_out(fields.mesh, lengths, wanted, _edge_length(model, math.exp(u[rim])))
    allowed = _AIM * tolerance * min(measures.energy_scale, _LARGEST_SCALE * model.kappa)
    # A neck's size hangs on an energy of about κ (neck / bud)², which the error must not mask.
    allowed = min(allowed, model.kappa * narrowness**2 * min(_NECK_ERROR, _NECK * tolerance))
    # A cubic's error in the energy goes as the seventh power of its element's length.
    shares = (measures.residuals / allowed) ** (1 / 7)
    parts = np.maximum(shares * shares.sum() ** (1 / 6), 1 / _COARSENING)
    parts = np.maximum(parts, abs(u[1:] - u[:-1]) / (_RISE * (tolerance / _RISE_TOLERANCE) ** 0.1))
    return _laid_out(fields.mesh, lengths, lengths / parts, _edge_length(model, math.exp(u[rim])))


def first_mesh(model: Model, coat: float, bare: float, rim_radius: float) -> Mesh:
    """Return a mesh for a nearly flat patch whose segments have these lengths in t."""
    fine = Mesh(np.array([0.0, 1, 2] if model.coated else [1.0, 2])).divided(200)
    lengths = fine.spans * np.where(fine.nodes[1:] <= 1, coat, bare)
    edge = _edge_length(model, rim_radius)
    return _laid_out(fine, lengths, np.full_like(lengths, 0.5), edge)


def _edge_length(model: Model, rim_radius: float) -> float:
    """The Gauss points could step over a thin edge, so the elements beside it are this short."""
    smooth = model.width and model.coated
    return model.width / (math.pi * rim_radius**2) if smooth else math.inf


def _laid_out(mesh: Mesh, lengths: Floats, wanted: Floats, edge: float) -> Mesh:
    """Return a mesh whose elements have the wanted lengths, or less where they would jump."""
    segments = [(slice(mesh.rim, None), 1)]
    if mesh.rim:
        segments.insert(0, (slice(mesh.rim - 1, None, -1), -1))
    nodes = []
    for part, outward in segments:
        # Each segment is laid out from the rim.
        ends = np.concatenate([[0.0], lengths[part].cumsum()])
        rise = _GRADE * (ends[1:] + ends[:-1]) / 2
        size = np.minimum(rise + np.minimum.accumulate(wanted[part] - rise), edge + rise)
        size = np.minimum.accumulate((size + rise)[::-1])[::-1] - rise
        total = np.concatenate([[0.0], (lengths[part] / size).cumsum()])
        count = max(_FEWEST, math.ceil(total[-1]))
        found = np.interp(np.arange(count + 1) * (total[-1] / count), total, ends / ends[-1])
        found[-1] = 1
        nodes.append(1 + found if outward > 0 else 1 - found[:0:-1])
    return Mesh(np.concatenate(nodes))
