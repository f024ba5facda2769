"""With no options, signal is not taken for noise, and what was assumed is said."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import butter, lfilter, sosfilt

import minimaxwave as mw
from minimaxwave.simulation import curve
from tests.helpers import facts, mse, words

N = 1024
T = np.arange(N) / N


def burst(rng, low, high, ratio):
    band = sosfilt(butter(2, [low, high], "bandpass", output="sos"), rng.standard_normal(N))
    signal = band * np.exp(-(((T - 0.4) / 0.07) ** 2))
    return ratio * signal / signal.std()


def autoregressive(rng, rho, shape=N):
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.standard_normal(shape))


def stretch(told):
    return [told["where"][0].facts[end].sample for end in ("first", "last")]


class TestBursts:
    @pytest.mark.parametrize("band", [(0.1, 0.65), (0.02, 0.9), (0.3, 0.95)])
    @pytest.mark.parametrize("ratio", [2, 7, 100])
    def test_one_that_leaves_part_of_the_spectrum_quiet_is_kept(self, band, ratio, rng):
        truth = burst(rng, *band, ratio)
        assert mse(mw.denoise(truth + rng.standard_normal(N)), truth) < 0.5

    def test_one_is_kept_in_noise_that_varies(self, rng):
        truth, level = burst(rng, 0.1, 0.5, 4), np.geomspace(0.2, 3, N)
        result = mw.fit(truth + level * rng.standard_normal(N))
        assert result.noise_model == "varying"
        assert mse(result.estimate, truth) < 0.3 * np.mean(level**2)

    @pytest.mark.parametrize(("start", "end"), [(300, 500), (200, 1000)])
    def test_a_white_one_is_named_and_the_advice_keeps_it(self, start, end, rng):
        truth = np.zeros(N)
        truth[start:end] = 8 * rng.standard_normal(end - start)
        y = truth + rng.standard_normal(N)
        told = facts(mw.fit(y), "where")
        assert stretch(told) == pytest.approx([start, end], abs=30)
        assert mse(mw.denoise(y, sigma=told["cure"]), truth) < 1.2

    def test_its_place_is_the_callers_despite_order_and_gaps(self, rng):
        y = rng.standard_normal(N) * np.where((T > 0.7) & (T < 0.9), 8, 1)
        y[100:200] = np.nan
        result = mw.fit(y, x=-T, nan_policy="omit")
        assert stretch(facts(result, "where")) == pytest.approx([0.7 * N, 0.9 * N], abs=30)
        assert "from x = -0.7" in words(result) or "from x = -0.69" in words(result)

    def test_a_batch_tells_it_once(self, rng):
        y = rng.standard_normal((3, N))
        y[1:, 300:600] *= 8
        told = words(mw.fit(y, axis=1))
        assert told.count("loud stretch") == 1
        assert "In 2 of 3 signals" in told


class TestTheLevel:
    def test_of_a_short_curve_is_not_read_from_its_peaks(self, rng):
        truth = 60 * np.exp(-((np.arange(16)[:, None] - [3, 8, 12]) ** 2) / 2.5) @ [1, 0.5, 0.8]
        y = truth + rng.standard_normal((10, 16))
        assert mse(mw.denoise(y, axis=1), truth) < 1.3

    @pytest.mark.parametrize(("n", "least"), [(16, 0.7), (30, 0.85), (60, 0.9)])
    def test_of_short_noise_errs_a_little_low(self, n, least, rng):
        levels = mw.estimate_sigma(rng.standard_normal((60, n)), axis=1)
        assert least < np.median(levels) < 1.1

    @pytest.mark.parametrize("n", [30, 200])
    def test_is_not_read_from_uneven_spacing(self, n, rng):
        x = np.sort(rng.random(n))
        assert mw.fit(300 * np.sin(3 * x) + rng.standard_normal(n), x=x).sigma < 1.6

    def test_of_a_walk_with_little_noise_is_said_not_to_show(self, rng):
        walks = 10 * rng.standard_normal((5, 2000)).cumsum(axis=1)
        result = mw.fit(walks + rng.standard_normal(walks.shape), axis=1)
        assert np.median(np.mean((result.estimate - walks) ** 2, axis=1)) < 1.05
        assert "No noise shows" in words(result)

    def test_of_an_image_is_not_read_from_its_texture(self, rng):
        truth = np.zeros((96, 96))
        truth[24:] = lfilter([6], [1, -0.8], autoregressive(rng, 0.8, (72, 96)), axis=0)
        assert mw.estimate_sigma(truth + rng.standard_normal(truth.shape)) < 1.4

    def test_of_a_flickering_baseline_is_that_of_rounding(self, rng):
        peaks = 5e4 * np.exp(-(((T % 0.25 - 0.1) / 0.015) ** 2))
        y = np.rint(peaks + 0.3 + 0.4 * autoregressive(rng, 0.8))
        assert mw.estimate_sigma(y) == pytest.approx(12**-0.5, rel=0.25)

    def test_is_not_read_from_a_sweep_whose_spectrum_is_flat(self, rng):
        t = np.arange(333)
        assert mw.estimate_sigma(20 * np.sin(np.pi * t * t / 666) + rng.standard_normal(333)) < 1.5

    def test_of_a_switch_is_zero(self, rng):
        assert mw.estimate_sigma(np.arange(60).repeat(rng.integers(3, 9, 60)) % 2) == 0

    def test_whole_numbers_with_jumps_are_not_counts(self, rng):
        truth = 50 + lfilter([70], [1, -0.95], np.arange(100) % 14 == 5)
        assert mw.fit(np.rint(truth + rng.standard_normal(100))).noise_model == "constant"


class TestTones:
    def test_a_steady_one_is_kept_and_named(self, rng):
        truth = curve("Bumps", N, 3) + 2 * np.sin(2 * np.pi * np.arange(N) / 7.3)
        result = mw.fit(truth + rng.standard_normal(N))
        assert mse(result.estimate, truth) < 0.8
        tone = facts(result, "period")
        assert tone["period"] == pytest.approx(7.3, abs=0.02)
        assert tone["amplitude"] == pytest.approx(2, abs=0.3)

    def test_a_passing_one_is_not_named(self, rng):
        y = 5 * np.sin(np.arange(N)) * (T < 0.6) + rng.standard_normal(N)
        assert "steady tone" not in words(mw.fit(y))


class TestFaults:
    def column(self, path):
        return pd.read_csv(path).iloc[:, -1].to_numpy(float)

    def test_flicker(self, faults):
        result = mw.fit(self.column(faults / "flicker_tall_peaks.csv"))
        assert result.sigma == pytest.approx(0.3, abs=0.05)

    def test_mild_correlation(self, faults):
        """The file is a constant in noise, so its mean is all but the truth."""
        y = self.column(faults / "mild_correlation.csv")
        assert mse(mw.denoise(y), y.mean()) < 0.03 * y.var()

    def test_hum(self, faults):
        y = self.column(faults / "hum.csv")
        result = mw.fit(y)
        assert mse(result.estimate, y) < 0.05 * y.var()
        assert facts(result, "period")["frequency"] == pytest.approx(0.12, abs=0.001)
        assert "not white" not in words(result)


class TestTheLevelOfShortCurves:
    def test_quiet_ends_bound_it_beside_a_white_burst(self):
        rng = np.random.default_rng(5)
        envelope = 30 * np.exp(-((np.linspace(-1, 1, 50) / 0.45) ** 2))
        bursts = envelope * rng.standard_normal((60, 50)) + rng.standard_normal((60, 50))
        # The typical sample holds a burst of 8.
        assert np.median([mw.estimate_sigma(y) for y in bursts]) < 2 / 3 * np.median(envelope)

    def test_it_is_unbiased_on_a_smooth_curve(self):
        noise = np.random.default_rng(5).standard_normal((200, 100))
        noisy = 9 * np.tanh(np.linspace(-4, 4, 100)) + noise
        levels = [mw.estimate_sigma(y) for y in noisy]
        assert np.mean(levels / noise.std(axis=1)) == pytest.approx(1, abs=0.012)
