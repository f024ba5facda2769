"""The integral over the noise variance v, from 1 to infinity, that makes the guarantee.

In t = ln v the integrand is a peak about sqrt(2 / n) wide, but its logarithm is smooth on a
far larger scale. Under any prior, log u + (d / 2) log v is a convex function of 1 / v, and zero
at 1 / v = 0; for pure noise it is linear. So that sum is interpolated by a polynomial in 1 / v on
each panel of a lattice that depends only on n, and the interpolant is integrated.

Being convex, the sum lies below its chords. They show which panels cannot hold any mass, and
those are never evaluated. Usually one panel is enough.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from ... import _kernels
from ..._types import Floats

# On one panel. In a longer signal the panel is narrower, and a parabola will do.
_CUBIC, _PARABOLA = (0.0, 0.25, 0.75, 1.0), (0.0, 0.375, 1.0)
_LARGEST_T = 300  # v and its square stay finite
_NEGLIGIBLE = 10.0  # nats below the peak
# With this many coefficients the posterior of t is so narrow that two nodes, or one, stand for it.
_TWO_NODES, _ONE_NODE = 100, 800


class _PanelBounds(NamedTuple):
    """What the chords show of where the integral's mass can lie, and of its size."""

    live: tuple[int, ...]  # the panels that may hold mass, once `wanted` is empty
    wanted: tuple[int, ...]  # the edges that halve longer stretches that may
    bounds: tuple[float, float]
    lowest: float


