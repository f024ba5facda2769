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
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._types import Floats, Indices
from .filters import FilterBank
from .interval import IntervalAxis
from .periodic import PeriodicAxis
from .steps import BasisStep, Step, TabulatedStep

BOUNDARIES = ("interval", "periodic")
_LARGEST_TABULATED = 2**16  # matrix entries
_MOST_CACHED_SHIFTS = 1024

# Finest level first; each level has its bands, shaped (signals, paths, *band).
Details = list[list[Floats]]


def deepest_level(length: int) -> int:
    """How many levels reduce an axis to a single coarse coefficient."""
    return round(math.log2(length))


def table_copies(shape: tuple[int, ...], shifts: int) -> float:
    """About how many times larger than the signal the coefficients of all its shifts are."""
    return 1 + math.log2(min(shifts, math.prod(shape))) * (2 ** len(shape) - 1) / len(shape)


@dataclass(frozen=True, eq=False)
class _Stage:
    """One axis split once, on every path."""

    axis: int
    steps: tuple[Step, ...]  # one for each phase in use
    paths_in: int
    phases: Indices  # of each outgoing path, which continues incoming path `index % paths_in`

    @cached_property
    def _routes(self) -> list[tuple[Indices | slice, Indices | slice]]:
        """The incoming and outgoing paths of each step; slices, where they can be, copy less."""
        paths, paths_out = self.paths_in, len(self.phases)
        if paths_out > paths:
            return [(slice(paths), slice(paths)), (slice(paths_out - paths), slice(paths, None))]
        return [(np.flatnonzero(self.phases == phase),) * 2 for phase in (0, 1)]

    def split(self, band: Floats) -> tuple[Floats, Floats]:
        rows = self._as_rows(band)
        if len(self.steps) == 1:
            coarse, detail = self.steps[0].split(rows)
        else:
            (in0, out0), (in1, out1) = self._routes
            first, second = self.steps[0].split(rows[:, in0]), self.steps[1].split(rows[:, in1])
            coarse, detail = (np.empty((len(a), len(self.phases), *a.shape[2:])) for a in first)
            coarse[:, out0], detail[:, out0] = first
            coarse[:, out1], detail[:, out1] = second
        return self._like(coarse, band), self._like(detail, band)

    def merge(self, coarse: Floats, detail: Floats) -> Floats:
        low, high = self._as_rows(coarse), self._as_rows(detail)
        if len(self.steps) == 1:
            return self._like(self.steps[0].merge(low, high), coarse)
        rows = np.zeros((len(low), self.paths_in, low.shape[2], low.shape[3] + high.shape[3]))
        for step, (incoming, outgoing) in zip(self.steps, self._routes, strict=True):
            rows[:, incoming] += step.merge(low[:, outgoing], high[:, outgoing])
        return self._like(rows, coarse)

    def _as_rows(self, band: Floats) -> Floats:
        if band.ndim == 3:
            return band[:, :, None]
        moved = band.swapaxes(2 + self.axis, -1)
        return moved.reshape(*band.shape[:2], -1, moved.shape[-1])

    def _like(self, rows: Floats, band: Floats) -> Floats:
        if band.ndim == 3:
            return rows[:, :, 0]
        others = band.swapaxes(2 + self.axis, -1).shape[2:-1]
        return rows.reshape(*rows.shape[:2], *others, -1).swapaxes(2 + self.axis, -1)


class Pyramid:
    """An orthogonal transform of `shape`, `levels` deep, at each of the first `shifts` shifts."""

    def __init__(
        self, bank: FilterBank, shape: tuple[int, ...], levels: int, boundary: str, shifts: int
    ) -> None:
        if levels > deepest_level(max(shape)):
            raise ValueError(
                f"levels is {levels}, but {max(shape)} samples have only "
                f"{deepest_level(max(shape))} levels. Ask for fewer, or leave levels unset."
            )
        self.bank = bank
        self.shape = shape
        axes: list[Any] = [_first_axis(bank, length, levels, boundary) for length in shape]
        self._levels: list[list[_Stage]] = []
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
                    length = axes[axis].size
                    stage, axes = _plan_stage(axes, axis, paths, phases)
                    halves = axes[axis].size, length - axes[axis].size
                    sizes = [size // length * half for size in sizes for half in halves]
                    stages.append(stage)
                    paths = len(phases)
            self._levels.append(stages)
            self.band_sizes += sizes[1:]
        self.shifts = paths
        self.coarse_shape = tuple(axis.size for axis in axes)
        self.paths = [len(stages[-1].phases) for stages in self._levels]
        # The fraction of all shifts that lies on each path of each level.
        self.shares = [np.bincount(np.arange(paths) % count) / paths for count in self.paths]

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        """The details and the coarse coefficients of `signals`, shaped (signals, *shape)."""
        coarse, details = signals[:, None], []
        for stages in self._levels:
            bands = [coarse]
            for stage in stages:
                bands = [half for band in bands for half in stage.split(band)]
            coarse = bands[0]
            details.append(bands[1:])
        return details, coarse

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        """The transpose of `forward`: the sum over paths, and the inverse for a single shift."""
        if coarse is None:
            coarse = np.zeros((len(details[0][0]), self.shifts, *self.coarse_shape))
        for stages, level in zip(self._levels[::-1], details[::-1], strict=True):
            bands = [coarse, *level]
            for stage in stages[::-1]:
                bands = [stage.merge(bands[i], bands[i + 1]) for i in range(0, len(bands), 2)]
            coarse = bands[0]
        return coarse[:, 0]

    def parents(self, level: int, band: int) -> tuple[int, list[Indices | None]] | None:
        """Where the coefficients of a band lie in the next coarser level.

        Returns that level's band of the same orientation, if it has one, and for each axis
        the index of each coefficient's parent, shaped (that level's paths, band length).
        An axis that is no longer split has None.
        """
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


def _plan_stage(
    axes: list[Any], axis: int, paths: int, phases: Indices
) -> tuple[_Stage, list[Any]]:
    """The stage that splits `axis`, and the state of every axis after it."""
    steps, outcomes = [], []
    for phase in range(phases.max() + 1):
        incoming = np.flatnonzero(phases == phase) % paths
        states = [state.on_paths(incoming) for state in axes]
        size = states[axis].size
        step, states[axis] = states[axis].step(phase)
        if len(incoming) * size**2 <= _LARGEST_TABULATED and not isinstance(step, BasisStep):
            step = TabulatedStep(step, size, len(incoming))
        steps.append(step)
        outcomes.append(states)
    following = outcomes[0]
    if len(outcomes) == 2:
        order = np.argsort(np.argsort(phases, kind="stable"))
        following = [a.joined(b).on_paths(order) for a, b in zip(*outcomes, strict=True)]
    return _Stage(axis, tuple(steps), paths, phases), following


_cached_pyramid = lru_cache(maxsize=32)(Pyramid)


def pyramid(
    bank: FilterBank, shape: tuple[int, ...], levels: int, boundary: str, shifts: int
) -> Pyramid:
    """A `Pyramid`, remembered for the next call unless its end blocks are large."""
    build = _cached_pyramid if shifts <= _MOST_CACHED_SHIFTS else Pyramid
    return build(bank, shape, levels, boundary, shifts)
