"""Finding a batch's calibration from the sample. The noise and the components need each other."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .._types import Floats
from ..data import SHORTEST
from ..denoising import Trials
from ..noise import MODELS, NoiseModel, Observed, noise_level
from ..noise.batch import BatchFilter, batch_filter
from ..noise.level.batch import BatchVariance, are_poisson, counts, likeliest
from ..noise.level.dispersion import are_counts
from ..noise.level.error_bars import follow_the_data
from ..noise.level.scales import MEDIAN_SQUARE
from ..noise.level.singular import singular_level
from ..noise.level.variance import VarianceFunction
from ..noise.level.windows import weighted_mean
from ..noise.models.blank import Blank
from ..spikes.in_batch import are_narrow, baseline, find_spikes, uncrowded
from ..spikes.options import SpikeOptions
from .calibration import Calibrated, NoiseCalibration, Pilot, Raw
from .curves import Curves, interpolated
from .layout import FOLDS
from .loadings import fold_model, moments
from .pca import fit_pca
from .smoothing import FOR_LOADINGS, Task

NOISE_MODELS = ("constant", "varying", "shot", "counts", "correlated")
_ROUNDS = 5  # at most; the error bars mostly settle in two
_SETTLED = 0.05  # the root mean square change in the logs of the error bars
_NEW_SPIKE = 15.0  # noise levels; a smaller one makes no component
_HALVES_FROM = 128  # curves; with fewer, a pilot needs all but one fold of them
_CURVES_READ = 16  # for the estimate of the noise level from single curves
_ODD = 0.25  # the leverage of a curve that has a component almost to itself
_DRIFT = 15  # samples over which a peak may move from curve to curve
_NO_NOISE = 1e-10  # of the data's range


def noise_name(model: NoiseModel) -> str | None:
    """The name of the noise model, if the user gave one."""
    return next((name for name, each in MODELS.items() if each is model), None)


def calibrate(sample: Raw, task: Task) -> NoiseCalibration | None:
    """The noise of a batch, from its sample; None if too few curves have noise to remove.

    A count is 1 / `task.scans` in the mean of repeats.
    """
    name, scans = noise_name(task.model), task.scans
    made = partial(NoiseCalibration, despikes=task.despikes, spike_options=task.spikes)
    values, errors, _ = sample
    seen = values[~np.isnan(values)]
    unit = _power_of_two(np.ptp(seen)) if seen.size else 1.0
    if whitening := _filter_of(sample, task, name, unit):
        calibration = made(unit, whitening=whitening)
        return _refined(calibration, sample) if task.despikes else calibration
    if errors is not None:
        bars = errors[np.isfinite(errors) & (errors > 0)]
        follows = errors.shape[1] > 1 and follow_the_data(values, errors)
        calibration = made(float(np.median(bars)) if bars.size else 1.0, follows_data=follows)
        return _refined(calibration, sample) if task.despikes or follows else calibration
    if not seen.size or not np.ptp(seen):
        return None
    name = None if name == "correlated" else name
    if name is None and are_counts(scans * seen[None]):  # plain even without the components
        name = "counts"
    may_count = name == "counts" or (not name and seen.min() >= 0 and not (seen * scans % 1).any())
    highest, lowest = (pick.reduce(values) for pick in (np.fmax, np.fmin))
    is_still = (highest == lowest) & (np.sum(~np.isnan(values), axis=0) >= FOLDS)
    still = np.where(is_still, highest / unit, np.nan)
    calibration = made(unit, BatchVariance("constant", VarianceFunction(1.0)), still=still)
    return _refined(calibration, sample, name, may_count / scans / unit)


def _filter_of(sample: Raw, task: Task, name: str | None, unit: float) -> BatchFilter | None:
    """None if the noise is white, or is taken to be because a level or a model was given."""
    values, blank = sample.values / unit, None
    if isinstance(task.model, Blank):
        given = sample.values if task.order is None else sample.values[:, np.argsort(task.order)]
        blank = task.model.of_batch(given, Trials(Observed(given), task.method))
        blank = blank._replace(
            tones=[a._replace(amplitude=a.amplitude / unit) for a in blank.tones]
        )
    elif sample.errors is not None or name not in (None, "correlated"):
        return None
    seen = ~np.isnan(values)
    usable = (seen.sum(axis=1) > seen.shape[1] / 2) & (
        np.fmax.reduce(values, 1) > np.fmin.reduce(values, 1)
    )
    if np.count_nonzero(usable) < FOLDS:
        return None
    curves = Curves(interpolated(values[usable], seen[usable]), np.ones((usable.sum(), 1)))
    curves = _without_plain_spikes(curves, task.spikes) if task.despikes else curves
    return batch_filter(curves.values, seen[usable], blank, name == "correlated")


def _refined(
    calibration: NoiseCalibration,
    sample: Raw,
    name: str | None = None,
    event: float = 0.0,
) -> NoiseCalibration | None:
    """With pilots and a variance function that suit each other.

    `name` is the model that was asked for, and `event` the size of a count, if they may be.
    Counts start with a constant level too, since a sparse curve's own mean follows its noise.
    """
    curves = calibration.first_guess(sample)
    usable = curves.seen.sum(axis=1) >= SHORTEST
    splits = 2 if np.count_nonzero(usable) >= _HALVES_FROM else FOLDS
    if np.count_nonzero(usable) < FOLDS or not np.ptp(sample.folds[usable] % splits):
        return None
    sample, curves = sample.rows(usable), curves[usable]
    mean = float(np.nanmean(sample.values)) / calibration.unit
    if calibration.despikes:
        curves = _without_plain_spikes(curves, calibration.spike_options)
    curves = calibration.whitened(curves)
    calibrated = Calibrated(curves, np.zeros(curves.values.shape, bool), None, None)
    for turn in range(_ROUNDS + 1):
        if calibration.variance and not calibration.count:
            if (level := _level(calibrated)) * np.median(curves.least_bars) < _NO_NOISE:
                if turn or not event:
                    return None
                level = math.sqrt(event * mean)  # most samples are dark
            calibration = replace(calibration, variance=calibration.variance.scaled(level**2))
            calibrated = calibrated._replace(
                curves=Curves(calibrated.curves.values, calibrated.curves.bars * level)
            )
        before, curves = curves, calibrated.curves
        is_last = turn == _ROUNDS or (turn > calibration.despikes and _have_settled(before, curves))
        follows_signal = calibration.follows_data or calibration.function.rises
        others = (curves[sample.folds % splits != split] for split in range(splits))
        calibration = replace(
            calibration,
            pilots=tuple(_pilot(each, is_last and follows_signal, calibration) for each in others),
        )
        if is_last:
            break
        calibrated = calibration(sample, is_sample=True)
        assert calibrated.details is not None
        if calibration.variance and not calibration.count:
            if event and (name or are_poisson(calibrated.details, event)):
                calibration = replace(calibration, variance=counts(event, mean), still=None)
            else:
                calibration = replace(calibration, variance=likeliest(calibrated.details, name))
            calibrated = calibration(sample, is_sample=True)
    return calibration


def _level(calibrated: Calibrated) -> float:
    """By what factor the error bars are too low. Signal raises each estimate, so the least wins."""
    curves = calibrated.curves
    fitted = curves.values
    if not curves.seen.all():
        fitted = fit_pca(Curves(curves.values, curves.bars * _single_level(calibrated))).fitted(
            curves
        )
    profile = curves.profile()
    rows, trust = curves.scales(profile)
    trust = np.broadcast_to(trust, fitted.shape)
    filled = fitted + trust * (curves.values - fitted)
    white = (filled - weighted_mean(filled, rows**-2.0, axis=0)) / rows / profile
    used = trust.any(axis=0)
    share = np.mean((trust * ~calibrated.spikes)[:, used])
    return min(singular_level(white[:, used]) / math.sqrt(share), _single_level(calibrated))


def _single_level(calibrated: Calibrated) -> float:
    """What single curves show, raised by its own uncertainty: 5%, and four standard errors."""
    curves, step = calibrated.curves, -(-len(calibrated.curves) // _CURVES_READ)
    values = (curves.values if calibrated.residuals is None else calibrated.residuals)[::step]
    white = np.where(curves.seen[::step], values / curves.bars[::step], np.nan)
    levels = np.array([noise_level(row) for row in white])
    return float(np.median(levels) * (1.05 + 4 / math.sqrt(white.size))) or math.inf


def _pilot(curves: Curves, is_smooth: bool, calibration: NoiseCalibration) -> Pilot:
    found = fit_pca(curves)
    if calibration.despikes and len(found.loadings):
        # A spike that was missed makes a component of its own, and that makes false spikes.
        shares = np.linalg.qr(found.scores(curves)[0] / curves.least_bars)[0]
        leverages = np.vecdot(shares, shares)
        is_odd = leverages > max(_ODD, 3 * leverages.mean())
        shapes = found.loadings / found.profile
        own_shapes = shares[is_odd] / np.linalg.norm(shapes, axis=1) @ shapes
        is_odd[is_odd] = are_narrow(own_shapes, calibration.spike_options)
        if is_odd.any():
            curves = curves[~is_odd]
            found = fit_pca(curves)
    if is_smooth:
        quickly = Task(FOR_LOADINGS, MODELS["constant"])
        found = fold_model(found, moments(curves, found), False, quickly).components
    return Pilot(found, float(np.sum(curves.scales(found.profile).rows ** -2)))


def _without_plain_spikes(curves: Curves, options: SpikeOptions) -> Curves:
    """Before there are components, a sample is compared with the same one of the other curves."""
    from scipy.ndimage import maximum_filter1d

    seen = curves.seen
    middle = np.nanmedian(np.where(seen | ~seen.any(axis=0), curves.values, np.nan), axis=0)
    left = np.where(seen, curves.values - middle, 0)
    left -= baseline(left, options)
    spreads = np.abs(left)
    busiest = maximum_filter1d(np.median(spreads, axis=0), _DRIFT)
    scale = np.maximum(busiest, np.median(spreads, axis=1, keepdims=True))
    z = MEDIAN_SQUARE**0.5 * left / np.where(scale > 0, scale, np.inf)
    spikes = uncrowded(find_spikes(z, options=options)) & seen
    return Curves(curves.values - left * spikes, curves.bars)


def _have_settled(before: Curves, after: Curves) -> bool:
    both = before.seen & after.seen
    old, new = (np.broadcast_to(each.bars, both.shape)[both] for each in (before, after))
    has_new_spikes = np.any(np.abs(after.values - before.values) > _NEW_SPIKE * after.bars)
    return bool(np.mean(np.log(new / old) ** 2) < _SETTLED**2 and not has_new_spikes)


def _power_of_two(value: float | Floats) -> float:
    return math.ldexp(1, math.frexp(value)[1] - 1)
