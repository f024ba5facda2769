"""Signs in the residual that the noise is not what the methods assume."""

import math

import numpy as np

from .._types import Floats
from ..bases import Details
from ..noise.estimators.bands import level_sigmas

_TRY_LEVELS = "If the noise is correlated, try sigma='level' (--sigma level)."
_STRETCHES = 8
_SHORTEST_STRETCH = 32


class ResidualChecks:
    """Gathers evidence over a batch, along each signal's longest axis."""

    def __init__(self) -> None:
        self._products = self._squares = 0.0
        self._samples = self._signals = self._uneven = self._rising = 0

    def add(self, residuals: Floats, details: Details) -> None:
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
        return notices
