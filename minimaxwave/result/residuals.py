"""What was assumed of the noise, and signs in the residual that it is otherwise."""

import math

import numpy as np

from ..bases import Details
from ..denoising import Denoised
from ..messages import message
from ..noise import Observed, noise_level
from ..noise.level import scales
from ..noise.models.choice import suggests_varying
from ..noise.models.white_level import LevelEstimator
from ..noise.spectrum.hum import amplitude_at, steady_tones
from .collector import Totals

_FILTERED = message(
    "The noise is not white, or the signal is itself random: the data leave that open, so it was "
    "kept. If it is noise, give a {blank} of it, or remove it with {sigma:'correlated'}."
)
_TOO_HIGH = (
    "The data contradict the level that was given: they show only {seen:.2g} times as much white "
    "noise. A level so high can erase signal, and voids the guarantee. Check its units. If the "
    "data were filtered or smoothed, give a {blank} in its place."
)
_TOO_LOW = (
    "The data contradict the level that was given: they show {seen:.2g} times as much noise, "
    "unless the signal is rough throughout. A level so low leaves noise in. Check its units."
)
_IN_SOME = "In {count} of {signals} signals, as in the first of them: {first}"
_STRETCHES = 8
_SHORTEST_STRETCH = 32


class ResidualChecks(Totals):
    """Gathers evidence over a batch, along each signal's longest axis."""

    def __init__(self) -> None:
        self._products = self._squares = 0.0
        self._samples = self._signals = self._uneven = self._filtered = self._random = 0
        self._seen_levels: list[float] = []
        self._assumptions: list[str] = []  # one for each signal that has one; so too the tones
        self._tones: list[str] = []

    def add(self, observed: Observed, denoised: Denoised, details: Details) -> None:
        residuals, noise = denoised.change, denoised.noise
        self._signals += len(residuals)
        if noise.is_given:
            self._seen_levels += _contradicted_levels(denoised, details)
        self._assumptions += filter(None, [noise.assumption] * len(residuals))
        if residuals.ndim == 2:
            tones = (_kept_tone(observed, denoised, row) for row in range(len(residuals)))
            self._tones += filter(None, tones)
        if noise.spectrum is not None:
            return
        if noise.is_random is not None:
            self._filtered += noise.rival is not None
            self._random += noise.is_random
        elif residuals.ndim == 2 and not noise.is_sparse:
            # Slow noise that was kept as signal is missing from the residual, but shows here.
            for plateau in filter(None, (LevelEstimator(z[None]).plateau for z in denoised.z)):
                self._filtered += plateau.is_plausible
                self._random += plateau.is_random
        along = residuals.swapaxes(1 + int(np.argmax(residuals.shape[1:])), -1)
        squares = (along * along).reshape(len(along), -1, along.shape[-1]).sum(axis=1)
        self._products += float(np.sum(along[..., 1:] * along[..., :-1]))
        self._squares += float(squares.sum())
        self._samples += along.size
        is_one_level = noise.level(denoised.estimate)[0].size == 1
        if is_one_level and along.shape[-1] >= _STRETCHES * _SHORTEST_STRETCH:
            starts = np.arange(_STRETCHES) * (along.shape[-1] // _STRETCHES)
            sizes = np.add.reduceat(squares, starts, axis=1)
            for values in observed.values[sizes.max(axis=1) > 4 * sizes.min(axis=1)]:
                self._uneven += suggests_varying(values[None])

    @property
    def warning(self) -> str:
        """What is wrong with the noise model, if the data plainly show it."""
        if self._correlation() is not None or self._are_most(self._filtered):
            return "the noise is not white"
        if self._are_most(self._uneven):
            return "the noise is not constant"
        return "the noise level is wrong" if self._are_most(len(self._seen_levels)) else ""

    @property
    def kept_randomness(self) -> bool:
        """Whether the fine octaves of most signals hold a normal process, which was kept."""
        return self._are_most(self._random)

    def _are_most(self, signals: int) -> bool:
        return signals > self._signals / 2

    def _correlation(self) -> float | None:
        """The residual's autocorrelation at lag 1, if it is more than chance."""
        if not self._squares:
            return None
        correlation, chance = self._products / self._squares, 3 / math.sqrt(self._samples)
        # Keeping a share of the spectrum as signal correlates what is left of white noise.
        removed = min(1.0, self._squares / self._samples)
        natural = math.sin(math.pi * removed) / (math.pi * removed)
        return correlation if abs(correlation) > 0.1 + natural + chance else None

    def notices(self) -> list[str]:
        notices = self._first_of(self._assumptions) + self._first_of(self._tones)
        if self._filtered > self._signals / 4:
            notices += self._first_of([_FILTERED] * self._filtered)
        elif (correlation := self._correlation()) is not None:
            notices.append(
                message(
                    "The residual is not white: neighbouring values have correlation "
                    "{correlation:.2f}. If the noise is filtered, give a {blank} of it, or use "
                    "{sigma:'correlated'}.",
                    correlation=correlation,
                )
            )
        if self._are_most(self._uneven):
            notices.append(
                message(
                    "The noise may be much larger in one stretch than in another, but one level "
                    "was taken for all. If what is loud there is noise, use {sigma:'varying'}."
                )
            )
        if self._are_most(len(self._seen_levels)):
            seen = float(np.median(self._seen_levels))
            notices.append(message(_TOO_HIGH if seen < 1 else _TOO_LOW, seen=seen))
        return notices

    def _first_of(self, remarks: list[str]) -> list[str]:
        """A batch tells the first remark of a kind, and how many signals had one."""
        if not remarks or self._signals == 1:
            return remarks[:1]
        return [message(_IN_SOME, count=len(remarks), signals=self._signals, first=remarks[0])]


def _kept_tone(observed: Observed, denoised: Denoised, row: int) -> str:
    unit = float(np.abs(observed.values[row]).max()) or 1.0
    tone = next(iter(steady_tones(observed.values[row, None] / unit)), None)
    if (
        not tone
        or amplitude_at(denoised.estimate[row, None] / unit, tone.frequency) < tone.amplitude / 2
    ):
        return ""
    stride = 1 if observed.index is None else np.median(np.abs(np.diff(observed.index)))
    return message(
        "A steady tone was kept as signal: its period is {period:.4g} samples ({frequency:.3g} "
        "cycles per sample) and its amplitude {amplitude:.2g}. If it is interference, such as "
        "mains hum, give a {blank} that has it too.",
        period=stride / tone.frequency,
        frequency=tone.frequency / stride,
        amplitude=unit * tone.amplitude,
    )


def _contradicted_levels(denoised: Denoised, details: Details) -> list[float]:
    """The noise seen in each standardised signal, where it is plainly not 1."""
    finest = details[0][-1][:, 0]
    chance = math.exp(4 / math.sqrt(finest[0].size))
    levels = []
    for z, band, noisy in zip(
        denoised.z, finest, np.resize(denoised.noise.noisy, len(finest)), strict=True
    ):
        seen = math.sqrt(scales.of_squares(band.ravel() ** 2))
        if seen > 1.4 * chance:  # a tone can fill the finest level
            seen = min(seen, noise_level(z))
        if noisy and not 0.8 / chance < seen < 1.4 * chance:
            levels.append(seen)
    return levels
