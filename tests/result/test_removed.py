import numpy as np
import pytest

import minimaxwave as mw
from minimaxwave.simulation import curve
from tests.helpers import facts, filtered_noise, words


def test_the_summary_gives_the_share_of_the_variance(rng):
    y = curve("Doppler", 1024, 3) + rng.standard_normal(1024)
    result = mw.fit(y)
    told = facts(result, "share")["share"]
    assert told == pytest.approx(100 * np.mean(result.residual**2) / y.var(), rel=0.01)
    assert words(result).startswith("Data")
    assert f"Removed {told:.3g}% of" in words(result)


def test_almost_nothing_comes_first_with_the_cure(rng):
    said = words(mw.fit(filtered_noise("gaussian", rng, 1000).cumsum()))
    assert said.startswith("Notice Almost nothing was removed")
    assert "blank" in said.split("Data")[0]


def test_little_noise_on_a_plain_signal_is_no_alarm(rng):
    assert "Notice" not in words(mw.fit(curve("HeaviSine", 1024, 100) + rng.standard_normal(1024)))


@pytest.mark.parametrize("trend", [0, 4])
def test_jagged_samples_come_first_with_a_cure_that_works(trend, rng):
    truth = 30 * (rng.standard_normal(30) + np.linspace(0, trend, 30))
    y = truth + rng.standard_normal(30)
    first = words(mw.fit(y)).split("Data")[0]
    assert "was removed" in first
    assert "give sigma" in first
    assert np.mean((mw.denoise(y, sigma=1) - truth) ** 2) < 2
