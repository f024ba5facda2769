"""The splines that are averaged: how each learns its length from the data, and its weight."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._types import Floats
from .pilot import Pilot, log_lengths_for
from .splines import LANES, SHORTEST, Fitted, Nodes, Splines, nearby_sums

_ORDERS = (2, 3, 4, 6)
_AMPLITUDES = np.array([0.6, 1.5, 5, 30])  # in standard deviations of the values
_STARTS_STIFF = np.array([False, True, False, True])  # wherever the pilot saw nothing
_ROUNDS_IF_CONSTANT, _ROUNDS = 3, 10
# `python -m validation.tuning derivatives` scores other values of these.
THRIFT = 1.4  # how much stiffer than is likeliest
REACH = 0.7  # in degrees of freedom, of the evidence on a length
PULL = 0.3  # towards the neighbours' lengths, in each round
CUTOFF = 0.3  # of a bandwidth; without one, order 2 would have no second derivative
# The next three are in nats for each degree of freedom.
CHARGE = 4.0
REBATE = 0.5
CHARGE_IF_VARYING = 0.7  # for having fitted the lengths too
MEMORY = 30.0  # in degrees of freedom, of the evidence on a weight
_NEGLIGIBLE = 1e-3  # weight


def candidates(nodes: Nodes, pilot: Pilot) -> Iterator[Splines]:
    """The splines of each order: first with one length, then with one that follows the curve."""
    needed = np.interp(nodes.positions, pilot.positions, pilot.needed)[:, None]
    finest = np.log(nodes.spacing * SHORTEST)[:, None]
    for order in _ORDERS:
        start, widest, local = (
            log_lengths_for(bandwidth, pilot.density, order, _AMPLITUDES)
            for bandwidth in (pilot.overall, 2 * nodes.span, needed)
        )
        cutoff = CUTOFF * pilot.overall / np.exp(start) if order == 2 else None
        splines = Splines(nodes, order, _AMPLITUDES, start, cutoff)
        for _ in range(_ROUNDS_IF_CONSTANT):
            lengths = np.clip(_improved(splines), finest.min(), widest)
            splines = replace(splines, log_lengths=lengths)
        yield splines
        local = np.where(_STARTS_STIFF, local, np.minimum(local, splines.log_lengths))
        splines = replace(splines, log_lengths=local)
        for _ in range(_ROUNDS):
            splines = replace(splines, log_lengths=np.clip(_improved(splines), finest, widest))
        yield splines


def _improved(splines: Splines) -> Floats:
    """The likeliest penalty has as much energy as freedom (Fellner 1986; Schall 1991).

    Distance is counted in degrees of freedom, so a length can change fast where it is short.
    """
    terms = _terms(splines.fit(), splines.log_lengths)
    sums = nearby_sums(terms, terms[2] / REACH) if splines.varies else terms.sum(axis=1)
    energy, freedom, leverage, log_lengths = sums
    step = np.log(THRIFT * freedom / energy) / (2 * splines.order - 1)
    return (1 - PULL) * splines.log_lengths + PULL * log_lengths / leverage + step


def _terms(fitted: Fitted, log_lengths: Floats) -> Floats:
    leverage = fitted.leverage + 1e-12
    floor = 1e-3 * leverage
    freedom = np.maximum(fitted.freedom, 0)
    return np.array([fitted.energy + floor, freedom + floor, leverage, leverage * log_lengths])


def averaged(
    candidates: list[Splines], understated: float, at: Floats, order: int
) -> tuple[Floats, Floats]:
    """The derivative at sorted positions, and its mean squared error, from weights that vary.

    A needless wiggle costs a derivative far more than it costs the values, so the estimate charges
    for each degree of freedom. Its error is taken with a rebate in place of that charge, over the
    rougher curves that the data cannot rule out.

    `understated` is the factor by which the noise was raised, perhaps wrongly.
    """
    positions = candidates[0].nodes.positions
    pairs = zip(candidates, _weights(candidates, understated), strict=True)
    weighted = ((splines, weights) for splines, weights in pairs if weights.any())
    place = np.interp(at, positions, np.arange(len(positions)))
    left = np.minimum(place.astype(np.intp), len(positions) - 2)
    beyond = (place - left)[:, None]
    origin, mean, rough_mean, square = np.zeros((4, len(at)))
    for index, (splines, weights) in enumerate(weighted):
        own, rough = weights.take(left, 1) * (1 - beyond) + weights.take(left + 1, 1) * beyond
        means, variances = splines.evaluate(at, order)
        if not index:  # this keeps the squares small
            origin += means[:, 1]
        means -= origin[:, None]
        mean += np.einsum("ij,ij->i", own, means)
        rough_mean += np.einsum("ij,ij->i", rough, means)
        square += np.einsum("ij,ij->i", rough, variances + means**2)
    return origin + mean, np.abs(square + mean * (mean - 2 * rough_mean))


def _weights(candidates: list[Splines], understated: float) -> Floats:
    """The weights for the estimate and for its error, shaped (candidates, 2, nodes, lanes)."""
    weights, leverages = np.empty((len(candidates), 2, len(candidates[0].nodes), LANES)), 0.0
    for splines, costs in zip(candidates, weights, strict=True):
        costs[:], leverage = _costs(splines, understated)
        leverages += leverage.mean(axis=1, keepdims=True) / len(candidates)
    for costs in weights:
        costs[:] = -nearby_sums(costs, np.divide(leverages, MEMORY))
    weights -= weights.max(axis=0).max(axis=-1, keepdims=True)
    np.exp(np.maximum(weights, -50, out=weights), out=weights)
    np.maximum(np.subtract(weights, _NEGLIGIBLE, out=weights), 0, out=weights)
    weights /= weights.sum(axis=0).sum(axis=-1, keepdims=True)
    return weights


def _costs(splines: Splines, understated: float) -> tuple[list[Floats], Floats]:
    """The two costs and the leverage at each node, which shares out the evidence's own charge."""
    nodes, fitted = splines.nodes, splines.fit()
    misfit = nodes.weights[:, None] * (nodes.values[:, None] - fitted.values) ** 2 / 2
    cost, leverage = misfit + fitted.energy / 2, fitted.leverage
    own_charge = -(fitted.evidence + cost.sum(axis=0)) / leverage.sum(axis=0)
    cost += (own_charge + CHARGE_IF_VARYING * splines.varies) * leverage
    rough = cost + (understated**2 - 1) * misfit - REBATE * leverage
    return [cost + misfit + CHARGE * leverage, rough], leverage
