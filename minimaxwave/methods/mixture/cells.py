"""Cells: blocks of neighbouring coefficients that share one variance."""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from ..._types import Floats


@dataclass(frozen=True)
class Cells:
    """The cubes of `side` coefficients that tile a band; those at the far edges are cut."""

    band_shape: tuple[int, ...]
    side: int

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(-(-length // self.side) for length in self.band_shape)

    def sizes(self) -> Floats:
        """How many coefficients each cell holds, flattened."""
        sides = [np.minimum(self.side, n - np.arange(0.0, n, self.side)) for n in self.band_shape]
        return reduce(np.multiply.outer, sides).ravel()

    def distinct_sizes(self) -> set[int]:
        sides = [{min(self.side, n), n % self.side or self.side} for n in self.band_shape]
        return {math.prod(choice) for choice in product(*sides)}

    def energies(self, band: Floats) -> Floats:
        """Sums of squares of a (paths, *band) array, as (paths, cells)."""
        total = band * band
        if self.side > 1:
            for axis in range(1, band.ndim):
                before = (slice(None),) * axis
                parts = [total[(*before, slice(k, None, self.side))] for k in range(self.side)]
                total = parts[0].copy()
                for part in parts[1:]:
                    total[(*before, slice(part.shape[axis]))] += part
        return total.reshape(len(band), -1)

    def spread(self, values: Floats) -> Floats:
        """Each cell's value (paths, cells) at each of its coefficients (paths, *band)."""
        values = values.reshape(len(values), *self.shape)
        if self.side > 1:
            for axis in range(len(self.shape), 0, -1):
                values = np.repeat(values, self.side, axis=axis)
        return values[(slice(None), *map(slice, self.band_shape))]
