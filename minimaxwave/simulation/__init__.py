"""The six test curves, and Monte Carlo estimates of risk."""

from .curves import CURVES, curve
from .risk import PAPER_METHODS, simulate_risk

__all__ = ["CURVES", "PAPER_METHODS", "curve", "simulate_risk"]
