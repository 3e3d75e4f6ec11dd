import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femembrane.fem.bordered import Bordered

NODE, WIDTH, BORDER = 3, 5, 2


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_a_bordered_chain_is_its_dense_matrix(seed, elements):
    random, size = np.random.default_rng(seed), NODE * (elements + 1)

    def symmetric(*shape):
        matrix = random.normal(size=shape)
        return matrix + matrix.swapaxes(-1, -2)

    head, blocks = symmetric(NODE, NODE), symmetric(elements, WIDTH, WIDTH)
    columns, corner = random.normal(size=(size, BORDER)), symmetric(BORDER, BORDER)
    dense = np.block([[np.zeros((size, size)), columns], [columns.T, corner]])
    scales = 10 ** random.uniform(-1, 1, (elements + 1, NODE))
    dense[:NODE, :NODE] += head
    for element, block in enumerate(blocks):
        covered = slice(NODE * (element + 2) - WIDTH, NODE * (element + 2))
        dense[covered, covered] += block

    matrix, loads = (
        Bordered(head, blocks, columns, columns.T, corner, scales),
        random.normal(size=(size + BORDER, 2)),
    )
    solved, positive = matrix.solve(loads)
    assert dense @ solved == pytest.approx(loads, abs=1e-6)
    assert positive == (np.linalg.det(dense) > 0)
    assert matrix.negative_eigenvalues() == (np.linalg.eigvalsh(dense) < 0).sum()
