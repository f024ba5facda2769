"""Wavelet denoising that says what it can promise about the result."""

from . import constants, rules, simulation
from .api import denoise, estimate_sigma, fit, shrink
from .result import Fit

__version__ = "0.1.0"
__all__ = ["Fit", "constants", "denoise", "estimate_sigma", "fit", "rules", "shrink", "simulation"]
