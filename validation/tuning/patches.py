"""What each of the numbers of `method="patches"` is worth, on signals that are never scored.

    python -m validation.tuning.patches

ODD is not set for the least error. It is the largest that keeps a feature that occurs once about
as well as the mixture does, which the benchmark's `patches` part shows.
"""

from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import numpy as np

import minimaxwave as mw
from minimaxwave.methods.patches import groups, passes, refinement

from ..benchmark.suites import Floats
from ..benchmark.tables import score, show
from . import samples

FACTORS = (0.7, 1.4)


def repetitive(rng: np.random.Generator) -> Iterator[Floats]:
    """Trains of pulses of random shapes, whose times and heights vary."""
    for period in (40, 120, 400):
        for snr in (1, 3):
            times = np.cumsum(period * rng.uniform(0.85, 1.15, 60))
            since = (np.arange(60 * period)[:, None] - times) / period
            waves = zip(rng.normal(size=4), rng.uniform(0, 0.6, 4), (60, 40, 15, 8), strict=True)
            pulses = sum(
                height * np.exp(-((rate * (since - at)) ** 2)) for height, at, rate in waves
            )
            train = pulses @ rng.uniform(0.85, 1.15, 60)
            yield snr * train / train.std()


def _scaled_passes(field: str, factor: float) -> Callable[..., passes.Schedule]:
    def scaled(how: passes.Pass) -> passes.Pass:
        value = getattr(how, field)
        return how._replace(**{field: type(value)(factor * value)})

    def schedule(*arguments: Any) -> passes.Schedule:
        plain = passes.schedule(*arguments)
        return plain._replace(passes=tuple(map(scaled, plain.passes)))

    return schedule


def variations() -> Iterator[tuple[str, Any]]:
    yield "As they are", mock.patch.object(refinement, "schedule", passes.schedule)
    numbers = {
        "JITTER": groups,
        "DEGREES_OF_FREEDOM": passes,
        "ODD": refinement,
        "CLEAR": refinement,
    }
    for factor in FACTORS:
        for name, module in numbers.items():
            value = factor * getattr(module, name)
            yield f"{name} x {factor}", mock.patch.object(module, name, value)
        for field in ("members", "reach", "trust"):
            schedule = _scaled_passes(field, factor)
            yield f"{field} x {factor}", mock.patch.object(refinement, "schedule", schedule)


def main() -> None:
    rng = np.random.default_rng(samples.SEEDS)
    curves = [(truth, rng.normal(truth)) for truth in repetitive(rng)]
    images = [(each.truth[:144, :144], each.noisy[:144, :144]) for each in samples.images()]

    def scores(method: str) -> Floats:
        risks = [np.mean((mw.denoise(y, method, sigma=1.0) - t) ** 2) for t, y in curves + images]
        return np.array([score(risks[: len(curves)]), score(risks[len(curves) :])])

    def rows() -> Iterator[list[Any]]:
        mixture = scores("mixture")
        for name, variation in variations():
            with variation:
                ratios = scores("patches") / mixture
            yield [name, *ratios]

    show("Risk over the mixture's", ["", "Curves", "Photographs"], rows())


if __name__ == "__main__":
    main()
