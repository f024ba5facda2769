"""A pilot estimate, from splines of every constant stiffness: how fine is the detail, and where?

It is measured as a bandwidth, about the distance over which a spline averages. Unlike the length
of a prior, that means the same for splines of any order and amplitude.
"""

import math
from typing import NamedTuple

import numpy as np

from .._types import Floats
from .splines import LANES, Fitted, Nodes, Splines, usual_step

_ORDER, _AMPLITUDE = 4, 3.0
WIDENING = 0.3  # how fast the bandwidth may grow with the distance from a feature
_ERROR_OF_LEVEL = 8.0  # at most, over the root of the number of samples
_CELL = 0.25  # of a bandwidth


class Pilot(NamedTuple):
    density: float  # the typical weight in a unit of distance
    understated: float  # how many times stronger the noise is than was said, if more than once
    overall: float  # the likeliest bandwidth, if one must serve everywhere
    positions: Floats
    needed: Floats  # the widest that loses no plain feature, at those positions


def pilot_of(nodes: Nodes) -> Pilot:
    """A feature is plain where a spline differs from the next stiffer by more than noise could."""
    is_seen = nodes.weights > 0
    density = float(np.median(nodes.weights[is_seen])) / usual_step(nodes.positions[is_seen])
    finest, span = nodes.spacing.min() / 4, nodes.span
    groups = math.ceil(math.log2(span / finest) / LANES)
    ladder = np.geomspace(span, finest, groups * LANES)
    needed, stiffer, likeliest = np.full(len(nodes), span), None, []
    amplitudes, threshold = np.full(LANES, _AMPLITUDE), math.log(len(nodes)) + 2
    for bandwidths in ladder.reshape(groups, LANES):
        log_lengths = log_lengths_for(bandwidths, density, _ORDER, amplitudes)
        fitted = Splines(nodes, _ORDER, amplitudes, log_lengths).fit()
        likeliest.append(_likeliest(nodes, fitted, bandwidths))
        for bandwidth, values, variance in zip(
            bandwidths, fitted.values.T, fitted.variance.T, strict=True
        ):
            if stiffer is not None:
                is_plain = (values - stiffer) ** 2 > threshold * variance
                needed[is_plain & is_seen] = bandwidth
            stiffer = values
    _, understated, overall = max(likeliest)
    return Pilot(density, understated, overall, nodes.positions, _gradual(needed, nodes.positions))


def _likeliest(nodes: Nodes, fitted: Fitted, bandwidths: Floats) -> tuple[float, float, float]:
    """The evidence, noise level and bandwidth of the best lane.

    A noise level that was estimated from few samples may be too low, and a derivative that follows
    noise is ruined. So the level may rise, by as much as such an estimate could err.
    """
    count = np.count_nonzero(nodes.weights)
    most = (1 + _ERROR_OF_LEVEL / math.sqrt(count)) ** 2
    squares = nodes.weights[:, None] * (nodes.values[:, None] - fitted.values) ** 2
    cost = fitted.cost
    variances = np.clip(cost / count, 1, most)
    evidence = fitted.evidence + (cost * (1 - 1 / variances) - count * np.log(variances)) / 2
    best = int(np.argmax(evidence))
    left = np.sum(1 - fitted.leverage[nodes.weights > 0, best])
    variance = (np.minimum(squares[:, best], 6 * most).sum() + 1) / (left + 1)
    return float(evidence[best]), math.sqrt(min(max(variance, 1), most)), float(bandwidths[best])


def cells(nodes: Nodes, pilot: Pilot) -> Floats:
    """A label for each stretch that is so much shorter than any detail that it can be merged."""
    bandwidths = np.minimum(
        np.interp(nodes.positions, pilot.positions, pilot.needed), pilot.overall
    )
    return np.floor(np.cumsum(np.minimum(nodes.steps / bandwidths / _CELL, 1)))


def log_lengths_for(
    bandwidths: Floats | float, density: float, order: int, amplitudes: Floats
) -> Floats:
    """The lengths at which the top penalty balances the data, at a frequency of 1 / bandwidth."""
    return (2 * order * np.log(bandwidths) + np.log(density * amplitudes**2)) / (2 * order - 1)


def _gradual(bandwidths: Floats, positions: Floats) -> Floats:
    """The widest bandwidths that are nowhere above these, and grow only so fast."""
    ramp = WIDENING * positions
    rightwards = np.minimum.accumulate(bandwidths - ramp) + ramp
    leftwards = np.minimum.accumulate((bandwidths + ramp)[::-1])[::-1] - ramp
    return np.maximum(np.minimum(rightwards, leftwards), bandwidths.min())
