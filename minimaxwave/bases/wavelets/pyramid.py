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
from functools import lru_cache
from typing import Any

import numpy as np

from ..._types import Floats, Indices
from ..base import Details, Grouping, Link
from ..depth import check_levels, deepest_level
from .branching import Allocate, Stage, plan_stage
from .filters import FilterBank
from .interval import IntervalAxis
from .periodic import PeriodicAxis

BOUNDARIES = ("interval", "periodic")
_LARGEST_TAIL = 2**16  # matrix entries
_SMALLEST_BLOCK = 2**18  # values
_MOST_CACHED_SHIFTS = 1024


class Pyramid:
    """An orthogonal transform of `shape`, `levels` deep, at each of the first `shifts` shifts."""

    has_levels = True

    def __init__(
        self, bank: FilterBank, shape: tuple[int, ...], levels: int, boundary: str, shifts: int
    ) -> None:
        check_levels(levels, max(shape))
        self.name = bank.name
        self.grouping: Grouping = self
        self.shape = shape
        axes: list[Any] = [_first_axis(bank, length, levels, boundary) for length in shape]
        self._levels: list[list[Stage]] = []
        self.band_sizes: list[int] = []
        paths = 1
        bits = itertools.cycle(range(max(1, (shifts - 1).bit_length())))
        for level in range(levels):
            stages, sizes = [], [math.prod(state.size for state in axes)]
            for axis in range(len(shape)):
                if level < deepest_level(shape[axis]):
                    phases = np.zeros(paths, dtype=np.intp)
                    if axes[axis].has_phases and (paths < shifts or boundary == "interval"):
                        phases = np.arange(min(2 * paths, shifts)) >> next(bits) & 1
                    stage, axes = plan_stage(axes, axis, paths, phases)
                    sizes = [
                        size // sum(stage.sizes) * half for size in sizes for half in stage.sizes
                    ]
                    stages.append(stage)
                    paths = len(phases)
            self._levels.append(stages)
            self.band_sizes += sizes[1:]
        self.shifts = paths
        self.coarse_shape = tuple(axis.size for axis in axes)
        self.paths = [len(stages[-1].phases) for stages in self._levels]
        # The fraction of all shifts that lies on each path of each level.
        self.shares = [np.bincount(np.arange(paths) % count) / paths for count in self.paths]
        self._head = self._levels
        self._tail: Floats | None = None
        if len(shape) == 1:
            self._tabulate_tail()

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        details, coarse = _descend(self._head, signals[:, None], self._allocator(len(signals)))
        if self._tail is None:
            return details, coarse
        rest, start = (coarse.swapaxes(0, 1) @ self._tail).swapaxes(0, 1), 0
        for size in self.band_sizes[len(details) :]:
            details.append([rest[..., start : start + size]])
            start += size
        return details, rest[..., start:]

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        if coarse is None:
            coarse = np.zeros((len(details[0][0]), self.shifts, *self.coarse_shape))
        if self._tail is not None:
            bands = [level[0] for level in details[len(self._head) :]]
            rest = np.concatenate([*bands, coarse], axis=-1)
            coarse = (rest.swapaxes(0, 1) @ self._tail.swapaxes(1, 2)).swapaxes(0, 1)
        empty = self._allocator(len(coarse))
        for depth in reversed(range(len(self._head))):
            bands = [coarse, *details[depth]]
            for stage in self._head[depth][::-1]:
                bands = [
                    stage.merge(bands[i], bands[i + 1], empty) for i in range(0, len(bands), 2)
                ]
            coarse = bands[0]
        return coarse[:, 0]

    def _allocator(self, signals: int) -> Allocate:
        """For long curves, cuts every level from one block, which has far fewer page faults."""
        if self.shifts > 1 or len(self.shape) > 1 or signals * self.shape[0] < _SMALLEST_BLOCK:
            return np.empty
        free = np.empty(signals * sum(sum(stage.sizes) for (stage,) in self._head))

        def cut(shape: tuple[int, ...]) -> Floats:
            nonlocal free
            piece, free = free[: math.prod(shape)], free[math.prod(shape) :]
            return piece.reshape(shape)

        return cut

    def _tabulate_tail(self) -> None:
        """Replaces the last, short levels of a curve by one matrix on each path, for speed."""
        for depth, (stage,) in enumerate(self._levels):
            size = sum(stage.sizes)
            if stage.paths_in == self.shifts and self.shifts * size**2 <= _LARGEST_TAIL:
                identity = np.broadcast_to(np.eye(size)[:, None], (size, self.shifts, size))
                details, coarse = _descend(self._levels[depth:], identity, np.empty)
                columns = np.concatenate([*(level[0] for level in details), coarse], axis=-1)
                self._head, self._tail = self._levels[:depth], columns.swapaxes(0, 1).copy()
                return

    def parents(self, level: int, band: int) -> Link | None:
        """A parent lies in the band of the same orientation."""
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


def _descend(levels: list[list[Stage]], coarse: Floats, empty: Allocate) -> tuple[Details, Floats]:
    details = []
    for stages in levels:
        bands = [coarse]
        for stage in stages:
            bands = [half for band in bands for half in stage.split(band, empty)]
        coarse = bands[0]
        details.append(bands[1:])
    return details, coarse


def _first_axis(
    bank: FilterBank, length: int, levels: int, boundary: str
) -> IntervalAxis | PeriodicAxis:
    if boundary == "interval":
        return IntervalAxis.of_samples(bank, length, deepest_level(length))
    needed = min(levels, deepest_level(length))
    if length % 2**needed:
        possible = (length & -length).bit_length() - 1
        raise ValueError(
            f"The periodic transform halves the length at each level, so {needed} levels need a "
            f"multiple of {2**needed}, and the length is {length}. Use boundary='interval', "
            "which takes any length" + (f", or levels={possible}." if possible else ".")
        )
    return PeriodicAxis(bank, length)


_cached_pyramid = lru_cache(maxsize=32)(Pyramid)


def pyramid(
    bank: FilterBank, shape: tuple[int, ...], levels: int, boundary: str, shifts: int
) -> Pyramid:
    """A `Pyramid`, remembered for the next call unless its end blocks are large."""
    build = _cached_pyramid if shifts <= _MOST_CACHED_SHIFTS else Pyramid
    return build(bank, shape, levels, boundary, shifts)
