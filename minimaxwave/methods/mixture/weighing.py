"""Weighing the models, and dropping each as soon as a bound shows that it cannot matter."""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from ...bases import Basis
from ..base import Transform
from .cells import Flat
from .marginal import Marginal
from .models import Prior

_NEGLIGIBLE = 8.0  # nats of weight below the best model


class Weighed(NamedTuple):
    marginal: Marginal
    weight: float
    log_density: float
    noise: Floats  # the variances at which its gradient is needed
    node_weights: Floats  # (shifts, variances), adding up to 1


class Contest:
    """A model's weight is its prior odds times its marginal density to `power`."""

    def __init__(self, power: float) -> None:
        self._power = power
        self._offsets: dict[Marginal, float] = {}

    def enter(self, basis: Basis, transform: Transform, priors: tuple[Prior, ...]) -> None:
        details, log_scale = transform(basis)
        flat = Flat(details)
        del details
        for prior in priors:
            self._offsets[Marginal(basis, flat, prior)] = prior.log_odds - self._power * log_scale
        self._drop_losers()

    def weigh(self) -> list[Weighed]:
        while sum(marginal.integral.refine() for marginal in self._offsets):
            self._drop_losers()
        logs, nodes = [], []
        for marginal, offset in self._offsets.items():
            log_integrals, noise, node_weights = marginal.integral.integrate()
            logs.append(self._power * log_integrals.mean() + offset)
            nodes.append((float(log_integrals.mean()), noise, node_weights / len(node_weights)))
        # A weight falls to zero smoothly, so that the estimate stays continuous in the data.
        weights = np.maximum(np.exp(np.array(logs) - max(logs)) - math.exp(-_NEGLIGIBLE), 0)
        weights /= weights.sum()
        return [
            Weighed(marginal, float(weight), *node)
            for marginal, weight, node in zip(self._offsets, weights, nodes, strict=True)
            if weight
        ]

    def _drop_losers(self) -> None:
        bounds = {
            marginal: [self._power * bound + offset for bound in marginal.integral.log_bounds()]
            for marginal, offset in self._offsets.items()
        }
        needed = max(low for low, _ in bounds.values()) - _NEGLIGIBLE
        self._offsets = {m: offset for m, offset in self._offsets.items() if bounds[m][1] > needed}
