"""Gathering what `fit` reports, chunk by chunk."""

import math
from collections import defaultdict

import numpy as np

from ..denoising import Denoised
from ..guarantee import Guarantee, all_of
from ..methods import Method
from .levels import LevelTable
from .residuals import ResidualChecks
from .risk import unit_risk


class Report:
    """Rows arrive in order; a complex signal is two of them."""

    def __init__(self) -> None:
        self._rows = 0
        self._guarantees: dict[Guarantee, None] = {}
        self._caveats: dict[Guarantee, None] = {}
        self._wavelets: dict[str, float] = defaultdict(float)
        self.residuals = ResidualChecks()
        self.levels = LevelTable()
        self.sigmas: list[float] = []
        self.risks: list[float] = []
        self.noise_in_words = ""
        self.is_white = True
        self.why_no_risk = ""

    def add(self, denoised: Denoised, method: Method) -> None:
        noise, count = denoised.noise, len(denoised.z)
        favoured = max(denoised.weights, key=denoised.weights.__getitem__)
        details, _ = favoured.forward(denoised.z)
        self._rows += count
        self._guarantees[method.guarantee(favoured)] = None
        self.add_caveat(noise.caveat)
        self.noise_in_words, self.is_white = noise.words, noise.is_white
        for basis, weight in denoised.weights.items():
            self._wavelets[basis.name] += weight * count
        if noise.is_white:
            self.residuals.add(denoised.change, details)
        unit = noise.level(denoised.estimate).ravel()
        try:
            risk = unit_risk(denoised, method, favoured, details)
        except NotImplementedError as error:
            risk, self.why_no_risk = np.full(count, np.nan), str(error)
        with np.errstate(over="ignore", under="ignore"):
            self.risks += (np.where(np.ravel(noise.noisy), risk, 0.0) * unit * unit).tolist()
        self.sigmas += (unit * self.levels.add(denoised, method, favoured, details, unit)).tolist()

    def skip(self) -> None:
        self.sigmas.append(math.nan)
        self.risks.append(math.nan)

    def add_caveat(self, caveat: Guarantee | None) -> None:
        if caveat is not None:
            self._caveats[caveat] = None

    def guarantee(self) -> Guarantee:
        return all_of(*self._guarantees, *self._caveats)

    def wavelets(self) -> dict[str, float]:
        ranked = sorted(self._wavelets.items(), key=lambda item: -item[1])
        return {name: float(total / self._rows) for name, total in ranked}
