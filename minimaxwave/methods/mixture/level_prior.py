"""The level-by-level prior: each band has its own share of zeros and typical variance.

It suits oscillating and dense signals. A band's likelihood depends only on a histogram of
its cells' energies, so the cost of the hyperparameter grid does not grow with the data.
"""

import math
from functools import lru_cache

import numpy as np

from ... import _kernels
from ..._types import Floats
from . import ladder
from .cells import Shapes, tiling

_SHARES = (1.0, 0.4, 0.12, 0.03, 0.004)  # of cells that are not zero
_SPREAD = 0.6
_ODDS_OF_EMPTY_BAND = 0.5
_KNOTS_PER_OCTAVE = 16  # of 1 + energy; the kernel has the same number
_LOG2_FLOOR = -216.0  # far below any prior odds, and clear of underflow


def _hyperparameters() -> tuple[Floats, Floats]:
    """The grid's distributions over states, and the log of their prior probabilities."""
    zero = np.eye(len(ladder.VARIANCES))[:1]
    slabs = ladder.near_each_rung(0.0, _SPREAD)
    grid = np.concatenate([zero] + [(1 - share) * zero + share * slabs for share in _SHARES])
    odds = np.full(len(grid), 1 / (len(grid) - 1))
    odds[0] = _ODDS_OF_EMPTY_BAND
    return grid, np.log(odds / odds.sum())


_GRID, _LOG_PRIOR = _hyperparameters()  # the kernel knows how many points there are
_LOG2_PRIOR = _LOG_PRIOR / math.log(2)


@lru_cache(maxsize=64)
def _cells_at_knots(sizes: tuple[float, ...], knots: int) -> Floats:
    """The energy and the size of a cell at each knot, for each size in turn."""
    octave, step = np.divmod(np.arange(knots), _KNOTS_PER_OCTAVE)
    energies = 2.0**octave * (1 + step / _KNOTS_PER_OCTAVE) - 1
    return np.column_stack((np.tile(energies, len(sizes)), np.repeat(sizes, knots)))


def _tables(noise: float, cells: Floats) -> tuple[Floats, Floats, Floats]:
    """Densities relative to a cell's best state, by state and by grid point; and log2 of those."""
    logs = cells @ ladder.log2_terms(noise)
    best = logs.max(axis=1, keepdims=True)
    by_state = np.exp2(np.maximum(logs - best, _LOG2_FLOOR))
    by_point = by_state @ _GRID.T
    return by_state, by_point, np.log2(by_point) + best


@lru_cache(maxsize=32)
def _log2_densities(noise: float, sizes: tuple[float, ...], knots: int) -> Floats:
    return _tables(noise, _cells_at_knots(sizes, knots))[2]


@lru_cache(maxsize=96)
def _runs(shapes: Shapes, side: int, shifts: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the cells of each path of each band start, and which of those each shift uses."""
    cells = tiling(shapes, side).shapes
    paths = [shape[0] for shape in cells]
    lengths = np.repeat([math.prod(shape[1:]) for shape in cells], paths)
    firsts = np.cumsum([0, *paths[:-1]])[:, None]
    starts = np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)
    return starts, firsts + np.arange(shifts) % np.array(paths)[:, None]


class LevelPrior:
    """The prior's view of some bands, whose coefficients are `z`, at `shifts` shifts."""

    def __init__(self, z: Floats, shapes: Shapes, side: int, shifts: int) -> None:
        self._z = z
        self.tiling = tiling(shapes, side)
        self._starts, self._runs_of_shifts = _runs(shapes, side, shifts)
        energies = self.tiling.energies(z)
        self._knots = _KNOTS_PER_OCTAVE * (math.frexp(1 + energies.max())[1] // 2 * 2 + 2)
        self._sizes = tuple(self.tiling.sizes.tolist())
        histograms = np.zeros((len(self._starts) - 1, len(self._sizes) * self._knots))
        self._at_knots("histograms", energies, histograms)
        self._shape = histograms.shape
        self._entries = np.flatnonzero(histograms > 0)
        self._counts = histograms.ravel()[self._entries]
        runs, self._columns = np.divmod(self._entries.astype(np.int64), self._shape[1])
        self._firsts = np.searchsorted(runs, np.arange(len(self._starts))).astype(np.int64)

    def log_density(self, noise: Floats) -> Floats:
        tables = (_log2_densities(variance, self._sizes, self._knots) for variance in noise)
        logs = np.array([self._posteriors(self._columns, table)[1] for table in tables])
        return logs[:, self._runs_of_shifts].sum(axis=1).T

    def precisions(self, noise: Floats, weights: Floats, power: int) -> Floats:
        # These variances are seldom met twice, so their tables cover only the knots in use.
        is_used = np.bincount(self._columns, minlength=self._shape[1]) > 0
        cells = _cells_at_knots(self._sizes, self._knots)[is_used]
        columns = np.cumsum(is_used, dtype=np.int64)[self._columns] - 1
        runs, means = self._runs_of_shifts, np.zeros(len(columns))
        for variance, weight in zip(noise, weights.T, strict=True):
            by_state, by_point, logs = _tables(variance, cells)
            table = (by_state * ladder.precisions(variance) ** power) @ _GRID.T / by_point
            posteriors, _ = self._posteriors(columns, logs)
            posteriors *= np.bincount(runs.ravel(), np.tile(weight, len(runs)))[:, None]
            _kernels.call(
                "level_means", len(posteriors), self._firsts, columns, table, posteriors, means
            )
        curves = np.zeros(self._shape)
        curves.ravel()[self._entries] = means
        result = self.tiling.energies(self._z)
        self._at_knots("interpolate", result, curves)
        return result

    def _posteriors(self, columns: np.ndarray, log2_table: Floats) -> tuple[Floats, Floats]:
        """For each run, the posterior over the grid and the log density."""
        posteriors, logs = np.empty((self._shape[0], len(_GRID))), np.empty(self._shape[0])
        _kernels.call(
            "level_posteriors", len(logs), self._firsts, columns, self._counts, log2_table,
            _LOG2_PRIOR, posteriors, logs,
        )  # fmt: skip
        return posteriors, logs

    def _at_knots(self, kernel: str, cells: Floats, table: Floats) -> None:
        kinds = self.tiling.kinds, len(self._sizes)
        _kernels.call(kernel, len(table), self._starts, cells, *kinds, self._knots, table)
