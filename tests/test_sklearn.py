"""The transformer, as a pipeline meets it."""

import doctest
import io
import pickle
import subprocess
import sys

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.utils.estimator_checks import check_estimator

import minimaxwave as mw
import minimaxwave.sklearn
from minimaxwave.pooling import Layout
from minimaxwave.sklearn import Denoiser
from tests.helpers import mse
from tests.released import record_denoiser
from validation.benchmark.laboratory import lorentz
from validation.benchmark.pooling import batch, stein_ratio
from validation.benchmark.transformer import best_pca

TRUTH, NOISY = batch("mixtures", 3, 140, 256)
TRAINING, NEW = NOISY[:100], NOISY[100:]


@pytest.fixture(scope="module")
def fitted():
    return Denoiser(1.0).fit(TRAINING)


@pytest.mark.filterwarnings("ignore:A curve needs", "ignore::sklearn.exceptions.SkipTestWarning")
def test_the_estimator_checks():
    """Their data are too narrow to be pooled. The tests below use real curves."""
    check_estimator(Denoiser())


def test_the_docstrings_example():
    failed, tried = doctest.testmod(minimaxwave.sklearn)
    assert (failed, tried > 0) == (0, True)


def test_new_curves_beat_the_best_pca(fitted):
    assert fitted.n_components_ == 3
    pca = best_pca(TRAINING, NEW, TRUTH[100:])
    assert mse(fitted.transform(NEW), TRUTH[100:]) < 0.8 * mse(pca, TRUTH[100:])


def test_no_curve_has_any_effect_on_another():
    denoiser = pickle.loads(record_denoiser.FILE.read_bytes())["varying"][0]
    new = record_denoiser.cases()["varying"][2]
    together = denoiser.transform(new)
    assert_array_equal(denoiser.transform(new[::-1]), together[::-1])
    assert_array_equal(denoiser.transform([new[2], 0 * new[0]]), [together[2], 0 * new[0]])
    with joblib.parallel_config("threading"):
        assert_array_equal(denoiser.set_params(n_jobs=2).transform(new), together)


@pytest.mark.parametrize("case", ["given", "error bars"])
@pytest.mark.parametrize("unlike", [0, 0.7, 5])
def test_each_new_curve_has_the_guarantee(rng, case, unlike):
    denoiser = pickle.loads(record_denoiser.FILE.read_bytes())[case][0]
    _, _, new, _, bars = record_denoiser.cases()[case]
    z = new[0] / bars + unlike * rng.standard_normal(64)
    assert stein_ratio(lambda at: denoiser.transform([at * bars])[0] / bars, z, 1e-3) < 1.002


def test_an_unlike_curve_keeps_its_features(fitted, rng):
    t = np.arange(256)
    line, wave = 12 * lorentz((t - 131) / 2), 4 * np.sin(t / 3)
    truth = np.array([TRUTH[100] + line, line, wave + 50])
    y = truth + rng.standard_normal(truth.shape)
    estimate = fitted.transform(y)
    assert_allclose(estimate[:2, 131], truth[:2, 131], atol=3)
    assert np.mean((estimate - truth) ** 2, axis=1).max() < 0.7


def test_a_new_offset_or_scale_costs_little(fitted):
    truth = np.vstack((TRUTH[100:105] + 1000, 3 * TRUTH[100:105]))
    y = truth + (NEW - TRUTH[100:])[:10]
    errors = np.mean((fitted.transform(y) - truth) ** 2, axis=1)
    assert errors[:5].mean() < 0.2
    assert errors[5:].mean() < 0.35


def test_the_training_curves_are_cross_fitted():
    y = batch("kinetics", 3, 16, 64)[1]
    is_own = Layout((16,), 64, 1).folds(np.arange(16)) == 0
    changed = y.copy()
    changed[0] += 3 * np.sin(np.arange(64))
    denoiser = Denoiser(1.0)
    moved = np.any(Denoiser(1.0).fit_transform(changed) != denoiser.fit_transform(y), axis=1)
    assert_array_equal(moved[1:], ~is_own[1:])
    assert_array_equal(denoiser.transform(changed), clone(denoiser).fit(y).transform(changed))


@pytest.mark.parametrize(("name", "count"), [("mixtures", 1), ("mixtures", 7), ("unrelated", 16)])
def test_few_or_unrelated_curves_are_denoised_alone(name, count):
    y = batch(name, 5, count + 1, 256)[1]
    denoiser = Denoiser().fit(y[1:])
    assert denoiser.n_components_ is None
    assert_array_equal(denoiser.transform(y[:1])[0], mw.denoise(y[0]))


def test_names_and_precision_are_kept():
    frame = pd.DataFrame(NOISY[:10, ::4], range(5, 15), [f"{k} nm" for k in range(64)], np.float32)
    denoiser = Denoiser().set_output(transform="pandas").fit(frame)
    result = pickle.loads(pickle.dumps(denoiser)).transform(frame[:2])
    assert denoiser.n_components_ is not None
    assert list(result) == list(frame) == list(denoiser.get_feature_names_out())
    assert (list(result.index), set(result.dtypes)) == ([5, 6], {np.dtype(np.float32)})


@pytest.mark.parametrize(
    ("sigma", "words"),
    [
        (np.ones(100), "one for each of the 256 columns"),
        (np.ones((100, 256)), "new curves too"),
        (-1, "not negative"),
        (np.nan, "finite"),
        ("loud", "Unknown sigma"),
        ("counts", "whole numbers"),
    ],
)
def test_a_sigma_that_does_not_suit(sigma, words):
    with pytest.raises(ValueError, match=words):
        Denoiser(sigma).fit(TRAINING)


def test_columns_that_are_no_curve_pass_with_a_warning():
    with pytest.warns(UserWarning, match="at least 8 columns"):
        assert_array_equal(Denoiser().fit_transform(NOISY[:, :7]), NOISY[:, :7])


@pytest.mark.parametrize("case", record_denoiser.cases())
def test_a_stored_denoiser_opens_and_does_as_well(case):
    denoiser, then = pickle.loads(record_denoiser.FILE.read_bytes())[case]
    *_, new, truth, level = record_denoiser.cases()[case]
    now = denoiser.transform(new)
    assert mse(now / level, then / level) < 0.01
    assert mse(now / level, truth / level) < 0.8 * mse(new / level, truth / level)


def test_a_pickle_names_no_private_class():
    named = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module if module.startswith("minimaxwave") else module.split(".")[0])
            return super().find_class(module, name)

    training = record_denoiser.cases()["counts"][1][:16]
    denoiser = Noting(io.BytesIO(pickle.dumps(Denoiser().fit(training)))).load()
    assert denoiser.n_components_ is not None
    assert named == {"minimaxwave.sklearn", "numpy"}
    denoiser._state["version"] += 1
    with pytest.raises(ValueError, match="later minimaxwave"):
        denoiser.transform(training)


def test_it_is_reached_from_the_package():
    code = "import minimaxwave; print(minimaxwave.sklearn.Denoiser())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "Denoiser()\n"


def test_without_scikit_learn_the_extra_is_named():
    code = "import sys; sys.modules['sklearn'] = None; import minimaxwave, minimaxwave.sklearn"
    error = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "minimaxwave[sklearn]" in error.splitlines()[-1]
