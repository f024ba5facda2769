import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.fft import dct, idct

import minimaxwave as mw
from minimaxwave.simulation import curve
from tests.helpers import mse, numerical_sure

GREY = np.add.outer(curve("Blocks", 40), curve("HeaviSine", 48))


@pytest.mark.parametrize("method", ["mixture", "zhou-hwang-minimax"])
def test_it_is_each_channel_alone_after_a_dct(method, rng):
    y = GREY[..., None] + rng.standard_normal((40, 48, 3))
    alone = mw.denoise(dct(y, norm="ortho"), method, sigma=1, axis=(0, 1))
    result = mw.fit(y, method, sigma=1, channels=-1)
    assert_allclose(result.estimate, idct(alone, norm="ortho"), atol=1e-8)
    assert result.guarantee
    assert result.risk == pytest.approx(mse(result.estimate, GREY[..., None]), abs=0.06)


@pytest.mark.parametrize("sigma", [None, "counts", "correlated"])
def test_colours_help_one_another(sigma, rng):
    truth = np.stack([GREY + 20] * 3)
    y = rng.poisson(truth) if sigma == "counts" else truth + 3 * rng.standard_normal(truth.shape)
    together, apart = (
        mw.denoise(y, sigma=sigma, channels=0),
        mw.denoise(y, sigma=sigma, axis=(1, 2)),
    )
    assert mse(together, truth) < 0.8 * mse(apart, truth)


def test_sure_is_at_most_n(rng):
    z = 3 * rng.standard_normal((2, 11))
    assert numerical_sure(lambda x: mw.denoise(x, sigma=1, axis=2, channels=1), z) <= 1.002 * z.size


def test_unequal_levels_make_the_loss_weighted(rng):
    fit = mw.fit(rng.standard_normal((50, 3)), sigma=[1, 2, 3], channels=1)
    assert "weighted" in fit.guarantee.reason


def test_a_gap_in_one_channel_leaves_the_others_denoised(rng):
    y = rng.standard_normal((60, 2))
    y[:20, 0] = np.nan
    options = {"sigma": 1, "nan_policy": "omit"}
    assert_allclose(mw.denoise(y, channels=1, **options), mw.denoise(y, axis=0, **options))
