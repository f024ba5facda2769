"""The table of levels."""

from typing import NamedTuple

import numpy as np

from .._types import Floats
from ..bases import Basis, Details
from ..denoising import Denoised
from ..methods import Method
from .collector import Totals


class Level(NamedTuple):
    """One wavelet level that was shrunk, as a named tuple in `Fit.levels`.

    The entries are means over shifts and signals. For the mixture they describe one shift of the
    favoured wavelet or polynomials or, under ``sigma="level"``, the shifts of the longest wavelet.

    Attributes
    ----------
    level : int
        Its number; 1 is the finest.
    size : int
        How many coefficients it has.
    beta, a : float or None
        The parameters of `rules.ZhouHwang`, if the method has them.
    threshold : float or None
        In units of `sigma`, if the method has one.
    sigma : float
        The noise's standard deviation in this level.
    kept : float
        How many coefficients were not set to zero; for the mixture, how many keep more than half
        their size.

    Examples
    --------
    >>> import numpy as np
    >>> import minimaxwave as mw
    >>> y = np.random.default_rng(0).standard_normal(256)
    >>> finest = mw.fit(y, "james-stein", sigma=1.0, boundary="periodic").levels[0]
    >>> finest.level, finest.size, finest.beta, finest.a
    (1, 128, 2.0, 126.0)
    """

    level: int
    size: int
    beta: float | None
    a: float | None
    threshold: float | None  # in units of sigma
    sigma: float
    kept: float  # coefficients not set to zero; for the mixture, not shrunk by half or more


class LevelTable(Totals):
    def __init__(self) -> None:
        # For each level and column: the sum over signals, and how many signals had it.
        self._sums: dict[tuple[int, str], Floats] = {}

    def add(
        self, denoised: Denoised, method: Method, basis: Basis, details: Details, unit: Floats
    ) -> Floats:
        """Tabulates these signals, and returns each one's noise over all bands, in its `unit`."""
        count = len(unit)
        estimates, _ = basis.forward(denoised.z + denoised.change)
        scales = iter(denoised.noise.band_levels(denoised.z, details) or ())
        variance = np.zeros(count)
        for depth, (level, share) in enumerate(zip(details, basis.grouping.shares, strict=True)):
            for index, (band, estimate) in enumerate(zip(level, estimates[depth], strict=True)):
                scale = next(scales, None)
                if scale is not None:
                    band, estimate = band / scale, estimate / scale
                sigma = np.ones(count) if scale is None else scale.ravel()
                variance += sigma**2 * band[0, 0].size
                if denoised.noise.spectrum:
                    sigma = sigma * denoised.noise.spectrum.level_in(depth + 1)
                entries = method.describe(basis, band, estimate)
                entries["size"] = np.full(band.shape[:2], float(band[0, 0].size))
                entries["sigma"] = np.outer(sigma * unit, np.ones(len(share)))
                for name, values in entries.items():
                    # A level's counts add up over its bands; its parameters are averaged.
                    counted = count * (index == 0 or name not in ("size", "kept"))
                    key, sums = (depth + 1, name), np.array([np.sum(values @ share), counted])
                    self._sums[key] = self._sums.get(key, 0) + sums
        return np.sqrt(variance / sum(basis.grouping.band_sizes))

    def rows(self) -> tuple[Level, ...]:
        means = {key: float(total / count) for key, (total, count) in self._sums.items()}
        return tuple(
            Level(
                level,
                round(means[level, "size"]),
                means.get((level, "beta")),
                means.get((level, "a")),
                means.get((level, "threshold")),
                means[level, "sigma"],
                means[level, "kept"],
            )
            for level in sorted({level for level, _ in means})
        )
