import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import savgol_filter

from minimaxwave.derivatives import differentiate
from minimaxwave.derivatives.pilot import WIDENING, pilot_of
from minimaxwave.derivatives.splines import Nodes

X = np.arange(600.0)


def slope(x, y, noise, order=1):
    return differentiate(x, y, noise, x, order)


def rms(values):
    return np.sqrt(np.mean(values**2))


def savgol_error(y, truth, order=1):
    windows = (5, 7, 11, 17, 25, 41, 61, 101, 161, 251)
    return min(rms(savgol_filter(y, w, 3, deriv=order) - truth) for w in windows)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    "curve",
    [
        lambda x: 1 / (1 + np.exp((250 - x) / 25)),
        lambda x: 1 / (1 + ((x - 200) / 8) ** 2),
        lambda x: np.sin(x / 2),
        lambda x: np.sin(x * x / 1500),
    ],
    ids=["growth", "line", "tone", "chirp"],
)
def test_it_beats_the_best_window_and_knows_its_error(curve, order, rng):
    near = np.array([curve(X + h) for h in (-0.01, 0, 0.01)])
    truth = np.diff(near, order, axis=0).mean(axis=0) * 100**order
    y = near[1] + 0.03 * rng.standard_normal(600)
    found, error = slope(X, y, 0.03, order)
    assert rms(found - truth) < 0.85 * savgol_error(y, truth, order)
    assert np.mean(abs(found - truth) < 1.96 * error) > 0.9
    assert rms(error) < 8 * rms(found - truth)


@pytest.mark.parametrize("n", [8, 30, 600])
def test_without_noise_it_is_exact(n, rng):
    x = np.sort(rng.uniform(0, 1, n))
    for order in (1, 2):
        assert_allclose(
            slope(x, np.exp(x), 0.0, order)[0], np.exp(x), rtol=2e-3 if n < 30 else 1e-4
        )
    assert_allclose(slope(x, 0 * x + 5, 0.0), 0)


@pytest.mark.parametrize("noise", [0, 0.01, 0.1])
def test_it_is_calm_beside_a_jump_and_adds_up_to_it(noise, rng):
    found, _ = slope(X, np.sin(X / 100) + (X > 400) + noise * rng.standard_normal(600), noise)
    error = found - np.cos(X / 100) / 100
    assert abs(np.delete(error, [400, 401])).max() < 1e-7 + 0.06 * noise
    assert_allclose(error[400:402], 0.5, atol=1e-5 + noise)


def test_a_steep_rise_is_no_jump(rng):
    y = np.tanh((X - 300) / 3) + 0.02 * rng.standard_normal(600)
    assert_allclose(slope(X, y, 0.02)[0], np.cosh((X - 300) / 3) ** -2 / 3, atol=0.03)


def test_a_narrow_peak_in_a_long_curve_is_kept(rng):
    x = np.arange(30_000.0)
    peak = 12 * np.exp(-((x - 9000) ** 2) / 18)
    found, _ = slope(x, peak + rng.standard_normal(len(x)), 1.0)
    assert_allclose(found, peak * (9000 - x) / 9, atol=1.2)
    assert abs(found[10_000:]).max() < 0.01


@pytest.mark.parametrize("jitter", [0, 1e-13, 1e-10, 1e-8, 1e-3])
def test_ties_and_near_ties(jitter, rng):
    x = np.sort(np.repeat(np.linspace(0, 6, 30), 20) + jitter * rng.standard_normal(600))
    found, _ = slope(x, np.sin(x) + 0.05 * rng.standard_normal(600), 0.05)
    assert rms(found - np.cos(x)) < 0.05


@pytest.mark.parametrize("gap", [100, 1e4, 1e9])
def test_a_gap_of_any_length(gap, rng):
    x = X + gap * (X > 300)
    found, _ = slope(x, np.sin(x / 30) + 0.02 * rng.standard_normal(600), 0.02)
    assert rms(30 * found - np.cos(x / 30)) < 0.05


