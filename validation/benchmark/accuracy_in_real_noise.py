"""Errors in noise that is not white and constant."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

import minimaxwave as mw

from . import peers, real_noise
from .real_noise import CORRELATED, KINDS, SHAPES, NoisyCase
from .suites import Floats
from .tables import say, score, show, where_we_lose


def noise() -> None:
    say(f"""The six test curves at {real_noise.N} samples, in noise of many kinds. The last row is
        one long spectrum. Each figure is a geometric mean of risks: mean squared errors over the
        raw data's. [Filtered noise](filtered.md) has a page of its own.

        "With what is known" gives the error bars and positions, or for the last three rows
        `sigma="correlated"`. wavethresh and scikit-image have [their best fixed setting](peers.md)
        for each row, and Anscombe's transform for counts. Neither has a model of a level that
        varies. smashr has, and ran with its defaults.""")
    apart, rows = peers.measured_apart(), []
    for kind, label in KINDS.items():
        cases = list(real_noise.cases(kind))
        known = None
        if kind in (*SHAPES, "uneven"):
            given = (mw.denoise(c.noisy, sigma=c.sigma[None], x=c.x, axis=1) for c in cases)
            known = _score(cases, given)
        elif kind in CORRELATED:
            known = _score(cases, (mw.denoise(c.noisy, sigma="correlated", axis=1) for c in cases))
        fits = [[mw.fit(y) for y in case.noisy] for case in cases]
        models = Counter(fit.noise_model for each in fits for fit in each).most_common()
        rows.append(
            [
                label,
                known,
                _score(cases, ([fit.estimate for fit in each] for each in fits)),
                score(apart.loc[kind, "smashr"].to_numpy()) if kind in apart.index else None,
                *(
                    _score(cases, (list(map(rival, case.noisy)) for case in cases))
                    for rival in peers.rivals(kind).values()
                ),
                ", ".join(f"{name} {count}" for name, count in models),
            ]
        )
    rivals = ["smashr", *peers.rivals("flat")]
    header = ["Noise", "With what is known", "No options", *rivals, "Models chosen"]
    show("Risk", header, rows, peers.APART)
    ours, *theirs = np.array([row[2:-1] for row in rows], dtype=float).T
    where_we_lose(KINDS.values(), ours, dict(zip(rivals, theirs, strict=True)))
    say("""That is with no options. A level that changes at every sample cannot be learned from one
        curve, and needs error bars.""")


def _score(cases: list[NoisyCase], estimates: Iterable[Floats | list[Floats]]) -> float:
    return float(score([c.risk(np.array(e)) for c, e in zip(cases, estimates, strict=True)]))
