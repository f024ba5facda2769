"""Units, masks and tables that NumPy alone would strip."""

from decimal import Decimal

import astropy.units as u
import numpy as np
import pandas as pd
import pint
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from astropy.nddata import CCDData, VarianceUncertainty
from astropy.table import MaskedColumn
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose, assert_array_equal

import minimaxwave as mw
from minimaxwave.data.limits import cgroup_limits

Y = np.sin(np.arange(64) / 6) + 0.1 * np.random.default_rng(0).standard_normal(64)
MASK = np.arange(64) % 9 == 4
SPOILED = np.where(MASK, 1e6, Y)
EXPECTED = mw.denoise(Y, sigma=0.1)
AROUND_GAPS = mw.denoise(np.where(MASK, np.nan, Y), sigma=0.1, nan_policy="omit")[~MASK]
Q = pint.UnitRegistry().Quantity


class TestUnits:
    @pytest.mark.parametrize(
        ("unit", "sigma"),
        [(u.V, 100 * u.mV), (u.V, 0.1), (u.deg_C, 0.1 * u.K), (u.ABmag, 100 * u.mmag)],
    )
    def test_astropy(self, unit, sigma):
        result = mw.fit(Y << unit, sigma=sigma)
        assert result.estimate.unit == unit
        assert_allclose(result.estimate.value, EXPECTED)
        assert "0.1 (given)" in result.summary()

    @pytest.mark.parametrize(
        ("unit", "sigma"),
        [("V", Q(100, "mV")), ("V", 100 * u.mV), ("degC", Q(0.1, "K")), ("degC", Q(0.18, "degF"))],
    )
    def test_pint(self, unit, sigma):
        result = mw.fit(Q(Y, unit), sigma=sigma)
        assert_allclose(result.estimate.m_as(unit), EXPECTED)
        assert_allclose((result.estimate + result.residual).m_as(unit), Y)

    def test_inside_a_data_array(self):
        bars = xr.DataArray(Q(np.full(64, 100.0), "mV"), dims="t")
        result = mw.denoise(xr.DataArray(Q(Y, "V"), dims="t"), sigma=bars)
        assert_allclose(result.data.m_as("V"), EXPECTED)

    def test_lists(self):
        result = mw.denoise([Y * u.V, 1000 * Y * u.mV], sigma=[0.1 * u.V, 100 * u.mV], axis=1)
        assert_allclose(result.to_value(u.V), [EXPECTED] * 2)

    def test_mismatches(self):
        for data, sigma in ((Y * u.V, 1 * u.s), (Q(Y, "V"), Q(1, "s"))):
            with pytest.raises(ValueError, match="cannot be converted"):
                mw.denoise(data, sigma=sigma)
        with pytest.warns(UserWarning, match="the data have no unit"):
            mw.denoise(Y, sigma=1 * u.mV)


class TestMasks:
    @pytest.mark.parametrize(
        "data",
        [
            Masked(SPOILED, MASK),
            Masked(SPOILED * u.V, MASK),
            MaskedColumn(SPOILED, mask=MASK, unit=u.V),
            CCDData(SPOILED, mask=MASK, unit="adu"),
            [np.ma.masked if gap else value for value, gap in zip(Y, MASK, strict=True)],
        ],
        ids=lambda data: type(data).__name__,
    )
    def test_masked_values_are_gaps(self, data):
        result = mw.fit(data, sigma=0.1).estimate
        assert_array_equal(result.mask, MASK)
        assert getattr(result, "unit", None) == getattr(data, "unit", None)
        values = result.data if isinstance(result, CCDData) else getattr(result, "unmasked", result)
        assert_allclose(np.asarray(values)[~MASK], AROUND_GAPS)

    def test_a_list_of_masked_arrays(self):
        result = mw.denoise([np.ma.array(SPOILED, mask=MASK), Y], sigma=0.1, axis=1)
        assert_allclose(result[0].compressed(), AROUND_GAPS)
        assert_allclose(result[1], EXPECTED)

    def test_an_images_uncertainty(self):
        image = CCDData(Y, unit="adu", uncertainty=VarianceUncertainty(np.full(64, 0.01)))
        result = mw.denoise(image, sigma=image.uncertainty)
        assert_allclose(result.data, EXPECTED)
        assert result.uncertainty is None


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table, pa.record_batch])
class TestTables:
    def test_by_column(self, make):
        data = make({"a": Y, "note": ["x"] * 64, "b": 10 * Y})
        result = mw.fit(data, sigma=make({"b": [1.0], "a": [0.1]})).estimate
        assert type(result) is type(data)
        assert_allclose(result["a"], EXPECTED)
        assert_allclose(result["b"], 10 * EXPECTED)
        assert list(result["note"]) == list(data["note"])

    def test_nulls_decimals_and_positions(self, make):
        cells = [None if gap else Decimal(f"{y:.12f}") for y, gap in zip(Y, MASK, strict=True)]
        data = make({"t": np.arange(64), "a": cells})
        result = pl.DataFrame(mw.denoise(data, sigma=0.1, x="t", nan_policy="omit"))
        assert_allclose(result["a"].drop_nulls(), AROUND_GAPS, atol=1e-9)
        assert result["t"].to_list() == list(range(64))


@pytest.mark.parametrize("column", [pl.Series("a", Y), pa.array(Y), pa.chunked_array([Y])])
def test_columns(column):
    result = mw.denoise(column, sigma=0.1)
    assert type(result) is type(column)
    assert_allclose(result, EXPECTED)


def test_decimals_in_pandas():
    frame = pd.DataFrame({"a": [Decimal(y) for y in Y], "note": "x"})
    assert_allclose(mw.denoise(frame, sigma=0.1)["a"], EXPECTED)


def test_a_limit_on_a_parent_cgroup(tmp_path):
    files = {
        "proc/self/cgroup": "0::/jobs/7\n",
        "sys/fs/cgroup/jobs/memory.max": "1000\n",
        "sys/fs/cgroup/jobs/7/memory.max": "max\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cgroup_limits(tmp_path) == [1000]