def test_positions_over_many_decades(rng):
    x = np.logspace(0, 8, 600)
    found, _ = slope(x, np.sin(np.log(x)) + 0.02 * rng.standard_normal(600), 0.02)
    assert rms(x * found - np.cos(np.log(x))) < 0.05
    with pytest.raises(ValueError, match="logarithm"):
        slope(x**4, X, 1.0)


def test_it_bridges_a_gap_and_is_less_sure_there(rng):
    is_seen = abs(X - 300) > 12
    y = np.sin(X / 15) + 0.02 * rng.standard_normal(600)
    found, error = differentiate(X[is_seen], y[is_seen], 0.02, X, 1)
    assert_allclose(15 * found[250:350], np.cos(X / 15)[250:350], atol=0.06)
    assert error[~is_seen].max() > 1.3 * np.median(error)


def test_the_pilots_bandwidth_widens_gradually_from_a_narrow_peak(rng):
    y, zeros = np.exp(-(((X - 300) / 3) ** 2)) + 0.01 * rng.standard_normal(600), np.zeros(600)
    needed = pilot_of(Nodes(X, np.full(600, 1e4), y, zeros, zeros)).needed
    assert needed[300] < 3 < 30 < needed[0]
    assert np.abs(np.diff(needed)).max() == pytest.approx(WIDENING)


def test_a_wild_value_with_a_wide_error_bar_does_no_harm(rng):
    y, noise = np.sin(X / 50) + 0.05 * rng.standard_normal(600), np.full(600, 0.05)
    plain = slope(X, y, noise)[0]
    y[100] = noise[100] = 1e7
    assert rms(slope(X, y, noise)[0] - plain) < 0.02 * rms(plain)


@pytest.mark.parametrize(("wide", "high"), [(1e-100, 1e50), (3e100, 7e-50), (0.37, -1)])
def test_units_do_not_matter(wide, high, rng):
    y = np.sin(X / 50) + 0.1 * rng.standard_normal(600)
    plain = slope(X, y, 0.1, 2)
    found, error = slope(wide * (X + 1000), high * (y + 1000), 0.1 * abs(high), 2)
    assert rms((found * wide**2 / high - plain[0]) / plain[1]) < 0.05
    assert_allclose(error * wide**2 / abs(high), plain[1], rtol=0.1)


def test_too_few_positions_give_nan():
    assert np.isnan(slope(np.zeros(5), X[:5], 1.0)).all()
    assert np.isnan(slope(X[:2], X[:2], 0.0, 2)).all()
    assert_allclose(slope(X[:2], 3 * X[:2], 0.0)[0], 3, rtol=0.05)


def test_a_jump_with_a_sample_on_the_way_up(rng):
    y = np.sin(X / 100) + np.interp(X, [399, 400, 401], [0, 0.3, 1])
    error = slope(X, y + 0.01 * rng.standard_normal(600), 0.01)[0] - np.cos(X / 100) / 100
    assert abs(np.delete(error, [399, 400, 401])).max() < 0.001
    assert_allclose(error[399:402], [0.15, 0.5, 0.35], atol=0.02)


def test_a_noise_level_that_is_too_low_does_little_harm(rng):
    x, truth = X[:100], 2 / np.cosh(X[:100] / 10 - 5) ** 2
    for noise in rng.standard_normal((8, 100)):
        y = 20 * np.tanh(x / 10 - 5) + noise
        assert rms(slope(x, y, 0.6)[0] - truth) < 1.5 * rms(slope(x, y, 1.0)[0] - truth)


def test_jumps_are_sought_again_once_the_noise_proves_stronger():
    x = X[:100]
    for noise in np.random.default_rng(0).standard_normal((4, 100)):
        assert rms(slope(x, 20 * np.sin(x / 8) + noise, 0.6)[0] - 2.5 * np.cos(x / 8)) < 0.2
