"""A solved patch, point by point from the pole outward."""

import math
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.patch.discrete.energy import Local, bending, cover, tension
from femembrane.patch.discrete.fields import KINK, PSI, SLOPE, A, Fields, Mesh, U, at_nodes
from femembrane.patch.discrete.measures import heights


class PatchMeridian(NamedTuple):
    """Heights are above the outer edge. `bend` is dψ/ds, and `hoop` is sin ψ / r."""

    s: Floats
    r: Floats
    h: Floats
    psi: Floats
    bend: Floats
    hoop: Floats
    energy_density: Floats
    coat: Floats

    def cuts_itself(self) -> bool:
        """Whether two of the chords between its points cross."""
        corners = self.r + 1j * self.h
        starts, chords = corners[:-1], np.diff(corners)
        sides = (chords.conj()[:, None] * (corners - starts[:, None])).imag
        straddles = np.triu(sides[:, :-1] * sides[:, 1:] < 0, 2)
        return bool((straddles & (sides[:, :-1] * sides[:, 1:] < 0).T).any())


def meridian(fields: Fields, points: int, reach: float = math.inf) -> PatchMeridian:
    """Return this many points, the pole and the rim among them, out to a radius.

    They crowd where the elements do, and where the surface turns.
    """
    nodes = fields.mesh.nodes
    coarse = _at_nodes(fields)
    progress = sum(
        steps / (steps.sum() or 1)
        for steps in (np.ones(len(nodes) - 1), np.diff(coarse.s), abs(np.diff(coarse.psi)))
    )
    progress = np.append(0, np.cumsum(progress))
    last = progress[-1]
    if coarse.r[-1] > reach:
        inside = max(np.flatnonzero(coarse.r <= reach), default=0)
        ends = slice(inside, inside + 2)
        last = np.interp(math.log(reach), np.log(coarse.r[ends]), progress[ends])
    wanted = np.interp(np.linspace(0, last, points - 1), progress, nodes)
    if wanted[0] < 1 < wanted[-1] and points > 3:
        wanted[1 + np.argmin(abs(wanted[1:-1] - 1))] = 1
    mesh = Mesh(np.union1d(nodes, wanted))
    fine_fields = _integrated(fields, mesh)
    fine = _at_nodes(fine_fields)
    kept = np.searchsorted(mesh.nodes, wanted)
    line = PatchMeridian(*(np.append(values[0], values[kept]) for values in fine))
    line.s[0] = line.r[0] = line.psi[0] = 0
    line.h[0] = heights(fine_fields)[0]
    return line


def _integrated(fields: Fields, mesh: Mesh) -> Fields:
    """Return the same ψ on a finer mesh, with u and a integrated from it."""
    (unknowns,) = fields.mesh.transfer(mesh, fields.unknowns[None])
    rough = Fields(fields.model, mesh, unknowns)
    u = at_nodes(unknowns)[:, U]
    u[1:] = u[0] + np.cumsum(rough.across(rough.local.cos))
    return Fields(fields.model, mesh, Fields(fields.model, mesh, unknowns).with_true_areas())


def _at_nodes(fields: Fields) -> PatchMeridian:
    """Return the nodes. The rim's takes the bare membrane's side."""
    model, mesh, nodal, f = fields.model, fields.mesh, fields.nodal, fields.local
    slope = nodal[:, SLOPE].copy()
    slope[mesh.rim] += fields.unknowns[KINK]
    scales = fields.lengths / mesh.spans
    p = slope / np.append(scales, scales[-1])
    coat = cover(model, nodal[:, A], (mesh.nodes < 1).astype(float))
    here = Local(nodal[:, PSI], p, nodal[:, U], nodal[:, A], coat)
    energy = bending(model, here)["value"] + tension(model, here)["value"]
    drop = np.append(0, np.cumsum(fields.across(f.r * f.sin)))
    return PatchMeridian(
        s=here.r[0] + np.append(0, np.cumsum(fields.across(f.r))),
        r=here.r,
        h=drop[-1] - drop,
        psi=nodal[:, PSI],
        bend=p / here.r,
        hoop=here.sin / here.r,
        energy_density=energy / here.area_rate,
        coat=coat[0],
    )
