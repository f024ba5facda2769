"""The mixture: z + c grad log M(z), for a superharmonic M.

Each model and shift has a marginal density m that is superharmonic, because u(z, v) solves
the heat equation in v (Stein 1981). M is their geometric mean over shifts, then a power mean
over models, which extends the sum of George (1986). Both means are concave and increasing, so
M is superharmonic too, and for 0 < c <= 2 Stein's lemma gives

    SURE = n + 2c laplacian(M) / M - c (2 - c) |grad log M|^2 <= n    at every z.
"""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..._types import Floats
from ...bases import (
    Basis,
    Details,
    Family,
    Grid,
    Wavelets,
    deepest_level,
    filter_bank,
    table_copies,
)
from ...guarantee import Guarantee, proven
from ..base import Shrunk, Transform
from . import models
from .marginal import Marginal

_NEGLIGIBLE = 12.0  # nats of weight below the best model
_OWN_SHIFTS = 16


def overshoot(samples: int) -> float:
    """c. The posterior of v lies about sqrt(2 / n) above 1, which would leave that much noise."""
    return 1 + math.sqrt(2 / samples)


@dataclass(frozen=True)
class Mixture:
    families: tuple[Family, ...]  # empty for the mixture's own
    levels: int | None
    boundary: str
    shifts: int | None
    name = "mixture"

    @property
    def family(self) -> Family:
        return self.families[0] if len(self.families) == 1 else self._named("sym8")

    def priors(self, dimensions: int) -> dict[Family, tuple[models.Prior, ...]]:
        if self.families:
            return {family: models.priors_for(family, dimensions) for family in self.families}
        return {self._named(name): own for name, own in models.own_models(dimensions).items()}

    def basis(self, family: Family, grid: Grid) -> Basis:
        levels = self.levels or deepest_level(max(grid.shape))
        return family.on(grid, levels, self._shifts(grid.shape))

    def batch_size(self, shape: tuple[int, ...]) -> int:
        return 1

    def working_copies(self, shape: tuple[int, ...]) -> float:
        samples, shifts = math.prod(shape), self._shifts(shape)
        coefficients = (len(self.priors(len(shape))) + 3) * table_copies(shape, shifts)
        trees = min(300, 2e7 / samples)  # they cover only so many cells
        histograms = 6000 * min(1, shifts / samples)  # one for each path
        return 10 + coefficients + trees + histograms

    def shrink(self, grid: Grid, transform: Transform) -> list[Shrunk]:
        shape = grid.shape
        power = models.tempering(shape)
        bases, details, owners, marginals, offsets = [], [], [], [], []
        for owner, (family, priors) in enumerate(self.priors(len(shape)).items()):
            bases.append(self.basis(family, grid))
            coefficients = transform(bases[owner])
            details.append(coefficients.details)
            levels = [[band[0] for band in level] for level in coefficients.details]
            for prior in priors:
                owners.append(owner)
                marginals.append(Marginal(bases[owner], levels, prior))
                offsets.append(prior.log_odds - power * coefficients.log_scale)
        weights, nodes = _weigh(marginals, power, np.array(offsets))
        c = overshoot(math.prod(shape))

        shrunk = []
        for owner, basis in enumerate(bases):
            used = [model for model in nodes if owners[model] == owner]
            factors: list[Floats] = []
            for model in used:
                noise, node_weights = nodes[model]
                scale = -c * weights[model] / basis.shifts
                more = marginals[model].precisions(noise, scale * node_weights)
                factors = [a + b for a, b in zip(factors, more, strict=True)] if factors else more
            for band, factor in zip(chain(*details[owner]), factors, strict=False):
                band *= factor  # in place, as the coefficients are not needed again
            shrunk.append(
                Shrunk(basis, details[owner] if used else None, float(weights[used].sum()))
            )
        return shrunk

    def divergence(self, basis: Basis, details: Details) -> Floats | None:
        return None

    def describe(self, basis: Basis, band: Floats, estimate: Floats) -> dict[str, Floats]:
        kept = np.abs(estimate) > np.abs(band) / 2
        return {"kept": kept.reshape(*band.shape[:2], -1).sum(axis=-1, dtype=float)}

    def guarantee(self, basis: Basis) -> Guarantee:
        return proven("Stein's (1981) argument for a superharmonic marginal density")

    def _named(self, name: str) -> Family:
        return Wavelets(filter_bank(name), self.boundary)

    def _shifts(self, shape: tuple[int, ...]) -> int:
        return self.shifts or _OWN_SHIFTS


def _weigh(
    marginals: list[Marginal], power: float, offsets: Floats
) -> tuple[Floats, dict[int, tuple[Floats, Floats]]]:
    """The models' weights, and for each that matters its noise variances and their weights."""
    while True:
        low, high = power * np.array([m.integral.log_bounds() for m in marginals]).T + offsets
        alive = np.flatnonzero(high > low.max() - _NEGLIGIBLE)
        if not sum(marginals[model].integral.refine() for model in alive):
            break
    log_weights = np.full(len(marginals), -np.inf)
    nodes = {}
    for model in alive:
        log_integrals, noise, node_weights = marginals[model].integral.integrate()
        log_weights[model] = power * log_integrals.mean() + offsets[model]
        nodes[int(model)] = noise, node_weights
    log_weights -= log_weights.max()
    weights = np.exp(log_weights) * (log_weights > -_NEGLIGIBLE)
    return weights / weights.sum(), {model: nodes[model] for model in nodes if weights[model]}
