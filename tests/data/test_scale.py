import subprocess
import sys
import tracemalloc

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose

import minimaxwave as mw


def test_dask_on_a_cluster_gives_numpys_numbers(rng):
    data, sigma = rng.standard_normal((6, 90)).cumsum(1).astype("f4"), np.linspace(0.5, 2, 6)
    data[2, 7] = np.nan
    lazy = da.from_array(data, chunks=(2, 40))
    labelled = xr.DataArray(data, dims=("run", "t")).chunk(run=4)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster),
    ):
        for given in (None, sigma):
            options = {"sigma": given, "nan_policy": "omit"}
            expected = mw.denoise(data, axis=1, **options)
            for result in (
                mw.denoise(lazy, axis=1, **options),
                mw.denoise(labelled, axis="t", **options).data,
            ):
                assert isinstance(result, da.Array)
                assert result.dtype == np.float32
                assert_allclose(result.compute(), expected, rtol=1e-6)


def test_dask_is_lazy_and_names_the_position_of_a_fault():
    data = np.ones((6, 20))
    data[5, 3] = np.nan
    result = mw.denoise(da.from_array(data, chunks=(2, 20)), axis=1)
    with pytest.raises(ValueError, match=r"index \(5, 3\)"):
        result.compute()
    huge = mw.denoise(da.ones((10**9, 64), chunks=(10**7, 64)), axis=1, sigma=1)
    assert huge.shape == (10**9, 64)


def test_a_batch_needs_little_more_memory_than_its_result(rng):
    data = rng.standard_normal((4000, 2048), dtype=np.float32)
    tracemalloc.start()
    mw.denoise(data, "zhou-hwang", sigma=1, axis=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < data.nbytes + 40e6


@pytest.mark.parametrize(
    ("shape", "axis", "message"),
    [
        ((10**11,), None, "limit is 134,217,728"),
        ((10**11, 64), 1, "GB of memory"),
        ((5,) * 5, None, "at most 4"),
    ],
)
@pytest.mark.parametrize("function", [mw.denoise, mw.fit])
def test_jobs_past_the_limits_are_refused(function, shape, axis, message):
    with pytest.raises(MemoryError, match=message):
        function(np.broadcast_to(1.0, shape), axis=axis, sigma=1.0)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_refusal_under_a_memory_cap():
    code = """
import resource, numpy as np, psutil, minimaxwave as mw
y = np.random.default_rng(0).standard_normal(2**22)
mw.denoise(y[:99])
cap = psutil.Process().memory_info().vms + 700 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    mw.denoise(y)
except MemoryError as error:
    print(error)
print(mw.denoise(y, "zhou-hwang-minimax").shape)
"""
    refusal, shape = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert "GB is free" in refusal
    assert "lighter method" in refusal
    assert shape == "(4194304,)"
