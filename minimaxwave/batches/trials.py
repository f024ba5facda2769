"""Letting a noise model try the method, without doing any work twice."""

from .._types import Floats
from ..bases import Family
from ..denoising import Denoised, denoise
from ..methods import QUICK_MIXTURE, Method
from ..noise import Noise, NoiseModel, Observed
from ..noise.given import known_noise


class Trials:
    def __init__(self, observed: Observed, method: Method) -> None:
        self._observed, self._method = observed, method
        self._done: dict[Noise, Denoised] = {}

    @property
    def family(self) -> Family:
        return self._method.family

    def best(self, model: NoiseModel) -> Denoised:
        return self._denoised(model.measure(self._observed, self))

    def estimate(self, noise: Noise) -> Floats:
        return self._denoised(noise).estimate

    def smooth(self, values: Floats, sigma: float) -> Floats:
        rows = values.reshape(1, *(length for length in values.shape if length > 1))
        denoised = denoise(Observed(rows), known_noise(rows, sigma), QUICK_MIXTURE)
        return denoised.estimate.reshape(values.shape)

    def _denoised(self, noise: Noise) -> Denoised:
        if noise not in self._done:
            self._done[noise] = denoise(self._observed, noise, self._method)
        return self._done[noise]
