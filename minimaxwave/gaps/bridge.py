"""What lies in the gaps of one curve or image, given its estimate around them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._types import Floats, Indices, Mask
from ..data import SHORTEST

_WIDE = 3.5  # times the steps nearby; across less, the estimate itself shows the bend
_NEARBY = 8  # steps on each side
_SWEEPS = 30  # of a membrane, at each size of the image
# For kriging:
_SINGLE = 12  # samples on each side that are taken as they are
_RUNS = 12  # and beyond them, growing runs, for each of which the estimate stands
_LEAST_REACH = 68  # samples on each side
_LONGEST = 16.0  # of the length scales, in widths of the gap
_LEAST_NOISE = 1e-5  # of the curve's range there; less would be lost in rounding
_NEGLIGIBLE = 1e-4  # weight
_PLACES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2  # in the gap, from which all others follow


class Fitted(NamedTuple):
    """The estimate and the noise level at each sample. Both are NaN in a gap."""

    estimate: Floats
    level: Floats


class Samples(NamedTuple):
    positions: Floats  # sorted
    values: Floats
    estimate: Floats
    level: Floats


class Bridge(NamedTuple):
    """`estimate` and `error` have a value for each gap, and so has what `carry` returns."""

    gaps: Mask
    estimate: Floats
    error: Floats  # the standard error, beyond that of the estimate around the gap
    carry: Callable[[Floats], Floats]  # interpolates any array that has the same gaps


def fill_in(
    values: Floats, positions: Floats | None, fitted: Fitted, curves: list[tuple[Floats, float]]
) -> int:
    """Writes into the gaps of `fitted` and of `curves`, and returns how many it filled.

    Each curve comes with the number of standard errors by which it lies above the estimate.
    """
    if np.count_nonzero(~np.isnan(fitted.estimate)) < SHORTEST:
        return 0
    places = np.arange(len(values), dtype=float) if positions is None else positions
    bridge = _across_image(fitted) if values.ndim > 1 else along_curve(places, values, fitted)
    if bridge is None:
        return 0
    # What cannot be negative where it was observed, such as a count, is not in between.
    lowest = 0 if np.nanmin(values) >= 0 <= np.nanmin(fitted.estimate) else -np.inf
    estimate = np.maximum(bridge.estimate, lowest)
    for curve, offset in curves:
        reach = np.hypot(bridge.carry(curve - fitted.estimate), offset * bridge.error)
        least = lowest if np.nanmin(curve) >= 0 else -np.inf
        curve[bridge.gaps] = np.maximum(estimate + np.sign(offset) * reach, least)
    fitted.estimate[bridge.gaps], fitted.level[bridge.gaps] = estimate, np.inf
    return int(np.count_nonzero(bridge.gaps))


def along_curve(positions: Floats, values: Floats, fitted: Fitted) -> Bridge | None:
    """A cubic across each short gap, and a line bent by kriging across each wide one."""
    from scipy.interpolate import Akima1DInterpolator

    seen = ~np.isnan(fitted.estimate)
    samples = Samples(positions[seen], values[seen], fitted.estimate[seen], fitted.level[seen])
    gaps = ~seen & (samples.positions[0] <= positions) & (positions <= samples.positions[-1])
    known, firsts, counts = np.unique(samples.positions, return_index=True, return_counts=True)
    if not gaps.any() or len(known) < 3:
        return None
    asked = positions[gaps]

    def at_known(array: Floats) -> Floats:
        return np.add.reduceat(array[seen], firsts) / counts

    def carry(array: Floats) -> Floats:
        return np.interp(asked, known, at_known(array))

    unit = float(np.abs(samples.estimate).max()) or 1.0  # the cubic multiplies values
    heights, steps = at_known(fitted.estimate) / unit, np.diff(known)
    estimate = unit * Akima1DInterpolator(known, heights, method="makima")(asked)
    step = np.minimum(np.searchsorted(known, asked, "right"), len(steps)) - 1
    along = (asked - known[step]) / steps[step]
    error = unit * _roughness(steps, heights)[step] * 2 * np.sqrt(along * (1 - along))
    line = carry(fitted.estimate)
    for wide in np.intersect1d(step, np.flatnonzero(steps > _WIDE * _nearby(steps))):
        inside = slice(*np.searchsorted(step, (wide, wide + 1)))
        bent, error[inside] = _bend(samples, int(firsts[wide + 1]), along[inside])
        estimate[inside] = line[inside] + bent
    return Bridge(gaps, estimate, error, carry)


def _roughness(steps: Floats, heights: Floats) -> Floats:
    """By how much a line misses the worse end of each step, if that end is left out."""
    shares = steps[:-1] / (steps[:-1] + steps[1:])
    misses = np.abs(heights[1:-1] - heights[:-2] - shares * (heights[2:] - heights[:-2]))
    return np.maximum(np.append(misses, 0), np.append(0, misses))


def _nearby(steps: Floats) -> Floats:
    """The mean of the steps around each, without itself."""
    window = np.ones(2 * _NEARBY + 1)
    window[_NEARBY] = 0
    sums, counts = (np.convolve(a, window)[_NEARBY:-_NEARBY] for a in (steps, np.ones(len(steps))))
    return sums / counts


def _across_image(fitted: Fitted) -> Bridge:
    """A membrane over each hole. Its error is what the image changes over such a distance."""
    from scipy import ndimage

    gaps = np.isnan(fitted.estimate)
    whole = _membrane(fitted.estimate)
    depth = ndimage.distance_transform_edt(gaps)[gaps]
    lags = [1 << power for power in range(math.ceil(math.log2(depth.max())) + 1)]
    changes = np.array([_typical_change(whole, ~gaps, lag) for lag in lags])
    error = np.interp(depth, lags, np.maximum.accumulate(changes))
    return Bridge(gaps, whole[gaps], error, lambda array: _membrane(array)[gaps])


def _membrane(image: Floats) -> Floats:
    """Each NaN becomes the mean of its neighbours. The start is the same for a halved image."""
    from scipy import ndimage

    gaps = np.isnan(image)
    if not gaps.any():
        return image
    sums, counts = np.where(gaps, 0, image), 1.0 - gaps
    for axis, length in enumerate(image.shape):
        sums, counts = (np.add.reduceat(a, np.arange(0, length, 2), axis) for a in (sums, counts))
    halved = _membrane(sums / np.where(counts > 0, counts, np.nan))
    whole = np.where(gaps, halved[np.ix_(*(np.arange(n) // 2 for n in image.shape))], image)
    for _ in range(_SWEEPS):
        np.copyto(whole, ndimage.uniform_filter(whole, 3, mode="nearest"), where=gaps)
    return whole


def _typical_change(image: Floats, seen: Mask, lag: int) -> float:
    """The root mean square, from an observed pixel to one so far along an axis."""
    unit, squares, count = float(np.ptp(image)) or 1.0, 0.0, 0
    for axis in range(image.ndim):
        along, own = image.swapaxes(axis, 0), seen.swapaxes(axis, 0)
        changes = (along[lag:] - along[:-lag])[own[lag:] | own[:-lag]] / unit
        squares, count = squares + float(changes @ changes), count + changes.size
    return unit * math.sqrt(squares / max(count, 1))


def _bend(samples: Samples, after: int, along: Floats) -> tuple[Floats, Floats]:
    """The height above the chord, and its standard error, in the gap before sample `after`.

    `along` runs from 0 to 1 across the gap. It is kriging, by an average of Gaussian processes that
    run from rough, which gives a straight line, to very smooth. Each counts by its evidence.
    """
    from scipy.interpolate import CubicSpline

    start, stop = samples.positions[after - 1 : after + 1]
    near = samples.positions[max(0, after - _SINGLE) : after + _SINGLE]
    spacing = max((np.ptp(near) / (stop - start) - 1) / (len(near) - 2), 1e-6)
    index, sizes = _nodes(after, len(samples.positions), max(_LEAST_REACH, 3 / spacing))
    values = np.where(sizes > 1, samples.estimate[index], samples.values[index])
    if not (unit := float(np.ptp(values))):
        return np.zeros(len(along)), np.zeros(len(along))
    noise = np.maximum(samples.level[index] / unit / np.sqrt(sizes), _LEAST_NOISE)
    places = (samples.positions[index] - start) / (stop - start)
    moments = _posterior(places, (values - values.mean()) / unit, noise, spacing)
    mean, variance = (each - each[0] - _PLACES * (each[-1] - each[0]) for each in moments)
    error = np.sqrt(np.maximum(np.interp(along, _PLACES, variance), 0))
    return unit * CubicSpline(_PLACES, mean)(along), unit * error


def _nodes(after: int, count: int, reach: float) -> tuple[Indices, Indices]:
    """The middle sample of each run on the two sides, and the run's length."""
    edges = np.append(np.arange(_SINGLE), np.geomspace(_SINGLE, reach, _RUNS + 1)).astype(np.intp)
    left, right = (np.unique(np.minimum(edges, most)) for most in (after, count - after))
    edges = after + np.append(-left[:0:-1], right)
    return (edges[:-1] + edges[1:]) // 2, np.diff(edges)


