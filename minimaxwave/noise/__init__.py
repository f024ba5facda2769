"""Noise models. Internal: choose one with `sigma`."""

from .base import Noise, NoiseModel, Observed
from .by_level import ByLevel
from .constant import Constant, noise_level
from .given import Given
from .median_rule import MedianRule
from .repeats import Repeats

MODELS: dict[str, NoiseModel] = {
    "mad": MedianRule(),
    "level": ByLevel(),
}


def choose_model(sigma: object, has_repeats: bool) -> NoiseModel:
    if sigma is None:
        return Repeats() if has_repeats else Constant()
    if not isinstance(sigma, str):
        return Given()
    if sigma not in MODELS:
        names = ", ".join(map(repr, MODELS))
        raise ValueError(f"Unknown sigma {sigma!r}. Give a number, or one of {names}.")
    return MODELS[sigma]


__all__ = ["MODELS", "Noise", "NoiseModel", "Observed", "choose_model", "noise_level"]
