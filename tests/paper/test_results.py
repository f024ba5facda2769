import numpy as np
import pandas as pd
import pytest

from paper.support import contests, results


def losses_of(**methods):
    """Each method's losses are shaped (cases, copies)."""
    cases, copies = np.shape(next(iter(methods.values())))
    keys = [["all"], list("abcdef"[:cases]), range(copies)]
    index = pd.MultiIndex.from_product(keys, names=["group", "case", "copy"])
    return pd.DataFrame({name: np.ravel(each) for name, each in methods.items()}, index)


def test_standard_errors_match_the_spread_over_many_experiments(rng):
    first = rng.gamma(9, size=(1000, 3, 400)) * [[0.01], [1], [5]]
    second = first * rng.gamma(100, 0.02, size=first.shape)
    scores = [np.prod(each.mean(axis=2), axis=1) ** (1 / 3) for each in (first, second)]
    losses = losses_of(first=first[0], second=second[0])
    alone, paired = results.score(losses["first"]), results.score(losses["second"], losses["first"])
    ratios = scores[1] / scores[0]
    assert (alone[0], paired[0]) == pytest.approx((scores[0][0], ratios[0]))
    assert (alone[1], paired[1]) == pytest.approx((scores[0].std(), ratios.std()), rel=0.12)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(0.07132, 0.0021, "0.071(2)"), (1.2345, 0.097, "1.2(1)"), (0.9981, 1e-5, "0.9981(1)")],
)
def test_an_error_is_written_in_units_of_the_last_digit(value, error, text):
    assert results.written(value, error) == text


def test_only_the_cases_that_are_lost_are_named():
    losses = losses_of(ours=[[1.0, 3.0], [1.0, 3.0]], rival=[[2.0, 6.0], [0.8, 2.0]])
    assert results.defeats(losses, "ours") == "1 of the 2 cases: b (rival, by 30±5%)"


def test_a_stored_table_that_the_code_no_longer_gives_is_refused(tmp_path, monkeypatch):
    found = {"ours": 0.5}
    monkeypatch.setattr(contests, "FOLDER", tmp_path)
    monkeypatch.setitem(contests.CONTESTS, "tiny", lambda: [(("g", "1", 0), found.copy)])
    contests.write("tiny")
    assert contests.stored("tiny")["ours"].tolist() == [0.5]
    found["ours"] = 0.51
    with pytest.raises(ValueError, match=r"support\.contests tiny"):
        contests.stored("tiny")
