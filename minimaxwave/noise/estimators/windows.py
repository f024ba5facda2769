"""Local means of signals shaped (rows, *shape)."""

import numpy as np

from ..._types import Floats


def running_mean(values: Floats, samples: int) -> Floats:
    """Over about so many neighbours, with fewer at the edges."""
    half = max(1, round((samples ** (1 / (values.ndim - 1)) - 1) / 2))
    window = np.ones(2 * half + 1)
    for axis in range(1, values.ndim):
        along = values.swapaxes(axis, -1)
        length = along.shape[-1]
        padded = np.zeros((*along.shape[:-1], length + 2 * half))
        padded[..., half:-half] = along
        sums = np.convolve(padded.ravel(), window, "same").reshape(padded.shape)[..., half:-half]
        counts = np.convolve(np.ones(length), window)[half:-half]
        values = (sums / counts).swapaxes(axis, -1)
    return values


def block_sums(values: Floats, side: int) -> Floats:
    """Over cubes of this side. The last along each axis takes what is left over."""
    for axis in range(1, values.ndim):
        values = np.add.reduceat(values, _starts(values.shape[axis], side), axis=axis)
    return values


def from_blocks(values: Floats, shape: tuple[int, ...], side: int) -> Floats:
    """A value for each cube, interpolated to each sample."""
    for axis, length in enumerate(shape, 1):
        starts = _starts(length, side)
        centres = (starts + np.append(starts[1:], length) - 1) / 2
        at = np.interp(np.arange(length), centres, np.arange(len(centres)))
        below = at.astype(np.intp)
        above = np.minimum(below + 1, len(centres) - 1)
        fraction = (at - below).reshape(-1, *[1] * (len(shape) - axis))
        values = values.take(below, axis) * (1 - fraction) + values.take(above, axis) * fraction
    return values


def _starts(length: int, side: int) -> np.ndarray:
    return side * np.arange(max(1, length // side))


def block_numbers(shape: tuple[int, ...], side: int) -> np.ndarray:
    """The cube that each sample lies in, numbered as `block_sums` lays them out."""
    numbers = np.zeros((), dtype=np.intp)
    for length in shape:
        count = max(1, length // side)
        numbers = np.add.outer(numbers * count, np.minimum(np.arange(length) // side, count - 1))
    return numbers
