"""The hidden Markov tree prior: a coefficient's variance follows that of its parent.

It suits jumps and peaks. Messages pass up and down the shared paths of all shifts, so
sixteen shifts cost five transforms' worth of cells rather than sixteen.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ... import _kernels
from ..._types import Floats
from ...bases import Grouping
from . import ladder
from .cells import Shapes
from .forest import forest


@dataclass(frozen=True)
class Inheritance:
    """How a child's rung follows from its parent's. A zero's child is zero, barring a birth."""

    decay: float  # rungs lost on average
    spread: float  # their standard deviation
    death: float  # the chance of an exact zero
    births: float  # cells in each band expected to draw their rung afresh
    tail: float  # the odds of each fresh rung against the one below it


def transitions(rule: Inheritance, band_size: int) -> Floats:
    """Probabilities, shaped (parent's state, child's state)."""
    zero = np.eye(len(ladder.VARIANCES))[:1]
    alive = ladder.near_each_rung(rule.decay, rule.spread)
    inherited = np.concatenate((zero, (1 - rule.death) * alive + rule.death * zero))
    afresh = np.concatenate(([0.0], rule.tail ** np.arange(len(ladder.RUNGS))))
    birth = min(0.4, rule.births / band_size)
    return (1 - birth) * inherited + birth * afresh / afresh.sum()


@lru_cache(maxsize=256)
def _matrices(rule: Inheritance, shapes: tuple[Shapes, ...]) -> tuple[Floats, Floats]:
    """Each layer's transitions, and their transposes."""
    to_child = np.array([transitions(rule, math.prod(level[0][1:])) for level in shapes])
    return to_child, to_child.mT.copy()


class TreePrior:
    """The prior's view of a basis's coarsest levels, whose coefficients are `z`."""

    def __init__(
        self,
        z: Floats,
        grouping: Grouping,
        shapes: tuple[Shapes, ...],
        side: int,
        rule: Inheritance,
    ) -> None:
        self._forest = forest(grouping, shapes, side)
        self.tiling = self._forest.tiling
        self._to_child, self._to_parent = _matrices(rule, shapes)
        self._energies = self.tiling.energies(z)

    def log_density(self, noise: Floats) -> Floats:
        messages = np.empty((len(self._energies), len(ladder.VARIANCES)))
        logs = np.array([self._upward(variance, messages, None) for variance in noise])
        return logs[:, self._forest.groups_of_shifts].sum(axis=1).T

    def precisions(self, noise: Floats, weights: Floats, power: int) -> Floats:
        trees = self._forest
        messages, beliefs = np.empty((2, len(self._energies), len(ladder.VARIANCES)))
        means = np.zeros(len(self._energies))
        groups = trees.groups_of_shifts
        for variance, weight in zip(noise, weights.T, strict=True):
            self._upward(variance, messages, beliefs)
            _kernels.call(
                "tree_downward", len(self._to_child), trees.layer_starts, self._to_child,
                trees.parent_starts, trees.parents, trees.group,
                np.bincount(groups.ravel(), np.tile(weight, len(groups))),
                ladder.precisions(variance) ** power, messages, beliefs, means,
            )  # fmt: skip
        return means

    def _upward(self, variance: float, messages: Floats, beliefs: Floats | None) -> Floats:
        trees = self._forest
        logs = np.zeros(trees.group_count)
        _kernels.call(
            "tree_upward", len(self._to_parent), trees.layer_starts, self._to_parent,
            self._energies, self.tiling.kinds, self.tiling.sizes,
            trees.child_starts, trees.children, trees.group, ladder.log2_terms(variance),
            messages, beliefs, np.empty(len(self._energies)), logs,
        )  # fmt: skip
        return logs
