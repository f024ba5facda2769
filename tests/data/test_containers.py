import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import minimaxwave as mw
from minimaxwave.simulation import curve
from tests.helpers import mse


def denoise(data, **options):
    return mw.denoise(data, "zhou-hwang", **options)


@pytest.fixture
def rows(rng):
    return curve("Bumps", 120) + np.array([[0.5], [1], [2]]) * rng.standard_normal((3, 120))


@pytest.mark.parametrize("dtype", "bBhHiIlL")
def test_integers_are_neither_rescaled_nor_clipped(dtype, rng):
    y = rng.integers(0, 8, 100) + 120 * (np.arange(100) > 50)
    result = denoise(y.astype(dtype))
    assert result.dtype == np.float64
    assert_array_equal(result, denoise(y.astype(float)))


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.longdouble, ">f8", np.complex64])
def test_floating_types_are_kept(dtype, rows):
    y = rows[0].astype(dtype)
    result = mw.fit(y, "zhou-hwang")
    assert result.estimate.dtype == y.dtype
    assert_array_equal(result.estimate, denoise(y.real.astype(float)).astype(dtype))


@pytest.mark.parametrize("method", ["mixture", "zhou-hwang"])
def test_complex_values_are_two_signals(method, rows):
    result = mw.fit(rows[:2] + 1j * rows[1:], method, sigma=[1, 2], axis=1)
    parts = [mw.denoise(part, method, sigma=[1, 2], axis=1) for part in (rows[:2], rows[1:])]
    assert_allclose(result.estimate, parts[0] + 1j * parts[1], atol=1e-12)
    assert result.sigma.tolist() == [1, 2]


def test_lists_and_read_only_strided_arrays(rows):
    strided = np.repeat(rows[0][::-1], 2)[::-2]
    strided.flags.writeable = False
    for data in (list(rows[0]), tuple(rows[0]), strided, rows[0].astype(object)):
        assert_array_equal(denoise(data), denoise(rows[0]))


@pytest.mark.parametrize("method", ["mixture", "zhou-hwang"])
@pytest.mark.parametrize("sigma", [None, 0, "level"])
def test_the_input_is_never_changed_or_shared(method, sigma, rows):
    before = rows.copy()
    for data, axis in ((rows, 1), (rows[0], None)):
        assert not np.shares_memory(mw.denoise(data, method, sigma=sigma, axis=axis), rows)
        result = mw.fit(data, method, sigma=sigma, axis=axis)
        for array in (result.estimate, result.residual, result.noise):
            assert not np.shares_memory(array, rows)
    assert_array_equal(rows, before)


@pytest.mark.parametrize("method", ["mixture", "zhou-hwang-sure"])
@pytest.mark.parametrize("sigma", [None, "mad", "level"])
def test_each_signal_has_its_own_sigma(method, sigma, rows):
    result = mw.fit(rows.T, method, sigma=sigma, axis=0)
    for index, row in enumerate(rows):
        alone = mw.fit(row, method, sigma=sigma)
        assert_allclose(result.estimate[:, index], alone.estimate, atol=1e-10)
        assert result.sigma[index] == pytest.approx(alone.sigma)


def test_a_batch_of_several_chunks(rng):
    data, sigma = rng.standard_normal((30, 1024, 40)), rng.uniform(0.5, 1, (30, 40))
    result = denoise(data, sigma=sigma, axis=1)
    for i, j in ((0, 0), (13, 7), (29, 39)):
        assert_allclose(result[i, :, j], denoise(data[i, :, j], sigma=sigma[i, j]), atol=1e-12)


def test_colour_goes_through_axis(rng):
    image = rng.standard_normal((20, 24, 3))
    for ambiguous in (image, image[None], image[:, :, :, None], rng.standard_normal((50, 4))):
        with pytest.raises(ValueError, match=r"colour or channels. Pass channels=-1.*axis="):
            denoise(ambiguous)
    assert_allclose(denoise(image, axis=(0, 1))[..., 1], denoise(image[..., 1]), atol=1e-12)
    assert denoise(image, axis=(0, 1, 2)).shape == image.shape


