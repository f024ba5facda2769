"""Methods: ways to shrink the coefficients of one or several bases. Internal: use them by name."""

from .base import Estimator, Shrunk
from .table import METHODS, RULES, choose_estimator

__all__ = ["METHODS", "RULES", "Estimator", "Shrunk", "choose_estimator"]
