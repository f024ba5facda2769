"""One orthogonal split of an axis into coarse and detail coefficients, in each of its phases."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._types import Floats, Indices

INTERVAL, PERIODIC, COPY = range(3)
_NO_BLOCK = np.empty((1, 0, 0))


class Form(NamedTuple):
    """A step as the kernel takes it: ordinary filters, between two dense blocks."""

    kind: int
    start: int = 0  # of the first ordinary filter
    pairs: int = 0  # of ordinary filters
    ends: int = 0  # coarse entries of each block
    left: Floats = _NO_BLOCK  # (paths, samples, coefficients), coarse first
    right: Floats = _NO_BLOCK  # the same, coarse last


class Step(Protocol):
    """One split, on some paths. A path is a sequence of phases, which several shifts may share.

    Positions are counted in samples of the step's input.
    """

    @property
    def form(self) -> Form: ...

    def centres(self, detail: bool) -> Floats:
        """The position of each coarse or detail coefficient."""

    def to_coarse(self, positions: Floats) -> Floats:
        """The same positions, counted in coarse coefficients."""

    def nearest(self, positions: Floats, detail: bool) -> Indices:
        """The coarse or detail coefficient that lies over each position."""
        centres = self.centres(detail)
        # The nudge breaks ties all one way, so that each coefficient gets two children.
        return np.searchsorted((centres[1:] + centres[:-1]) / 2, positions + 1e-6)


@dataclass(frozen=True, eq=False)
class BasisStep(Step):
    """A step that rotates into a basis, if one is given, and calls its first entries coarse."""

    size: int
    coarse_size: int
    basis: Floats | None = None  # (paths, samples, coefficients)

    @property
    def form(self) -> Form:
        if self.basis is None:
            return Form(COPY)
        return Form(INTERVAL, ends=self.coarse_size, left=self.basis)

    def centres(self, detail: bool) -> Floats:
        count = self.size - self.coarse_size if detail else self.coarse_size
        return (np.arange(count) + 0.5) * self.size / count - 0.5

    def to_coarse(self, positions: Floats) -> Floats:
        return (positions + 0.5) * self.coarse_size / self.size - 0.5


@dataclass(frozen=True, eq=False)
class Stage:
    """One axis split once, on every path, each in its own phase."""

    axis: int
    steps: tuple[Step, ...]  # one for each phase in use
    paths_in: int
    phases: Indices  # of each outgoing path, which continues incoming path `index % paths_in`
    sizes: tuple[int, int]  # coarse and detail

    def halves(self, band: tuple[int, ...]) -> list[tuple[int, ...]]:
        """The shapes of the coarse and the detail coefficients that a band splits into."""
        return [(*band[: self.axis], size, *band[self.axis + 1 :]) for size in self.sizes]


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
