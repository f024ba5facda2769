"""The worst risk of rule (10) with (22) over sequences on the boundary of a Besov ball."""

from functools import cache

import numpy as np

from minimaxwave.rules import ZhouHwang

from .page import RUNS


@cache
def level_risk(beta: float, d: int, count: int, size: float) -> float:
    """In units of the noise variance, when `count` of the d means equal `size`."""
    theta = size * (np.arange(d) < count)
    z = theta + np.random.default_rng(d).standard_normal((max(2, 100 * RUNS // d), d))
    return float(np.sum((ZhouHwang(beta, "asymptotic").shrink(z) - theta) ** 2) / len(z))


def worst_risk(alpha: float, p: float, beta: float, n: int, radius: float) -> tuple[float, float]:
    """The largest risk in model (A.18), and the share of its level that the worst sequence fills.

    Each candidate spends the whole of (A.19) on equal coefficients of one level, so it lies on
    the boundary for every q.
    """
    depth = int(np.log2(n))
    empty = [level_risk(beta, 2**j, 0, 0.0) for j in range(depth)]
    candidates = []
    for j in range(depth + 1):
        norm = radius * np.sqrt(n) * 2 ** (-j * (alpha + 0.5 - 1 / p))
        for count in {2**j, *(4**k for k in range(j // 2 + 1))}:
            size = norm * count ** (-1 / p)
            if j == depth:  # finer than the data, so it is lost whole
                added = count * size**2
            else:
                added = level_risk(beta, 2**j, count, size) - empty[j]
            candidates.append(((1 + sum(empty) + added) / n, count / 2**j))
    return max(candidates)
