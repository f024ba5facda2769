"""What the summary and the plots read of a fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..guarantee import Guarantee
from .levels import Level


@dataclass(frozen=True)
class Notes:
    """What only the summary and the plot need."""

    axes: tuple[int, ...]
    names: Sequence[Any] | None
    noise_in_words: str
    is_white: bool
    why_no_risk: str
    notices: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    estimate: Any
    residual: Any
    sigma: Any
    risk: Any
    guarantee: Guarantee
    levels: tuple[Level, ...]
    wavelets: dict[str, float]
    method: str
    _notes: Notes
