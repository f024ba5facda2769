"""What is to be done to every signal."""

import math
from dataclasses import dataclass

from ..data import Positions, Signals, check_size
from ..data.sigmas import is_for_each_sample
from ..methods import Method
from ..noise import NoiseModel

_TOO_SMALL_TO_MATTER = 2**11  # samples


@dataclass(frozen=True)
class Plan:
    method: Method
    model: NoiseModel
    positions: Positions

    def check_size(self, signals: Signals, arrays: float) -> None:
        """`arrays` is how many arrays the size of the whole batch the caller will make."""
        if signals.values.size <= _TOO_SMALL_TO_MATTER and len(signals.shape) == 1:
            return
        has_bars = signals.errors is not None and is_for_each_sample(signals.errors, signals.axes)
        is_uneven = len(signals.shape) == 1 and (has_bars or self.positions.sorted is not None)
        one_signal = signals.values.size / signals.count / math.prod(signals.shape)
        copies = self.method.working_copies(signals.shape, is_uneven) + 8 * (one_signal - 1)
        copies *= 1 + signals.is_complex
        check_size(signals.shape, copies, arrays * signals.values.size * signals.dtype.itemsize)
