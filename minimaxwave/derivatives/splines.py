"""Four splines at once. Each minimises its weighted squared residuals plus

    the integral of  sum over k = 1..m  of  c_k L(x)^(2k - 1) f_k(x)^2 / A^2,

where f_k is the k-th derivative and c_k^2 is m - 1 choose k - 1. As a prior, that says that the
curve changes by about A over the length L(x). The low derivatives keep the ends calm.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._kernels import call
from .._types import Floats, Mask

_NEIGHBOURS = 8  # whose steps say what the spacing is
LANES = 4
SHORTEST = 1 / 16  # length, over the spacing; a shorter would lose the variances in rounding


@dataclass(frozen=True, eq=False)
class Nodes:
    """The samples as the splines see them: merged where they crowd, and padded in gaps."""

    positions: Floats
    weights: Floats  # one over the variance of the value; zero in gaps
    values: Floats
    spreads: Floats  # the variance of the positions that were merged
    jumps: Floats  # the height of the jump just before the node, or zero

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def span(self) -> float:
        return float(self.positions[-1] - self.positions[0])

    @cached_property
    def steps(self) -> Floats:
        """The distance from the node before."""
        return np.diff(self.positions, prepend=self.positions[0])

    @cached_property
    def table(self) -> Floats:
        """The nodes as the kernel reads them."""
        rows = self.steps, self.weights, self.values, self.spreads, self.jumps
        return np.pad(rows, ((0, 0), (0, 1)))

    @cached_property
    def spacing(self) -> Floats:
        """The mean step on the denser side of each node, which one gap or near tie leaves alone."""
        count = min(_NEIGHBOURS, len(self) - 1)
        means = (self.positions[count:] - self.positions[:-count]) / count
        sides = np.pad(means, count, mode="edge")
        return np.minimum(sides[:-count], sides[count:])

    def merged(self, cells: Floats) -> "Nodes":
        """Neighbours in the same cell become one, unless a jump parts them."""
        is_first: Mask = (np.diff(cells, prepend=np.nan) != 0) | (self.jumps != 0)
        if is_first.all():
            return self
        starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        weights = np.add.reduceat(self.weights, starts)
        shares = self.weights / weights[group]

        def mean(terms: Floats) -> Floats:
            return np.add.reduceat(shares * terms, starts)

        positions = self.positions[starts] + mean(self.positions - self.positions[starts][group])
        spreads = mean(self.spreads + (self.positions - positions[group]) ** 2)
        return Nodes(positions, weights, mean(self.values), spreads, self.jumps[starts])

    def padded(self, first: float, last: float) -> "Nodes":
        """The nodes, and empty ones that reach these positions and let the curve bend in gaps.

        Their steps grow by doubling, since an abrupt change would lose the variances in rounding.
        """
        nodes = self._with_empty(np.array([first, last]))
        beside = np.minimum(nodes.spacing, np.roll(nodes.spacing, 1))
        halvings = np.log2(np.maximum(nodes.steps / beside, 1)).astype(int)
        gaps = np.flatnonzero((halvings > 1) & (nodes.jumps == 0))
        depth = np.arange(1, halvings.max() + 1)
        is_needed = depth <= halvings[gaps, None]
        reach = nodes.steps[gaps, None] / 2.0**depth
        from_left = (nodes.positions[gaps - 1, None] + reach)[is_needed]
        from_right = (nodes.positions[gaps, None] - reach)[is_needed & (depth > 1)]
        return nodes._with_empty(np.concatenate([from_left, from_right]))

    def _with_empty(self, positions: Floats) -> "Nodes":
        positions = np.setdiff1d(positions, self.positions)
        if not positions.size:
            return self
        places = np.searchsorted(self.positions, positions)
        rest = (self.weights, self.values, self.spreads, self.jumps)
        return Nodes(
            np.insert(self.positions, places, positions), *(np.insert(a, places, 0) for a in rest)
        )


def usual_step(positions: Floats) -> float:
    """The median step, over stretches too long for clusters to mislead, and too short for a gap."""
    run = max(1, len(positions) // 6)
    return float(np.median(positions[run:] - positions[:-run])) / run


class Fitted(NamedTuple):
    """A fit of four splines. Its arrays are shaped (nodes, lanes), but for the last two."""

    values: Floats
    variance: Floats
    energy: Floats  # the penalty that is paid
    freedom: Floats  # what that would be on average, if the prior were true
    leverage: Floats  # the degrees of freedom that are spent
    cost: Floats  # the sum that is minimised
    evidence: Floats  # ln of the marginal likelihood, less a constant


@dataclass(frozen=True, eq=False)
class Splines:
    nodes: Nodes
    order: int  # m; the kernel knows 3, 4 and 6, which may include the cutoff's
    amplitudes: Floats  # A, for each lane
    log_lengths: Floats  # ln L; it broadcasts to (nodes, lanes)
    cutoff: Floats | None = None  # if given, derivative m + 1 acts too, below this share of L

    @property
    def varies(self) -> bool:
        return self.log_lengths.ndim > 1

    def fit(self) -> Fitted:
        found, costs = self._run(0, 0, None, None, None)
        leverage = np.clip(found[1] * self.nodes.weights[:, None], 0, 1)
        evidence = (costs[3] - costs[1] - costs[0]) / 2
        return Fitted(found[0], found[1], found[2], found[3], leverage, costs[0], evidence)

    def evaluate(self, positions: Floats, derivative: int) -> tuple[Floats, Floats]:
        """The posterior mean and variance at sorted positions, shaped (positions, lanes)."""
        after = np.searchsorted(self.nodes.positions, positions).astype(np.int64)
        answers = np.empty((2, len(positions), LANES))
        offsets = positions - self.nodes.positions[after]
        self._run(len(positions), derivative, after, offsets, answers)
        return answers[0], np.abs(answers[1])

    def _run(self, *question: object) -> tuple[Floats, Floats]:
        m, n = self.order, len(self.nodes)
        lengths = np.maximum(np.exp(self.log_lengths), self.nodes.spacing[:, None] * SHORTEST)
        strengths = np.sqrt([[math.comb(m - 1, k)] for k in range(m)]) / self.amplitudes**2
        if self.cutoff is not None:
            m, strengths = m + 1, np.vstack([strengths, strengths[-1] * self.cutoff**2])
        work = np.empty((n + np.count_nonzero(self.nodes.jumps), m + 2, LANES))
        found, costs = np.empty((4, n, LANES)), np.empty((4, LANES))
        call("splines", m, n, self.nodes.table, lengths, strengths, work, found, costs, *question)
        return found, costs


def nearby_sums(terms: Floats, distances: Floats) -> Floats:
    """Sums of (rows, nodes, lanes) along the nodes. A term fades by about e in a distance of 1."""
    terms, sums = np.ascontiguousarray(terms), np.empty(terms.shape)
    keep = np.divide(1, 1 + distances, out=np.empty(terms.shape[1:]))
    call("fading_sums", len(terms), terms.shape[1], keep, terms, sums)
    return sums
