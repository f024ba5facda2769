"""White noise of one level, estimated from the data."""

import math
from dataclasses import replace

import numpy as np

from .._types import Floats
from ..guarantee import unproven
from . import gaps
from .base import Noise, NoiseModel, Observed, Pilot, for_each
from .estimators.holds import fresh_samples
from .estimators.robust import robust_sigma
from .scaled import Scaled, centre_and_reach

ESTIMATED = unproven(
    "the noise level was estimated from the same data",
    "give sigma from an independent measurement, such as error bars or a blank, or give repeats",
)
_FEWEST_SAMPLES = 8
_ALIKE = 1.15  # noise levels of channels, which are then pooled


class Constant(NoiseModel):
    def takes_batches(self, observed: Observed) -> bool:
        return True

    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        sigma = noise_levels(observed.values) if observed.errors is None else observed.errors
        if observed.are_channels and sigma.max() < _ALIKE * sigma.min():
            # Unequal levels would turn some of the brightness into colour.
            sigma = np.full(sigma.shape, sigma.mean())
        return Scaled(observed.values, sigma, "constant", "constant, estimated", ESTIMATED)

    def filled(self, observed: Observed) -> tuple[Observed, NoiseModel]:
        sigma = noise_levels(observed.values)
        return replace(observed, values=gaps.fill(observed.values, sigma), errors=sigma), self


def noise_levels(values: Floats) -> Floats:
    """The robust noise level of each signal, in any units. NaN marks gaps."""
    return for_each(np.array([noise_level(row) for row in values]), values)


def default_level(row: Floats) -> float:
    """As `noise_level`, with held samples counted once."""
    whole = row[~np.isnan(row)] if row.ndim == 1 else row
    fresh = fresh_samples(whole[None])
    return noise_level(row if fresh is None else whole[np.ix_(*fresh)])


def noise_level(row: Floats) -> float:
    observed = row[~np.isnan(row)]
    if observed.size < _FEWEST_SAMPLES:
        return math.nan
    centre, reach = (each.item() for each in centre_and_reach(observed[None]))
    if reach == 0:
        return 0.0
    return reach * robust_sigma(((observed if row.ndim == 1 else row) - centre) / reach)
