"""Orthogonal bases and their shifts. Internal: not a stable interface."""

from .base import Basis, Details, Family, Grid, Grouping, Link
from .wavelets import BOUNDARIES, Wavelets, deepest_level, filter_bank, table_copies

__all__ = [
    "BOUNDARIES",
    "Basis",
    "Details",
    "Family",
    "Grid",
    "Grouping",
    "Link",
    "Wavelets",
    "deepest_level",
    "filter_bank",
    "table_copies",
]
