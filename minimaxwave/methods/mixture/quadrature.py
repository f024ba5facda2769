"""The integral over the noise variance v, from 1 to infinity, that makes the guarantee.

In t = ln v the integrand is a peak about sqrt(2 / n) wide, but its logarithm is smooth on a
far larger scale. So the logarithm is interpolated by a cubic on each panel of a lattice that
depends only on n, and the interpolant is integrated. Panels that cannot hold any mass are
never evaluated; usually one is enough.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from ..._types import Floats

_NODES = np.array([0.0, 0.25, 0.75, 1.0])  # Chebyshev-Lobatto, on one panel
_NEGLIGIBLE = 10.0  # nats below the peak
_POINTLIKE = 0.01  # a posterior this narrow in t needs the gradient only at its mean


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
        self._evaluate([0, 1, 4])

    def log_bounds(self) -> tuple[float, float]:
        """Rough limits on the log integral, averaged over shifts, from what is known so far."""
        _, values, ceilings = self._survey()
        narrowest = math.log(2 / self._dimension)
        return values.max(axis=1).mean() + narrowest, ceilings.max(axis=1).mean() + 2

    def refine(self) -> bool:
        """Halves the stretches that may hold mass; False once they are all single panels."""
        edges, live = self._live()
        wanted = [(a + b) // 2 for a, b in _pairs(edges, live) if b - a > 1]
        if live[-1]:
            wanted.append(4 * edges[-1])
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
        mean = weights.mean(axis=0) @ t
        if abs(weights.mean(axis=0) @ (t - mean) ** 2) < _POINTLIKE**2 and self._dimension > 2**14:
            t, weights = np.array([mean]), np.ones((len(weights), 1))
        return log_integral, np.exp(t), weights

    def _evaluate(self, positions: list[float] | list[int]) -> None:
        new = sorted(set(positions) - set(self._known))
        if new:
            t = self._width * np.array(new)
            self._known.update(zip(new, (self._log_density(np.exp(t)) + t).T, strict=True))

    def _survey(self) -> tuple[list[int], Floats, Floats]:
        """The panel edges evaluated, the values there, and a ceiling from each to the next."""
        edges = sorted(int(position) for position in self._known if position % 1 == 0)
        values = np.stack([self._known[edge] for edge in edges], axis=-1)
        t = self._width * np.array(edges)
        # Near a peak the log integrand bends no faster than that of pure noise.
        bulge = self._dimension / 4 * np.diff(t) ** 2
        rise = np.diff(values, axis=1)
        at = np.clip(0.5 + rise / (2 * bulge), 0, 1)
        between = values[:, :-1] + at * rise + bulge * at * (1 - at)
        # No density with variance at least v in each coordinate exceeds v^(-dimension / 2).
        beyond = (1 - self._dimension / 2) * t
        between = np.maximum(np.minimum(between, beyond[:-1]), values[:, :-1])
        return edges, values, np.column_stack((between, np.full(len(values), beyond[-1])))

    def _live(self) -> tuple[list[int], np.ndarray]:
        edges, values, ceilings = self._survey()
        floor = values.max(axis=1, keepdims=True) - _NEGLIGIBLE
        return edges, (ceilings > floor).any(axis=0)


def _pairs(edges: list[int], live: np.ndarray) -> list[tuple[int, int]]:
    return [(edges[i], edges[i + 1]) for i in np.flatnonzero(live[:-1])]


@lru_cache(maxsize=64)
def _fine_rule(points: int) -> tuple[Floats, Floats]:
    """The Lagrange basis of `_NODES` at Gauss-Legendre points of a panel, and their weights."""
    x, weights = leggauss(points)
    return polyvander((x + 1) / 2, 3) @ np.linalg.inv(polyvander(_NODES, 3)), weights / 2
