"""What `fit` returns. Pickles find `Fit`, `Level` and `View` under this module's name."""

from .fit import Fit
from .levels import Level
from .record import View

__all__ = ["Fit", "Level", "View"]
