"""The multi-level transform of signals of any dimension, for many shifts at once.

Each split of an axis has two phases, and the bits of a shift's number choose them in turn.
Shifts that agree so far share one *path*, whose coefficients are computed once, so all
shifts together cost O(n log n). Shift s lies on path s % paths.

On the periodic transform, shift s is `numpy.roll` by s. The interval transform has no such
meaning to keep, so it uses the bits again when they run out: a few shifts then sample the
alignments of the coarse levels as evenly as those of the fine ones.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..._types import Floats, Indices
from ...messages import message
from ..base import Basis, Details, Family, Grid, Grouping, Link, check_levels, deepest_level
from ..packing import Packed, Shapes, coarse_of, layout, samples_of, values_of
from ..polynomials import Polynomials
from ..rotations import Tilted
from .filters import FilterBank
from .interval import IntervalAxis
from .periodic import PeriodicAxis
from .plan import Plan
from .step import Stage, plan_stage

BOUNDARIES = ("interval", "periodic")
_MOST_CACHED_SHIFTS = 1024
_MOST_MOMENTS = 4


@dataclass(frozen=True)
class Wavelets:
    """An orthogonal wavelet as a family of bases."""

    bank: FilterBank
    boundary: str = "interval"

    @property
    def name(self) -> str:
        return self.bank.name

    @property
    def support(self) -> int:
        return len(self.bank.taps)

    def for_uneven_grids(self) -> Family:
        """The nearest family that follows true positions and weights; itself if there is none."""
        if self.boundary == "periodic":
            return self
        return Polynomials(self.bank.vanishing_moments(at_most=_MOST_MOMENTS))

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        basis = pyramid(self.bank, grid.shape, levels, self.boundary, shifts)
        return basis if grid.weights is None else Tilted(basis, grid.weights)


class Pyramid(Grouping):
    """An orthogonal transform of `shape`, `levels` deep, at each of the first `shifts` shifts."""

    has_levels = True

    def __init__(
        self, bank: FilterBank, shape: tuple[int, ...], levels: int, boundary: str, shifts: int
    ) -> None:
        check_levels(levels, max(shape))
        self.name = bank.name
        self.grouping = self
        self.shape = shape
        axes: list[Any] = [_first_axis(bank, length, levels, boundary) for length in shape]
        self._levels: list[list[Stage]] = []
        paths = 1
        bits = itertools.cycle(range(max(1, (shifts - 1).bit_length())))
        for level in range(levels):
            stages = []
            for axis in range(len(shape)):
                if level < deepest_level(shape[axis]):
                    phases = np.zeros(paths, dtype=np.intp)
                    if axes[axis].has_phases and (paths < shifts or boundary == "interval"):
                        phases = np.arange(min(2 * paths, shifts)) >> next(bits) & 1
                    stage, axes = plan_stage(axes, axis, paths, phases)
                    stages.append(stage)
                    paths = len(phases)
            self._levels.append(stages)
        self.shifts = paths
        self.coarse_shape = tuple(axis.size for axis in axes)
        self.paths = [len(stages[-1].phases) for stages in self._levels]
        self._layout = layout(tuple(_band_shapes(shape, self._levels)))
        self.band_sizes = [math.prod(band[1:]) for level in self._layout.shapes for band in level]
        self._plan = Plan(bank, shape, self._levels, self._layout)

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        details = np.empty((len(signals), self._layout.size))
        coarse = np.empty((len(signals), self.shifts, *self.coarse_shape))
        self._plan.run(samples_of(signals, self.shape), details, coarse, merging=False)
        return Packed(details, self._layout), coarse

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        values = values_of(details, self._layout)
        signals = np.empty((len(values), *self.shape))
        coarse = coarse_of(coarse, (len(values), self.shifts, *self.coarse_shape))
        self._plan.run(signals, values, coarse, merging=True)
        return signals

    def parents(self, level: int, band: int) -> Link | None:
        """A band's parents, which lie in the coarser band of the same orientation."""
        if level + 1 == len(self._levels):
            return None
        stages = self._levels[level]
        above = {stage.axis: stage for stage in self._levels[level + 1]}
        paths = self.paths[level + 1]
        indices: list[Indices | None] = [None] * len(self.shape)
        parent_band = 0
        for place, stage in enumerate(stages):
            detail = bool((band + 1) >> (len(stages) - 1 - place) & 1)
            parent = above.get(stage.axis)
            if parent is None:
                if detail:
                    return None
                continue
            parent_band = 2 * parent_band + detail
            places = [step.to_coarse(step.centres(detail)) for step in stage.steps]
            table = np.array([[up.nearest(at, detail) for up in parent.steps] for at in places])
            indices[stage.axis] = table[
                np.resize(stage.phases, paths), np.resize(parent.phases, paths)
            ]
        return parent_band - 1, indices


def _band_shapes(coarse: tuple[int, ...], levels: list[list[Stage]]) -> Iterator[Shapes]:
    for stages in levels:
        bands = [coarse]
        for stage in stages:
            bands = [half for band in bands for half in stage.halves(band)]
        coarse = bands[0]
        yield tuple((len(stages[-1].phases), *band) for band in bands[1:])


def _first_axis(
    bank: FilterBank, length: int, levels: int, boundary: str
) -> IntervalAxis | PeriodicAxis:
    if boundary == "interval":
        return IntervalAxis.of_samples(bank, length, deepest_level(length))
    needed = min(levels, deepest_level(length))
    if length % 2**needed:
        possible = (length & -length).bit_length() - 1
        raise ValueError(
            message(
                "The periodic transform halves the length at each level, so {needed} levels need "
                "a multiple of {multiple}, and the length is {length}. Use {boundary:'interval'}, "
                "which takes any length" + (", or {levels:{possible}}." if possible else "."),
                needed=needed,
                multiple=2**needed,
                length=length,
                possible=possible,
            )
        )
    return PeriodicAxis(bank, length)


_cached_pyramid = lru_cache(maxsize=32)(Pyramid)


def pyramid(
    bank: FilterBank, shape: tuple[int, ...], levels: int, boundary: str, shifts: int
) -> Pyramid:
    """A `Pyramid`, remembered for the next call unless its end blocks are large."""
    build = _cached_pyramid if shifts <= _MOST_CACHED_SHIFTS else Pyramid
    return build(bank, shape, levels, boundary, shifts)
