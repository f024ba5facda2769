"""What methods ask of a basis, and how many levels it can have."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from .._types import Floats, Indices

# Finest level first; each level has its bands, shaped (signals, paths, *band).
Details = Sequence[Sequence[Floats]]
# A band of the next coarser level, and for each axis each coefficient's parent in it.
Link = tuple[int, list[Indices | None]]


@dataclass(frozen=True, eq=False)
class Grid:
    """All that a basis may know of the data. Knowing their values would void the guarantee."""

    shape: tuple[int, ...]
    positions: Floats | None = None  # of a curve's samples, in order; None if evenly spaced
    weights: Floats | None = None  # what a constant looks like once standardised; None if flat
    is_white: bool = True  # or else the noise must be measured level by level
    has_channels: bool = False  # whether the signals are the colours of one

    @property
    def is_uneven(self) -> bool:
        """Whether it is a curve on which ordinary wavelets no longer annihilate polynomials."""
        return len(self.shape) == 1 and not (self.positions is None and self.weights is None)


class Grouping:
    """How a basis's coefficients group into shifts, levels and parents.

    Shifts that agree up to a level share its coefficients there: shift s lies on path s % paths.
    """

    shape: tuple[int, ...]
    shifts: int
    paths: list[int]  # on each level
    band_sizes: list[int]

    @cached_property
    def shares(self) -> list[Floats]:
        """The fraction of all shifts that lies on each path of each level."""
        return [np.bincount(np.arange(self.shifts) % paths) / self.shifts for paths in self.paths]

    def parents(self, level: int, band: int) -> Link | None:
        """Where a band's coefficients lie in the next coarser level, if there is one.

        Indices are shaped (that level's paths, band length). An axis that is not split has None.
        """
        return None


class Basis(Hashable, Protocol):
    """An orthogonal transform, at several shifts."""

    name: str
    has_levels: bool  # whether its details come in octaves

    @property
    def grouping(self) -> Grouping: ...

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        """The details and the coarse coefficients of `signals`, shaped (signals, *shape)."""

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        """The transpose of `forward`: the sum over paths, and the inverse for a single shift."""


class Family(Protocol):
    """A kind of basis, before the grid is known."""

    @property
    def name(self) -> str: ...

    @property
    def support(self) -> int:
        """How many samples the finest details span."""

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis: ...


def deepest_level(length: int) -> int:
    """How many levels reduce an axis to a single coarse coefficient."""
    return round(math.log2(length))


def table_copies(shape: tuple[int, ...], shifts: int) -> float:
    """About how many times larger than the signal the coefficients of all its shifts are."""
    return 1 + math.log2(min(shifts, math.prod(shape))) * (2 ** len(shape) - 1) / len(shape)


def check_levels(levels: int, length: int) -> None:
    if levels > deepest_level(length):
        raise ValueError(
            f"levels is {levels}, but {length} samples have only {deepest_level(length)} levels. "
            "Ask for fewer, or leave levels unset."
        )
