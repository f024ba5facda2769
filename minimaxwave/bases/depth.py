"""How many levels a signal has, and how much room its shifts take."""

import math


def deepest_level(length: int) -> int:
    """How many levels reduce an axis to a single coarse coefficient."""
    return round(math.log2(length))


def table_copies(shape: tuple[int, ...], shifts: int) -> float:
    """About how many times larger than the signal the coefficients of all its shifts are."""
    return 1 + math.log2(min(shifts, math.prod(shape))) * (2 ** len(shape) - 1) / len(shape)


def check_levels(levels: int, length: int) -> None:
    if levels > deepest_level(length):
        raise ValueError(
            f"levels is {levels}, but {length} samples have only {deepest_level(length)} levels. "
            "Ask for fewer, or leave levels unset."
        )
