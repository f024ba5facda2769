"""The integral over the noise variance v, from 1 to infinity, that makes the guarantee.

In t = ln v the integrand is a peak about sqrt(2 / n) wide, but its logarithm is smooth on a
far larger scale. So the logarithm is interpolated by a cubic on each panel of a lattice that
depends only on n, and the interpolant is integrated. Panels that cannot hold any mass are
never evaluated; usually one is enough.

What cannot hold mass is known from a bound. Under any prior, log u + (d / 2) log v is a convex
function of 1 / v, and zero at 1 / v = 0, so it lies below its chords.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from ..._types import Floats

_NODES = np.array([0.0, 0.25, 0.75, 1.0])  # Chebyshev-Lobatto, on one panel
_NEGLIGIBLE = 10.0  # nats below the peak
# With this many coefficients the posterior of t is so narrow that two nodes, or one, stand for it.
_TWO_NODES, _ONE_NODE = 100, 800


class VarianceIntegral:
    """Integrates exp(log_density(v)) over v, for each shift of one model.

    Args:
        log_density: Takes variances and returns (shifts, variances), without factors of 2 pi.
        dimension: How many coefficients have a proper prior; at least 3.
    """

    def __init__(self, log_density: Callable[[Floats], Floats], dimension: int) -> None:
        self._log_density = log_density
        self._dimension = dimension
        self._width = min(0.75, max(0.16, 2.0 * dimension**-0.25))
        self._known: dict[float, Floats] = {}  # the log integrand, by position in panels
        self._surveyed: tuple[list[int], Floats, Floats] | None = None
        self._evaluate([0])

    def log_bounds(self) -> tuple[float, float]:
        """Rough limits on the log integral, averaged over shifts, from what is known so far."""
        _, peaks, ceilings = self._survey()
        narrowest = math.log(2 / self._dimension)
        return peaks.sum() / len(peaks) + narrowest, ceilings.max(axis=1).sum() / len(peaks) + 2

    def lowest_shift(self) -> float:
        """A rough lower limit on every shift's log integral."""
        return float(self._survey()[1].min()) + math.log(2 / self._dimension)

    def refine(self) -> bool:
        """Halves the stretches that may hold mass; False once they are all single panels."""
        edges, live = self._live()
        wanted = [(a + b) // 2 for a, b in _pairs(edges, live) if b - a > 1]
        if live[-1]:
            wanted.append(4 * edges[-1] or 1)
        self._evaluate(wanted)
        return bool(wanted)

    def integrate(self) -> tuple[Floats, Floats, Floats]:
        """The log integral (shifts,), the variances used, and their weights (shifts, variances).

        The gradient of the log integral is the weighted sum of the log density's gradients.
        """
        while self.refine():
            pass
        panels = np.array([a for a, _ in _pairs(*self._live())])
        nodes = (panels[:, None] + _NODES).ravel()
        self._evaluate(nodes.tolist())
        values = np.stack([self._known[node] for node in nodes], axis=-1)
        basis, fine_weights = _fine_rule(12 + int(1.5 * self._width * self._dimension**0.5))
        peak = values.max(axis=1)
        logs = (values - peak[:, None]).reshape(len(values), -1, len(_NODES)) @ basis.T
        top = logs.max(axis=(1, 2))
        mass = np.exp(np.maximum(logs - top[:, None, None], -100.0)) * fine_weights
        total = mass.sum(axis=(1, 2))
        distinct, place = np.unique(nodes, return_inverse=True)
        weights = (mass @ basis).reshape(len(values), -1) @ np.eye(len(distinct))[place]
        log_integral = peak + top + np.log(total * self._width)
        t, weights = self._width * distinct, weights / total[:, None]
        if self._dimension >= _TWO_NODES:
            t, weights = _fewer_nodes(t, weights, self._dimension >= _ONE_NODE)
        return log_integral, np.exp(t), weights

    def _evaluate(self, positions: list[float] | list[int]) -> None:
        new = sorted(set(positions) - set(self._known))
        if new:
            self._surveyed = None
            t = self._width * np.array(new)
            self._known.update(zip(new, (self._log_density(np.exp(t)) + t).T, strict=True))

    def _survey(self) -> tuple[list[int], Floats, Floats]:
        """The panel edges evaluated, each shift's best value, and a ceiling from each edge on."""
        if self._surveyed is None:
            edges = sorted(int(position) for position in self._known if position % 1 == 0)
            values = np.array([self._known[edge] for edge in edges]).T
            t, half = self._width * np.array(edges), self._dimension / 2 - 1
            inverse = np.append(np.exp(-t), 0.0)  # 1 / v
            convex = np.zeros((len(values), len(inverse)))
            convex[:, :-1] = values + half * t
            high, low = inverse[:-1], inverse[1:]
            slope = np.minimum((convex[:, :-1] - convex[:, 1:]) / (high - low), -1e-100)
            at = np.minimum(np.maximum(-half / slope, low), high)
            ceilings = convex[:, 1:] + slope * (at - low) + half * np.log(at)
            self._surveyed = edges, values.max(axis=1), ceilings
        return self._surveyed

    def _live(self) -> tuple[list[int], Any]:
        edges, peaks, ceilings = self._survey()
        return edges, (ceilings > peaks[:, None] - _NEGLIGIBLE).any(axis=0)


def _fewer_nodes(t: Floats, weights: Floats, only_one: bool) -> tuple[Floats, Floats]:
    """One node that keeps the mean of 1 / v, or two that keep the means and variance of t."""
    means = weights @ t
    mean = means.sum() / len(means)
    spread = math.sqrt(abs(np.sum(weights @ (t - mean) ** 2)) / len(means))
    if spread > 0.25:  # far-flung peaks need their own nodes
        return t, weights
    if only_one or spread < 1e-6:
        return -np.log([np.sum(weights @ np.exp(-t)) / len(weights)]), np.ones((len(weights), 1))
    lean = (means - mean) / (2 * spread)
    return np.array([mean - spread, mean + spread]), np.column_stack((0.5 - lean, 0.5 + lean))


def _pairs(edges: list[int], live: np.ndarray) -> list[tuple[int, int]]:
    return [(edges[i], edges[i + 1]) for i in np.flatnonzero(live[:-1])]


@lru_cache(maxsize=64)
def _fine_rule(points: int) -> tuple[Floats, Floats]:
    """The Lagrange basis of `_NODES` at Gauss-Legendre points of a panel, and their weights."""
    x, weights = leggauss(points)
    return polyvander((x + 1) / 2, 3) @ np.linalg.inv(polyvander(_NODES, 3)), weights / 2
