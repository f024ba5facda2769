"""Alpert's (1993) basis, whose details annihilate weighted polynomials at any positions.

It is a QR factorisation at each node of a binary tree of consecutive runs of samples, and so is
exactly orthogonal for any length, weights and positions, ties included. A shift moves the cuts.
"""

import itertools
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .. import _kernels
from .._types import Floats, Indices
from .base import Basis, Details, Grid, Grouping, Link, check_levels, deepest_level
from .packing import Packed, coarse_of, layout, samples_of, values_of

_MOST_CACHED = 2**14  # samples


@dataclass(frozen=True)
class Polynomials:
    moments: int  # details annihilate polynomials of lower degree; from 1 to 6

    @property
    def name(self) -> str:
        return f"poly{self.moments}"

    @property
    def support(self) -> int:
        return 2 * self.moments

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        (length,) = grid.shape
        tree = runs(length, min(self.moments, length // 2), levels, shifts)
        if not grid.is_uneven and length <= _MOST_CACHED:
            return _on_even_grid(self.name, tree)
        return PolynomialBasis(self.name, tree, grid)


class Cuts(NamedTuple):
    """One level, in the order in which the kernels take it."""

    k: int  # coarse rows that each group leaves
    paths_in: int
    paths: int
    phases: Indices  # of each path, which continues incoming path `index % paths_in`
    groups: int
    edges: Indices  # of the groups, in rows, for each phase


class Runs(Grouping):
    """The tree, whose nodes of k rows are joined in pairs.

    An end takes one node or three, so that the phases agree in size.
    """

    def __init__(self, length: int, k: int, levels: int, shifts: int) -> None:
        check_levels(levels, length)
        is_full = levels == deepest_level(length)
        self.shape = (length,)
        self.cuts: list[Cuts] = []
        bits = itertools.cycle(range(max(1, (shifts - 1).bit_length())))
        rows, paths = length, 1
        while rows > k and (is_full or len(self.cuts) < levels):
            edges = _edges(rows, k)
            phases = np.zeros(paths, dtype=np.int64)
            if edges.shape[1] > 2:
                phases = np.arange(min(2 * paths, shifts), dtype=np.int64) >> next(bits) & 1
            self.cuts.append(Cuts(k, paths, len(phases), phases, edges.shape[1] - 1, edges))
            rows, paths = k * self.cuts[-1].groups, len(phases)
        self.shifts = paths
        self.paths = [cuts.paths for cuts in self.cuts]
        self.band_sizes = [int(cuts.edges[0, -1]) - k * cuts.groups for cuts in self.cuts]
        # The root's own polynomials, but for the constant, are the last level.
        self.splits_root = k > 1 and (is_full or len(self.cuts) < levels)
        if self.splits_root:
            self.paths.append(paths)
            self.band_sizes.append(k - 1)
        self.coarse_size = length - sum(self.band_sizes)
        self.layout = layout(
            tuple((band,) for band in zip(self.paths, self.band_sizes, strict=True))
        )
        self._describe_to_kernel(k)

    def _describe_to_kernel(self, k: int) -> None:
        sizes = [(c.paths, c.edges.size, c.paths * c.edges[0, -1] * k) for c in self.cuts]
        starts = np.cumsum([(0, 0, 0), *sizes], axis=0)
        self.reflector_starts = starts[:, 2].tolist()
        table = [
            (c.paths_in, c.paths, phases, c.groups, edges, reflectors, details)
            for c, (phases, edges, reflectors), details in zip(
                self.cuts, starts, self.layout.starts, strict=False
            )
        ]
        rows = [cuts.paths * cuts.groups * k for cuts in self.cuts]
        self.work_size = 2 * max(rows)
        self.fixed = _kernels.fixed(
            k, len(table), np.array(table, np.int64), np.concatenate([c.phases for c in self.cuts]),
            np.concatenate([cuts.edges.ravel() for cuts in self.cuts]),
            np.array([*self.shape, self.layout.size, rows[-1], max(rows)], np.int64),
        )  # fmt: skip

    def parents(self, level: int, band: int) -> Link | None:
        if level + 1 == len(self.paths):
            return None
        if level + 1 == len(self.cuts):
            return 0, [np.zeros((self.shifts, self.band_sizes[level]), dtype=np.intp)]
        below, above = self.cuts[level : level + 2]
        k, details = below.k, np.arange(self.band_sizes[level])
        table = np.empty((2, 2, len(details)), dtype=np.intp)
        for phase, upper_phase in itertools.product((0, 1), repeat=2):
            firsts = below.edges[phase] - k * np.arange(below.groups + 1)
            row = k * (np.searchsorted(firsts, details, side="right") - 1)
            edges = above.edges[upper_phase]
            group = np.searchsorted(edges, row, side="right") - 1
            table[phase, upper_phase] = np.maximum(row - k, edges[group]) - k * group
        # A node that was joined to nothing takes its neighbour's parent.
        np.minimum(table, self.band_sizes[level + 1] - 1, out=table)
        return 0, [table[np.resize(below.phases, above.paths), above.phases]]


def _edges(rows: int, k: int) -> Indices:
    groups = (rows // k + 1) // 2
    edges = k * (2 * np.arange(groups + 1, dtype=np.int64) - np.array([[0], [1]]))
    edges[:, 0], edges[:, -1] = 0, rows
    return edges


runs = lru_cache(maxsize=32)(Runs)


class PolynomialBasis:
    has_levels = True

    def __init__(self, name: str, tree: Runs, grid: Grid) -> None:
        self.name, self.grouping = name, tree
        (length,), k = grid.shape, tree.cuts[0].k
        moments, spans = np.zeros((length, k)), np.empty((length, 2))
        moments[:, 0] = 1 if grid.weights is None else grid.weights / grid.weights.max()
        spans.T[...] = np.arange(length) if grid.positions is None else grid.positions
        self._reflectors = np.empty(tree.reflector_starts[-1])
        for cuts, start in zip(tree.cuts, tree.reflector_starts, strict=False):
            rows = cuts.paths * cuts.groups * k
            following = np.empty((rows, k)), np.empty((rows, 2))
            reflectors = self._reflectors[start:]
            _kernels.call("polynomial_plan", *cuts, moments, spans, reflectors, *following)
            moments, spans = following

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        count, tree = len(signals), self.grouping
        values = np.empty((count, tree.layout.size))
        rows = np.empty((count, tree.shifts, tree.cuts[-1].groups * tree.cuts[-1].k))
        self._run(0, samples_of(signals, tree.shape), values, rows)
        if tree.splits_root:
            values[:, tree.layout.starts[-2] :] = rows[..., 1:].reshape(count, -1)
        return Packed(values, tree.layout), rows[..., : tree.coarse_size]

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        tree = self.grouping
        values = values_of(details, tree.layout)
        rows = coarse_of(coarse, (len(values), tree.shifts, tree.coarse_size))
        if tree.splits_root:
            root = values[:, tree.layout.starts[-2] :].reshape(*rows.shape[:2], -1)
            rows = np.concatenate((rows, root), axis=-1)
        signals = np.empty((len(values), *tree.shape))
        self._run(1, signals, values, rows)
        return signals

    def _run(self, merging: int, signals: Floats, details: Floats, rows: Floats) -> None:
        _kernels.call(
            "polynomial_transform", *self.grouping.fixed, self._reflectors, merging, len(signals),
            signals, details, rows, np.empty(self.grouping.work_size),
        )  # fmt: skip


@lru_cache(maxsize=12)
def _on_even_grid(name: str, tree: Runs) -> PolynomialBasis:
    return PolynomialBasis(name, tree, Grid(tree.shape))
