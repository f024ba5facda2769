"""Orthogonal polynomials of a stretched axis, for curves that are smooth everywhere.

Each shift is one way to stretch the axis, which gives most room to the part where a curve
changes quickly. A long curve is first reduced to a short one, so the cost is linear.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._types import Floats
from .base import Basis, Details, Grid, Grouping
from .packing import Packed, layout, packed
from .polynomials import Polynomials

TERMS = 16  # polynomials, with the constant; other vectors complete the basis
_SHORT = 128  # samples
_RATES = 2, 3, 5, 7, 10
_WIDTHS = 0.3, 0.1, 0.04, 0.015
_PIECES = Polynomials(6)


def stretches(t: Floats) -> Floats:
    """Increasing maps of [0, 1] onto [-1, 1], one in each row."""
    ends = np.append([0.0, 1.0], t)
    # Polynomials resolve the ends best, and cosines every part alike. These lie between.
    maps = [np.sin((ends - 0.5) / width) for width in (0.36, 0.45, 0.6, 9)]
    # A change in one place, with a plateau on either side.
    maps += [np.tanh(rate * ends - place) for rate in _RATES for place in range(rate + 1)]
    # A quick start, or a quick finish.
    maps += [np.arcsinh((ends - end) / width) for end in (0, 1) for width in _WIDTHS]
    rows = np.array(maps)
    return 2 * (rows[:, 2:] - rows[:, :1]) / (rows[:, 1:2] - rows[:, :1]) - 1


@dataclass(frozen=True)
class Stretched:
    name = "smooth"
    support = TERMS

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        return StretchedBasis(grid) if grid.is_uneven else _on_even_grid(grid.shape)


class StretchedBasis(Grouping):
    """Orthogonal polynomials of each stretch, as Householder reflections.

    The last level has the polynomials, by degree. A level before it has a long curve's rest.
    """

    name = Stretched.name
    has_levels = False

    def __init__(self, grid: Grid) -> None:
        (length,) = self.shape = grid.shape
        x = np.arange(float(length)) if grid.positions is None else grid.positions
        t = (x - x[0]) / (x[-1] - x[0] or 1.0)
        weights = np.ones(length) if grid.weights is None else grid.weights / grid.weights.max()
        self._reduction = None
        if length > _SHORT:
            self._reduction = _Reduction(grid, t)
            t, weights = self._reduction.t, self._reduction.forward(weights[None])[1][0]
        self._reflectors, self._coupling = _reflections(_polynomials(stretches(t), weights))
        self.grouping = self
        self.shifts = len(self._reflectors)
        self.paths, self.band_sizes = [self.shifts], [len(t) - 1]
        if self._reduction:
            self.paths, self.band_sizes = [1, *self.paths], [length - len(t), *self.band_sizes]

    def forward(self, signals: Floats) -> tuple[Details, Floats]:
        details = []
        if self._reduction:
            rest, signals = self._reduction.forward(signals)
            details.append([rest])
        turned = signals - signals @ self._reflectors.mT @ self._coupling @ self._reflectors
        turned = turned.swapaxes(0, 1)
        return [*details, [turned[..., 1:]]], turned[..., :1]

    def adjoint(self, details: Details, coarse: Floats | None = None) -> Floats:
        (band,) = details[-1]
        coarse = np.zeros((*band.shape[:2], 1)) if coarse is None else coarse
        turned = np.concatenate((coarse, band), axis=-1).swapaxes(0, 1)
        short = (turned - turned @ self._reflectors.mT @ self._coupling.mT @ self._reflectors).sum(
            axis=0
        )
        return self._reduction.adjoint(details[0][0], short) if self._reduction else short


class _Reduction:
    """Turns a curve into a short one at positions `t`, and a rest that has no quintic pieces.

    In each piece, the eigenvectors of position act as samples: they are Gauss's quadrature.
    """

    def __init__(self, grid: Grid, t: Floats) -> None:
        k = _PIECES.moments
        self._pieces = _PIECES.on(grid, math.ceil(math.log2(len(t) / _SHORT)), 1)
        sizes = self._pieces.grouping.band_sizes
        self._layout = layout(tuple(((1, size),) for size in sizes))
        units = np.tile(np.eye(k), (len(t) - sum(sizes)) // k)[:, None]
        vectors = self._pieces.adjoint(Packed(np.zeros((k, sum(sizes))), self._layout), units)
        position = self._pieces.forward(vectors * t)[1].reshape(k, -1, k).swapaxes(0, 1)
        nodes, self._turns = np.linalg.eigh(position)
        # LAPACK leaves signs open; fixing them gives every platform the same basis.
        self._turns *= np.copysign(1, self._turns[:, :1])
        self.t = nodes.ravel()

    def forward(self, signals: Floats) -> tuple[Floats, Floats]:
        details, coarse = self._pieces.forward(signals)
        short = coarse.reshape(len(signals), len(self._turns), 1, -1) @ self._turns
        return packed(details).values[:, None], short.reshape(len(signals), -1)

    def adjoint(self, rest: Floats, short: Floats) -> Floats:
        coarse = short.reshape(len(short), len(self._turns), 1, -1) @ self._turns.mT
        details = Packed(np.ascontiguousarray(rest[:, 0]), self._layout)
        return self._pieces.adjoint(details, coarse.reshape(len(short), 1, -1))


def _polynomials(axes: Floats, weights: Floats) -> Floats:
    """Weighted polynomials in Newton's form, shaped (axes, samples, degree).

    Each has a new root where the last was largest. These Leja points keep them far from dependent.
    """
    columns, rows = [np.broadcast_to(weights, axes.shape)], np.arange(len(axes))
    for _ in range(min(TERMS, len(weights)) - 1):
        peaks = np.abs(columns[-1]).argmax(axis=1)
        height = columns[-1][rows, peaks, None]
        columns.append(columns[-1] / np.where(height, height, 1) * (axes - axes[rows, peaks, None]))
    return np.stack(columns, axis=-1)


def _reflections(columns: Floats) -> tuple[Floats, Floats]:
    """The compact WY form of a complete QR factorisation: V and T, such that Q = I - V' T V."""
    packed, factors = np.linalg.qr(columns, mode="raw")
    terms = factors.shape[1]
    reflectors = (np.triu(packed, 1) + np.eye(*packed.shape[1:])) * np.sqrt(factors)[..., None]
    return reflectors, np.linalg.inv(np.triu(reflectors @ reflectors.mT, 1) + np.eye(terms))


@lru_cache(maxsize=8)
def _on_even_grid(shape: tuple[int, ...]) -> StretchedBasis:
    return StretchedBasis(Grid(shape))
