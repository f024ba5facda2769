"""Gathering what `fit` reports, chunk by chunk."""

import math
from collections import Counter, defaultdict

import numpy as np

from .._types import Floats
from ..denoising import Denoised
from ..guarantee import Guarantee, conclude
from ..messages import message
from ..methods import Method
from ..noise import Observed, Pilot
from .collector import Collector
from .levels import LevelTable
from .residuals import ResidualChecks
from .risk import root_mean_square, unit_risk

# Notices about one sample, and about several.
_HELD = (
    "{count} samples only repeat the one before, as when a logger holds a value. Each value was "
    "counted once.",
) * 2
_FILLED = [
    gaps + " filled from the samples around. The risk, and any guarantee, cover only the samples "
    "that were observed."
    for gaps in ("1 gap was", "{count} gaps were")
]
_EXACT = (
    "1 sample has an error bar of zero, and was left as it is.",
    "{count} samples have an error bar of zero, and were left as they are.",
)


class Report(Collector):
    outputs = 3  # the estimate, what was denoised, and its noise level
    seeks_spikes = True
    pooling = ""  # what the curves were found to share, in words; set after the last chunk

    def __init__(self) -> None:
        super().__init__()
        self._wavelets: dict[str, float] = defaultdict(float)
        self.residuals, self.levels = ResidualChecks(), LevelTable()
        self.sigmas: list[float] = []
        self.risks: list[float] = []
        self.models: list[tuple[str, str]] = []  # each row's noise: its name, and in words
        self.is_white = self.is_independent = True
        self.why_no_risk: list[str] = []

    def collect(
        self, observed: Observed, denoised: Denoised, method: Method, pilot: Pilot
    ) -> list[Floats]:
        noise, count = denoised.noise, len(denoised.z)
        favoured = method.for_report(denoised.channels[0].parts, denoised.grid)
        details, _ = favoured.forward(denoised.z)
        self.claims |= dict.fromkeys((method.proof(favoured), noise.terms), 1)
        self.add_notices(noise.notices)
        self.models += [(noise.name, noise.words)] * count
        self.is_white &= noise.is_white
        self.is_independent &= noise.is_white and noise.spectrum is None
        for channel in denoised.channels:
            for part in channel.parts:
                self._wavelets[part.basis.name] += part.weight * count / len(denoised.channels)
        if noise.is_white:
            self.residuals.add(observed, denoised, details)
        level = noise.level(denoised.estimate)
        method = denoised.channels[0].parts[0].settled or method
        unit = root_mean_square(level)
        try:
            if denoised.is_refined:
                raise NotImplementedError("SURE does not cover the choice of like patches.")
            own = noise.squared_error(observed, denoised.estimate, pilot)
            risk = (
                unit_risk(denoised, method, favoured, details) if own is None else _mean(own, unit)
            )
        except NotImplementedError as error:
            risk, self.why_no_risk = np.full(count, np.nan), [str(error)]
        with np.errstate(over="ignore", under="ignore"):
            self.risks += (np.where(np.ravel(noise.noisy), risk, 0.0) * unit * unit).tolist()
        over_bands = self.levels.add(denoised, method, favoured, details, unit)
        self.sigmas += (unit * over_bands).tolist()
        levels = level * over_bands.reshape(-1, *[1] * (level.ndim - 1))
        return [denoised.estimate, observed.values, levels + np.zeros_like(observed.values)]

    def untouched(self, values: Floats) -> list[Floats]:
        return [values.copy(), values.copy(), 0 * np.abs(values)]

    def skip(self, rows: int, is_sparse: bool) -> None:
        super().skip(rows, is_sparse)
        self.sigmas += [math.nan if is_sparse else 0.0] * rows
        self.risks += [math.nan if is_sparse else 0.0] * rows

    def with_data(self, outputs: list[Floats], values: Floats) -> list[Floats]:
        return [outputs[0], values, outputs[2]]

    def guarantee(self) -> Guarantee:
        return conclude(self.claims)

    def wavelets(self) -> dict[str, float]:
        ranked = sorted(self._wavelets.items(), key=lambda item: -item[1])
        return {name: float(total / len(self.models)) for name, total in ranked}

    def noise_model(self) -> tuple[str, str]:
        """Its name and its description. A batch may have several."""
        if len(set(self.models)) < 2:
            return self.models[0] if self.models else ("given", "given")
        counts = Counter(name for name, _ in self.models).most_common()
        shares = (f"{name} for {count / len(self.models):.0%}" for name, count in counts)
        return ", ".join(name for name, _ in counts), f"{', '.join(shares)} of the signals"

    def all_notices(self) -> list[str]:
        counted = [(self.held, _HELD), (self.filled, _FILLED), (self.exact, _EXACT)]
        of_samples = [message(texts[count > 1], count=count) for count, texts in counted if count]
        return [*self.warnings, *self.notices, *self.residuals.notices(), *of_samples]


@np.errstate(over="ignore")
def _mean(squared_errors: Floats, unit: Floats) -> Floats:
    means = squared_errors.reshape(len(unit), -1).mean(axis=1)
    divisor = np.where(unit > 0, unit, 1)  # whose square may overflow
    return np.maximum(means / divisor / divisor, 0)
