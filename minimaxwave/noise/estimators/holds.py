"""Samples that a logger held and wrote again, which share their noise and must count once."""

import numpy as np

from ..._types import Floats, Indices

_LONGEST_HOLD = 16  # samples; a longer run is a flat stretch of signal
_FEWEST_VALUES = 32


def fresh_samples(values: Floats) -> list[Indices] | None:
    """Along each axis of (rows, *shape), where a new value starts; None if none is held."""
    found = [_along(values, axis) for axis in range(1, values.ndim)]
    if all(starts is None for starts in found):
        return None
    return [np.arange(n) if a is None else a for a, n in zip(found, values.shape[1:], strict=True)]


def _along(values: Floats, axis: int) -> Indices | None:
    along = values.swapaxes(axis, 0)
    length = len(along)
    moves = (along[1:] != along[:-1]).reshape(length - 1, -1).any(axis=1)
    count = np.count_nonzero(moves)
    if not _FEWEST_VALUES <= count < 0.9 * length:
        return None
    changes = np.flatnonzero(moves) + 1
    runs = np.diff(changes)
    period = int(np.gcd.reduce(runs))
    if 1 < period <= _LONGEST_HOLD:
        return np.union1d([0], np.arange(changes[0] % period, length, period))
    held = (runs > 1) & (runs <= _LONGEST_HOLD)
    if np.sum(runs[held] - 1) < 0.1 * length or _could_be_chance(along, changes, held):
        return None
    fresh = np.concatenate(([True], moves))
    fresh[changes[0] : changes[-1]] |= np.repeat(runs > _LONGEST_HOLD, runs)
    return np.flatnonzero(fresh)


def _could_be_chance(along: Floats, changes: Indices, held: np.ndarray) -> bool:
    """As it is for counts, for a coarse converter, and for data that are clipped."""
    if along[0].size > 1:
        return False
    levels = along.ravel()[changes]
    returns = np.mean(levels[2:] == levels[:-2])
    steps = np.abs(np.diff(levels))
    is_coarse = returns > 0.04 or np.mean(steps < 1.5 * steps.min()) > 0.15
    return bool(is_coarse or len(np.unique(levels[:-1][held])) < 0.1 * min(200, held.sum()))
