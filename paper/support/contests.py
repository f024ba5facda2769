"""The manuscript's simulations, on the benchmark's own signals and with its rivals.

They take many minutes, so the loss on each noisy copy is kept in paper/stored/. To write those
tables again, run `python -m support.contests` in paper/, with the names of some if not all.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import minimaxwave as mw
from minimaxwave.methods.mixture import combination
from minimaxwave.methods.mixture.quadrature import VarianceIntegral
from minimaxwave.simulation import curve
from validation.benchmark import laboratory, peers, pooling, real_noise, suites
from validation.faults import v_fixed_at_one

from . import apart

FOLDER = Path(__file__).parents[1] / "stored"
OURS, GIVEN, BAYES = "Mixture", "Mixture, \u03c3 given", "v fixed at 1"
INFORMED = "Mixture, noise described"
RULES = {
    "Rule (12)": "zhou-hwang",
    "SureShrink": "sureshrink",
    "BlockJS": "block-js",
    "VisuShrink": "visushrink",
}
# The group, the case and the number of a noisy copy; and a call that finds each method's loss.
Trial = tuple[tuple[str, str, int], Callable[[], dict[str, float]]]
Denoisers = dict[str, Callable[[Any], Any]]


def ordinary_bayes(y: Any) -> Any:
    """The mixture of the same models with v and c fixed at 1, in unit noise.

    The bounds by which models are dropped become those at v = 1 too.
    """
    at_one = mock.patch.multiple(
        VarianceIntegral,
        refine=lambda integral: False,
        log_bounds=lambda integral: (integral.mean(integral._known[0])[0],) * 2,
        lowest_shift=lambda integral: integral._known[0].min(),
    )
    with v_fixed_at_one(), at_one, mock.patch.object(combination, "overshoot", return_value=1):
        return mw.denoise(y, sigma=1.0)


def efron_morris(y: Any) -> Any:
    """The positive part of Efron and Morris's (1972) rule, which is minimax in unit noise."""
    left, values, right = np.linalg.svd(y, full_matrices=False)
    return left * np.maximum(values - (max(y.shape) - min(y.shape) - 1) / values, 0) @ right


_WITH_SIGMA = {GIVEN: partial(mw.denoise, sigma=1.0), BAYES: ordinary_bayes}


def _losses(case: Any, y: Any, denoisers: Denoisers) -> dict[str, float]:
    return {"raw": case.risk(y)} | {name: case.risk(f(y)) for name, f in denoisers.items()}


def _trials(group: str, name: str, case: Any, denoisers: Denoisers) -> Iterator[Trial]:
    for copy, y in enumerate(case.noisy):
        yield (group, name, copy), partial(_losses, case, y, denoisers)


def _on(cases: Iterable[suites.Case], denoisers: Denoisers) -> Iterator[Trial]:
    return chain.from_iterable(_trials(case.kind, case.name, case, denoisers) for case in cases)


def growing(n: int = 256, copies: int = 40) -> Iterator[Trial]:
    """Signals that are turned up from nothing, with sigma given. The case is their SNR."""
    rng = np.random.default_rng(2005)
    signs = rng.choice([-1.0, 1.0], n)
    noise = rng.standard_normal((copies, n))
    steps = np.cumsum(300 * rng.standard_normal(n) * (rng.random(n) < 0.2))
    shapes = {
        "Piece-Regular": (curve("Piece-Regular", n), 0),
        "Random signs": (signs, 0),
        "Signs on tall steps": (signs, steps),
    }
    rules = {name: partial(mw.denoise, method=rule, sigma=1.0) for name, rule in RULES.items()}
    for (name, (shape, under)), snr in product(shapes.items(), np.geomspace(0.25, 32, 15)):
        truth = snr * shape / shape.std() + under
        yield from _on([suites.Case(name, f"{snr:.3g}", truth, truth + noise)], _WITH_SIGMA | rules)


def known() -> Iterator[Trial]:
    return _on(chain(suites.standard_suite(), suites.broad_suite(seed=1)), _WITH_SIGMA)


