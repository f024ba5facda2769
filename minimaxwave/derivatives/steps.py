"""From the samples to a derivative."""

from dataclasses import replace

import numpy as np

from .._types import Floats
from .average import averaged, candidates
from .jumps import jump_heights, jump_part
from .pilot import cells, pilot_of
from .splines import Nodes, usual_step

_LEAST_NOISE = 1e-8  # of the values' spread
_MOST_DECADES = 20
_TIE = 1e-9  # of both the usual step and the position
_WORTH_ANOTHER_PASS = 1.1  # times the noise level; with less, the same jumps would be found


def differentiate(
    positions: Floats, values: Floats, noise: Floats | float, at: Floats, order: int
) -> tuple[Floats, Floats]:
    """The derivative of this order (1 or 2) at the positions `at`, and its standard error.

    Both kinds of position are sorted. `noise` is the standard deviation of each value's
    independent noise, and may be zero. The result is NaN if there are too few distinct positions.
    """
    if np.count_nonzero(np.diff(positions)) < order or not len(at):
        return np.full(len(at), np.nan), np.full(len(at), np.nan)
    noise = np.broadcast_to(noise, values.shape)
    centre, height = _centre_and_height(values, noise)
    if not height:
        return np.zeros(len(at)), np.zeros(len(at))
    weights = np.clip(noise / height, _LEAST_NOISE, 1 / _LEAST_NOISE) ** -2.0
    (ties, width), zeros = _ties_and_unit(positions), np.zeros(len(values))
    samples = Nodes(positions / width, weights, values / height - centre / height, zeros, zeros)
    mean, error = _standardised(samples.merged(ties), at / width, order)
    for _ in range(order):
        height /= width
    return mean * height, error * height


def _standardised(samples: Nodes, at: Floats, order: int) -> tuple[Floats, Floats]:
    ends = min(at[0], samples.positions[0]), max(at[-1], samples.positions[-1])
    samples = replace(samples, jumps=jump_heights(samples))
    pilot = pilot_of(samples.padded(*ends))
    understated = pilot.understated
    samples = replace(samples, weights=samples.weights / understated**2)
    if understated > _WORTH_ANOTHER_PASS:
        samples = replace(samples, jumps=jump_heights(samples))
        pilot = pilot_of(samples.padded(*ends))
    nodes = samples.merged(cells(samples, pilot)).padded(*ends)
    mean, variance = averaged(list(candidates(nodes, pilot)), understated, at, order)
    # The data cannot say how steep a jump is at its two samples, so the error allows for zero.
    jumps = jump_part(samples, at, order)
    return mean + jumps, np.sqrt(variance + jumps**2 / 3)


def _centre_and_height(values: Floats, noise: Floats) -> tuple[float, float]:
    """The mean and the standard deviation, which is no less than the noise's.

    A wild value with a wide error bar counts for little.
    """
    largest = float(max(np.abs(values).max(), noise.max())) or 1.0
    values, noise = values / largest, noise / largest
    usual = float(np.quantile(noise, 0.75))
    weights = (usual / np.maximum(noise, usual)) ** 2 if usual else None
    centre = float(values[0] + np.average(values - values[0], weights=weights))
    spread = float(np.sqrt(np.average((values - centre) ** 2, weights=weights)))
    return centre * largest, max(spread, usual) * largest


def _ties_and_unit(positions: Floats) -> tuple[Floats, float]:
    """A label for each distinct position, and a unit midway between the span and the least step.

    High powers of both must be held in that unit.
    """
    steps, span = np.diff(positions, prepend=positions[0]), positions[-1] - positions[0]
    is_apart = steps > span * 10.0**-_MOST_DECADES
    if np.count_nonzero(steps) > np.count_nonzero(is_apart) + 2:
        raise ValueError(
            f"The steps of x span more than {_MOST_DECADES} decades, too many for a derivative. "
            "Pass the logarithm of x, and divide the slope by x."
        )
    unit = 2.0 ** round((np.log2(span) + np.log2(steps[is_apart].min())) / 2)
    is_apart &= steps > _TIE * np.minimum(usual_step(positions), np.abs(positions))
    return np.cumsum(is_apart, dtype=float), float(unit)
