import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from minimaxwave.bases import Grid, Polynomials, Wavelets, deepest_level, filter_bank
from tests.bases.checks import assert_orthogonal, matrices


def awkward_grid(n, decades):
    rng = np.random.default_rng(n)
    steps = rng.choice([0, 1e-9, 1, 50], n, p=[0.2, 0.2, 0.55, 0.05])
    return Grid((n,), steps.cumsum(), 10 ** rng.uniform(-decades, 0, n))


@pytest.mark.parametrize("k", range(1, 7))
@given(n=st.integers(8, 150), shifts=st.integers(1, 9), decades=st.sampled_from([0, 1, 12]))
def test_it_is_orthogonal(k, n, shifts, decades):
    for levels in (1, 2, deepest_level(n)):
        basis = Polynomials(k).on(awkward_grid(n, decades), levels, shifts)
        assert_orthogonal(basis, np.random.default_rng(n))


@pytest.mark.parametrize("k", range(1, 7))
def test_a_weighted_polynomial_reaches_only_the_root(k, rng):
    grid = awkward_grid(201, 3)
    z = grid.weights * np.polyval(rng.normal(size=k), grid.positions / grid.positions[-1])
    details, coarse = Polynomials(k).on(grid, deepest_level(201), 8).forward(z[None])
    for (band,) in details[: -1 if k > 1 else None]:
        assert_allclose(band, 0, atol=1e-12)
    assert_allclose(np.abs(coarse), abs(z @ grid.weights) / np.linalg.norm(grid.weights))


def test_one_moment_on_an_even_grid_is_haar(rng):
    z = rng.standard_normal(64)
    details, _ = Polynomials(1).on(Grid((64,)), 2, 1).forward(z[None])
    assert_allclose(np.abs(details[1][0][0, 0]), np.abs(z.reshape(-1, 4) @ [1, 1, -1, -1]) / 2)


@pytest.mark.parametrize("k", [1, 3])
def test_a_child_lies_under_its_parent(k):
    basis = Polynomials(k).on(Grid((96,)), 3, 4)
    starts = np.cumsum([0, *basis.grouping.band_sizes])
    for shift, matrix in enumerate(matrices(basis)):
        reach = np.abs(matrix) > 1e-12
        (parents,) = basis.grouping.parents(1, 0)[1]
        for child, parent in list(enumerate(parents[shift]))[k:-k]:
            assert (reach[:, starts[1] + child] & reach[:, starts[2] + parent]).any()


@pytest.mark.parametrize("shape", [(37,), (6, 9)])
def test_wavelets_are_tilted_to_leave_the_weights_alone(shape, rng):
    grid = Grid(shape, weights=10 ** rng.uniform(-3, 0, shape))
    basis = Wavelets(filter_bank("db2")).on(grid, deepest_level(max(shape)), 4)
    assert_orthogonal(basis, rng)
    for level in basis.forward(grid.weights[None])[0]:
        assert_allclose(level[0], 0, atol=1e-9)
