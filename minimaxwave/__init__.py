"""Wavelet denoising that says what it can promise about the result."""

from . import constants, rules, simulation
from ._version import VERSION
from .api import denoise, estimate_sigma, fit, shrink
from .result import Fit

__version__ = VERSION
__all__ = ["Fit", "constants", "denoise", "estimate_sigma", "fit", "rules", "shrink", "simulation"]
