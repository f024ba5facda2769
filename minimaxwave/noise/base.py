"""What the steps ask of a noise model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._types import Floats, Mask
from ..bases import Basis, Details, Family
from ..guarantee import Guarantee

# Beyond this many noise levels, the noise is lost in the rounding of the data.
LARGEST_STANDARDISED = 1e15


@dataclass(frozen=True, eq=False)
class Observed:
    """Real signals of one shape, and what the user told of their noise."""

    values: Floats  # (signals, *shape)
    errors: Floats | None = None  # noise levels that were given; they broadcast to the values


class Noise(ABC):
    """The noise of particular signals: it takes them to a noise level of 1, and back."""

    name: str
    words: str  # where the level came from, for the summary
    caveat: Guarantee | None  # why the guarantee does not survive, if it does not
    is_white = True
    noisy: Mask | bool = True  # False for a signal that has no noise to remove

    @abstractmethod
    def standardise(self, values: Floats) -> Floats: ...

    @abstractmethod
    def restore(self, values: Floats, z: Floats, change: Floats) -> Floats:
        """The estimate in the data's units, given that of `z` as z + change."""

    @abstractmethod
    def level(self, estimate: Floats) -> Floats:
        """One standardised unit at each sample, in the data's units. It broadcasts."""

    def band_levels(self, basis: Basis, details: Details) -> list[Floats] | None:
        """If the noise is not white, what each band must still be divided by."""
        return None


class Pilot(Protocol):
    """The method, as far as a noise model may use it."""

    @property
    def family(self) -> Family: ...


class NoiseModel(ABC):
    """A way to find the noise of signals."""

    @abstractmethod
    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        """`observed` has no gaps."""

    @abstractmethod
    def filled(self, observed: Observed) -> tuple[Observed, "NoiseModel"]:
        """An image without its gaps, and the model by which to measure that."""


def for_each(levels: Floats, values: Floats) -> Floats:
    """One number for each signal, shaped to broadcast against them."""
    return np.reshape(levels, (-1,) + (1,) * (values.ndim - 1))
