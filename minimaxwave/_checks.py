"""Checks of single arguments, shared by the public functions."""

import math
from collections.abc import Collection
from numbers import Real

import numpy as np


def real_number(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, (int, float, Real)):  # Real alone is slow
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}.")
    return float(value)


def whole_number(name: str, value: object, least: float = -math.inf) -> int:
    """Accepts 3.0 as well as 3, because R has no other way to write it."""
    number = real_number(name, value)
    if not number.is_integer():
        raise ValueError(f"{name} must be a whole number, not {number:g}.")
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number:g}.")
    return int(number)


def true_or_false(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"Unknown {name} {value!r}. Choose one of {listed}.")
    return value
