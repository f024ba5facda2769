import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minimaxwave as mw
from minimaxwave.rules import BlockJS, JamesStein, SureShrink, Threshold, ZhouHwang
from tests.helpers import numerical_sure

WITH_SURE = [
    *(ZhouHwang(beta, "asymptotic") for beta in (0, 0.4, 1)),
    *(ZhouHwang(4 / 3, a) for a in ("minimax", "recommended", "bayes", "empirical-bayes", 7.0)),
    ZhouHwang(2, "minimax"),
    ZhouHwang("sure"),
    ZhouHwang(1.5, "minimax", truncate=False),
    JamesStein(),
    BlockJS(),
    BlockJS(7),
    SureShrink(),
    SureShrink(hybrid=False),
    *(Threshold(kind, 1.2) for kind in ("soft", "garrote", "scad")),
]
WITHOUT_SURE = [Threshold("hard"), ZhouHwang(0.8, 3.0, truncate=False)]


@pytest.mark.parametrize("rule", WITH_SURE, ids=repr)
@pytest.mark.parametrize("scale", [1, 3])
def test_sure_agrees_with_finite_differences(rule, scale, rng):
    z = scale * rng.standard_normal(40)
    assert rule.sure(z) == pytest.approx(numerical_sure(rule.shrink, z, 1e-6), abs=1e-5)


@pytest.mark.parametrize("rule", WITHOUT_SURE, ids=repr)
def test_discontinuous_rules_say_they_have_no_sure(rule):
    with pytest.raises(NotImplementedError, match="discontinuous"):
        rule.sure(np.arange(9.0))


@pytest.mark.parametrize("rule", WITH_SURE + WITHOUT_SURE, ids=repr)
def test_a_batch_is_its_rows(rule, rng):
    z = rng.standard_normal((2, 3, 20)) * [[0.5], [2], [6]]
    assert_allclose(rule.shrink(z), np.apply_along_axis(rule.shrink, -1, z), atol=1e-12)


@pytest.mark.parametrize("rule", WITH_SURE + WITHOUT_SURE, ids=repr)
@pytest.mark.parametrize("scale", [0, 1e-300, 1e-160, 1, 1e160, 1e300])
def test_zeros_and_extreme_scales(rule, scale):
    z = scale * np.array([0, 1, -2, 0, 3, 0.5, 0, -7, 2, 1])
    estimate = rule.shrink(z)
    assert np.isfinite(estimate).all()
    assert not estimate[z == 0].any()
    if scale > 1 and getattr(rule, "beta", 1) != 0 and rule != SureShrink(hybrid=False):
        assert_allclose(estimate, z)
    if rule in WITH_SURE:
        assert not np.isnan(rule.sure(z))


@pytest.mark.parametrize("beta", [0, 0.5, 1, 4 / 3, 2])
def test_formulas_3_and_10(beta, rng):
    z = 2 * rng.standard_normal(30)
    factor = 1 - 25 * np.abs(z) ** (beta - 2) / np.sum(np.abs(z) ** beta)
    assert_allclose(mw.shrink(z, beta, 25), np.maximum(factor, 0) * z, atol=1e-13)
    assert_allclose(mw.shrink(z, beta, 25, truncate=False), factor * z)
    assert_allclose(mw.shrink(5 * z, beta, 25, sigma=5), 5 * mw.shrink(z, beta, 25), atol=1e-12)


def test_named_choices_of_a():
    expected = {
        "minimax": 92 / 3,
        "recommended": 0.97 * 48 * 1.7207043599,
        "five-thirds": 80,
        "bayes": 82.9080736,
        "empirical-bayes": 50,
        "asymptotic": 50 * (2 * math.log(50)) ** (1 / 3) * 0.8308609250,
    }
    for name, a in expected.items():
        assert ZhouHwang(4 / 3, name).parameters(np.ones(50))["a"] == pytest.approx(a)


def test_special_cases_of_rule_10(rng):
    z = 3 * rng.standard_normal(64)
    assert_allclose(mw.shrink(z, 0, "asymptotic"), Threshold("garrote").shrink(z), atol=1e-13)
    assert_allclose(mw.shrink(z, 2, 62), JamesStein().shrink(z))