class VarianceIntegral:
    """Integrates exp(log_density(v)) over v, for each shift of one model.

    Args:
        log_density: Takes variances and returns (shifts, variances), without factors of 2 pi.
        dimension: How many coefficients have a proper prior; at least 3.
        power: Of the mean over shifts; 0 for the geometric mean.
    """

    def __init__(
        self, log_density: Callable[[Floats], Floats], dimension: int, power: float = 0.0
    ) -> None:
        self._log_density, self._power = log_density, float(power)
        self._dimension = dimension
        self._known: dict[float, Floats] = {}  # log u, by position in panels
        self._edges: tuple[int, ...] = ()
        self._panel_bounds = self._bounded((0,))

    def log_bounds(self) -> tuple[float, float]:
        """Rough limits on the log integral, averaged over shifts, from what is known so far."""
        return self._panel_bounds.bounds

    def lowest_shift(self) -> float:
        """A rough lower limit on every shift's log integral."""
        return self._panel_bounds.lowest

    def mean(self, logs: Floats) -> tuple[float, Floats]:
        """The log of the mean over shifts, and each shift's share in its gradient."""
        if not self._power:
            return sum(logs.tolist()) / len(logs), np.full(len(logs), 1 / len(logs))
        odds = np.exp(self._power * (logs - logs.max()))
        return logs.max() + math.log(odds.mean()) / self._power, odds / odds.sum()

    def refine(self) -> bool:
        """Halves the stretches that may hold mass; False once they are all single panels."""
        if wanted := self._panel_bounds.wanted:
            self._panel_bounds = self._bounded(wanted)
        return bool(wanted)

    def integrate(self) -> tuple[Floats, Floats, Floats]:
        """The log integral (shifts,), the variances used, and their weights (shifts, variances).

        The gradient of the log integral is the weighted sum of the log density's gradients.
        """
        while self.refine():
            pass
        positions, rule = _panels(self._dimension, self._panel_bounds.live)
        values = self._values(positions)
        logs, weights = np.empty(values.shape[1]), np.empty(values.shape[::-1])
        _kernels.call("integrate_panels", len(logs), *rule, values, logs, weights)
        noise = _variances(self._dimension, positions)
        if self._dimension < _TWO_NODES:
            return logs, noise.copy(), weights
        shares = self.mean(logs)[1]
        return logs, *_fewer_nodes(noise, weights, shares, self._dimension >= _ONE_NODE)

    def _values(self, positions: tuple[float, ...]) -> Floats:
        known = self._known
        if new := tuple([position for position in positions if position not in known]):
            rows = self._log_density(_variances(self._dimension, new)).T
            known.update(zip(new, rows, strict=True))
        return np.array([known[position] for position in positions])

    def _bounded(self, new_edges: tuple[int, ...]) -> _PanelBounds:
        edges = self._edges = tuple(sorted(self._edges + new_edges))
        values, found = self._values(edges), np.empty(len(edges) + 3)
        chords = _chords(self._dimension, edges)
        _kernels.call("chord_ceilings", *chords, self._power, values.shape[1], values, found)
        *excesses, beyond, low, high, lowest = found.tolist()
        live = [
            pair for pair, by in zip(pairwise(edges), excesses, strict=True) if by > -_NEGLIGIBLE
        ]
        wanted = [(a + b) // 2 for a, b in live if b - a > 1]
        if beyond > -_NEGLIGIBLE and edges[-1] < (
            last := int(_LARGEST_T / _width(self._dimension))
        ):
            wanted.append(min(4 * edges[-1] or 1, last))
        narrowness = math.log(2 / self._dimension)
        bounds = low + narrowness, high + 2
        return _PanelBounds(tuple(a for a, _ in live), tuple(wanted), bounds, lowest + narrowness)


def _width(dimension: int) -> float:
    return min(0.75, max(0.16, 2.0 * math.pow(dimension, -0.25)))


def _fewer_nodes(
    noise: Floats, weights: Floats, shares: Floats, only_one: bool
) -> tuple[Floats, Floats]:
    """One node that keeps the mean of 1 / v, or two that keep each shift's, and the variance."""
    pairs = list(zip((shares @ weights).tolist(), noise.tolist(), strict=True))
    mean = sum(weight / v for weight, v in pairs)
    spread = math.sqrt(abs(sum(weight * (1 / (v * mean) - 1) ** 2 for weight, v in pairs)))
    if spread > 0.25:  # far-flung peaks need their own nodes
        return noise.copy(), weights
    if only_one or spread < 1e-6:
        return np.array([1 / mean]), np.ones((len(weights), 1))
    offsets = [(1 / (v * mean) - 1) / (2 * spread) for _, v in pairs]
    two = np.array([1 / (mean * (1 - spread)), 1 / (mean * (1 + spread))])
    return two, weights @ np.array([(0.5 - offset, 0.5 + offset) for offset in offsets])


@lru_cache(maxsize=1024)
def _variances(dimension: int, positions: tuple[float, ...]) -> Floats:
    return np.exp(_width(dimension) * np.array(positions))


@lru_cache(maxsize=1024)
def _chords(dimension: int, edges: tuple[int, ...]) -> tuple[Any, ...]:
    t = _width(dimension) * np.array(edges)
    return _kernels.fixed(dimension / 2 - 1, len(t), t, np.exp(-t))


@lru_cache(maxsize=256)
def _panels(dimension: int, panels: tuple[int, ...]) -> tuple[tuple[float, ...], tuple[Any, ...]]:
    """The nodes of some panels, and all that the kernel needs of them."""
    nodes = _CUBIC if dimension < _ONE_NODE else _PARABOLA
    positions = sorted({panel + node for panel in panels for node in nodes})
    firsts = np.searchsorted(positions, panels).astype(np.int64)
    t, rule = _width(dimension) * np.array(positions), _fine_rule(dimension, nodes)
    fixed = dimension / 2 - 1, len(nodes), rule.shape[1], rule, len(firsts), firsts, len(t), t
    return tuple(positions), _kernels.fixed(*fixed)


@lru_cache(maxsize=64)
def _fine_rule(dimension: int, nodes: tuple[float, ...]) -> Floats:
    """The Lagrange basis in 1 / v, t and the log weight, at a panel's Gauss-Legendre nodes."""
    width = _width(dimension)
    x, weights = leggauss(4 * math.ceil(3 + 0.375 * width * dimension**0.5))  # whole vectors
    t = width * (x + 1) / 2
    at_points, at_nodes = (
        polyvander(np.expm1(-each), len(nodes) - 1) for each in (t, width * np.array(nodes))
    )
    basis = at_points @ np.linalg.inv(at_nodes)
    return np.ascontiguousarray(np.vstack((basis.T, t, np.log(weights * width / 2))))
