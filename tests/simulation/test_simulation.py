import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from minimaxwave.simulation import CURVES, curve, simulate_risk


@pytest.mark.parametrize("name", CURVES)
def test_curves_have_the_length_and_snr_asked_for(name):
    for n in [*range(8, 130), 1000, 1023, 8192]:
        values = curve(name, n, 7)
        assert values.shape == (n,)
        assert values.std() == pytest.approx(7)


def test_risks_and_standard_errors_against_closed_forms():
    methods = {"raw": lambda y: y, "again": lambda y: y, "zero": np.zeros_like}
    table = simulate_risk(methods, "Blocks", 64, 3, runs=2000).set_index("method")
    assert table.risk["raw"] == pytest.approx(1, abs=0.015)
    assert table.standard_error["raw"] == pytest.approx(np.sqrt(2 / 64 / 2000), rel=0.1)
    assert table.risk["again"] == table.risk["raw"]
    assert table.risk["zero"] == pytest.approx(np.mean(curve("Blocks", 64) ** 2))


def test_a_cell_does_not_depend_on_the_rest_of_the_study():
    large = simulate_risk(["visushrink", "block-js"], CURVES, [64, 100], [1, 3], runs=5)
    small = simulate_risk("block-js", "Doppler", 100, 3, runs=5)
    assert len(large) == 48
    assert len(large.merge(small)) == 1
    assert large.merge(simulate_risk("block-js", "Doppler", 100, 3, runs=5, seed=1)).empty


def test_a_seed_gives_the_same_numbers_for_any_workers():
    def study(**options):
        methods = {"rule": "zhou-hwang", "spun": {"method": "visushrink", "shifts": 2}}
        return simulate_risk(methods, CURVES[:2], [64, 2**15], runs=20, seed=7, **options)

    serial = study(n_jobs=1)
    pd.testing.assert_frame_equal(study(n_jobs=2), serial, check_exact=True)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        pd.testing.assert_frame_equal(study(n_jobs=-1), serial, check_exact=True)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_the_command(command):
    arguments = "--method james-stein --curve bumps --size 64 --size 128 --runs 4 --sigma mad"
    header, *rows = command("simulate", *arguments.split()).rows
    expected = simulate_risk("james-stein", "Bumps", [64, 128], runs=4, sigma="mad")
    assert header == list(expected)
    assert [float(row[4]) for row in rows] == expected.risk.tolist()


def test_joblibs_multiprocessing_backend():
    options = {"methods": "sureshrink", "curves": "Bumps", "sizes": [64, 128], "runs": 3}
    with joblib.parallel_config(backend="multiprocessing", n_jobs=2):
        assert simulate_risk(**options).equals(simulate_risk(**options, n_jobs=1))
