"""What is to be done to every signal."""

from dataclasses import dataclass

from ..data import Signals, check_size
from ..methods import Method
from ..noise import NoiseModel

_TOO_SMALL_TO_MATTER = 2**11  # samples


@dataclass(frozen=True)
class Plan:
    method: Method
    model: NoiseModel

    def check_size(self, signals: Signals, arrays: float) -> None:
        """`arrays` is how many arrays the size of the whole batch the caller will make."""
        if signals.values.size <= _TOO_SMALL_TO_MATTER and len(signals.shape) == 1:
            return
        copies = self.method.working_copies(signals.shape) * (1 + signals.is_complex)
        check_size(signals.shape, copies, arrays * signals.values.size * signals.dtype.itemsize)
