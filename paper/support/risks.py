"""The risk of the paper's estimators at a given theta: exactly, and by simulation."""

from typing import Any

import numpy as np
from scipy.stats import norm

from minimaxwave.rules import Rule

from .page import RUNS


def expectations(theta: Any, beta: float) -> tuple[float, float]:
    """E sum |Z|^(beta-2) / D and E sum |Z|^(2 beta-2) / D^2, for 1 < beta <= 2.

    Writing 1 / D^k as an integral of t^(k-1) exp(-t D) factors both over the coordinates.
    """
    values, counts = np.unique(np.abs(theta), return_counts=True)
    step = min(0.1, 0.6 / (1 + values.max()))
    x = np.exp(np.arange(-22, np.log(values.max() + 9), step))
    t = np.exp(np.arange(-24, 12, 0.25)) / np.sum(1 + np.abs(theta) ** beta)
    density = step * (norm.pdf(x[:, None] - values) + norm.pdf(x[:, None] + values))
    damping = np.exp(-np.outer(t, x**beta))

    def moment(power: float) -> Any:
        below_grid = density[0] * x[0] ** (power + 1) / np.expm1((power + 1) * step)
        return damping @ (density * x[:, None] ** (power + 1)) + below_grid

    laplace = np.maximum(moment(0), 1e-300)
    weight = 0.25 * t * np.prod(laplace**counts, axis=1)
    first, second = (moment(power) / laplace @ counts for power in (beta - 2, 2 * beta - 2))
    return float(weight @ first), float(weight @ (t * second))


def exact_risk(theta: Any, beta: float, a: float) -> float:
    """Of the untruncated rule (3), by Stein's lemma."""
    first, second = expectations(theta, beta)
    return len(theta) + a * (a + 2 * beta) * second - 2 * a * (beta - 1) * first


def harmless_a(theta: Any, beta: float) -> float:
    """The a at which the risk of (3) at theta is d. Theorem 2's bound is its infimum."""
    first, second = expectations(theta, beta)
    return 2 * (beta - 1) * first / second - 2 * beta


def draws(theta: Any, per_run: int = 40) -> Any:
    return theta + np.random.default_rng(2005).standard_normal((per_run * RUNS, len(theta)))


def losses(rule: Rule, theta: Any, per_run: int = 40) -> Any:
    return np.sum((rule.shrink(draws(theta, per_run)) - theta) ** 2, axis=1)


def patterns(d: int) -> dict[str, Any]:
    """Directions of theta: all equal, one large, and a mixture of three sizes."""
    mixed = np.resize([1.0, 0.3, 0.0, 0.0], d)
    return {"dense": np.ones(d), "sparse": 2.0 * (np.arange(d) == 0), "mixed": mixed}
