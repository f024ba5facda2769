import numpy as np
import pytest
from numpy.testing import assert_allclose

from minimaxwave.bases import Cosines, Grid


@pytest.mark.parametrize(("length", "block"), [(9, 9), (64, 32), (77, 32), (131, 16)])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_each_shift_is_orthogonal_and_leaves_the_constant_out(length, block, is_weighted, rng):
    weights = rng.uniform(0.01, 1, length) if is_weighted else None
    basis = Cosines(block).on(Grid((length,), weights=weights), 1, 4)
    details, coarse = basis.forward(np.eye(length))
    for matrix in np.concatenate((coarse, details[0][0]), axis=-1).swapaxes(0, 1):
        assert_allclose(matrix @ matrix.T, np.eye(length), atol=1e-12)
        assert_allclose(
            (weights if is_weighted else np.ones(length)) @ matrix[:, 1:], 0, atol=1e-12
        )
    shifts = basis.grouping.shifts
    assert_allclose(basis.adjoint(details, coarse), shifts * np.eye(length), atol=1e-12)


def test_an_inner_block_is_malvars_windowed_cosine():
    t = np.arange(-16, 48) + 0.5
    function = np.zeros(4096)
    function[16:80] = np.sin(np.pi * (t + 16) / 64) * np.cos(np.pi * 9.5 * t / 32) / 4
    ((band,),), _ = Cosines(32).on(Grid((4096,)), 1, 1).forward(function[None])
    assert_allclose(band[0, 0], np.eye(4095)[31 + 9], atol=1e-3)
