"""The calls whose results are pinned. Run as a script, it records them from a release:

git worktree add ../release dbc8f5f && PYTHONPATH=../release python tests/released/record.py
"""

import json
import pickle
from pathlib import Path

import numpy as np

import minimaxwave as mw
from minimaxwave import rules

FOLDER = Path(__file__).parent
METHODS = (
    "zhou-hwang",
    "zhou-hwang-sure",
    "zhou-hwang-minimax",
    "zhou-hwang-asymptotic",
    "james-stein",
    "visushrink",
    "sureshrink",
    "block-js",
)
RULES = (
    rules.ZhouHwang(),
    rules.ZhouHwang("sure"),
    rules.ZhouHwang(1.5, 3.0, truncate=False),
    *(rules.ZhouHwang(1.7, a) for a in ("minimax", "five-thirds", "bayes", "empirical-bayes")),
    rules.JamesStein(),
    rules.BlockJS(3),
    rules.SureShrink(hybrid=False),
    *(rules.Threshold(kind, 1.5) for kind in ("hard", "soft", "garrote", "scad")),
)


def noisy(*shape):
    t = np.arange(shape[-1])
    return 4 * np.sin(t / 5) + 5 * (t > 11) + np.random.default_rng(9).standard_normal(shape)


def with_gaps(values):
    return np.where(np.arange(values.size).reshape(values.shape) % 17 == 5, np.nan, values)


CASES = {
    "plain": (noisy(70), {}),
    "given": (noisy(45), {"sigma": 0.8, "wavelet": "db2", "shifts": 3}),
    "mad": (noisy(32), {"sigma": "mad", "boundary": "periodic", "levels": 3, "shifts": "all"}),
    "level": (noisy(300), {"sigma": "level"}),
    "batch": (noisy(2, 24), {"sigma": [1, 2], "axis": 1}),
    "image": (noisy(9, 14), {}),
    "gaps": (with_gaps(noisy(40)), {"nan_policy": "omit"}),
    "image gaps": (with_gaps(noisy(9, 14)), {"nan_policy": "omit"}),
    "complex": (noisy(24) + 1j * noisy(24)[::-1], {}),
}


def digest(values):
    """A few projections, which move if any value does."""
    flat = np.nan_to_num(np.ravel(values).astype(complex).view(float), nan=-7.0)
    return (np.cos(np.outer([0.0, 0.7, 2.3], np.arange(flat.size))) @ flat).tolist()


def numbers(method, case):
    data, options = CASES[case]
    fit = mw.fit(data, method, **options)
    table = [[cell or 0 for cell in level] for level in fit.levels]
    return [x for part in (fit.estimate, fit.sigma, fit.risk, table) for x in digest(part)]


def other_numbers():
    z = noisy(20)
    constants = mw.constants
    results = {repr(rule): rule.shrink(z) for rule in RULES} | {
        "shrink": mw.shrink(z, 1.5, "recommended", 2.0, truncate=False),
        "estimate_sigma": mw.estimate_sigma(noisy(2, 90), axis=1, nan_policy="omit"),
        "constants": [f(1.5) for f in (constants.c_beta, constants.m_beta)]
        + [f(20, 1.5) for f in (constants.a_beta, constants.minimax_bound)],
        "curves": [mw.simulation.curve(name, 64, snr=2) for name in mw.simulation.CURVES],
        "simulate_risk": mw.simulation.simulate_risk(
            mw.simulation.PAPER_METHODS, "Bumps", 64, 3, runs=3, seed=1, n_jobs=1, progress=False
        )[["n", "snr", "risk", "standard_error", "runs"]].to_numpy(float),
    }
    return {name: digest(values) for name, values in results.items()}


if __name__ == "__main__":
    pinned = {f"{m}, {case}": numbers(m, case) for m in METHODS for case in CASES} | other_numbers()
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in pinned.items())
    (FOLDER / "numbers.json").write_text(f"{{\n{lines}\n}}\n")
    fits = {case: mw.fit(data, "zhou-hwang", **options) for case, (data, options) in CASES.items()}
    fits["mixture"] = mw.fit(noisy(70), sigma=1)
    (FOLDER / "objects.pickle").write_bytes(pickle.dumps({"fits": fits, "rules": RULES}))
