"""Noise after an instrument's filter: found in the curve itself, or said to be there."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.fft import dct, idct
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, freqz, lfilter, savgol_filter, sosfilt

import minimaxwave as mw
from minimaxwave.noise.spectrum.filters import FREQUENCIES, autoregressive
from minimaxwave.simulation import curve
from tests.helpers import filtered_noise, mse, words
from validation.benchmark.patches import heartbeats

N = 2048
T = np.arange(N) / N
TRUTH = 8 * np.tanh(12 * (T - 0.4)) + 9 * np.exp(-(((T - 0.7) / 0.02) ** 2))


class TestTheSpectrum:
    @pytest.mark.parametrize("taps", [([1], [1, -0.8]), ([1], [1, -1.2, 0.6]), ([1, 0.5], [1])])
    def test_it_is_the_filters_own(self, taps, rng):
        noise = lfilter(*taps, rng.standard_normal((8, 4000)))
        noise[rng.random(noise.shape) < 0.02] = np.nan
        expected = np.abs(freqz(*taps, FREQUENCIES)[1]) ** 2 / np.nanvar(noise)
        assert_allclose(autoregressive(noise).powers[0], expected, rtol=0.2)

    def test_white_noise_has_none(self, rng):
        assert not any(autoregressive(each) for each in rng.standard_normal((200, 1, 200)))

    def test_whitening_is_undone_exactly_and_leaves_no_correlation(self, rng):
        noise = lfilter(
            [1], [1, -0.7], lfilter([1], [1, 0.4], rng.standard_normal((1, 90, 120)), 1)
        )
        spectrum = autoregressive(noise)
        (white,) = spectrum.whitened(noise)
        assert_allclose(spectrum.coloured(white[None]), noise, atol=1e-10)
        assert white.var() == pytest.approx(noise.var(), rel=0.05)
        for along in (white, white.T):
            assert abs(np.mean(along[1:] * along[:-1])) < 0.04 * white.var()


class TestWithNothingGiven:
    @pytest.mark.parametrize("kind", ["butterworth", "gaussian", "boxcar", "first order", "mild"])
    def test_plain_filtered_noise_goes_and_the_advice_keeps_it(self, kind, rng):
        noise = filtered_noise(kind, rng, N)
        result = mw.fit(TRUTH + noise)
        assert (result.noise_model, bool(result.guarantee)) == ("coloured", False)
        assert result.sigma == pytest.approx(1, abs=0.2)
        assert mse(result.estimate, TRUTH) < 0.15
        assert "keep it with sigma='constant'" in words(result)
        assert mse(mw.denoise(TRUTH + noise, sigma="constant"), TRUTH) > 0.1

    def test_risk_band_and_slope_allow_for_it(self, rng):
        y = TRUTH + filtered_noise("butterworth", rng, (6, N))
        result, slope = mw.fit(y, axis=1), np.gradient(TRUTH)
        assert 1 < result.risk.mean() / mse(result.estimate, TRUTH) < 2.5
        low, high = result.band()
        assert np.mean((low < TRUTH) & (high > TRUTH)) > 0.9
        assert np.mean(high - low) < 2 * 3.92 * mse(result.estimate, TRUTH) ** 0.5
        peer = min(mse(savgol_filter(y, w, 3, deriv=1), slope) for w in (41, 81, 121, 201))
        assert mse(result.derivative(), slope) < 0.7 * peer

    def test_in_doubt_it_stays_and_the_band_covers_both_readings(self, rng):
        process = filtered_noise("butterworth", rng, N)
        result = mw.fit(process)
        assert mse(result.estimate, process) < 0.01
        assert all(cure in words(result) for cure in ("blank", "sigma='correlated'"))
        low, high = result.band()
        assert min(np.mean((low < truth) & (truth < high)) for truth in (process, 0)) > 0.9

    @pytest.mark.parametrize("kind", ["forest", "walk", "1/f", "rhythm", "pauses", "tones"])
    def test_signals_that_look_like_it_are_kept(self, kind, rng):
        for white in rng.standard_normal((4, N)):
            band = sosfilt(butter(4, 0.25, output="sos"), white)
            truth = {
                "forest": gaussian_filter1d((white > 1) * rng.exponential(size=N) ** 2, 2) + T,
                "walk": white.cumsum(),
                "1/f": np.fft.irfft(np.fft.rfft(white) / np.sqrt(np.arange(1, N // 2 + 2))),
                "rhythm": sosfilt(butter(4, (0.1, 0.2), "band", output="sos"), white) + TRUTH / 5,
                "pauses": band * (T % 0.5 < 0.42) + TRUTH / 4,
                "tones": np.sin(np.outer(np.arange(N), [0.2, 0.45, 0.8])).sum(axis=1) + TRUTH,
            }[kind]
            truth *= 30 / truth.std()
            assert mw.fit(truth + rng.standard_normal(N)).noise_model != "coloured"

    @pytest.mark.parametrize("wander", [0, 8])
    def test_weak_heartbeats_in_white_noise_are_kept(self, wander, rng):
        truth = heartbeats(20, rng)[0] + wander * np.sin(np.arange(2000) / 150)
        y = truth + 1.5 * rng.standard_normal((6, 2000))
        assert mw.fit(y, axis=1).noise_model == "constant"

    def test_channels_are_left_white(self, rng):
        y = TRUTH + filtered_noise("mild", rng, (2, N))
        assert mw.fit(y, channels=0).noise_model == "constant"

    def test_real_patch_clamp_sweeps(self, samples):
        """The other sweeps' mean has 1/29 of the noise, so it all but stands for the truth."""
        sweeps = np.load(samples / "patch_clamp_sweeps.npy").astype(float)
        centred = sweeps - sweeps.mean(axis=1, keepdims=True)
        others = centred[1:].mean(axis=0)
        assert mse(mw.denoise(centred[0]), others) < 0.2 * mse(centred[0], others)


