"""Signs in the residual that the noise is not what the methods assume."""

import math

import numpy as np

from ..bases import Details
from ..denoising import Denoised
from ..noise import noise_level
from ..noise.estimators import trimmed
from ..noise.estimators.bands import level_sigmas

_TRY_LEVELS = "If the noise is correlated, try sigma='level' (--sigma level)."
_STRETCHES = 8
_SHORTEST_STRETCH = 32


class ResidualChecks:
    """Gathers evidence over a batch, along each signal's longest axis."""

    def __init__(self) -> None:
        self._products = self._squares = 0.0
        self._samples = self._signals = self._uneven = self._rising = 0
        self._seen_levels: list[float] = []

    def add(self, denoised: Denoised, details: Details) -> None:
        residuals = denoised.change
        if denoised.noise.is_given:
            self._seen_levels += _contradicted_levels(denoised, details)
        if residuals.ndim == 2 and len(details) > 1:
            # Slow noise that was kept as signal is missing from the residual, but shows here.
            (finest,), (second,) = level_sigmas(details[:2])
            margin = 1.15 * math.exp(3.5 / math.sqrt(details[1][0].shape[-1]))
            self._rising += int(np.count_nonzero((finest > 0) & (second > margin * finest)))
        along = residuals.swapaxes(1 + int(np.argmax(residuals.shape[1:])), -1)
        squares = (along * along).reshape(len(along), -1, along.shape[-1]).sum(axis=1)
        self._products += float(np.sum(along[..., 1:] * along[..., :-1]))
        self._squares += float(squares.sum())
        self._samples += along.size
        self._signals += len(along)
        if along.shape[-1] >= _STRETCHES * _SHORTEST_STRETCH:
            sizes = np.array([part.mean(axis=1) for part in np.array_split(squares, _STRETCHES, 1)])
            self._uneven += int(np.count_nonzero(sizes.max(axis=0) > 100 * sizes.min(axis=0)))

    def notices(self) -> list[str]:
        if not self._samples:
            return []
        notices = []
        correlation = self._products / self._squares if self._squares else 0.0
        chance = 3 / math.sqrt(self._samples)
        # What is kept as signal is mostly slow, which leaves some negative correlation anyway.
        if not -0.15 - chance < correlation < 0.1 + chance:
            notices.append(
                "The residual is not white: neighbouring values have correlation "
                f"{correlation:.2f}. {_TRY_LEVELS}"
            )
        elif self._rising > self._signals / 2:
            notices.append(
                "The noise is not white, or the signal is rough throughout: the second level is "
                f"plainly noisier than the finest. {_TRY_LEVELS}"
            )
        if self._uneven > self._signals / 2:
            notices.append(
                "The residual is over ten times larger in one stretch than in another, so one "
                "noise level may not fit the whole signal. Try denoising the stretches separately."
            )
        if len(self._seen_levels) > self._signals / 2:
            seen = float(np.median(self._seen_levels))
            notices.append(
                f"The data contradict the sigma that was given: they show only {seen:.2g} times as "
                "much noise. A sigma so high can erase signal, and voids the guarantee. Check its "
                "units, and whether the data were smoothed."
                if seen < 1
                else f"The data contradict the sigma that was given: they show {seen:.2g} times as "
                "much noise, unless the signal is rough throughout. A sigma so low leaves noise "
                "in. Check its units."
            )
        return notices


def _contradicted_levels(denoised: Denoised, details: Details) -> list[float]:
    """The noise seen in each standardised signal, where it is plainly not 1."""
    finest = details[0][-1][:, 0]
    chance = math.exp(4 / math.sqrt(finest[0].size))
    levels = []
    for z, band, noisy in zip(
        denoised.z, finest, np.resize(denoised.noise.noisy, len(finest)), strict=True
    ):
        seen = math.sqrt(trimmed.of_squares(band.ravel() ** 2))
        if seen > 1.4 * chance:  # a tone can fill the finest level
            seen = min(seen, noise_level(z))
        if noisy and not 0.8 / chance < seen < 1.4 * chance:
            levels.append(seen)
    return levels
