"""The hidden Markov tree prior: a coefficient's variance follows that of its parent.

It suits jumps and peaks. Messages pass up and down the shared paths of all shifts, so
sixteen shifts cost five transforms' worth of cells rather than sixteen.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._types import Floats
from ...bases import Basis
from . import ladder
from .forest import Layer, forest

_ENTRIES_PER_PASS = 2**17  # as many as fit in the processor's cache
_ROOT = np.full(len(ladder.VARIANCES), 1 / len(ladder.VARIANCES))


@dataclass(frozen=True)
class Inheritance:
    """How a child's rung follows from its parent's. A zero's child is zero, barring a birth."""

    decay: float  # rungs lost on average
    spread: float  # their standard deviation
    death: float  # the chance of an exact zero
    births: float  # cells in each band expected to draw their rung afresh
    tail: float  # the odds of each fresh rung against the one below it


@lru_cache(maxsize=1024)
def transitions(rule: Inheritance, band_size: int) -> Floats:
    """Probabilities, shaped (parent's state, child's state)."""
    zero = np.eye(len(ladder.VARIANCES))[:1]
    alive = ladder.near_each_rung(rule.decay, rule.spread)
    inherited = np.concatenate((zero, (1 - rule.death) * alive + rule.death * zero))
    afresh = np.concatenate(([0.0], rule.tail ** np.arange(len(ladder.RUNGS))))
    birth = min(0.4, rule.births / band_size)
    return (1 - birth) * inherited + birth * afresh / afresh.sum()


@dataclass(frozen=True, eq=False)
class _Upward:
    """One layer after the upward pass; arrays are (variances, states, cells)."""

    beliefs: Floats  # the likelihood of each cell's subtree, normalised over its states
    messages: Floats  # the same given the parent's state, then a cell of ones
    log_density: Floats  # (variances, paths): what the normalising took out


class TreePrior:
    """The prior's view of a basis's coarsest levels, with bands shaped (paths, *band)."""

    def __init__(
        self, basis: Basis, levels: list[list[Floats]], side: int, rule: Inheritance
    ) -> None:
        shapes = tuple(tuple(band.shape[1:] for band in level) for level in levels)
        self._layers = forest(basis, shapes, side)
        self._shifts = np.arange(basis.shifts)
        self._transitions = [transitions(rule, level[0][0].size) for level in levels]
        self._cells = []
        for layer, level in zip(self._layers, levels, strict=True):
            energies = np.hstack([c.energies(b) for c, b in zip(layer.bands, level, strict=True)])
            self._cells.append(np.array([energies.ravel(), np.tile(layer.sizes, layer.paths)]))

    def log_density(self, noise: Floats) -> Floats:
        """The log density at each shift and noise variance, shaped (shifts, variances)."""
        result = np.zeros((len(noise), len(self._shifts)))
        for part in self._parts(len(noise)):
            for layer, upward in zip(self._layers, self._climb(noise[part]), strict=True):
                result[part] += upward.log_density[:, self._shifts % layer.paths]
        return result.T

    def precisions(self, noise: Floats, weights: Floats) -> list[Floats]:
        """Each band's posterior mean precisions, summed with `weights` (shifts, variances)."""
        totals = [np.zeros(cells.shape[1]) for cells in self._cells]
        for part in self._parts(len(noise)):
            passes = list(self._climb(noise[part]))
            precision = ladder.precisions(noise[part]).ravel()
            above = None
            for depth, layer in reversed(list(enumerate(self._layers))):
                posterior = _downward(
                    layer, passes.pop(), above, weights[:, part].T, self._transitions[depth]
                )
                totals[depth] += precision @ posterior.reshape(len(precision), -1)
                above = layer, posterior
        bands = []
        for layer, total in zip(self._layers, totals, strict=True):
            start, by_path = 0, total.reshape(layer.paths, -1)
            for cells in layer.bands:
                bands.append(cells.spread(by_path[:, start : start + math.prod(cells.shape)]))
                start += math.prod(cells.shape)
        return bands

    def _climb(self, noise: Floats) -> Iterator[_Upward]:
        below, terms = None, ladder.density_terms(noise)
        for parts in zip(self._layers, self._cells, self._transitions, strict=True):
            below = _upward(*parts, below, terms)
            yield below

    def _parts(self, variances: int) -> list[slice]:
        step = max(1, _ENTRIES_PER_PASS // (len(ladder.VARIANCES) * self._cells[0].shape[1]))
        return [slice(start, start + step) for start in range(0, variances, step)]


def _upward(
    layer: Layer, cells: Floats, transition: Floats, below: _Upward | None, terms: Floats
) -> _Upward:
    variances, states, count = len(terms), len(transition), cells.shape[1]
    beliefs = np.empty((variances, states, count))
    logs = np.empty((variances, count))
    width = _ENTRIES_PER_PASS // states
    for start in range(0, count, width):
        piece = slice(start, start + width)
        own, best = ladder.likelihoods(cells[:, piece], terms)
        if below is not None:
            for children in layer.children[:, piece]:
                own *= below.messages.take(children, axis=-1, mode="clip")
        total = own.sum(axis=1)
        np.multiply(own, (1 / total)[:, None], out=beliefs[..., piece])
        np.add(np.log(total), best, out=logs[:, piece])
    if below is not None:
        for parents, children in layer.extra_children:
            product = beliefs[..., parents] * below.messages[..., children]
            total = product.sum(axis=1)
            beliefs[..., parents] = product / total[:, None]
            logs[:, parents] += np.log(total)
    log_density = logs.reshape(variances, layer.paths, -1).sum(axis=-1)
    if len(layer.roots):
        log_density += np.log(_at_roots(layer, beliefs)).sum(axis=-1)
    messages = np.empty((variances, states, count + 1))
    np.matmul(transition, beliefs, out=messages[..., :-1])
    messages[..., -1] = 1
    return _Upward(beliefs, messages, log_density)


def _at_roots(layer: Layer, beliefs: Floats) -> Floats:
    """The likelihood of each whole tree, shaped (variances, paths, roots)."""
    return (_ROOT @ beliefs).reshape(len(beliefs), layer.paths, -1)[..., layer.roots]


def _downward(
    layer: Layer,
    upward: _Upward,
    above: tuple[Layer, Floats] | None,
    weights: Floats,
    transition: Floats,
) -> Floats:
    """Each cell's posterior over states, times the weight of the shifts on its path."""
    variances, states, cells = upward.beliefs.shape
    if above is None:
        outside = np.zeros((variances, states, cells))
    else:
        # A path that has branched has a parent on each branch.
        everywhere = above[0].parents.ravel()
        parents = above[1].take(everywhere[:cells], axis=-1, mode="clip")
        for start in range(cells, len(everywhere), cells):
            branch = everywhere[start : start + cells]
            parents[..., : len(branch)] += above[1].take(branch, axis=-1, mode="clip")
        parents /= upward.messages[..., :-1]
        outside = transition.T @ parents
    if len(layer.roots):
        on_path = np.arange(weights.shape[1])[:, None] % layer.paths == np.arange(layer.paths)
        scale = (weights @ on_path)[..., None] / _at_roots(layer, upward.beliefs)
        by_path = outside.reshape(variances, states, layer.paths, -1)
        by_path[..., layer.roots] = _ROOT[:, None, None] * scale[:, None]
    outside *= upward.beliefs
    return outside