@pytest.mark.parametrize("told", ["correlated", "coloured", "repeats", "blank"])
class TestWhenTold:
    def estimate(self, told, rng, level=1.0, missing=False, **options):
        scans = TRUTH + level * filtered_noise("gaussian", rng, (4, N))
        scans[:, missing] = np.nan
        if told == "repeats":
            return mw.denoise(2 * scans - TRUTH, repeats=0, **options)
        if told == "blank":
            return mw.denoise(
                scans[0],
                blank=np.nan_to_num(scans[1:] - TRUTH)
                if missing is False
                else filtered_noise("gaussian", rng, N),
                **options,
            )
        return mw.denoise(scans[0], sigma=told, **options)

    def test_it_goes(self, told, rng):
        assert mse(self.estimate(told, rng), TRUTH) < 0.12

    def test_its_level_may_vary(self, told, rng):
        level = np.geomspace(0.1, 3, N)
        assert mse(self.estimate(told, rng, level) / level, TRUTH / level) < 0.2

    @pytest.mark.parametrize("gaps", ["one", "scattered"])
    def test_it_may_have_gaps(self, told, gaps, rng):
        missing = (T > 0.2) & (T < 0.3) if gaps == "one" else rng.random(N) < 0.1
        estimate = self.estimate(told, rng, missing=missing, nan_policy="omit")
        assert np.array_equal(np.isnan(estimate), missing)
        assert mse(estimate[~missing], TRUTH[~missing]) < 0.15

    def test_its_positions_may_drift(self, told, rng):
        assert mse(self.estimate(told, rng, x=-np.exp(T)), TRUTH) < 0.12


def test_told_it_spares_a_tone_and_white_noise_costs_little(rng):
    truth = curve("Doppler", N, 5) + 9 * np.sin(0.9 * np.arange(N))
    y = truth + rng.standard_normal(N)
    assert mse(mw.denoise(y, sigma="correlated"), truth) < 1.3 * mse(mw.denoise(y, sigma=1), truth)


def test_a_narrow_hole_does_not_veto_the_plateau_of_a_long_record(rng):
    y = filtered_noise("butterworth", rng, 2**15) + 9 * np.sin(np.arange(2**15) / 3000)
    cosines = dct(y)
    cosines[1800:1806] = 0
    assert mw.fit(idct(cosines), wavelet="db2", shifts=1).noise_model == "coloured"
