import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import minimaxwave as mw
from minimaxwave.simulation import curve
from tests.helpers import facts, filtered_noise, mse, words

N = 1024
T = np.arange(N)
TRUTH = curve("HeaviSine", N, 5) * (T > 300)


def hum(rng, n, period=20.0):
    phases = 2 * np.pi * np.arange(n) / period + rng.uniform(0, 7)
    return 3 * np.sin(phases) + np.sin(3 * phases)


class TestAWhiteOne:
    def test_it_earns_the_guarantee_whatever_its_baseline(self, rng):
        y, noise = TRUTH + 2 * rng.standard_normal(N), 2 * rng.standard_normal(3000)
        result = mw.fit(y, blank=noise + 500 + 40 * np.sin(np.arange(3000) / 400))
        assert (result.noise_model, result.guarantee.minimax) == ("blank", True)
        assert result.sigma == pytest.approx(noise.std(), rel=0.005)
        assert_allclose(result.estimate, mw.denoise(y, sigma=result.sigma))
        assert "except on one event" in result.guarantee.reason
        assert "blank" in result.citation()

    @pytest.mark.parametrize("part", [lambda y: slice(0, 300), lambda y: y[:300].copy()])
    def test_part_of_the_data_earns_none(self, part, rng):
        y = TRUTH + rng.standard_normal(N)
        result = mw.fit(y, blank=part(y))
        assert "part of the data" in result.guarantee.reason
        assert result.sigma == pytest.approx(y[:300].std(), rel=0.03)

    def test_a_short_one_earns_none_and_is_named(self, rng):
        result = mw.fit(TRUTH + rng.standard_normal(N), blank=rng.standard_normal(40))
        assert "a longer blank" in result.guarantee.reason
        assert facts(result, "error")["count"] < 40

    def test_it_describes_one_scan_of_repeats(self, rng):
        scans = TRUTH + rng.standard_normal((4, N))
        result = mw.fit(scans, repeats=0, blank=rng.standard_normal(5000))
        assert result.sigma == pytest.approx(0.5, rel=0.04)

    def test_a_dark_frame_serves_an_image(self, rng):
        image = np.add.outer(TRUTH[::20], TRUTH[::16]) + 3 * rng.standard_normal((52, 64))
        result = mw.fit(image, blank=100 + 3 * rng.standard_normal((2, 40, 40)))
        assert result.guarantee.minimax
        assert result.sigma == pytest.approx(3, rel=0.05)


class TestAFilteredOne:
    def test_it_beats_its_standard_deviation_and_earns_no_guarantee(self, rng):
        y, blank = TRUTH + filtered_noise("gaussian", rng, N), filtered_noise("gaussian", rng, 2000)
        result = mw.fit(y, blank=blank)
        assert not result.guarantee
        assert mse(result.estimate, TRUTH) < 0.5 * mse(mw.denoise(y, sigma=blank.std()), TRUTH)
        assert "give a blank" in words(mw.fit(y, sigma=blank.std()))
        low, high = pickle.loads(pickle.dumps(result)).band()
        assert np.mean((low < TRUTH) & (high > TRUTH)) > 0.88

    @pytest.mark.parametrize("sigma", ["bars", "varying"])
    def test_the_level_may_come_from_elsewhere(self, sigma, rng):
        level = np.geomspace(0.2, 3, N)
        y, blank = (
            TRUTH + level * filtered_noise("boxcar", rng, N),
            filtered_noise("boxcar", rng, 900),
        )
        result = mw.fit(y, sigma=level if sigma == "bars" else sigma, blank=blank)
        assert np.median(np.abs(np.log(result.noise / level))) < 0.2
        assert mse(result.estimate, TRUTH) < 0.2 * np.mean(level**2)

    @pytest.mark.parametrize("unit", [1e-200, 1e200])
    def test_it_follows_the_units(self, unit, rng):
        y, blank = (filtered_noise("boxcar", rng, N) + hum(rng, N) for _ in range(2))
        expected = mw.denoise(TRUTH + y, blank=blank)
        assert_allclose(
            mw.denoise(unit * (TRUTH + y), blank=unit * blank) / unit, expected, atol=1e-3
        )


class TestHum:
    @pytest.mark.parametrize("period", [3.3, 20, 70])
    def test_it_goes_although_its_frequency_has_moved(self, period, rng):
        y = TRUTH + rng.standard_normal(N) + hum(rng, N, period * 1.0004)
        y[500:510] = np.nan
        blank = rng.standard_normal(3000) + hum(rng, 3000, period)
        result = mw.fit(y, blank=blank, nan_policy="omit")
        assert np.nanmean((result.estimate - TRUTH) ** 2) < 0.08 * np.nanmean((y - TRUTH) ** 2)
        assert "hum with a period" in words(result)

    def test_a_signal_at_its_frequency_stays(self, rng):
        truth = 300 * np.sin(2 * np.pi * T / 20)
        y, blank = (rng.standard_normal(N) + hum(rng, N) for _ in range(2))
        assert mse(mw.denoise(truth + y, blank=blank), truth) < 1.2 * np.mean(y**2)

    def test_it_stays_out_of_the_slope(self, rng):
        truth = 9 * np.sin(T / 100)
        y, blank = (rng.standard_normal(N) + hum(rng, N) for _ in range(2))
        slope = mw.fit(truth + y, blank=blank).derivative()
        assert mse(slope, np.gradient(truth)) < 0.03 * np.var(np.gradient(truth))


