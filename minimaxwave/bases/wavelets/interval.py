"""An exactly orthogonal transform for any length, after Cohen, Daubechies and Vial (1993).

Ordinary filters cover the interior. What they leave at each end is a small space, split
into the part that low-degree polynomials project to (coarse) and the rest (details). The
right end absorbs the odd sample, so both phases give outputs of the same lengths. Once the
coarse vector is too short for that, a cosine basis finishes the job.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..._types import Floats, Indices
from .filters import FilterBank
from .step import INTERVAL, BasisStep, Form, Step

_MOST_END_ENTRIES = 3


@dataclass(frozen=True, eq=False)
class IntervalStep(Step):
    bank: FilterBank
    size: int
    ends: int  # coarse entries at each end
    start: int  # of the first ordinary filter
    pairs: int  # of ordinary filters
    left: Floats  # (paths, samples, coefficients), coarse first
    right: Floats  # the same, coarse last

    @property
    def form(self) -> Form:
        return Form(INTERVAL, self.start, self.pairs, self.ends, self.left, self.right)

    def centres(self, detail: bool) -> Floats:
        centre = self.bank.high_centre if detail else self.bank.low_centre
        interior = self.start + centre + 2.0 * np.arange(self.pairs)
        before = self.left.shape[2] - self.ends if detail else self.ends
        after = self.right.shape[2] - self.ends if detail else self.ends
        left = np.linspace(-0.5, interior[0] - 1, 2 * before + 1)[1::2]
        right = np.linspace(interior[-1] + 1, self.size - 0.5, 2 * after + 1)[1::2]
        return np.concatenate((left, interior, right))

    def to_coarse(self, positions: Floats) -> Floats:
        centres = self.centres(False)
        return np.interp(positions, centres, np.arange(centres.size))


@dataclass(frozen=True, eq=False)
class _End:
    """What polynomials look like at one end of a coarse vector, indexed from that end."""

    entries: Floats  # (paths, end entries, degree): the ends of a vector that is index**degree
    edge: Floats  # (paths,): the index at which the signal stops

    def monomials(self, length: int) -> Floats:
        paths, ends, _ = self.entries.shape
        vectors = np.tile(_powers(np.arange(length), ends), (paths, 1, 1))
        vectors[:, :ends] = self.entries
        return vectors

    def split(self, taps: tuple[float, ...], gap: int) -> tuple[Floats, "_End"]:
        """The end block when ordinary filters start `gap` samples in, and the next end."""
        ends = self.entries.shape[1]
        space = _uncovered(taps, gap)
        projected = space.T @ self.monomials(len(space))
        block = space @ np.linalg.qr(projected, mode="complete")[0]
        # Eigenvectors of position are the most local basis of the details.
        details = block[..., ends:]
        position = details.swapaxes(1, 2) * np.arange(len(space)) @ details
        block[..., ends:] = details @ np.linalg.eigh(position)[1]
        # LAPACK leaves signs open; fixing them gives every platform the same basis.
        block *= np.where(np.cos(np.arange(len(space))) @ block < 0, -1.0, 1.0)[:, None]

        low = np.array(taps)
        offsets = gap + np.arange(len(low))
        filtered = np.array([low @ _powers(offsets + 2 * k, ends) for k in range(ends)])
        to_new_index = np.linalg.solve(filtered, _powers(ends + np.arange(ends), ends))
        entries = block[..., :ends].swapaxes(1, 2) @ self.monomials(len(space)) @ to_new_index
        return block, _End(entries, ends + (self.edge - offsets @ low / low.sum()) / 2)

    def sample(self, functions: Floats, at: Floats) -> Floats:
        """End entries of smooth functions, given their values (paths, points, functions)."""
        return self.entries @ np.linalg.pinv(_powers(at, self.entries.shape[1])) @ functions


def _powers(x: ArrayLike, count: int) -> Floats:
    return np.asarray(x, dtype=np.float64)[..., None] ** np.arange(count)


@lru_cache(maxsize=256)
def _uncovered(taps: tuple[float, ...], gap: int) -> Floats:
    """An orthonormal basis of what filters that start at `gap` leave uncovered."""
    overlap = len(taps) - 2
    rows = FilterBank("", taps).rows(len(taps))[:, :overlap]
    projector = np.eye(gap + overlap)
    projector[gap:, gap:] -= rows.T @ rows
    return np.linalg.eigh(projector)[1][:, overlap // 2 :]


@dataclass(frozen=True, eq=False)
class IntervalAxis:
    """The coarse vector of an axis on each path, from which the next step is made."""

    bank: FilterBank
    size: int
    levels_left: int
    left: _End
    right: _End
    in_cosines: bool = False

    @classmethod
    def of_samples(cls, bank: FilterBank, size: int, levels: int) -> "IntervalAxis":
        ends = bank.vanishing_moments(at_most=_MOST_END_ENTRIES)
        end = _End(_powers(np.arange(ends), ends)[None], np.array([-0.5]))
        return cls(bank, size, levels, end, end)

    @property
    def _ends(self) -> int:
        return int(self.left.entries.shape[1])

    @property
    def has_phases(self) -> bool:
        return not self.in_cosines and self.size > 2 * (len(self.bank.taps) + self._ends)

    def step(self, phase: int) -> tuple[Step, "IntervalAxis"]:
        following = replace(self, levels_left=self.levels_left - 1)
        if not self.has_phases:
            size = min(2**following.levels_left, max(1, 2 * self.size // 3))
            basis = None if self.in_cosines else self._cosine_basis()
            return BasisStep(self.size, size, basis), replace(following, size=size, in_cosines=True)

        taps, ends = self.bank.taps, self._ends
        start = ends + phase
        pairs = (self.size - 2 * ends - len(taps) + 1) // 2
        left_block, left = self.left.split(taps, start)
        gap = self.size - start - 2 * pairs - len(taps) + 2
        right_block, right = self.right.split(taps[::-1], gap)
        right_block = right_block[:, ::-1, ::-1]
        step = IntervalStep(self.bank, self.size, ends, start, pairs, left_block, right_block)
        return step, replace(following, size=pairs + 2 * ends, left=left, right=right)

    def _cosine_basis(self) -> Floats:
        """Polynomials up to degree 2, so that trends stay coarse, then ever faster cosines."""
        size, ends = self.size, self._ends
        first, last = self.left.edge[:, None], size - 1 - self.right.edge[:, None]

        def functions(index: Floats) -> Floats:
            time = (index - first) / (last - first)
            values = np.cos(np.pi * time[..., None] * np.arange(size))
            values[..., :3] = _powers(time - 0.5, 3)[..., :size]
            return values

        basis = functions(np.arange(float(size)))
        if size > 2 * ends:
            spread = (np.arange(2 * ends) + 0.5) / (2 * ends)
            at = self.left.edge[:, None] + spread * (ends - 0.5 - self.left.edge[:, None])
            basis[:, :ends] = self.left.sample(functions(at), at)
            at = self.right.edge[:, None] + spread * (ends - 0.5 - self.right.edge[:, None])
            basis[:, : -ends - 1 : -1] = self.right.sample(functions(size - 1 - at), at)
        return np.linalg.qr(basis)[0]

    def on_paths(self, paths: Indices) -> "IntervalAxis":
        left, right = (_End(end.entries[paths], end.edge[paths]) for end in (self.left, self.right))
        return replace(self, left=left, right=right)

    def joined(self, other: "IntervalAxis") -> "IntervalAxis":
        left, right = (
            _End(np.concatenate((a.entries, b.entries)), np.concatenate((a.edge, b.edge)))
            for a, b in ((self.left, other.left), (self.right, other.right))
        )
        return replace(self, left=left, right=right)
