"""The hand-contracted tables against differences, and against scikit-fem's own forms."""

from dataclasses import replace

import numpy as np
import pytest
from skfem import Basis, BilinearForm, Functional, LinearForm, MeshLine

from femembrane.cap.discrete.annulus import Annulus
from femembrane.fem.banded import Hessian
from femembrane.fem.element import HermiteElement
from femembrane.fem.meshes import as_dofs, equidistribute, evaluate

NODES = np.array([0, 0.3, 0.7, 1.5, 2.2, 3.5, 5.0])
SIZE = 2 * len(NODES)


def membrane(alpha, sigma_tilde, log_aperture, wall_force):
    """Return a membrane that is far from stationary."""
    parameters = (np.array([value]) for value in (alpha, sigma_tilde, log_aperture))
    template = Annulus.from_template(*parameters, NODES[:, None])
    dofs = np.random.default_rng(1).uniform(-0.1, 0.1, (SIZE, 1))
    return replace(template, dofs=dofs, wall_force=np.array([wall_force]))


@pytest.fixture(
    params=[(0.4, 0.05, 0, 0), (1.7, 3, 0.2, 0), (2.9, 7.668, -1, 0), (2.0, 1, 0, 0.5)], ids=str
)
def annulus(request):
    return membrane(*request.param)


def modes_of_dofs(annulus):
    return annulus.space.modes(np.eye(SIZE), annulus.lengths)


def gradient(annulus, dofs):
    modes = modes_of_dofs(annulus)
    return np.einsum("me,med->d", annulus.expand(dofs).gradient()[..., 0], modes)


def differences(function, dofs, step=1e-5):
    moves = step * np.eye(SIZE)[..., None]
    return np.array([function(dofs + move) - function(dofs - move) for move in moves]) / (2 * step)


def test_gradient_matches_differences_of_the_energy(annulus):
    expected = differences(lambda dofs: annulus.expand(dofs).value()[0], annulus.dofs)
    assert gradient(annulus, annulus.dofs) == pytest.approx(
        expected, abs=1e-8 * abs(expected).max()
    )


def test_newton_step_and_inertia_match_a_hessian_of_differences(annulus):
    hessian = differences(lambda dofs: gradient(annulus, dofs), annulus.dofs)[1:, 1:]
    expansion = annulus.expand(annulus.dofs)
    loads = np.random.default_rng(2).normal(size=(SIZE, 4, len(NODES) - 1, 1))
    steps, negative = expansion.hessian().solve(loads)
    forces = np.einsum("lme,med->ld", loads[..., 0], modes_of_dofs(annulus))[:, 1:]
    assert not steps[:, 0].any()
    assert steps[:, 1:, 0] @ hessian == pytest.approx(-forces, abs=1e-5)
    assert negative[0] == (np.linalg.eigvalsh(hessian) < 0).sum()


def test_a_few_problems_and_many_are_solved_to_the_same_digits(annulus):
    expansion = annulus.expand(annulus.dofs)
    hessian, loads = expansion.hessian(), expansion.gradient()[None]
    alone = hessian.solve(loads, descend=True)
    many = Hessian(*(part.repeat(99, axis=-1) for part in hessian))
    together = many.solve(loads.repeat(99, axis=-1), descend=True)
    assert (together.steps == alone.steps).all()
    assert (together.unstable_modes == alone.unstable_modes).all()


def test_a_singular_hessian_gives_no_finite_step():
    hessian = Hessian(np.zeros((15, 2, 1)), np.zeros((4, 2, 1)), np.ones((2, 1)))
    with np.errstate(all="ignore"):
        assert not np.isfinite(hessian.solve(np.ones((1, 4, 2, 1))).steps).any()


def test_tables_assemble_what_scikit_fems_forms_do(annulus):
    basis = Basis(MeshLine(NODES), HermiteElement(), intorder=2 * annulus.gauss_points - 1)
    expansion = annulus.expand(annulus.dofs)
    source, flux = expansion.source[..., 0].T, expansion.flux[..., 0].T
    weak_form = LinearForm(lambda v, _: source * v + flux * v.grad[0])
    assert gradient(annulus, annulus.dofs) == pytest.approx(weak_form.assemble(basis), rel=1e-10)

    space, lengths = annulus.space, annulus.lengths[:, 0]
    blocks = space.mass.sum(axis=2)[..., None] * lengths
    blocks += space.stiffness.sum(axis=2)[..., None] / lengths
    modes = modes_of_dofs(annulus)
    form = BilinearForm(lambda u, v, _: u * v + u.grad[0] * v.grad[0])
    ours = np.einsum("mea,mne,neb->ab", modes, blocks, modes)
    assert ours == pytest.approx(form.assemble(basis).toarray(), abs=1e-12)


@pytest.mark.parametrize("start", [0, 1e5])
def test_the_element_holds_a_cubic_far_from_the_origin(start):
    x = np.linspace(0, 1, 1025)
    basis = Basis(MeshLine(start + x), HermiteElement())
    dofs = as_dofs(x[:, None] ** 3, 3 * x[:, None] ** 2)[:, 0]
    found = Functional(lambda w: w.u.grad[0] ** 2).assemble(basis, u=basis.interpolate(dofs))
    assert found == pytest.approx(9 / 5, rel=1e-9)


def test_a_field_is_evaluated_exactly_between_its_nodes():
    nodes, points = NODES[:, None], np.linspace(0, 5, 41)[:, None]
    values, slopes = evaluate(nodes, as_dofs(nodes**3, 3 * nodes**2), points)
    assert values == pytest.approx(points**3)
    assert slopes == pytest.approx(3 * points**2)


def test_nodes_divide_shares_equally():
    nodes = equidistribute(np.array([[0.0], [1], [2]]), np.array([[3.0], [1]]), 4)
    assert nodes[:, 0] == pytest.approx([0, 1 / 3, 2 / 3, 1, 2])
