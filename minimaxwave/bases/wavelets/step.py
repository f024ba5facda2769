"""One orthogonal split of an axis into coarse and detail coefficients."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._types import Floats, Indices


class Step(Protocol):
    """Acts on the last axis of arrays shaped (signals, paths, rows, samples).

    A path is one sequence of phases; shifts that agree so far share it. Positions are
    counted in samples of the step's input.
    """

    def split(self, samples: Floats, coarse: Floats, detail: Floats) -> None:
        """Fills in the coarse and the detail coefficients."""

    def merge(self, coarse: Floats, detail: Floats, samples: Floats) -> None:
        """Fills in the samples: the inverse, and so the transpose, of `split`."""

    def centres(self, detail: bool) -> Floats:
        """The position of each coarse or detail coefficient."""

    def to_coarse(self, positions: Floats) -> Floats:
        """The same positions, counted in coarse coefficients."""

    def nearest(self, positions: Floats, detail: bool) -> Indices:
        """The coarse or detail coefficient that lies over each position."""


def nearest_centre(centres: Floats, positions: Floats) -> Indices:
    # The nudge breaks ties all one way, so that each coefficient gets two children.
    return np.searchsorted((centres[1:] + centres[:-1]) / 2, positions + 1e-6)


@dataclass(frozen=True, eq=False)
class BasisStep:
    """Rotates into a basis, if one is given, and calls its first entries coarse."""

    size: int
    coarse_size: int
    basis: Floats | None = None  # (paths, samples, coefficients)

    def split(self, samples: Floats, coarse: Floats, detail: Floats) -> None:
        rotated = samples if self.basis is None else samples @ self.basis
        coarse[...] = rotated[..., : self.coarse_size]
        detail[...] = rotated[..., self.coarse_size :]

    def merge(self, coarse: Floats, detail: Floats, samples: Floats) -> None:
        joined = np.concatenate((coarse, detail), axis=-1)
        samples[...] = joined if self.basis is None else joined @ self.basis.swapaxes(1, 2)

    def centres(self, detail: bool) -> Floats:
        count = self.size - self.coarse_size if detail else self.coarse_size
        return (np.arange(count) + 0.5) * self.size / count - 0.5

    def to_coarse(self, positions: Floats) -> Floats:
        return (positions + 0.5) * self.coarse_size / self.size - 0.5

    def nearest(self, positions: Floats, detail: bool) -> Indices:
        return nearest_centre(self.centres(detail), positions)
