"""Gathering what `fit` reports, chunk by chunk."""

import math
from collections import defaultdict

import numpy as np

from .._types import Floats, Mask
from ..bases.wavelets import Details, Pyramid
from ..denoising import Denoised, four_steps, standardise_levels
from ..guarantee import CORRELATED_NOISE, ESTIMATED_SIGMA, FILLED_GAPS, Guarantee, all_of
from ..methods import Estimator
from ..result import Level
from ..result.residuals import ResidualChecks

_PROBE_STEP = 0.02


class Report:
    """Rows arrive in order; a complex signal is two of them."""

    def __init__(self, estimator: Estimator, noise_rule: str) -> None:
        self._estimator = estimator
        self._by_level = noise_rule == "level"
        self._rows = 0
        self._guarantees: dict[Guarantee, None] = {}
        self._caveats: list[Guarantee] = []
        if noise_rule != "given":
            self._caveats.append(CORRELATED_NOISE if self._by_level else ESTIMATED_SIGMA)
        self._wavelets: dict[str, float] = defaultdict(float)
        # For each level and column of the table: the sum over rows, and how many rows had it.
        self._levels: dict[int, dict[str, Floats]] = defaultdict(lambda: defaultdict(_no_rows))
        self._residuals = ResidualChecks()
        self.sigmas: list[float] = []
        self.risks: list[float] = []
        self.why_no_risk = ""

    def add(self, z: Floats, denoised: Denoised, sigma: Floats, noisy: Mask) -> None:
        """Takes rows in units of `sigma`; those that are not `noisy` were left alone."""
        self._rows += len(z)
        self._guarantees[denoised.guarantee()] = None
        for transform, weight in zip(denoised.transforms, denoised.weights, strict=True):
            self._wavelets[transform.bank.name] += weight * len(z)
        favoured = denoised.transforms[int(np.argmax(denoised.weights))]
        details = favoured.forward(z)[0]
        if not self._by_level:
            self._residuals.add(denoised.change, details)
        risk = self._unit_risk(z, denoised, favoured, details)
        with np.errstate(over="ignore", under="ignore"):
            self.risks += (np.where(noisy, risk, 0.0) * sigma * sigma).tolist()
        estimates = favoured.forward(z + denoised.change)[0]
        self.sigmas += self._add_levels(favoured, details, estimates, sigma).tolist()

    def skip(self) -> None:
        self.sigmas.append(math.nan)
        self.risks.append(math.nan)

    def note_filled_gaps(self) -> None:
        self._caveats.append(FILLED_GAPS)

    def guarantee(self) -> Guarantee:
        return all_of(*self._guarantees, *self._caveats)

    def wavelets(self) -> dict[str, float]:
        ranked = sorted(self._wavelets.items(), key=lambda item: -item[1])
        return {name: float(total / self._rows) for name, total in ranked}

    def levels(self) -> tuple[Level, ...]:
        table = []
        for number, columns in sorted(self._levels.items()):
            means = {name: float(total / rows) for name, (total, rows) in columns.items()}
            beta, a, threshold = (means.get(name) for name in ("beta", "a", "threshold"))
            size, kept = round(means["size"]), means["kept"]
            table.append(Level(number, size, beta, a, threshold, means["sigma"], kept))
        return tuple(table)

    def notices(self) -> list[str]:
        return [] if self._by_level else self._residuals.notices()

    def _unit_risk(
        self, z: Floats, denoised: Denoised, transform: Pyramid, details: Details
    ) -> Floats:
        """Stein's unbiased estimate of the risk per sample, or zero if that is negative."""
        if self._by_level:
            self.why_no_risk = "SURE assumes independent noise."
            return np.full(len(z), np.nan)
        try:
            divergence = self._estimator.divergence(transform, details)
        except NotImplementedError as error:
            self.why_no_risk = str(error)
            return np.full(len(z), np.nan)
        change = denoised.change.reshape(len(z), -1)
        if divergence is None:
            probe = np.random.default_rng(1981).choice([-1.0, 1.0], z.shape[1:])
            moved = four_steps(z + _PROBE_STEP * probe, self._estimator).change
            divergence = (moved.reshape(change.shape) - change) @ probe.ravel() / _PROBE_STEP
        return np.maximum(1 + (np.vecdot(change, change) + 2 * divergence) / change.shape[1], 0)

    def _add_levels(
        self, transform: Pyramid, details: Details, estimates: Details, sigma: Floats
    ) -> Floats:
        """Adds the rows to the table of levels, and returns each one's overall noise level."""
        rows = len(sigma)
        scales = standardise_levels(details) if self._by_level else None
        variance = np.zeros(rows)
        for depth, (level, share) in enumerate(zip(details, transform.shares, strict=True)):
            columns = self._levels[depth + 1]
            for index, band in enumerate(level):
                scale = (
                    scales[depth][index] if scales else np.ones((rows,) + (1,) * (band.ndim - 1))
                )
                estimate = estimates[depth][index] / scale
                variance += scale.ravel() ** 2 * band[0, 0].size / sum(transform.band_sizes)
                entries = self._estimator.describe(transform, band, estimate)
                entries["size"] = np.full(band.shape[:2], float(band[0, 0].size))
                entries["sigma"] = np.outer(scale.ravel() * sigma, np.ones(len(share)))
                for name, values in entries.items():
                    # A level's counts add up over its bands; its parameters are averaged.
                    counted = rows * (index == 0 or name not in ("size", "kept"))
                    columns[name] += np.sum(values @ share), counted
        return sigma * np.sqrt(variance) if scales else sigma


def _no_rows() -> Floats:
    return np.zeros(2)
