"""Noise models. Internal: choose one with `sigma`."""

from .base import Noise, NoiseModel, Observed
from .by_level import ByLevel
from .constant import Constant, noise_level
from .given import Given
from .median_rule import MedianRule

MODELS: dict[str, NoiseModel] = {
    "mad": MedianRule(),
    "level": ByLevel(),
}


def choose_model(sigma: object) -> NoiseModel:
    if sigma is None:
        return Constant()
    if not isinstance(sigma, str):
        return Given()
    if sigma not in MODELS:
        names = ", ".join(map(repr, MODELS))
        raise ValueError(f"Unknown sigma {sigma!r}. Give a number, or one of {names}.")
    return MODELS[sigma]


__all__ = ["MODELS", "Noise", "NoiseModel", "Observed", "choose_model", "noise_level"]
