"""One axis split once, on every path, each in its own phase."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._types import Floats, Indices
from .step import Step

Allocate = Callable[[tuple[int, ...]], Floats]


@dataclass(frozen=True, eq=False)
class Stage:
    """Acts on bands shaped (signals, paths, *band)."""

    axis: int
    steps: tuple[Step, ...]  # one for each phase in use
    paths_in: int
    phases: Indices  # of each outgoing path, which continues incoming path `index % paths_in`
    sizes: tuple[int, int]  # coarse and detail

    @cached_property
    def _routes(self) -> list[tuple[Step, Indices | slice, Indices | slice]]:
        """Each step with its incoming and outgoing paths; slices where possible, to save copies."""
        routes = []
        for phase, step in enumerate(self.steps):
            outgoing = np.flatnonzero(self.phases == phase)
            routes.append((step, _as_slice(outgoing % self.paths_in), _as_slice(outgoing)))
        return routes

    def split(self, band: Floats, empty: Allocate) -> tuple[Floats, Floats]:
        rows = self._as_rows(band)
        leading = len(rows), len(self.phases), rows.shape[2]
        coarse, detail = empty((*leading, self.sizes[0])), empty((*leading, self.sizes[1]))
        if len(self.steps) == 1:
            self.steps[0].split(rows, coarse, detail)
        else:
            for step, incoming, outgoing in self._routes:
                low, high = coarse[:, outgoing], detail[:, outgoing]
                step.split(rows[:, incoming], low, high)
                if not isinstance(outgoing, slice):
                    coarse[:, outgoing], detail[:, outgoing] = low, high
        return self._like(coarse, band), self._like(detail, band)

    def merge(self, coarse: Floats, detail: Floats, empty: Allocate) -> Floats:
        low, high = self._as_rows(coarse), self._as_rows(detail)
        shape = (len(low), self.paths_in, low.shape[2], sum(self.sizes))
        if len(self.steps) == 1:
            rows = empty(shape)
            self.steps[0].merge(low, high, rows)
        else:
            rows = np.zeros(shape)
            for step, incoming, outgoing in self._routes:
                own = low[:, outgoing]
                part = np.empty((*own.shape[:-1], shape[-1]))
                step.merge(own, high[:, outgoing], part)
                rows[:, incoming] += part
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


def _as_slice(paths: Indices) -> Indices | slice:
    step = int(paths[1] - paths[0]) if len(paths) > 1 else 1
    return slice(paths[0], paths[-1] + 1, step) if np.all(np.diff(paths) == step) else paths


def plan_stage(axes: list[Any], axis: int, paths: int, phases: Indices) -> tuple[Stage, list[Any]]:
    """The stage that splits `axis`, and the state of every axis after it."""
    steps, outcomes = [], []
    for phase in range(phases.max() + 1):
        states = [state.on_paths(np.flatnonzero(phases == phase) % paths) for state in axes]
        step, states[axis] = states[axis].step(phase)
        steps.append(step)
        outcomes.append(states)
    following = outcomes[0]
    if len(outcomes) == 2:
        order = np.argsort(np.argsort(phases, kind="stable"))
        following = [a.joined(b).on_paths(order) for a, b in zip(*outcomes, strict=True)]
    sizes = following[axis].size, axes[axis].size - following[axis].size
    return Stage(axis, tuple(steps), paths, phases, sizes), following
