"""One model's marginal density m(z), the integral of u(z, v) over v >= 1, and its gradient."""

from itertools import chain

from ..._types import Floats
from ...bases import Basis
from .level_prior import LevelPrior
from .models import Prior
from .quadrature import VarianceIntegral
from .tree_prior import TreePrior

# On one level, over all paths, for curves and for images. Finer levels use the level prior.
_MOST_CELLS_IN_TREE = 2**16, 2**18


class Marginal:
    """For one signal, whose bands are shaped (paths, *band)."""

    def __init__(self, basis: Basis, levels: list[list[Floats]], prior: Prior) -> None:
        self._parts: list[LevelPrior | TreePrior] = []
        most = _MOST_CELLS_IN_TREE[len(basis.shape) > 1] * prior.side ** len(basis.shape)
        fine = len(levels)
        while prior.tree and fine and sum(band.size for band in levels[fine - 1]) <= most:
            fine -= 1
        if fine:
            self._parts.append(LevelPrior(list(chain(*levels[:fine])), prior.side, basis.shifts))
        if prior.tree and fine < len(levels):
            self._parts.append(TreePrior(basis, levels[fine:], prior.side, prior.tree))
        self.integral = VarianceIntegral(self._log_density, sum(basis.band_sizes))

    def precisions(self, noise: Floats, weights: Floats) -> list[Floats]:
        """For each band, the factors p such that -p z is the weighted gradient of log u."""
        return [band for part in self._parts for band in part.precisions(noise, weights)]

    def _log_density(self, noise: Floats) -> Floats:
        first, *others = (part.log_density(noise) for part in self._parts)
        return sum(others, first)
