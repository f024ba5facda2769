"""What `fit` returns. Pickles find `Fit`, `Level` and `View` under this module's name."""

from .fit import Fit, Level, View

__all__ = ["Fit", "Level", "View"]
