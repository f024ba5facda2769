"""The interface that every rule shares."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from .._types import Floats


class Rule(ABC):
    """An estimator of theta from z ~ N(theta, I), along the last axis.

    Other axes index separate problems. A subclass needs only `shrink`.
    """

    @abstractmethod
    def shrink(self, z: ArrayLike) -> Floats:
        """The estimate, with the shape of `z`."""

    def divergence(self, z: ArrayLike) -> Floats:
        """The sum of d estimate_i / d z_i over the last axis."""
        raise NotImplementedError(f"{self!r} does not define a divergence, so it has no SURE.")

    def sure(self, z: ArrayLike) -> Floats:
        """Stein's unbiased estimate of the total squared error."""
        z = as_means(z)
        divergence = self.divergence(z)
        change = self.shrink(z) - z
        with np.errstate(over="ignore"):
            return np.sum(change * change, axis=-1) + 2 * divergence - z.shape[-1]

    def is_minimax(self, d: int) -> bool:
        """Whether the risk is proven to be at most d, for every theta in d dimensions."""
        return False

    def for_signal(self, samples: int, shrunk: int) -> "Rule":
        """The rule for a signal of `samples` values, of whose coefficients `shrunk` are shrunk."""
        return self

    def parameters(self, z: ArrayLike) -> dict[str, Floats]:
        """What the rule uses on `z`, by name, with one value for each problem."""
        return {}


def as_means(z: ArrayLike) -> Floats:
    means = np.asarray(z, dtype=np.float64)
    if means.ndim == 0 or means.shape[-1] == 0:
        raise ValueError("A rule needs an array with at least one value along its last axis.")
    return means
