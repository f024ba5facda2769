import numpy as np
import pytest
from scipy import special

from minimaxwave.methods.mixture.quadrature import VarianceIntegral


@pytest.mark.parametrize("k", [4, 30, 1000, 10**6])
@pytest.mark.parametrize("variance", [0.99, 1.1, 7, 1e12])
def test_pure_noise_against_the_incomplete_gamma_function(k, variance):
    half_energy, shape = k * variance / 2, k / 2 - 1
    mass = special.gammainc(shape, half_energy)
    integral = VarianceIntegral(lambda v: (-k / 2 * np.log(v) - half_energy / v)[None], k)
    log_m, v, weights = integral.integrate()

    exact = special.gammaln(shape) + np.log(mass) - shape * np.log(half_energy)
    mean_precision = shape / half_energy * special.gammainc(shape + 1, half_energy) / mass
    assert log_m[0] == pytest.approx(exact, abs=0.01 + 3e-7 * k)
    assert weights[0] @ (1 / v) == pytest.approx(mean_precision, rel=1e-3)


def test_a_distant_second_peak_is_found():
    def log_density(v):
        near, far = (-50 * np.log(v + s) - 50 * 400 / (v + s) for s in (399, 0))
        return np.logaddexp(near - 30 - v, far)[None]

    _, v, weights = VarianceIntegral(log_density, 100).integrate()
    assert weights[0] @ (1 / v) == pytest.approx(0.98 / 400, rel=1e-3)
