"""Ways to shrink the coefficients of one basis or of several. Internal: use them by name."""

from .base import Coefficients, Method, Shrunk
from .table import METHODS, QUICK_MIXTURE, RULES, choose_method

__all__ = ["METHODS", "QUICK_MIXTURE", "RULES", "Coefficients", "Method", "Shrunk", "choose_method"]
