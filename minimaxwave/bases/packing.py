"""Details that lie end to end in one array, as the kernels take them."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

import numpy as np

from .._types import Floats
from .base import Details

Shapes = tuple[tuple[int, ...], ...]  # of bands, each (paths, *band)


class Layout:
    """The order of packed coefficients: by level, then band, then path, then position."""

    def __init__(self, shapes: tuple[Shapes, ...]) -> None:
        self.shapes = shapes
        self.spans: list[list[tuple[slice, tuple[int, ...]]]] = []  # of each band, with its shape
        self.starts = [0]  # of each level
        self.size = 0
        for level in shapes:
            self.spans.append([])
            for shape in level:
                self.spans[-1].append((slice(self.size, self.size + math.prod(shape)), shape))
                self.size += math.prod(shape)
            self.starts.append(self.size)


layout = lru_cache(maxsize=128)(Layout)


class Packed(Sequence[tuple[Floats, ...]]):
    """Details whose bands are views of `values`, which is shaped (signals, coefficients)."""

    def __init__(self, values: Floats, layout: Layout) -> None:
        self.values, self.layout = values, layout

    def __len__(self) -> int:
        return len(self.layout.shapes)

    def __getitem__(self, index: Any) -> Any:
        return self._levels[index]

    def __iter__(self) -> Iterator[tuple[Floats, ...]]:
        return iter(self._levels)

    @cached_property
    def _levels(self) -> list[tuple[Floats, ...]]:
        """Each level is a tuple, so that a band can be changed in place but not replaced."""
        values, signals = self.values, (len(self.values),)
        return [
            tuple([values[:, span].reshape(signals + shape) for span, shape in level])
            for level in self.layout.spans
        ]


def packed(details: Details) -> Packed:
    """`details` themselves if they are packed, or else a copy."""
    if type(details) is Packed:
        return details
    shapes = tuple(tuple(band.shape[1:] for band in level) for level in details)
    rows = [band.reshape(len(band), -1) for band in chain(*details)]
    values = np.empty((len(rows[0]), layout(shapes).size))
    return Packed(np.concatenate(rows, axis=1, out=values), layout(shapes))


def values_of(details: Details, expected: Layout) -> Floats:
    """The packed values, checked, as a kernel would read past the end of another basis's."""
    details = packed(details)
    if details.layout is not expected and details.layout.shapes != expected.shapes:
        raise ValueError(f"Details shaped {details.layout.shapes} are not of this basis.")
    return details.values


def coarse_of(coarse: Floats | None, shape: tuple[int, ...]) -> Floats:
    """The coarse coefficients as a kernel takes them: contiguous and of this shape, or zeros."""
    return np.zeros(shape) if coarse is None else np.full(shape, coarse, float)


def samples_of(signals: Floats, shape: tuple[int, ...]) -> Floats:
    """The signals as a kernel takes them: contiguous, and each of this shape."""
    return np.ascontiguousarray(signals, float).reshape(len(signals), *shape)
