import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from minimaxwave.constants import a_beta, c_beta, m_beta, minimax_bound

TABLE = {
    4 / 3: {
        3: 1.8346018,
        4: 3.6134069,
        8: 10.5789986,
        16: 24.3814693,
        50: 82.9080736,
        100: 168.9483275,
        1024: 1758.88345,
    },
    1: {8: 7.9578128, 50: 61.4754202, 1024: 1301.61672},
    2: {3: 2, 4: 4, 8: 12, 16: 28, 50: 96, 100: 196, 1024: 2044},
}


@pytest.mark.parametrize("beta", TABLE)
def test_a_beta_reference_values(beta):
    for d, expected in TABLE[beta].items():
        assert a_beta(d, beta) == pytest.approx(expected, rel=1e-7)


def test_a_beta_against_adaptive_quadrature():
    d, beta = 1024, mpmath.mpf(4) / 3

    def expectation(power, t):
        def integrand(x):
            return x**power * mpmath.exp(-t * x**beta - x * x / 2)

        return mpmath.sqrt(2 / mpmath.pi) * mpmath.quad(integrand, [0, 1, 4, 12])

    def outer(s):
        return s / d * expectation(2 * beta - 2, s / d) * expectation(0, s / d) ** (d - 1)

    total = mpmath.quad(outer, [0, 6, 20, 50], method="gauss-legendre", maxdegree=3)
    assert a_beta(d, 4 / 3) == pytest.approx(float(2 / total), rel=1e-9)


def test_a_beta_by_simulation(rng):
    size = np.abs(rng.standard_normal((200_000, 12)))
    terms = (size**0.0).sum(axis=1) / size.sum(axis=1) ** 2
    assert a_beta(12, 1) == pytest.approx(2 / terms.mean(), rel=0.005)


@pytest.mark.parametrize("beta", [0.51, 0.75, 4 / 3, 2])
def test_a_beta_over_d_tends_to_c_beta(beta):
    assert a_beta(10**9, beta) / 10**9 == pytest.approx(c_beta(beta), rel=1e-7)


def test_closed_forms():
    assert [c_beta(b) for b in (4 / 3, 1, 2)] == pytest.approx([1.7207043599, 4 / math.pi, 2])
    assert [m_beta(b) for b in (0, 4 / 3, 2)] == pytest.approx([1, 0.8308609250, 1], rel=1e-9)
    assert m_beta(0.7) == pytest.approx(
        2 * integrate.quad(lambda x: x**0.7 * stats.norm.pdf(x), 0, 20)[0]
    )
    assert minimax_bound(50, 2) == 96
    assert minimax_bound(4, 4 / 3) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((2, 1.5), "at least 3"), ((9, 0.5), "exceed 1/2"), ((9, 3), "between"), ((9.5, 1), "whole")],
)
def test_a_beta_refuses(arguments, message):
    with pytest.raises(ValueError, match=message):
        a_beta(*arguments)