def standard() -> Iterator[Trial]:
    return _on(suites.standard_suite(), {OURS: mw.denoise} | peers.rivals("standard"))


def broad() -> Iterator[Trial]:
    return _on(suites.broad_suite(seed=1), {OURS: mw.denoise} | peers.rivals("broad"))


def noises() -> Iterator[Trial]:
    for kind, name, case in apart.noise_cases():
        informed = partial(mw.denoise, sigma=case.sigma, x=case.x)
        if kind in real_noise.COUNTS + real_noise.CORRELATED:
            word = "counts" if kind in real_noise.COUNTS else "correlated"
            informed = partial(mw.denoise, sigma=word)
        denoisers = {INFORMED: informed, OURS: mw.denoise} | peers.rivals(kind)
        yield from _trials(kind, name, case, denoisers)


def smooth(n: int = 512, copies: int = 10) -> Iterator[Trial]:
    """Each copy is a new curve of its family. A smoother's name ends in its order or degree."""
    for name, snr in product(laboratory.FAMILIES, (3, 20)):
        for copy, ((truth, *_), y) in enumerate(laboratory.sloped(name, n, snr, copies, seed=snr)):
            denoisers = {OURS: mw.denoise}
            for k in 2, 3, 4:
                denoisers[f"Whittaker {k}"] = partial(laboratory.whittaker, order=k)
            for k in 2, 4, 6:
                best = partial(laboratory.best_savgol, truth=truth, degree=k)
                denoisers[f"Savitzky-Golay {k}"] = best
            case = suites.Case(name, f"{name} {snr}", truth, y[None])
            yield (name, case.name, copy), partial(_losses, case, y, denoisers)


def batches(m: int = 200, n: int = 256, snr: float = 3, copies: int = 6) -> Iterator[Trial]:
    """With sigma given. Each copy has new spectra, as well as new noise."""
    denoisers = {
        "Pooled": partial(pooling.pooled, sigma=1.0),
        "Each alone": partial(mw.denoise, sigma=1.0, axis=1),
        "Shrunk SVD": pooling.shrunk_svd,
        "Efron-Morris": efron_morris,
    }

    def losses(name: str, seed: int) -> dict[str, float]:
        truth, y = pooling.batch(name, snr, m, n, seed)
        errors = {key: (f(y) - truth) ** 2 for key, f in denoisers.items()}
        found = {key: each.mean() for key, each in errors.items()}
        return found | {f"{key}, rare": each[pooling.RARE].mean() for key, each in errors.items()}

    for name, copy in product(pooling.BATCHES, range(copies)):
        yield (name, name, copy), partial(losses, name, copy)


CONTESTS = {f.__name__: f for f in (growing, known, batches, smooth, standard, broad, noises)}


def write(name: str) -> None:
    frame = pd.DataFrame({key: losses() for key, losses in CONTESTS[name]()}).T
    frame = frame.rename_axis(["group", "case", "copy"])
    frame.to_csv(FOLDER / f"{name}.csv", float_format="%.5g", lineterminator="\n")


def stored(name: str, checks: int = 6) -> pd.DataFrame:
    """The losses, after so many trials from all over the table have been run again to check it."""
    frame = pd.read_csv(FOLDER / f"{name}.csv", index_col=[0, 1, 2], dtype={"case": str})
    trials = dict(CONTESTS[name]())

    def still_holds(row: int) -> bool:
        found = pd.Series(trials[frame.index[row]]())
        # 1% allows for another platform's rounding, and is about the tables' standard error.
        return list(found.index) == list(frame) and np.allclose(found, frame.iloc[row], rtol=0.01)

    rows = np.linspace(0, len(frame) - 1, checks, dtype=int)
    if list(trials) != list(frame.index) or not all(map(still_holds, rows)):
        raise ValueError(
            f"The code no longer gives {name}.csv. In paper/, run python -m support.contests {name}"
        )
    return frame


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(CONTESTS):
        sys.exit(f"There is no {', '.join(unknown)}. The tables are {', '.join(CONTESTS)}.")
    for each in sys.argv[1:] or CONTESTS:
        write(each)
