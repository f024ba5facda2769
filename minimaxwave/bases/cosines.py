"""Lapped cosines (Malvar 1990), for a curve of any length.

The samples on the two sides of each inner cut are rotated into each other by a sine bell. Each
block then gets a DCT-IV, and the last a DCT-II. A shift moves the cuts. A reflection then gathers
the constant into one coefficient, which is left unshrunk.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .. import _kernels
from .._types import Floats
from .base import Basis, Details, Grid, Grouping
from .packing import Packed, coarse_of, layout, samples_of, values_of

_SHORT = 2**17  # samples
_MOST_CACHED = 2**20  # coefficients, of all shifts


@dataclass(frozen=True)
class Cosines:
    support: int  # the length of a block, which is even unless there is only one

    @property
    def name(self) -> str:
        return f"cosine{self.support}"

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        cuts = blocks(grid.shape[0], self.support, shifts)
        size = cuts.shifts * grid.shape[0]
        if grid.weights is None and size <= _MOST_CACHED:
            is_short = grid.shape[0] <= _SHORT
            return (_cached_basis if is_short else _cached_long_basis)(self.name, cuts, None)
        return CosineBasis(self.name, cuts, grid.weights)


class Blocks(Grouping):
    """The cosines' grouping: one level of one band, in runs of rising frequency.

    The blocks at the ends have 1/2 to 3/2 the length of the others.
    """

    def __init__(self, length: int, block: int, shifts: int) -> None:
        self.shape = (length,)
        self.block = block
        self.shifts = shifts if length > block else 1
        self.paths, self.band_sizes = [self.shifts], [length - 1]
        firsts = (block // 2 + (block // 2 + s * block // shifts) % block for s in range(shifts))
        last = length - block // 2 if length > block else 0
        self.cuts = [np.arange(first, last + 1, block) for first in firsts][: self.shifts]
        self.whole_blocks = [  # where those of full length start and stop
            (int(cuts[0] * (cuts[0] != block)), int(cuts[-1])) if len(cuts) else (0, 0)
            for cuts in self.cuts
        ]
        # Among the coefficients of all shifts, end to end. Each shift lacks its very first.
        starts = [np.append(0, cuts - 1) + s * (length - 1) for s, cuts in enumerate(self.cuts)]
        self.run_starts = np.concatenate([*starts, [self.shifts * (length - 1)]]).astype(np.int64)
        self.run_shifts = np.repeat(np.arange(self.shifts), list(map(len, starts)))


class CosineBasis:
    """Lapped cosines, with a Householder reflection that gathers the constant in one of them."""

    has_levels = False

    def __init__(self, name: str, cuts: Blocks, direction: Floats | None) -> None:
        self.name, self.grouping = name, cuts
        (length,), radius = cuts.shape, cuts.block // 2
        self._layout = layout((((cuts.shifts, length - 1),),))
        angles = np.pi / 4 * (1 + (np.arange(radius) + 0.5) / radius)
        table = np.array([(each[0] if len(each) else 0, len(each)) for each in cuts.cuts], np.int64)
        bell = np.array([np.sin(angles), np.cos(angles)])
        self._folds = _kernels.fixed(length, cuts.shifts, cuts.block, table, bell)
        constant = np.ones(length) if direction is None else direction
        reflectors = self._analysed(constant[None] / np.linalg.norm(constant))[0]
        reflectors[:, 0] += np.copysign(1, reflectors[:, 0])
        reflectors /= np.sqrt(np.abs(reflectors[:, :1]))
        self._reflectors = _kernels.fixed(length, cuts.shifts, reflectors)

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        values, count = self._analysed(signals), len(signals)
        coarse, details = np.empty((*values.shape[:2], 1)), np.empty((count, self._layout.size))
        _kernels.call("cosine_reflect", *self._reflectors, 0, count, values, coarse, details)
        return Packed(details, self._layout), coarse

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        rest = values_of(details, self._layout)
        count, shifts, shape = len(rest), self.grouping.shifts, self.grouping.shape
        values, signals = np.empty((count, shifts, *shape)), np.zeros((count, *shape))
        coarse = coarse_of(coarse, (count, shifts, 1))
        _kernels.call("cosine_reflect", *self._reflectors, 1, count, values, coarse, rest)
        self._transform(values, last_type=3)
        _kernels.call("cosine_fold", *self._folds, 1, count, signals, values)
        return signals

    def _analysed(self, signals: Floats) -> Floats:
        """The lapped transform. Folding makes each block even at its start and odd at its end."""
        signals = samples_of(signals, self.grouping.shape)
        values = np.empty((len(signals), self.grouping.shifts, *self.grouping.shape))
        _kernels.call("cosine_fold", *self._folds, 0, len(signals), signals, values)
        self._transform(values, last_type=2)
        return values

    def _transform(self, values: Floats, last_type: int) -> None:
        """Takes each block's DCT-IV, in place. The last block has a DCT of `last_type`."""
        from scipy.fft import dct

        for shift, (start, stop) in enumerate(self.grouping.whole_blocks):
            row = values[:, shift]
            inner = row[:, start:stop].reshape(len(row), -1, self.grouping.block)
            for piece, kind in ((row[:, :start], 4), (inner, 4), (row[:, stop:], last_type)):
                if piece.size:
                    piece[...] = dct(piece, kind, norm="ortho", overwrite_x=True)


blocks = lru_cache(maxsize=64)(Blocks)
_cached_basis = lru_cache(maxsize=16)(CosineBasis)
_cached_long_basis = lru_cache(maxsize=4)(CosineBasis)
