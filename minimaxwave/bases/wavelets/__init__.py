"""Orthogonal wavelet transforms and their shifts. Internal: not a stable interface."""

from .filters import FilterBank, filter_bank
from .pyramid import BOUNDARIES, Details, Pyramid, deepest_level, pyramid, table_copies

__all__ = [
    "BOUNDARIES",
    "Details",
    "FilterBank",
    "Pyramid",
    "deepest_level",
    "filter_bank",
    "pyramid",
    "table_copies",
]
