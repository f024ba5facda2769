"""The noise models that are estimated from the data, and the choice among them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.signal import lfilter

import minimaxwave as mw
from minimaxwave.noise.level.variance import VarianceFunction
from minimaxwave.simulation import CURVES, curve
from tests.helpers import mse, words

T = np.linspace(0, 1, 2048)
HILLS = 1 + np.exp(-(((T - 0.3) / 0.05) ** 2)) * 8 + 5 * (T > 0.6) * T
PICTURE = np.outer(HILLS[::16], HILLS[::20]) / 4


def peaks(rng, n=8192, count=200):
    centres, heights = rng.uniform(0, n, count), np.exp(rng.uniform(2, 6, count))
    return 1 / (1 + ((np.arange(n)[:, None] - centres) / 4) ** 2) @ heights


@pytest.mark.parametrize("truth", [HILLS, PICTURE], ids=["curve", "image"])
class TestEachModel:
    def test_varying(self, truth, rng):
        level = np.broadcast_to(np.geomspace(0.1, 2, truth.shape[-1]), truth.shape)
        y = truth + level * rng.standard_normal(truth.shape)
        result = mw.fit(y)
        assert result.noise_model == "varying"
        assert np.median(np.abs(np.log(result.noise / level))) < 0.1
        assert mse(result.estimate, truth) < 0.5 * mse(mw.denoise(y, sigma="constant"), truth)
        assert not result.guarantee

    def test_shot(self, truth, rng):
        level = np.sqrt(3 * 40 * truth + 20)
        result = mw.fit(40 * truth + level * rng.standard_normal(truth.shape))
        assert result.noise_model == "shot"
        assert np.median(np.abs(np.log(result.noise / level))) < 0.1
        assert "x signal" in words(result)

    @pytest.mark.parametrize("scale", [0.05, 1, 100])
    def test_counts(self, truth, scale, rng):
        y = rng.poisson(scale * truth)
        result = mw.fit(y)
        assert result.noise_model == "counts"
        assert result.estimate.min() >= 0
        assert result.estimate.sum() == pytest.approx(y.sum(), rel=0.005)
        assert mse(result.estimate, scale * truth) < 0.1 * mse(y, scale * truth)


@pytest.mark.parametrize(("n", "width"), [(2000, 6), (4000, 14), (8000, 6)])
def test_proportional_noise_is_found_with_no_options(n, width, rng):
    centres, heights = rng.uniform(50, n - 50, 12), np.geomspace(2e3, 1e6, 12)
    truth = np.exp(-(((np.arange(n)[:, None] - centres) / width) ** 2) / 2) @ heights
    level = np.hypot(truth / 10, 60)
    y = truth + level * rng.standard_normal(n)
    result = mw.fit(y)
    assert "in proportion" in words(result)
    assert np.quantile(np.abs(np.log(result.noise / level))[truth > 5e3], 0.9) < 0.35
    assert mse(result.estimate, truth) < 0.4 * mse(y, truth)


@pytest.mark.parametrize("width", [0.7, 1.5, 3])
def test_sharp_peaks_are_not_proportional_noise(width, rng):
    centres, heights = rng.uniform(0, 4000, 60), np.geomspace(30, 1e4, 60)
    truth = 1 / (1 + ((np.arange(4000)[:, None] - centres) / width) ** 2) @ heights
    assert mse(mw.denoise(truth + rng.standard_normal(4000)), truth) < 1


@pytest.mark.parametrize("terms", [(4.0, 0.0, 0.01), (0.5, 2.0, 0.0), (9.0, 0.3, 2.0)])
def test_the_stabilising_transform_is_the_integral_of_the_precision(terms):
    function, heights = VarianceFunction(*terms, lowest=1.0), np.array([-3, 1, 2.5, 40, 900])
    integrals = [quad(lambda h: function.at(h) ** -0.5, 1, top)[0] for top in heights]
    assert_allclose(function.stabilised(heights), integrals, atol=1e-7)
    assert_allclose(function.unstabilised(np.array(integrals)), heights, atol=1e-5)


def test_sparse_stretches_keep_their_counts(rng):
    y = rng.poisson(np.where(T < 0.5, 0.1, 30))
    assert mw.denoise(y)[:900].sum() == pytest.approx(y[:900].sum(), rel=0.1)


def test_high_counts_do_better_than_their_roots(rng):
    rate = 3000 * (2.05 + np.sin(300 * T) + np.sin(470 * T))
    y = rng.poisson(rate, (4, len(T)))
    from_roots = mw.denoise(2 * np.sqrt(y), sigma=1, axis=1) ** 2 / 4
    estimate = mw.denoise(y, sigma="counts", axis=1)
    assert mse(estimate, rate) < 0.9 * mse(from_roots, rate)
    assert_allclose(estimate.sum(axis=1), y.sum(axis=1))


@pytest.mark.parametrize(("peak", "floor"), [(2, 0), (40, 0), (200, 10)])
def test_the_risk_of_counts_is_near_the_true_one(peak, floor, rng):
    rate = floor + peak * np.abs(np.sin(300 * T**2) * (rng.random(64).repeat(32) + 0.2))
    result = mw.fit(rng.poisson(rate, (12, len(T))), sigma="counts", axis=1)
    assert result.risk.mean() == pytest.approx(mse(result.estimate, rate), abs=0.04 * rate.mean())


@pytest.mark.parametrize("bad", [-1, 0.5])
def test_what_is_not_a_count_points_to_shot(bad, rng):
    y = rng.poisson(20 * HILLS).astype(float)
    y[7] = bad
    with pytest.raises(ValueError, match=r"at index 7.*sigma='shot'"):
        mw.denoise(y, sigma="counts")
    assert mse(mw.denoise(y, sigma="shot")[20:], 20 * HILLS[20:]) < 0.2 * 20 * HILLS.mean()


class TestTheChoice:
    @pytest.mark.parametrize("name", CURVES)
    @pytest.mark.parametrize("snr", [1, 30])
    def test_constant_noise_stays_constant(self, name, snr, rng):
        y = curve(name, 1024, snr) + rng.standard_normal(1024)
        assert_array_equal(mw.denoise(y), mw.denoise(y, sigma="constant"))

    @pytest.mark.parametrize(("offset", "sigma"), [(2048, 3), (30, 6), (10, 1)])
    def test_a_converters_integers_are_not_counts(self, offset, sigma, rng):
        y = np.rint(offset + 20 * HILLS + sigma * rng.standard_normal(len(T))).astype(int)
        assert mw.fit(y).noise_model == "constant"

    @pytest.mark.parametrize("rate", [0.4, 1.5, 2.7])
    def test_a_burst_of_signal_is_not_a_burst_of_noise(self, rate, rng):
        burst = 10 * np.exp(-(((T - 0.4) / 0.08) ** 2)) * np.sin(rate * np.arange(len(T)))
        result = mw.fit(burst + rng.standard_normal(len(T)))
        assert result.noise_model == "constant"
        assert mse(result.estimate, burst) < 0.3

    def test_published_rules_take_constant_noise(self, rng):
        assert mw.fit(rng.poisson(HILLS), "zhou-hwang").noise_model == "constant"


class TestHeldSamples:
    def test_an_enlarged_image_is_denoised_as_the_original(self, rng):
        y, block = PICTURE[:40, :40] + rng.standard_normal((40, 40)), np.ones((2, 3))
        assert_allclose(mw.denoise(np.kron(y, block)), np.kron(mw.denoise(y), block), atol=1e-6)

    @pytest.mark.parametrize("times", [2, 3, 5])
    def test_each_counts_once(self, times, rng):
        y = HILLS[::4] + rng.standard_normal(512)
        assert mw.estimate_sigma(y.repeat(times)) == pytest.approx(1, abs=0.15)
        result = mw.fit(y.repeat(times))
        assert_allclose(result.estimate, mw.denoise(y).repeat(times))
        assert "only repeat" in words(result)

    def test_holds_of_any_length(self, rng):
        runs = rng.integers(1, 4, 512)
        y = (HILLS[::4] + rng.standard_normal(512)).repeat(runs)
        assert mse(mw.denoise(y), HILLS[::4].repeat(runs)) < 0.2


class TestCorrelated:
    def test_peaks_are_not_taken_for_noise(self, rng):
        truth = peaks(rng)
        y = truth + rng.standard_normal(len(truth))
        assert mse(mw.denoise(y, sigma="correlated"), truth) < 0.5
        assert "sigma='correlated'" not in words(mw.fit(y))

    def test_level_warns_before_it_erases_them(self, rng):
        with pytest.warns(UserWarning, match="does not look like noise"):
            mw.denoise(peaks(rng) + rng.standard_normal(8192), sigma="level")

    def test_a_wrong_model_gets_words_in_place_of_a_risk(self, rng):
        y = HILLS + lfilter([0.5] * 4, [1], rng.standard_normal(len(T)))
        assert "Not to be trusted" in words(mw.fit(y, sigma="constant"))


def test_a_risk_lost_in_its_uncertainty_is_not_printed(rng):
    noise = rng.standard_normal(500)
    assert "Too small to tell" in words(mw.fit(noise / noise.std(), sigma=1))


def test_a_level_that_follows_the_place_is_not_taken_to_follow_a_peak():
    rng, at = np.random.default_rng(0), np.arange(256)
    level = np.exp(np.sin(at / 40))
    noisy = 8 * np.exp(-(((at - 70) / 25) ** 2)) + level * rng.standard_normal((24, 256))
    models = [mw.fit(y).noise_model for y in noisy]
    assert models.count("varying") > 3 * models.count("shot")
