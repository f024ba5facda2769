"""Signs in the residual that the noise is not what the methods assume."""

import math

import numpy as np

from .._types import Floats
from ..bases import Details
from ..denoising import Denoised
from ..noise import Observed, noise_level
from ..noise.choice import suggests_varying
from ..noise.correlated import looks_filtered
from ..noise.estimators import trimmed

_TRY_CORRELATED = (
    "The fine levels look like filtered noise. If they are, and are not a signal that is itself "
    "random, use sigma='correlated' (--sigma correlated)."
)
_STRETCHES = 8
_SHORTEST_STRETCH = 32


class ResidualChecks:
    """Gathers evidence over a batch, along each signal's longest axis."""

    def __init__(self) -> None:
        self._products = self._squares = 0.0
        self._samples = self._signals = self._uneven = self._rising = self._filtered = 0
        self._seen_levels: list[float] = []

    def add(self, observed: Observed, denoised: Denoised, details: Details) -> None:
        residuals, noise = denoised.change, denoised.noise
        if noise.is_given:
            self._seen_levels += _contradicted_levels(denoised, details)
        if residuals.ndim == 2 and len(details) > 1 and not noise.is_sparse:
            # Slow noise that was kept as signal is missing from the residual, but shows here.
            margin = 1.15 * math.exp(3.5 / math.sqrt(details[1][0].shape[-1]))
            for row, values in enumerate(observed.values):
                finest, second = (_variance(level[0][row]) for level in details[:2])
                if 0 < margin**2 * finest < second:
                    self._rising += 1
                    self._filtered += looks_filtered(values / np.abs(values).max())
        along = residuals.swapaxes(1 + int(np.argmax(residuals.shape[1:])), -1)
        squares = (along * along).reshape(len(along), -1, along.shape[-1]).sum(axis=1)
        self._products += float(np.sum(along[..., 1:] * along[..., :-1]))
        self._squares += float(squares.sum())
        self._samples += along.size
        self._signals += len(along)
        is_one_level = noise.level(denoised.estimate)[0].size == 1
        if is_one_level and along.shape[-1] >= _STRETCHES * _SHORTEST_STRETCH:
            starts = np.arange(_STRETCHES) * (along.shape[-1] // _STRETCHES)
            sizes = np.add.reduceat(squares, starts, axis=1)
            for values in observed.values[sizes.max(axis=1) > 4 * sizes.min(axis=1)]:
                self._uneven += suggests_varying(values[None])

    def merge(self, other: "ResidualChecks") -> None:
        """Every attribute is a running total."""
        for name, total in vars(other).items():
            setattr(self, name, getattr(self, name) + total)

    @property
    def doubt(self) -> str:
        """What is wrong with the noise model, if the data plainly show it."""
        if self._correlation() is not None or self._are_most(self._rising):
            return "the noise is not white"
        if self._are_most(self._uneven):
            return "the noise is not constant"
        return "the noise level is wrong" if self._are_most(len(self._seen_levels)) else ""

    def _are_most(self, signals: int) -> bool:
        return signals > self._signals / 2

    def _correlation(self) -> float | None:
        """Of neighbours in the residual, if it is more than chance."""
        if not self._squares:
            return None
        correlation, chance = self._products / self._squares, 3 / math.sqrt(self._samples)
        # What is kept as signal is mostly slow, which leaves some negative correlation anyway.
        is_plain = not -0.15 - chance < correlation < 0.1 + chance
        # Where little was removed, the residual is only the weakest part of the spectrum.
        return correlation if is_plain and self._squares > 0.4 * self._samples else None

    def notices(self) -> list[str]:
        notices = []
        advice = f" {_TRY_CORRELATED}" if self._are_most(self._filtered) else ""
        if (correlation := self._correlation()) is not None:
            notices.append(
                "The residual is not white: neighbouring values have correlation "
                f"{correlation:.2f}.{advice}"
            )
        elif self._are_most(self._rising):
            notices.append(
                "The noise is not white, or the signal is rough throughout: the second level is "
                f"plainly noisier than the finest.{advice}"
            )
        if self._are_most(self._uneven):
            notices.append(
                "The noise is much larger in one stretch than in another, so one level does not "
                "fit. With the mixture and no sigma, a level that varies is considered."
            )
        if self._are_most(len(self._seen_levels)):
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


def _variance(band: Floats) -> float:
    squares = band.ravel()[:: 1 + band.size // 2**14] ** 2
    live = squares[squares > 1e-20 * squares.max()]
    return trimmed.of_squares(live) if live.size else 0.0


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
