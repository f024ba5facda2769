import csv
import io
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import settings
from threadpoolctl import threadpool_limits

from minimaxwave.command.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")
threadpool_limits(1)  # test workers would otherwise fight over the cores


@pytest.fixture
def rng():
    return np.random.default_rng(2005)


@pytest.fixture
def samples():
    folder = Path(__file__).parents[2] / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the instrument exports in ../shared/samples are absent")
    return folder


@pytest.fixture
def faults(samples):
    return samples.parent / "faults"


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command in an empty folder. `.rows` of the result is its output, parsed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=None, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert status in (None, result.exit_code), result.stderr
        result.rows = list(csv.reader(io.StringIO(result.stdout_bytes.decode(), newline="")))
        return result

    return run
