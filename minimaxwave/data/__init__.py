"""The edge of the package: whatever the user hands in becomes checked float64 signals."""

from .limits import check_size
from .sigmas import known_sigmas
from .signals import SHORTEST, Signals

__all__ = ["SHORTEST", "Signals", "check_size", "known_sigmas"]
