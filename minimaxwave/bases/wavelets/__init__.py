"""Orthogonal wavelet transforms and their shifts. Internal: not a stable interface."""

from .family import Wavelets
from .filters import FilterBank, filter_bank
from .pyramid import BOUNDARIES, Pyramid, deepest_level, pyramid, table_copies

__all__ = [
    "BOUNDARIES",
    "FilterBank",
    "Pyramid",
    "Wavelets",
    "deepest_level",
    "filter_bank",
    "pyramid",
    "table_copies",
]
