import pytest
from numpy.testing import assert_allclose

from minimaxwave.bases import Cosines, Grid, Polynomials, Wavelets, filter_bank

FAMILIES = [Wavelets(filter_bank("db2")), Polynomials(3), Cosines(24)]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_band_is_changed_in_place_and_cannot_be_replaced(family, rng):
    basis, x = family.on(Grid((70,)), 6, 4), rng.standard_normal((2, 70))
    details = basis.forward(x)[0]
    (finest,), *coarser = details
    expected = basis.adjoint([[3 * finest], *coarser])
    finest *= 3
    assert_allclose(basis.adjoint(details), expected)
    with pytest.raises(TypeError):
        details[0][0] = finest


@pytest.mark.parametrize("family", FAMILIES)
def test_arrays_of_another_basis_never_reach_a_kernel(family, rng):
    basis, shorter = (family.on(Grid((n,)), 6, 4) for n in (70, 60))
    with pytest.raises(ValueError, match="reshape"):
        basis.forward(rng.standard_normal((2, 60)))
    with pytest.raises(ValueError, match="not of this basis"):
        basis.adjoint(shorter.forward(rng.standard_normal((2, 60)))[0])
