"""The level-by-level prior: each band has its own share of zeros and typical variance.

It suits oscillating and dense signals. A band's likelihood depends only on a histogram of
its cells' energies, so the cost of the hyperparameter grid does not grow with the data.
"""

from functools import lru_cache

import numpy as np

from ..._types import Floats, Indices
from . import ladder
from .cells import Cells

_SHARES = (1.0, 0.4, 0.12, 0.03, 0.004)  # of cells that are not zero
_SPREAD = 0.6
_ODDS_OF_EMPTY_BAND = 0.5
_KNOT_SPACING = 0.05  # in log(1 + energy)


def _hyperparameters() -> tuple[Floats, Floats]:
    """The grid's distributions over states, and the log of their prior probabilities."""
    zero = np.eye(len(ladder.VARIANCES))[:1]
    slabs = ladder.near_each_rung(0.0, _SPREAD)
    grid = np.concatenate([zero] + [(1 - share) * zero + share * slabs for share in _SHARES])
    odds = np.full(len(grid), 1 / (len(grid) - 1))
    odds[0] = _ODDS_OF_EMPTY_BAND
    return grid, np.log(odds / odds.sum())


_GRID, _LOG_PRIOR = _hyperparameters()


@lru_cache(maxsize=128)
def _tables(noise: float, size: int, knots: int) -> tuple[Floats, Floats]:
    """A cell's log density and posterior mean precision, each (grid, knots)."""
    cells = np.array([np.expm1(_KNOT_SPACING * np.arange(knots)), np.full(knots, size)])
    relative, best = ladder.likelihoods(cells, ladder.density_terms(np.array([noise])))
    density = _GRID @ relative[0]
    precision = (_GRID * ladder.precisions(np.array([noise]))) @ relative[0]
    return np.log(density) + best, precision / density


class LevelPrior:
    """The prior's view of some bands, each shaped (paths, *band), at `shifts` shifts."""

    def __init__(self, bands: list[Floats], side: int, shifts: int) -> None:
        self._bands = bands
        self._cells = [Cells(band.shape[1:], side) for band in bands]
        self._sizes = sorted({size for cells in self._cells for size in cells.distinct_sizes()})
        largest = max(max(band.max(), -band.min()) for band in bands) ** 2 * self._sizes[-1]
        self._knots = 64 * (int(np.log1p(largest) / _KNOT_SPACING + 2) // 64 + 1)
        # One row for each path of each band, and the rows that each shift uses.
        self._starts = np.cumsum([0] + [len(band) for band in bands])
        self._rows = np.array([np.arange(shifts) % len(band) for band in bands])
        self._rows += self._starts[:-1, None]
        self._histograms = np.concatenate([self._histogram(band) for band in range(len(bands))])

    def log_density(self, noise: Floats) -> Floats:
        """The log density at each shift and noise variance, shaped (shifts, variances)."""
        return self._posterior(noise)[1][self._rows].sum(axis=0)

    def precisions(self, noise: Floats, weights: Floats) -> list[Floats]:
        """Each band's posterior mean precisions, summed with `weights` (shifts, variances)."""
        row_weights = np.zeros((self._starts[-1], len(noise)))
        np.add.at(row_weights, self._rows, weights[None].repeat(len(self._rows), axis=0))
        posterior = self._posterior(noise)[0] * row_weights[..., None]
        curves = posterior.reshape(len(posterior), -1) @ self._table(noise, 1)
        results = []
        for band, cells in enumerate(self._cells):
            curve = curves[self._starts[band] : self._starts[band + 1]].ravel()
            below, fraction = self._locate(band)
            results.append(cells.spread(curve[below] + fraction * np.diff(curve)[below]))
        return results

    def _table(self, noise: Floats, which: int) -> Floats:
        """One of the tables, as (variances * grid, cell sizes * knots)."""
        rows = ([_tables(v, size, self._knots)[which] for size in self._sizes] for v in noise)
        return np.concatenate([np.hstack(row) if len(row) > 1 else row[0] for row in rows])

    def _posterior(self, noise: Floats) -> tuple[Floats, Floats]:
        """For each row and variance, the posterior over the grid and the log density."""
        logs = self._histograms @ self._table(noise, 0).T
        logs = logs.reshape(len(logs), len(noise), -1) + _LOG_PRIOR
        best = logs.max(axis=-1, keepdims=True)
        odds = np.exp(np.maximum(logs - best, -100.0))
        total = odds.sum(axis=-1, keepdims=True)
        return odds / total, (best + np.log(total))[..., 0]

    def _locate(self, band: int) -> tuple[Indices, Floats]:
        """Each cell's knot, indexing (paths, cell sizes, knots), and how far it lies past it."""
        cells = self._cells[band]
        energy = cells.energies(self._bands[band])
        energy += 1
        # Single precision is enough to find the knot; the fraction is exact.
        below = (np.log(energy, dtype=np.float32) * np.float32(1 / _KNOT_SPACING)).astype(np.intp)
        energy *= np.exp(-_KNOT_SPACING * np.arange(self._knots))[below]
        energy -= 1
        energy /= np.expm1(_KNOT_SPACING)
        if len(self._sizes) > 1:
            below += np.searchsorted(self._sizes, cells.sizes()) * self._knots
        below += np.arange(len(below))[:, None] * (len(self._sizes) * self._knots)
        return below, energy

    def _histogram(self, band: int) -> Floats:
        below, fraction = self._locate(band)
        length = len(below) * len(self._sizes) * self._knots
        upper = np.bincount(below.ravel(), fraction.ravel(), length)
        counts: Floats = np.bincount(below.ravel(), minlength=length).astype(float) - upper
        counts[1:] += upper[:-1]
        return counts.reshape(len(below), -1)
