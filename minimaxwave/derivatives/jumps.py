"""Jumps, which a spline would ring beside. It is given a free level after each.

A jump is a step, with at most one sample on the way up, that explains the samples around it, and
does so plainly better than any gradual rise.
"""

import math

import numpy as np

from .._types import Floats, Indices, Mask
from .splines import Nodes

_SIDES = (5, 10, 20, 40)  # samples on each side
_FEWEST_ON_A_SIDE = 3
_RISES = np.array([1.5, 3.0, 6.0])  # the half widths of the rivals, in steps
_SUSPECT = 2.2  # standard errors, of a step beyond those around it
_MARGINS = np.array([4, 8, 12, 16])  # in squared standard errors, over those and over a quintic
_NEGLIGIBLE = 1e-3  # misfit, as a share of what the jump explains
_AT_ONCE = 2**11


def jump_heights(nodes: Nodes) -> Floats:
    """The height of the jump just before each node, or zero."""
    heights, right = np.zeros(len(nodes)), _suspects(nodes)
    heights[right] = _heights(nodes, right - 1, right)
    # A sample that was taken during the jump lies part of the way up, and cuts it in two.
    right, rises = right[heights[right] == 0], np.diff(nodes.values, prepend=0)
    middle = right - (rises[right] * (rises[right - 1] - rises[right + 1]) > 0)
    middle = middle[rises[middle] * rises[middle + 1] > 0]
    shares = _heights(nodes, middle - 1, middle + 1) / (rises[middle] + rises[middle + 1])
    middle, shares = middle[shares > 0], shares[shares > 0]
    heights[middle], heights[middle + 1] = shares * rises[middle], shares * rises[middle + 1]
    return heights


def _heights(nodes: Nodes, left: Indices, right: Indices) -> Floats:
    heights = np.zeros(len(left))
    for start in range(0, len(left), _AT_ONCE):
        which = np.arange(start, min(start + _AT_ONCE, len(left)))
        for side in _SIDES:
            heights[which], is_open = _judged(nodes, left[which], right[which], side)
            if not (which := which[is_open]).size:
                break
    return heights


def _suspects(nodes: Nodes) -> Indices:
    if len(nodes) < 2 * _SIDES[0]:
        return np.empty(0, np.intp)
    windows = np.lib.stride_tricks.sliding_window_view
    steps, rises = nodes.steps[1:], np.diff(nodes.values)
    usual = np.median(windows(np.pad(rises / steps, 3, mode="reflect"), 7), axis=1)
    errors = np.sqrt(1 / nodes.weights[1:] + 1 / nodes.weights[:-1])
    surprise = np.abs(rises - usual * steps) / errors
    is_largest = surprise == windows(np.pad(surprise, 1), 3).max(axis=1)
    places = np.flatnonzero(is_largest & (surprise > _SUSPECT)) + 1
    return places[(places >= _FEWEST_ON_A_SIDE) & (places <= len(nodes) - _FEWEST_ON_A_SIDE)]


def _judged(nodes: Nodes, left: Indices, right: Indices, side: int) -> tuple[Floats, Mask]:
    """The heights of those that are jumps, and for which a wider window may yet show one."""
    index = np.hstack([left[:, None] - np.arange(side), right[:, None] + np.arange(side)])
    is_inside = (index >= 0) & (index < len(nodes))
    index = np.clip(index, 0, len(nodes) - 1)
    roots, width = (
        np.sqrt(nodes.weights[index]) * is_inside,
        np.diff(nodes.positions[index[:, ::side]]),
    )
    offsets = nodes.positions[index] - nodes.positions[right, None] + width / 2
    u = offsets / np.abs(offsets).max(axis=1, keepdims=True)
    in_steps = offsets / np.maximum(width / (right - left)[:, None], nodes.spacing[right, None])

    trends = np.stack([np.ones_like(u), u, u * u, u**3, np.abs(u)], axis=-1)
    trends = np.linalg.qr(trends * roots[..., None])[0]
    shapes = [np.sign(u) / 2, *np.tanh(in_steps / _RISES[:, None, None]), u**5]
    columns = np.stack([nodes.values[index], *shapes], axis=-1) * roots[..., None]
    columns -= trends @ (trends.mT @ columns)
    products = (columns[..., :1] * columns).sum(axis=1)
    sizes = products[:, 1:] / ((columns[..., 1:] ** 2).sum(axis=1) + 1e-300)
    explained = sizes * products[:, 1:]

    gain, lead = explained[:, 0], explained[:, :1] - explained[:, 1:]
    misfit, freedom = products[:, 0] - gain, is_inside.sum(axis=1) - 6
    fits = misfit < freedom + 4 * np.sqrt(2 * freedom) + _NEGLIGIBLE * gain
    scale = np.maximum(misfit / freedom, 1)
    is_plain = gain > scale * (2 * math.log(len(nodes)) + 12)
    is_jump = fits & is_plain & (lead > scale[:, None] * _MARGINS).all(axis=1)
    return np.where(is_jump, sizes[:, 0], 0), fits & ~is_jump & (lead > -_MARGINS).all(axis=1)


def jump_part(nodes: Nodes, positions: Floats, derivative: int) -> Floats:
    """What the splines leave out: each jump is a straight rise between its two samples.

    At those two, the derivatives are what central differences would give.
    """
    after = np.minimum(np.searchsorted(nodes.positions, positions), len(nodes) - 1)
    short = nodes.positions[after] - positions
    slopes = np.divide(nodes.jumps, nodes.steps, out=np.zeros(len(nodes)), where=nodes.jumps != 0)
    widths = nodes.steps + np.append(nodes.steps[1:], 0)
    if derivative == 1:
        at_nodes = (nodes.jumps + np.append(nodes.jumps[1:], 0)) / widths
        return np.where(short > 0, slopes[after], at_nodes[after])
    return np.where(short > 0, 0, (2 * np.diff(slopes, append=0) / widths)[after])
