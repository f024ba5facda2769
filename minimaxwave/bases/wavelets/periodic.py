"""The periodic transform, in WaveLab's phase.

    coarse[k] = sum_m h[m] x[2k + m],    detail[k] = sum_m (-1)^m h[m] x[2k + 1 - m]

with indices modulo the length. Phase 1 first rolls the input one sample to the right.
"""

from dataclasses import dataclass

import numpy as np

from ..._types import Floats, Indices
from .filters import FilterBank
from .step import PERIODIC, Form, Step


@dataclass(frozen=True, eq=False)
class PeriodicStep(Step):
    bank: FilterBank
    size: int
    phase: int

    @property
    def _lag(self) -> int:
        """WaveLab numbers a detail this much later than the coarse entry of the same window."""
        return len(self.bank.taps) // 2 - 1

    @property
    def form(self) -> Form:
        return Form(PERIODIC, -self.phase, self.size // 2)

    def _first_centre(self, detail: bool) -> float:
        centre = self.bank.high_centre - 2 * self._lag if detail else self.bank.low_centre
        return centre - self.phase

    def centres(self, detail: bool) -> Floats:
        return self._first_centre(detail) + np.arange(0.0, self.size, 2)

    def to_coarse(self, positions: Floats) -> Floats:
        return (positions - self._first_centre(False)) / 2

    def nearest(self, positions: Floats, detail: bool) -> Indices:
        index = np.floor((positions - self._first_centre(detail)) / 2 + 0.500001)
        return index.astype(np.intp) % (self.size // 2)


@dataclass(frozen=True)
class PeriodicAxis:
    """The coarse vector of a periodic axis, from which the next step is made."""

    bank: FilterBank
    size: int

    has_phases = True

    def step(self, phase: int) -> tuple[Step, "PeriodicAxis"]:
        return PeriodicStep(self.bank, self.size, phase), PeriodicAxis(self.bank, self.size // 2)

    def on_paths(self, paths: Indices) -> "PeriodicAxis":
        return self

    def joined(self, other: "PeriodicAxis") -> "PeriodicAxis":
        return self
