"""Filled gaps, beside a straight line between the estimates on their two sides."""

from collections.abc import Iterable
from typing import Any

import numpy as np

import minimaxwave as mw

from . import laboratory, suites
from .suites import Floats
from .tables import say, score, show

WIDTH, SNR = 15, 20


def gaps(seed: int) -> None:
    say(f"""{WIDTH} samples in every 100 are hidden, and filled with `nan_policy="fill"` and no
        other option. The first rows are [a laboratory's smooth curves](smooth.md) at an SNR of
        {SNR}, and the last are [the broad suite](broad.md) at SNRs of 7 and 20. The mean squared
        error in the gaps is given over the noise's variance, and over that of a straight line
        between our own estimates on the two sides.""")
    rows: list[list[Any]] = []
    for n in (200, 1000):
        names = [
            name for name in laboratory.FAMILIES if n > 200 or name not in ("lines", "elution")
        ]
        table = [
            _errors((truth[0], y) for truth, y in laboratory.sloped(name, n, SNR, 6, seed))
            for name in names
        ]
        rows += [[name.capitalize(), n, *row] for name, row in zip(names, table, strict=True)]
        rows.append(["**Geometric mean**", n, *score(table)])
    cases = [case for case in suites.broad_suite(seed, rows=1) if len(case.truth) == 700]
    for kind in suites.FAMILIES:
        chosen = (c for c in cases if c.kind == kind and c.truth.std() > 5)
        rows.append(
            [kind.capitalize(), 700, *_errors((case.truth, case.noisy[0]) for case in chosen)]
        )
    header = ["", "Samples", "Over the noise's", "Over the line's", "The 95% band covers"]
    show("Error in the gaps", header, ([*row[:-1], f"{row[-1]:.0%}"] for row in rows))
    say("""**Where we lose.** Wherever the error over the line's is above 1. Beside jumps and sharp
        peaks, a bend that starts at the edge of a gap is carried too far. A curve that hardly bends
        within a gap leaves little to gain.""")


def _errors(curves: Iterable[tuple[Floats, Floats]]) -> list[float]:
    """There is one gap in every 100 samples."""
    totals = []
    for draw, (truth, y) in enumerate(curves):
        index = np.arange(len(y))
        missing = (index - 10 - 13 * draw % 65) % 100 < WIDTH
        fit = mw.fit(np.where(missing, np.nan, y), nan_policy="fill")
        line = np.interp(index, index[~missing], fit.estimate[~missing])
        low, high = fit.band()
        terms = (fit.estimate - truth) ** 2, (line - truth) ** 2, (low <= truth) & (truth <= high)
        totals.append([term[missing].mean() for term in terms])
    ours, lines, coverage = np.mean(totals, axis=0)
    return [ours, ours / lines, coverage]