class TestLayouts:
    def test_each_column_takes_its_own_by_name(self, rng):
        def table(n):
            return pd.DataFrame(
                {"a": rng.standard_normal(n), "b": 9 * filtered_noise("boxcar", rng, n)}
            )

        data, blank = table(N).add(TRUTH, axis=0), table(700)
        estimate = mw.denoise(data, blank=blank[["b", "a"]])
        for name in "ab":
            assert_allclose(estimate[name], mw.denoise(data[name], blank=blank[name]))

    def test_a_batch_shares_several_curves(self, rng):
        y, blank = TRUTH + rng.standard_normal((3, N)), rng.standard_normal((5, 200))
        assert_allclose(mw.denoise(y.T, axis=0, blank=blank.T)[:, 1], mw.denoise(y[1], blank=blank))

    def test_dask_blocks_find_their_own(self, rng):
        levels = np.array([[1], [2], [4], [8]])
        y, blank = (levels * rng.standard_normal((4, n)) for n in (100, 300))
        lazy = mw.denoise(da.from_array(y, (1, 100)), axis=1, blank=blank)
        assert_allclose(lazy.compute(), mw.denoise(y, axis=1, blank=blank))
        assert_allclose(mw.fit(y, axis=1, blank=blank).sigma, levels[:, 0], rtol=0.15)

    def test_complex_parts_and_channels(self, rng):
        y, blank = (rng.standard_normal((2, n, 2)) @ [1, 3j] * [[1], [5]] for n in (200, 2000))
        result = mw.fit(y, channels=0, blank=blank)
        assert_allclose(result.noise[:, 0], np.sqrt(5) * np.array([1, 5]), rtol=0.1)


class TestTheWrongOne:
    @pytest.mark.parametrize(
        ("of_data", "of_blank", "factor"),
        [("white", "white", 3), ("gaussian", "white", 1), ("white", "gaussian", 1)],
    )
    def test_one_that_is_too_loud_anywhere_warns(self, of_data, of_blank, factor, rng):
        y, blank = (filtered_noise(kind, rng, N) for kind in (of_data, of_blank))
        with pytest.warns(UserWarning, match="not the noise of these data"):
            mw.denoise(TRUTH + y, blank=factor * blank)

    @pytest.mark.parametrize("kind", ["white", "gaussian"])
    def test_one_that_is_too_quiet_is_named(self, kind, rng):
        y, blank = filtered_noise(kind, rng, (2, N))
        assert facts(mw.fit(TRUTH + y, blank=blank / 5), "ratio")["ratio"] == pytest.approx(
            5, rel=0.25
        )

    @pytest.mark.parametrize(
        ("options", "cause"),
        [
            ({"blank": np.arange(20.0)}, "too little noise"),
            ({"blank": np.zeros(500)}, "too little noise"),
            ({"blank": slice(5, 9)}, "too little noise"),
            ({"blank": slice(0, 500, 2)}, "no step"),
            ({"blank": 0.3}, "axes of a signal"),
            ({"blank": "dark.csv"}, "samples or a slice"),
            ({"blank": np.full(99, np.inf)}, "infinite"),
            ({"blank": np.arange(99.0), "sigma": "counts"}, "no use for"),
        ],
    )
    def test_what_is_no_blank_is_refused(self, options, cause, rng):
        with pytest.raises((ValueError, TypeError), match=cause):
            mw.denoise(TRUTH + rng.standard_normal(N), **options)


@pytest.mark.parametrize("sigma", ["constant", "varying"])
@pytest.mark.parametrize("pole", [0.8, 0.99])
def test_tall_peaks_do_not_raise_the_level_that_is_sought_in_the_data(sigma, pole, rng):
    truth = 1e4 * np.exp(-(((np.arange(600)[:, None] - [150, 330, 450]) / [12, 25, 8]) ** 2))
    truth, (noise, blank) = truth.sum(axis=1), lfilter([1], [1, -pole], rng.normal(size=(2, 2000)))
    y = truth + noise[-600:]
    estimate = mw.denoise(y, blank=blank, sigma=sigma, wavelet="sym4", shifts=4)
    assert mse(estimate, truth) < 1.05 * mse(y, truth)


def test_a_level_far_above_the_blanks_is_not_taken_in_silence(rng):
    noise, blank = lfilter([1], [1, -0.8], rng.normal(size=(2, 600)))
    with pytest.warns(UserWarning, match="Even where they are quietest"):
        mw.denoise(10 * noise, blank=blank, sigma="constant")
