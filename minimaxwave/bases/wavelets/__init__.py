"""Orthogonal wavelet transforms and their shifts."""

from .family import Wavelets
from .filters import FilterBank, filter_bank
from .pyramid import BOUNDARIES, Pyramid, pyramid

__all__ = ["BOUNDARIES", "FilterBank", "Pyramid", "Wavelets", "filter_bank", "pyramid"]