def test_sure_picks_the_beta_with_least_sure(rng):
    z = rng.standard_normal(200) + 6 * (np.arange(200) < 9)
    best = min((ZhouHwang(k / 12) for k in range(12, 25)), key=lambda rule: rule.sure(z))
    assert_allclose(ZhouHwang("sure").shrink(z), best.shrink(z))


def test_threshold_values():
    z = [0.5, -1.5, 3, 5]
    assert_allclose(Threshold("hard", 1).shrink(z), [0, -1.5, 3, 5])
    assert_allclose(Threshold("soft", 1).shrink(z), [0, -0.5, 2, 4])
    assert_allclose(Threshold("garrote", 1).shrink(z), [0, -1.5 + 2 / 3, 3 - 1 / 3, 4.8])
    assert_allclose(Threshold("scad", 1).shrink(z), [0, -0.5, (2.7 * 3 - 3.7) / 1.7, 5])


def risk_per_coordinate(rule, d, t, rng):
    z = t + rng.standard_normal((1_000_000 // d, d))
    return rule.sure(z).mean() / d


@pytest.mark.parametrize(
    ("a", "d", "risks"),
    [
        ("five-thirds", 50, {0: 0.0035, 1: 0.784, 1.5: 1.120, 2: 1.199, 2.5: 1.182, 3: 1.147}),
        ("five-thirds", 50, {4: 1.091, 6: 1.042, 10: 1.015}),
        ("minimax", 50, {0: 0.207, 1: 0.670, 2: 0.948, 4: 0.998}),
    ],
)
def test_reference_risks(a, d, risks, rng):
    for t, expected in risks.items():
        assert risk_per_coordinate(ZhouHwang(4 / 3, a), d, t, rng) == pytest.approx(
            expected, abs=0.004
        )


@pytest.mark.parametrize(("d", "peak"), [(8, 1.145), (512, 1.208)])
def test_peak_risk_of_rule_12(d, peak, rng):
    rule = ZhouHwang(4 / 3, "five-thirds")
    risks = [risk_per_coordinate(rule, d, t, rng) for t in (1.8, 2, 2.2, 2.4)]
    assert max(risks) == pytest.approx(peak, abs=0.004)


def test_is_minimax_is_theorem_3():
    assert ZhouHwang(1.5, 47).is_minimax(50)
    assert not ZhouHwang(1.5, 47.01).is_minimax(50)
    assert not ZhouHwang(1, 0.1).is_minimax(50)
    assert not ZhouHwang("sure", "minimax").is_minimax(50)
    assert ZhouHwang(2, "recommended").is_minimax(50)


def test_small_levels_are_left_alone():
    assert mw.shrink([0.1, -0.2, 0.3, 0.1]).tolist() == [0.1, -0.2, 0.3, 0.1]
    assert JamesStein().shrink([0.1, 0.2]).tolist() == [0.1, 0.2]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ZhouHwang(2.5), "between 0 and 2"),
        (lambda: ZhouHwang(1, "minimax"), "above 1"),
        (lambda: ZhouHwang(1.5, -1), "positive"),
        (lambda: ZhouHwang(1.5, "best"), "Choose one of"),
        (lambda: Threshold("firm"), "Choose one of"),
        (lambda: mw.shrink([1, np.nan, 3]), "NaN at index 1"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(("n", "shifts"), [(300, 1), (300, 5), (70_000, 1), (70_000, 2)])
@pytest.mark.parametrize("beta", [1, 4 / 3, 2])
def test_the_fast_path_gives_what_shrink_gives(n, shifts, beta, rng):
    class Plain(ZhouHwang):
        """A subclass never takes the fast path."""

    y = rng.standard_cauchy(n).clip(-1e3, 1e3) * (np.arange(n) > n // 4)
    fast, plain = (mw.denoise(y, kind(beta), sigma=1, shifts=shifts) for kind in (ZhouHwang, Plain))
    assert_allclose(fast, plain, atol=1e-10)
