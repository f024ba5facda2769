import io
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import minimaxwave as mw
from minimaxwave.result import band
from validation.benchmark.laboratory import FAMILIES
from validation.benchmark.pooling import batch


def test_data_estimate_and_residual_are_drawn(rng):
    y = pd.Series(rng.standard_normal(50), index=pd.Index(np.arange(50) * 2.0, name="time"))
    result = mw.fit(y, "zhou-hwang")
    top, bottom = result.plot().axes
    drawn = top.lines[0], top.lines[1], bottom.lines[0]
    for line, expected in zip(drawn, (y, result.estimate, result.residual), strict=True):
        assert_allclose(line.get_data(), [y.index, expected])
    assert bottom.get_xlabel() == "time"


def test_names_are_not_markup(rng):
    frame = pd.DataFrame({r"$\bad{$": rng.standard_normal(40), "note": "x"})
    figure = mw.fit(frame.rename_axis("$^$"), "zhou-hwang").plot()
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_ylabel() == r"$\bad{$"


@pytest.mark.parametrize(
    ("shape", "axis"), [((20, 30), None), ((20, 30, 3), (0, 1)), ((9, 20, 30), None)]
)
def test_images(shape, axis, rng):
    figure = mw.fit(rng.standard_normal(shape), "zhou-hwang", axis=axis).plot()
    assert [panel.images[0].get_array().shape[:2] for panel in figure.axes[:3]] == [(20, 30)] * 3


@pytest.mark.parametrize(("channels", "drawn"), [(None, (20, 30)), (0, (20, 30, 3))])
def test_only_channels_are_drawn_as_colours(channels, drawn, rng):
    y = rng.standard_normal((3, 20, 30))
    figure = mw.fit(y, "zhou-hwang", axis=(1, 2), channels=channels).plot()
    assert figure.axes[0].images[0].get_array().shape == drawn


def test_a_long_curve_keeps_its_extremes(rng):
    y = rng.standard_normal(100_000)
    drawn = mw.fit(y, "zhou-hwang").plot().axes[0].lines[0].get_ydata()
    assert len(drawn) <= 20_000
    assert (drawn.min(), drawn.max()) == pytest.approx((y.min(), y.max()))


def test_samples_between_gaps_are_drawn_as_dots(rng):
    y = np.where(np.arange(60) % 2, np.nan, rng.standard_normal(60))
    top = mw.fit(y, "zhou-hwang", nan_policy="fill").plot().axes[0]
    (dots,) = (line for line in top.lines if line.get_marker() == ".")
    assert np.allclose(dots.get_ydata(), y[::2])


@pytest.mark.parametrize(("shared", "own"), [(10, 0), (10, 30), (0, 30)])
def test_a_pooled_fit_works_out_only_the_bands_that_are_drawn(rng, shared, own):
    peaks = np.array([FAMILIES["elution"](rng, np.arange(96) / 96) for _ in range(12)])
    y = batch("mixtures", shared, 12, 96)[1] + own * peaks
    result = mw.fit(y, axis=1, pool=True, sigma=1.0, wavelet="haar", shifts=1)
    with mock.patch.object(band, "variances", wraps=band.variances) as spy:
        panels = result.plot().axes[::2]
    assert spy.call_count == len(panels) == 4
    for panel, low, high in zip(panels, *result.band(), strict=False):
        drawn = panel.collections[0].get_paths()[0].vertices[:, 1]
        assert set(drawn) == {*low, *high}
