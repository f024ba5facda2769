"""What `fit` returns. Pickles find `Fit`, `Level` and `View` under this module's name."""

from .fit import Fit
from .levels import Level
from .migration import View

__all__ = ["Fit", "Level", "View"]