def test_an_axis_of_length_one_is_ignored(rows):
    assert_array_equal(mw.denoise(rows[0][None, :, None])[0, :, 0], mw.denoise(rows[0]))


def test_pandas(rows):
    index = pd.date_range("2020", periods=120, name="day")
    frame = pd.DataFrame({"a": rows[0], "note": "x", "b": rows[1].astype("f4")}, index=index)
    result = denoise(frame, sigma=pd.Series({"b": 1.0, "a": 0.5}))
    expected = frame.assign(
        a=denoise(rows[0], sigma=0.5), b=denoise(frame["b"].to_numpy(), sigma=1)
    )
    pd.testing.assert_frame_equal(result, expected)
    pd.testing.assert_series_equal(denoise(frame["a"], sigma=0.5), expected["a"])
    assert_allclose(denoise(pd.DataFrame(rows), axis="columns"), denoise(rows, axis=1))


def test_nullable_pandas(rows):
    series = pd.Series(np.round(10 * rows[0]), dtype="Int64")
    series[5] = pd.NA
    with pytest.raises(ValueError, match="row 5 of column 'v'"):
        denoise(series.to_frame("v"))
    assert_allclose(denoise(series, nan_policy="omit").dropna(), denoise(series.dropna()))


def test_xarray(rows):
    array = xr.DataArray(rows, {"t": np.arange(120.0)}, ("run", "t"), name="v", attrs={"unit": "V"})
    expected = array.copy(data=denoise(rows, axis=1))
    xr.testing.assert_identical(denoise(array, axis="t"), expected)
    xr.testing.assert_equal(array.to_dataset().map(denoise, axis="t")["v"], expected)


def test_a_labelled_sigma_follows_its_dimensions(rng):
    array = xr.DataArray(rng.standard_normal((2, 2, 30)), dims=("a", "b", "t"))
    sigma = xr.DataArray([[0.1, 0.5], [1.0, 2.0]], dims=("b", "a"))
    assert_allclose(
        denoise(array, sigma=sigma, axis="t"), denoise(array.data, sigma=sigma.data.T, axis=2)
    )
    assert_allclose(
        denoise(array, sigma=sigma[0], axis="t")[1], denoise(array[1], sigma=0.5, axis="t")
    )


def test_gaps_stay_gaps_and_keep_the_guarantee(rows):
    y = rows[1].copy()
    y[[0, 17, 18, 90]] = np.nan
    result = mw.fit(y, sigma=1, nan_policy="omit")
    assert_array_equal(np.isnan(result.estimate), np.isnan(y))
    seen = np.flatnonzero(~np.isnan(y))
    assert_allclose(result.estimate[seen], mw.denoise(y[seen], sigma=1, x=seen), atol=1e-9)
    assert result.guarantee.minimax


def test_masked_arrays(rows):
    mask = np.arange(120) % 11 == 0
    result = denoise(np.ma.array(np.where(mask, 1e30, rows[0]), mask=mask))
    assert_array_equal(result.mask, mask)
    assert_array_equal(result.compressed(), denoise(rows[0][~mask]))
    assert_array_equal(result.data[mask], 1e30)


def test_an_empty_signal_in_a_batch_is_left_with_a_warning(rows):
    rows[1] = np.nan
    with pytest.warns(UserWarning, match="1 of 3 signals"):
        result = mw.fit(rows, "zhou-hwang", axis=1, nan_policy="omit")
    assert np.isnan(result.estimate[1]).all()
    assert np.isnan(result.sigma).tolist() == [False, True, False]


@pytest.mark.parametrize("missing", [0.02, 0.4])
def test_gaps_in_an_image(missing, rng):
    truth = np.add.outer(curve("HeaviSine", 64), curve("HeaviSine", 80))
    image = truth + rng.standard_normal(truth.shape)
    image[rng.random(truth.shape) < missing] = image[10:25, 30:50] = np.nan
    result, seen = mw.fit(image, nan_policy="omit"), ~np.isnan(image)
    assert_array_equal(np.isnan(result.estimate), ~seen)
    assert result.sigma == pytest.approx(1, abs=0.12)
    assert mse(result.estimate[seen], truth[seen]) < 0.25
    assert "filled in" in mw.fit(image, sigma=1, nan_policy="omit").guarantee.reason
