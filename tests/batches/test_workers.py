import os
import signal
import subprocess
import sys

import joblib
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import minimaxwave as mw
from minimaxwave.batches import progress, runner


@pytest.fixture
def batch(rng, monkeypatch):
    monkeypatch.setattr(runner, "_SAMPLES_PER_TASK", 300)
    rows = 20 + 10 * np.sin(np.arange(150) / 9) + np.zeros((7, 1))
    rows[:4], rows[4:] = rng.poisson(rows[:4]), rng.normal(rows[4:])
    rows[2, 5] = np.nan
    return rows


@pytest.mark.parametrize("backend", ["loky", "threading", "multiprocessing"])
def test_results_do_not_depend_on_the_workers(backend, batch):
    one = mw.fit(batch, axis=1, nan_policy="omit")
    with joblib.parallel_config(backend):
        two = mw.fit(batch, axis=1, nan_policy="omit", n_jobs=2)
    for name in ("estimate", "noise", "risk", "sigma"):
        assert_array_equal(getattr(two, name), getattr(one, name))
    assert (two.summary(), two.levels) == (one.summary(), one.levels)


def test_nor_on_the_chunks(batch):
    alone = [mw.denoise(row, nan_policy="omit") for row in batch]
    assert_array_equal(mw.denoise(batch, axis=1, nan_policy="omit"), alone)


def test_no_workers_is_an_error(batch):
    with pytest.raises(ValueError, match="n_jobs cannot be 0"):
        mw.denoise(batch[0], n_jobs=0)


@pytest.mark.parametrize(("rows", "unit"), [(slice(1), "step"), (slice(3, 7), "signal")])
def test_progress(rows, unit, batch, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    mw.denoise(batch[rows], axis=1)
    assert not capsys.readouterr().err
    mw.denoise(batch[rows], axis=1, progress=True)
    last = capsys.readouterr().err.split("\r")[-1]
    assert "100%" in last
    assert unit in last
    assert unit == "step" or " 4/4 " in last


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_stops_the_command_and_leaves_nothing(tmp_path, rng):
    np.save(tmp_path / "in.npy", rng.standard_normal((20000, 256)).astype(np.float32))
    command = [sys.executable, "-m", "minimaxwave", "denoise", "in.npy", "-o", "out.npy"]
    with subprocess.Popen(
        [*command, "--axis", "1", "--jobs", "2"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.read(1)  # the bar has appeared
        os.killpg(process.pid, signal.SIGINT)
        assert b"Aborted" in process.stderr.read()
    assert [path.name for path in tmp_path.iterdir()] == ["in.npy"]