def _posterior(
    places: Floats, values: Floats, noise: Floats, spacing: float
) -> tuple[Floats, Floats]:
    """The mean and variance at `_PLACES`. One eigendecomposition serves every amplitude."""
    among = _covariances(places[:, None] - places, spacing) / np.outer(noise, noise)
    powers, modes = np.linalg.eigh(among)
    across = (_covariances(_PLACES[:, None] - places, spacing) / noise) @ modes
    z = (values / noise) @ modes
    amplitudes = 2.0 ** np.arange(2 * math.log2(min(np.median(noise), 1)) - 4, 10)
    totals = amplitudes[:, None, None] * np.maximum(powers, 0) + 1
    evidence = -np.sum(z * z / totals + np.log(totals), axis=-1) / 2
    weights = np.exp(evidence - evidence.max())
    size, shape = np.nonzero(weights > _NEGLIGIBLE)
    gains = amplitudes[size, None] / totals[size, shape]
    means = np.vecdot(across[shape], (gains * z[shape])[:, None])
    variances = amplitudes[size, None] * (2 - np.vecdot(across[shape] ** 2, gains[:, None]))
    shares = weights[size, shape] / weights[size, shape].sum()
    mean = shares @ means
    return mean, shares @ (variances + (means - mean) ** 2)


def _covariances(offsets: Floats, spacing: float) -> Floats:
    """Matern's of orders 1/2, 5/2 and infinity at several lengths, each plus 1 for the mean."""
    rough, fair, smooth = (
        np.abs(offsets) / np.geomspace(1.4 * spacing, _LONGEST, count)[:, None, None]
        for count in (4, 6, 16)
    )
    fair *= math.sqrt(5)
    kinds = np.exp(-rough), (1 + fair + fair**2 / 3) * np.exp(-fair), np.exp(-(smooth**2) / 2)
    return 1 + np.concatenate(kinds)
