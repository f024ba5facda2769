"""The basis itself: a QR factorisation at each node of the tree.

It is exactly orthogonal for any length, weights and positions, ties included.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ... import _kernels
from ..._types import Floats
from ..base import Basis, Details, Family, Grid, Grouping
from .runs import Runs, runs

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

    def for_uneven_grids(self) -> Family:
        return self

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        (length,) = grid.shape
        tree = runs(length, min(self.moments, length // 2), levels, shifts)
        if not grid.is_uneven and length <= _MOST_CACHED:
            return _on_even_grid(self.name, tree)
        return PolynomialBasis(self.name, tree, grid)


class PolynomialBasis:
    has_levels = True

    def __init__(self, name: str, tree: Runs, grid: Grid) -> None:
        self.name = name
        self.grouping: Grouping = tree
        self._tree = tree
        (length,), k = grid.shape, tree.cuts[0].k
        moments, spans = np.zeros((length, k)), np.empty((length, 2))
        moments[:, 0] = 1 if grid.weights is None else grid.weights / grid.weights.max()
        spans.T[...] = np.arange(length) if grid.positions is None else grid.positions
        self._reflectors = []
        for cuts in tree.cuts:
            reflectors = np.empty((cuts.paths, cuts.edges[0, -1], k))
            rows = cuts.paths * cuts.groups * k
            following = np.empty((rows, k)), np.empty((rows, 2))
            _kernels.call("polynomial_plan", *cuts, moments, spans, reflectors, *following)
            self._reflectors.append(reflectors)
            moments, spans = following

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        count, tree = len(signals), self._tree
        samples, details = np.ascontiguousarray(signals, dtype=float), []
        for cuts, reflectors, size in zip(
            tree.cuts, self._reflectors, tree.band_sizes, strict=False
        ):
            coarse = np.empty((count, cuts.paths, cuts.groups * cuts.k))
            band = np.empty((count, cuts.paths, size))
            _kernels.call("polynomial_step", *cuts, reflectors, 0, count, samples, coarse, band)
            details.append([band])
            samples = coarse
        if tree.splits_root:
            return [*details, [samples[..., 1:]]], samples[..., :1]
        return details, samples

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        count, tree = len(details[0][0]), self._tree
        if coarse is None:
            coarse = np.zeros((count, tree.shifts, tree.coarse_size))
        if tree.splits_root:
            coarse = np.concatenate((coarse, details[-1][0]), axis=-1)
        for level, cuts in reversed(list(enumerate(tree.cuts))):
            samples = np.zeros((count, cuts.paths_in, cuts.edges[0, -1]))
            halves = (np.ascontiguousarray(half, float) for half in (coarse, details[level][0]))
            _kernels.call(
                "polynomial_step", *cuts, self._reflectors[level], 1, count, samples, *halves
            )
            coarse = samples
        return coarse[:, 0]


@lru_cache(maxsize=12)
def _on_even_grid(name: str, tree: Runs) -> PolynomialBasis:
    return PolynomialBasis(name, tree, Grid(tree.shape))
