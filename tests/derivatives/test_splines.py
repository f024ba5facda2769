"""The kernel against dense linear algebra."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from minimaxwave.derivatives.splines import Nodes, Splines, nearby_sums

N, JUMP = 12, 7
AMPLITUDES = np.array([0.5, 1, 2, 4])


def design(x, at, m, k):
    """Derivative k of a polynomial, of a ramp of degree m in each step, and of the jump."""

    def power(u, p):
        return np.maximum(u, 0) ** (p - k) * (u > 0) / math.factorial(p - k) if p >= k else 0 * u

    ramps = [power(at - x[j - 1], m) - power(at - x[j], m) for j in range(1, len(x))]
    polynomial = [power(at - x[0] + 1, p) for p in range(m)]
    return np.transpose([(at > x[JUMP - 1]) * (k == 0), *polynomial, *ramps])


@pytest.mark.parametrize("m", [3, 4, 6])
def test_it_is_the_penalised_least_squares_fit(m, rng):
    x, at = np.cumsum(rng.uniform(0.1, 0.3, N)), np.linspace(0.4, 1.5, 9)
    weights, y, spreads = rng.uniform(5, 50, N), rng.normal(size=N), rng.uniform(0, 0.01, N)
    weights[3] = 0
    nodes = Nodes(x, weights, y, spreads, 1.0 * (np.arange(N) == JUMP))
    lengths = rng.uniform(0.2, 0.6, (N, 4))
    splines = Splines(nodes, m, AMPLITUDES, np.log(lengths))
    fitted, widths = splines.fit(), (nodes.steps + np.append(nodes.steps[1:], 0)) / 2
    seen = design(x, x, m, 0) + spreads[:, None] / 2 * design(x, x, m, 2)
    for lane, (length, amplitude) in enumerate(zip(lengths.T, AMPLITUDES, strict=True)):
        penalties = 0
        for k in range(1, m + 1):
            strength = math.comb(m - 1, k - 1) ** 0.5 / amplitude**2 * length
            strength *= (length**2 + widths**2 / 4) ** (k - 1) * (widths if k < m else nodes.steps)
            rows = design(x, x, m, k)
            penalties += strength[:, None, None] * rows[:, :, None] * rows[:, None]
        prior = penalties.sum(axis=0)
        precision = prior + seen.T * weights @ seen
        covariance = np.linalg.inv(precision)
        best = covariance @ seen.T @ (weights * y)
        assert_allclose(fitted.values[:, lane], seen @ best, atol=1e-6)
        assert_allclose(fitted.energy[:, lane], penalties @ best @ best, rtol=1e-4)
        learnt = np.pad(np.linalg.inv(prior[2:, 2:]), (2, 0)) - covariance
        assert_allclose(fitted.freedom[:, lane], np.sum(penalties * learnt, (1, 2)), atol=1e-5)
        cost = weights @ (y - seen @ best) ** 2 + best @ prior @ best
        cost += np.linalg.slogdet(precision)[1] - np.linalg.slogdet(prior[2:, 2:])[1]
        assert fitted.evidence[lane] == pytest.approx(-cost / 2, abs=1e-5)
        for k in range(3):
            rows, (means, variances) = design(x, at, m, k), splines.evaluate(at, k)
            assert_allclose(means[:, lane], rows @ best, atol=1e-4)
            assert_allclose(variances[:, lane], np.diag(rows @ covariance @ rows.T), rtol=1e-4)


def test_nearby_sums_fade_with_distance(rng):
    terms, distances = rng.normal(size=(2, N, 4)), rng.uniform(0, 2, (N, 1))
    along = np.cumsum(np.log1p(distances))
    assert_allclose(nearby_sums(terms, distances), np.exp(-abs(along - along[:, None])) @ terms)
