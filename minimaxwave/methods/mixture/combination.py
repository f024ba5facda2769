"""The mixture: z + c grad log M(z), for a superharmonic M.

Each model and shift has a marginal density m that is superharmonic, because u(z, v) solves
the heat equation in v (Stein 1981). M is their geometric mean over shifts, then a power mean
over models, which extends the sum of George (1986). Each stretch of the smooth model counts as
a model. Both means are concave and increasing, so M is superharmonic too, and for 0 < c <= 2
Stein's lemma gives

    SURE = n + 2c laplacian(M) / M - c (2 - c) |grad log M|^2 <= n    at every z.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._types import Floats
from ...bases import (
    Basis,
    Cosines,
    Details,
    Family,
    Grid,
    Stretched,
    Wavelets,
    deepest_level,
    filter_bank,
    table_copies,
)
from ...guarantee import Proof
from .. import progress
from ..base import Shrunk, Transform
from . import models
from .inference import InBasis
from .priors import PRIORS, Prior
from .weighing import ModelAverage, Weighed

_OWN_SHIFTS = 16
# Each basis then has noise levels of its own, so their densities are only roughly comparable.
_TRUST_IF_CORRELATED = 0.2
_WORTH_A_SECOND_PASS = 0.01


def overshoot(samples: int) -> float:
    """The factor c on the gradient, which makes up for v lying about sqrt(2 / n) above 1."""
    return 1 + math.sqrt(2 / samples)


@dataclass(frozen=True)
class Mixture:
    """Multiple shrinkage (George 1986) over bases, priors and shifts."""

    families: tuple[Wavelets, ...]  # empty for the mixture's own
    levels: int | None
    boundary: str
    shifts: int | None
    only: frozenset[str] | None = None  # the names of the bases to try, if not all
    name = "mixture"
    is_published = False

    @property
    def family(self) -> Family:
        return (
            self.families[0]
            if len(self.families) == 1
            else Wavelets(filter_bank("sym8"), self.boundary)
        )

    def priors(self, grid: Grid) -> dict[Family, tuple[Prior, ...]]:
        uneven = grid.is_uneven and self.boundary != "periodic"
        if not self.families:
            own = models.own_models(grid.shape, self.boundary, uneven)
            if self._needs_no_levels(grid) and grid.shape[0] <= models.LONGEST_STRETCHED:
                own[Stretched()] = (PRIORS["gentle"],)
            return own
        families = [*self.families, *(each.for_uneven_grids() for each in self.families if uneven)]
        return {family: models.priors_for(family, len(grid.shape)) for family in families}

    def basis(self, family: Family, grid: Grid) -> Basis:
        return family.on(grid, self.depth(grid.shape), self.shifts or _OWN_SHIFTS)

    def depth(self, shape: tuple[int, ...]) -> int:
        return self.levels or deepest_level(max(shape))

    def batch_size(self, shape: tuple[int, ...]) -> int:
        return 1

    def working_copies(self, shape: tuple[int, ...], is_uneven: bool) -> float:
        samples, shifts = math.prod(shape), self.shifts or _OWN_SHIFTS
        coefficients = (len(self.priors(Grid(shape))) + 3) * table_copies(shape, shifts)
        coefficients += 15 * is_uneven * table_copies(shape, shifts)  # the QR factors
        trees = min(300, 2e7 / samples)  # they cover only so many cells
        histograms = 6000 * min(1, shifts / samples)  # one for each path
        return 10 + coefficients + trees + histograms

    def cosines(self, grid: Grid) -> list[Cosines]:
        lengths = models.block_lengths(grid.shape[0]) if self._needs_no_levels(grid) else []
        return [Cosines(block) for block in lengths]

    def _needs_no_levels(self, grid: Grid) -> bool:
        """Whether bases may join that have no levels to choose or to measure noise in."""
        is_plain = not self.families and self.levels is None and self.boundary == "interval"
        return is_plain and grid.is_white and len(grid.shape) == 1

    def cosine_basis(self, family: Family, grid: Grid) -> Basis:
        return family.on(grid, 1, min(self.shifts or _OWN_SHIFTS, models.COSINE_SHIFTS))

    def shrink(self, grid: Grid, transform: Transform) -> list[Shrunk]:
        power = models.tempering(grid.shape) * (1 if grid.is_white else _TRUST_IF_CORRELATED)
        average = ModelAverage(power, transform)
        bases, by_family, lengths = [], self.priors(grid), self.cosines(grid)
        if self.only:
            by_family = {each: by_family[each] for each in by_family if each.name in self.only}
            lengths = [each for each in lengths if each.name in self.only]
        progress.report(done=0, to_come=len(by_family) + len(lengths) + 2)
        for family, priors in by_family.items():
            bases.append(self.basis(family, grid))
            average.add(bases[-1], priors)
            progress.report()
        for cosines in lengths:
            whole = partial(self.cosine_basis, cosines, grid)
            headroom = models.headroom(grid.shape[0], cosines.support)
            average.add_capped(cosines.on(grid, 1, 1), whole, PRIORS["tones"], headroom)
            progress.report()
        c = overshoot(math.prod(grid.shape))
        weighed = average.weigh()
        progress.report()
        parts = [
            _part(basis, [w for w in weighed if w.marginal.basis is basis], c)
            for basis in dict.fromkeys([*bases, *(w.marginal.basis for w in weighed)])
        ]
        progress.report()
        return parts

    def for_report(self, parts: list[Shrunk], grid: Grid) -> Basis:
        """The favoured basis, unshifted; in correlated noise, the one that parts octaves best."""
        if not grid.is_white:
            return self.basis(max(self.priors(grid), key=lambda family: family.support), grid)
        best = max((p for p in parts[::-1] if p.basis.has_levels), key=lambda p: p.weight).basis
        family = next(family for family in self.priors(grid) if family.name == best.name)
        return family.on(grid, self.depth(grid.shape), 1)

    def narrowed(self, parts: list[Shrunk]) -> "Mixture":
        """One basis with levels always stays, for the table of them."""
        in_levels = max((p for p in parts if p.basis.has_levels), key=lambda p: p.weight)
        favoured = (
            p.basis.name for p in parts if p.weight > _WORTH_A_SECOND_PASS or p is in_levels
        )
        return replace(self, only=frozenset(favoured))

    def divergence(self, basis: Basis, details: Details) -> Floats | None:
        return None

    def describe(self, basis: Basis, band: Floats, estimate: Floats) -> dict[str, Floats]:
        kept = np.abs(estimate) > np.abs(band) / 2
        return {"kept": kept.reshape(*band.shape[:2], -1).sum(axis=-1, dtype=float)}

    def proof(self, basis: Basis) -> Proof:
        """With a true noise variance t, the last term of SURE is -c (2t - c) |grad log M|^2."""
        margin = math.sqrt(2 / overshoot(math.prod(basis.grouping.shape)))
        return Proof("Stein's (1981) argument for a superharmonic marginal density", margin)


def _part(basis: Basis, weighed: list[Weighed], c: float) -> Shrunk:
    if not weighed:
        return Shrunk(basis, None, 0.0)
    inference = InBasis(weighed, c)
    evidence = max(model.log_density for model in weighed)
    return Shrunk(basis, inference.change(), inference.weight, evidence, inference)
