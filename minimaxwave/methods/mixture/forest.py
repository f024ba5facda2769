"""Which cell lies under which: the trees of a basis, for all its shifts at once."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._types import Floats, Indices
from ...bases import Basis
from .cells import Cells


@dataclass(frozen=True, eq=False)
class Layer:
    """One level's cells, numbered by path, then band, then position."""

    paths: int
    bands: list[Cells]
    sizes: Floats  # coefficients in each cell of one path
    roots: Indices  # the cells of one path that have no parent
    # The next two refer to the layer below, and use one past the last cell for "none".
    children: Indices  # (places, cells): the usual number of children of each cell
    parents: Indices  # (this layer's paths, the lower layer's cells on one path)
    extra_children: list[tuple[Indices, Indices]]  # (cells, children), where ends have more


@lru_cache(maxsize=32)
def forest(basis: Basis, shapes: tuple[tuple[tuple[int, ...], ...], ...], side: int) -> list[Layer]:
    """The layers of the basis's coarsest levels, whose bands have `shapes`."""
    first = len(basis.paths) - len(shapes)
    tilings = [[Cells(shape, side) for shape in level] for level in shapes]
    layers = []
    parents = np.empty((basis.paths[first], 0), dtype=np.intp)
    for depth, bands in enumerate(tilings):
        level = first + depth
        paths = basis.paths[level]
        sizes = np.concatenate([cells.sizes() for cells in bands])
        count = paths * len(sizes)
        paths_below = basis.paths[level - 1] if depth else 1
        children, extra = _children(parents, paths_below, count, 2 ** len(basis.shape))
        if depth + 1 < len(tilings):
            above = _parents(basis, level, bands, tilings[depth + 1])
            roots = np.flatnonzero(above[0] == len(above) * _count(tilings[depth + 1]))
        else:
            above, roots = parents, np.arange(len(sizes))
        layers.append(Layer(paths, bands, sizes, roots, children, parents, extra))
        parents = above
    return layers


def _count(bands: list[Cells]) -> int:
    return sum(math.prod(cells.shape) for cells in bands)


def _parents(basis: Basis, level: int, bands: list[Cells], above: list[Cells]) -> Indices:
    paths = basis.paths[level + 1]
    pieces = []
    for band, cells in enumerate(bands):
        link = basis.parents(level, band)
        if link is None:
            pieces.append(np.full((paths, _count([cells])), paths * _count(above)))
            continue
        parent_band, along_axes = link
        index = np.zeros((paths, 1), dtype=np.intp)
        for axis, along in enumerate(along_axes):
            length = cells.band_shape[axis]
            middles = np.minimum(np.arange(0, length, cells.side) + cells.side // 2, length - 1)
            parent = (middles[None] if along is None else along[:, middles]) // cells.side
            index = index[:, :, None] * above[parent_band].shape[axis] + parent[:, None]
            index = index.reshape(paths, -1)
        offsets = np.arange(paths)[:, None] * _count(above) + _count(above[:parent_band])
        pieces.append(index + offsets)
    return np.concatenate(pieces, axis=1)


def _children(
    parents: Indices, paths_below: int, count: int, usual: int
) -> tuple[Indices, list[tuple[Indices, Indices]]]:
    paths, width = parents.shape
    child = ((np.arange(paths) % paths_below * width)[:, None] + np.arange(width)).ravel()
    order = np.argsort(parents.ravel(), kind="stable")
    order = order[parents.ravel()[order] < count]
    parent, child = parents.ravel()[order], child[order]
    place = np.arange(len(parent)) - np.searchsorted(parent, parent)
    places = place.max(initial=-1) + 1
    children = np.full((min(usual, places), count), paths_below * width)
    regular = place < usual
    children[place[regular], parent[regular]] = child[regular]
    extra = [(parent[place == k], child[place == k]) for k in range(usual, places)]
    return children, extra
