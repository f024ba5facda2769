"""Lapped cosines (Malvar 1990), for a curve of any length.

The samples on the two sides of each inner cut are rotated into each other by a sine bell. Each
block then gets a DCT-IV, and the last a DCT-II. A shift moves the cuts. A reflection then gathers
the constant into one coefficient, which is left unshrunk.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._types import Floats
from .base import Basis, Details, Family, Grid, Grouping, Link

_MOST_CACHED = 2**17  # samples


@dataclass(frozen=True)
class Cosines:
    support: int  # the length of a block, which is even unless there is only one

    @property
    def name(self) -> str:
        return f"cosine{self.support}"

    def for_uneven_grids(self) -> Family:
        return self

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        cuts = blocks(grid.shape[0], self.support, shifts)
        if grid.weights is None and grid.shape[0] <= _MOST_CACHED:
            return _cached_basis(self.name, cuts, None)
        return CosineBasis(self.name, cuts, grid.weights)


class Blocks:
    """One level of one band, in runs of rising frequency. End blocks have 1/2 to 3/2 the length."""

    def __init__(self, length: int, block: int, shifts: int) -> None:
        self.shape: tuple[int, ...] = (length,)
        self.block = block
        self.shifts = shifts if length > block else 1
        self.paths, self.band_sizes = [self.shifts], [length - 1]
        self.shares = [np.full(self.shifts, 1 / self.shifts)]
        firsts = (block // 2 + (block // 2 + s * block // shifts) % block for s in range(shifts))
        last = length - block // 2 if length > block else 0
        self.cuts = [np.arange(first, last + 1, block) for first in firsts][: self.shifts]
        # Among the coefficients of all shifts, end to end. Each shift lacks its very first.
        starts = [np.append(0, cuts - 1) + s * (length - 1) for s, cuts in enumerate(self.cuts)]
        self.run_starts = np.concatenate([*starts, [self.shifts * (length - 1)]]).astype(np.int64)
        self.run_shifts = np.repeat(np.arange(self.shifts), list(map(len, starts)))

    def parents(self, level: int, band: int) -> Link | None:
        return None


class CosineBasis:
    has_levels = False

    def __init__(self, name: str, cuts: Blocks, direction: Floats | None) -> None:
        self.name = name
        self.grouping: Grouping = cuts
        self._blocks = cuts
        radius = cuts.block // 2
        angles = np.pi / 4 * (1 + (np.arange(radius) + 0.5) / radius)
        self._bell = np.sin(angles), np.cos(angles)
        constant = np.ones(cuts.shape) if direction is None else direction
        self._mirrors = self._analysed(constant[None] / np.linalg.norm(constant))[0]
        self._mirrors[:, 0] += np.copysign(1, self._mirrors[:, 0])
        self._mirrors /= np.sqrt(np.abs(self._mirrors[:, :1]))

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        coefficients = self._reflected(self._analysed(signals))
        return [[coefficients[..., 1:]]], coefficients[..., :1]

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        ((band,),) = details
        coarse = np.zeros((*band.shape[:2], 1)) if coarse is None else coarse
        values = self._reflected(np.concatenate((coarse, band), axis=-1))
        for shift, cuts in enumerate(self._blocks.cuts):
            self._transform(values[:, shift], cuts, last_type=3)
            self._fold(values[:, shift], cuts, -1)
        return values.sum(axis=1)

    def _analysed(self, signals: Floats) -> Floats:
        values = signals[:, None].repeat(self._blocks.shifts, axis=1)
        for shift, cuts in enumerate(self._blocks.cuts):
            self._fold(values[:, shift], cuts, 1)
            self._transform(values[:, shift], cuts, last_type=2)
        return values

    def _reflected(self, values: Floats) -> Floats:
        values -= np.vecdot(values, self._mirrors)[..., None] * self._mirrors
        return values

    def _fold(self, values: Floats, cuts: np.ndarray, sign: int) -> None:
        """Makes each block even at its start and odd at its end, in place."""
        if len(cuts):
            near, far = self._bell
            zones = values[:, cuts[0] - len(near) : cuts[-1] + len(near)]
            zones = zones.reshape(len(values), len(cuts), -1)
            before, after = zones[..., len(near) - 1 :: -1], zones[..., len(near) :]
            far = sign * far
            before[...], after[...] = near * before - far * after, near * after + far * before

    def _transform(self, values: Floats, cuts: np.ndarray, last_type: int) -> None:
        from scipy.fft import dct

        last = values[:, cuts[-1] if len(cuts) else 0 :]
        last[...] = dct(last, last_type, norm="ortho")
        if len(cuts):
            start = 0 if cuts[0] == self._blocks.block else cuts[0]
            inner = values[:, start : cuts[-1]].reshape(len(values), -1, self._blocks.block)
            for piece in (values[:, :start], inner):
                if piece.size:
                    piece[...] = dct(piece, 4, norm="ortho")


blocks = lru_cache(maxsize=64)(Blocks)
_cached_basis = lru_cache(maxsize=16)(CosineBasis)
