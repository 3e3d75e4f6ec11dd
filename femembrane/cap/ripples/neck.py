"""Modes 0 and 1 of a narrow neck, which can shift, tilt and widen almost for free.

Those motions are softer than the neck's other ones by the square of its narrowness, so both the
elements' error and rounding would stiffen them. They therefore replace the two unknowns of the
neck's node, and their stiffness comes from a symmetry instead of from a sum that cancels.

A rigid motion J of the whole membrane has KJ = 0. A dilation changes only the tension's part, so
KJ is the load of a pressure 2σ̃²M. With a ramp χ that is 0 on the rim's side of the funnel and 1
at the neck, K(χJ) is then χ times that load, plus Kχ − χK applied to J, which is 0 off the ramp.
"""

import numpy as np
from scipy.linalg import blas
from skfem import Basis, LinearForm, MeshLine

from femembrane.arrays import Floats
from femembrane.cap.ripples.skirt import Skirt
from femembrane.fem.element import HermiteElement
from femembrane.membrane.second_variation import Stiffness, UnstableModeError, cholesky, whitened

# A shorter funnel narrows by less than a factor of 3, and plain elements serve.
_LEAST_FUNNEL = 1.8


def low_amplitudes(skirt: Skirt, stiffness: Stiffness, mode: int, places: Floats) -> Floats:
    """Return `Stiffness.amplitudes` of mode 0 or 1, in a basis that suits the neck."""
    if skirt.neck - skirt.funnel < _LEAST_FUNNEL:
        return stiffness.amplitudes([mode], places)[0]

    (bands,), values = stiffness.bands([mode]), stiffness.values(places)
    motions, forces = _ramped_motions(skirt, stiffness.nodes, bands, mode)
    own, moved = motions @ forces.T, motions @ values.T

    neck = 2 * np.searchsorted(stiffness.nodes[1:], skirt.neck)
    bands[neck - 2, 2:] = bands[neck - 1, 1:] = 0
    bands[neck : neck + 2] = 1, 0, 0, 0
    loads = np.vstack([forces, values]).T
    loads[neck : neck + 2] = 0

    # The last two rows of the Cholesky factor, with the two motions as the last unknowns.
    coupling, pinned = np.hsplit(whitened(cholesky(bands[None], [mode]), loads)[0], [2])
    try:
        corner = np.linalg.cholesky((own + own.T) / 2 - coupling.T @ coupling)
    except np.linalg.LinAlgError:
        raise UnstableModeError(int(mode)) from None
    first = (moved := moved - coupling.T @ pinned)[0] / corner[0, 0]
    return np.vstack([pinned, first, (moved[1] - corner[1, 0] * first) / corner[1, 1]])


def _ramped_motions(skirt: Skirt, nodes: Floats, bands: Floats, mode: int) -> tuple[Floats, Floats]:
    """Return χJ and K(χJ) for the mode's two motions, with axes (motion, unknown)."""
    motions, loads = _motions(skirt, nodes, mode)
    # The ramp is 1 long in ξ, and it spares the first element, whose rim is not among the unknowns.
    t = np.clip(nodes[1:] - max(skirt.funnel, nodes[1]), 0, 1)
    chi, chi_slope = np.repeat(t**2 * (3 - 2 * t), 2), 6 * t * (1 - t)

    def stiff(vectors: Floats) -> Floats:
        return np.array([blas.dsbmv(3, 1, bands.T, vector, lower=1) for vector in vectors])

    ramped = chi * motions
    ramped[:, 1::2] += chi_slope * motions[:, ::2]
    residual = stiff(motions) - loads
    forces = stiff(ramped) - chi * residual
    forces[:, ::2] -= chi_slope * residual[:, 1::2]
    beyond = 2 * (t.argmax() + 1)
    forces[:, beyond:] = loads[:, beyond:]
    return ramped, forces


def _motions(skirt: Skirt, nodes: Floats, mode: int) -> tuple[Floats, Floats]:
    """Return J and KJ: an axial shift and a dilation, or a sideways shift and a tilt."""
    r, psi, psi_dot, _, ds_dx, _ = skirt.geometry(nodes[1:])
    sin, cos = np.sin(psi), np.cos(psi)
    h = skirt.height(nodes[1:]) - skirt.height(np.array(skirt.neck))
    normal, tangent = r * sin + h * cos, r * cos - h * sin
    if mode == 0:
        values, dots = (cos, normal), (-psi_dot * sin, psi_dot * tangent)
    else:
        values, dots = (sin, tangent), (psi_dot * cos, 1 - psi_dot * normal)
    motions = np.stack([values, ds_dx * dots], axis=-1).reshape(2, -1)
    loads = np.zeros_like(motions)
    if mode == 0:
        basis = Basis(MeshLine(nodes), HermiteElement(), disable_doflocs=True)
        at = skirt.geometry(np.asarray(basis.global_coordinates())[0])
        pressure = 2 * skirt.sigma_tilde**2 * (at.psi_dot + np.sin(at.psi) / at.r)
        work = LinearForm(lambda v, _: 2 * np.pi * pressure * v * at.r * at.ds_dx)
        loads[1] = work.assemble(basis)[2:]
    return motions, loads
