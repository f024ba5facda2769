"""A rule for normal means, applied to each band of one basis."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._types import Floats
from ..bases import Basis, Details, Grid, Wavelets, deepest_level, table_copies
from ..constants import minimax_bound
from ..guarantee import Caveat, Proof, unproven
from ..rules import JamesStein, Rule, Threshold, ZhouHwang
from ..rules._fast_path import fast_changes
from .base import Shrunk, Transform

_COEFFICIENTS_PER_BATCH = 2**19


@lru_cache(maxsize=64)
def published_levels(shape: tuple[int, ...]) -> int:
    """Zhou and Hwang's (2005) depth: it leaves 2^L coefficients, L = ceil(log2(ln n) + 1)."""
    length = max(shape)
    return max(1, deepest_level(length) - math.ceil(math.log2(math.log(length)) + 1))


@dataclass(frozen=True)
class Levelwise:
    """Level-by-level shrinkage, with cycle spinning (Coifman and Donoho 1995)."""

    name: str
    rule: Rule
    family: Wavelets
    levels: int | None
    shifts: int
    is_published = True

    def depth(self, shape: tuple[int, ...]) -> int:
        return self.levels or published_levels(shape)

    def batch_size(self, shape: tuple[int, ...]) -> int:
        size = math.prod(shape) * table_copies(shape, self.shifts)
        return max(1, int(_COEFFICIENTS_PER_BATCH / size))

    def working_copies(self, shape: tuple[int, ...], is_uneven: bool) -> float:
        end_blocks = 3 * self.family.support * min(1, 16 * self.shifts / math.prod(shape))
        return 12 + (3 + 16 * is_uneven) * table_copies(shape, self.shifts) + end_blocks

    def shrink(self, grid: Grid, transform: Transform) -> list[Shrunk]:
        basis = self.basis(grid, self.depth(grid.shape), self.shifts)
        return [self.shrink_in(basis, transform(basis))]

    def basis(self, grid: Grid, levels: int, shifts: int) -> Basis:
        family = self.family.for_uneven_grids() if grid.is_uneven else self.family
        return family.on(grid, levels, shifts)

    def shrink_in(self, basis: Basis, levels: Details) -> Shrunk:
        rule = self._rule(basis)
        if len(basis.grouping.shape) == 1 and (fast := fast_changes(rule, [b for (b,) in levels])):
            change = [[band] for band in fast]
        else:
            change = [[_change(rule, band) for band in level] for level in levels]
        if basis.grouping.shifts > 1:
            for level, share in zip(change, basis.grouping.shares, strict=True):
                for band in level:
                    band *= share.reshape(-1, *[1] * len(basis.grouping.shape))
        return Shrunk(basis, change, 1.0)

    def for_report(self, parts: list[Shrunk], grid: Grid) -> Basis:
        return parts[0].basis

    def narrowed(self, parts: list[Shrunk]) -> "Levelwise":
        return self

    def divergence(self, basis: Basis, details: Details) -> Floats | None:
        rule = self._rule(basis)
        total = np.zeros(len(details[0][0]))
        for level, share in zip(details, basis.grouping.shares, strict=True):
            for band in level:
                total += (rule.divergence(_flat(band)) - band[0, 0].size) @ share
        return total

    def describe(self, basis: Basis, band: Floats, estimate: Floats) -> dict[str, Floats]:
        rule, band = self._rule(basis), _flat(band)
        return {
            **rule.parameters(band),
            "kept": np.sum(np.asarray(rule.shrink(band)) != 0, axis=-1),
        }

    def proof(self, basis: Basis) -> Proof | Caveat:
        rule = self._rule(basis)
        failing = [size for size in basis.grouping.band_sizes if not rule.is_minimax(size)]
        if failing:
            return unproven(
                "{why}",
                "use {method:'mixture'} or {method:'zhou-hwang-minimax'}",
                why=_why_not(rule, failing[0]),
            )
        sources: dict[type, str] = {
            ZhouHwang: "Theorem 3 and Corollary 5 of Zhou and Hwang (2005)",
            JamesStein: "the theorem of James and Stein (1961)",
        }
        source = sources.get(type(rule), f"what {rule!r} states of itself")
        return Proof(source, _margin(rule, basis.grouping.band_sizes))

    def _rule(self, basis: Basis) -> Rule:
        return self.rule.for_signal(math.prod(basis.grouping.shape), sum(basis.grouping.band_sizes))


def _flat(band: Floats) -> Floats:
    flat = band.reshape(*band.shape[:2], -1)
    flat.flags.writeable = False  # a rule that worked in place would seem to change nothing
    return flat


def _change(rule: Rule, band: Floats) -> Floats:
    flat = _flat(band)
    estimate = rule.shrink(flat)
    if np.shape(estimate) != flat.shape:
        raise ValueError(
            f"{rule!r} returned shape {np.shape(estimate)} for an input of shape {flat.shape}. "
            "A rule's shrink must keep the shape, and work along the last axis."
        )
    return np.subtract(np.reshape(estimate, band.shape), band, out=band)


def _margin(rule: Rule, sizes: list[int]) -> float | None:
    """The factor by which sigma may be too high. Such a factor multiplies a by its square."""
    if type(rule) is JamesStein:
        return math.sqrt(2)
    if type(rule) is not ZhouHwang:
        return math.inf if type(rule) is Threshold else None
    if isinstance(rule.beta, str):
        return math.inf  # it is minimax only where it leaves the data alone
    used = ((minimax_bound(size, rule.beta), rule._a(size, rule.beta)) for size in sizes)
    return min((math.sqrt(max(1, bound / a)) for bound, a in used if a), default=math.inf)


def _why_not(rule: Rule, size: int) -> str:
    if isinstance(rule, Threshold):
        return "a fixed threshold can do worse than the raw data on a dense signal"
    if not isinstance(rule, ZhouHwang):
        return f"no proof covers {rule!r}"
    if isinstance(rule.beta, str):
        return "no proof covers a beta chosen from the data"
    if rule.beta <= 1:
        return "Theorem 3 needs beta above 1"
    return f"a exceeds the bound of Theorem 3 on a level of {size} coefficients"
