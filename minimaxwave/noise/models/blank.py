"""Noise that was recorded alone, with the same settings as the data."""

import math

import numpy as np

from ..._types import Floats
from ...guarantee import Caveat, Terms, unproven
from ...messages import Message, message
from ..base import Noise, NoiseModel, Observed, Pilot
from ..filtered import Filtered
from ..level.scales import FEWEST, centre_and_reach, for_each
from ..samples import Measured, measured
from ..scaled import Scaled
from ..spectrum.filters import WHITE, Spectrum
from .correlated import level_under, under_spectrum, unsteady_level
from .repeats import of_the_mean

_STEADY = 50  # independent samples, which give the level to 10%
_TOO_LOUD, _TOO_QUIET = 0.8, 2.0  # the data's level over the blank's, beyond chance
_FAR_LOUDER = (
    "Even where they are quietest, the data show {ratio:.2g} times the blank's noise, and that was "
    "removed. If it is signal, leave out {sigma}, and the blank's own level is used."
)
_PART_OF_THE_DATA = unproven(
    "the blank is part of the data", "give a {blank} that was recorded apart from them"
)
_VARIES = unproven(
    "the blank's level varies, so its shape was estimated",
    "give {sigma} for each sample if you know it",
)


class Blank(NoiseModel):
    """The blank gives the spectrum and any hum, and the level too unless `level` is to find that.

    `records` is a slice of the data, or is shaped (*batch, rows, records, *shape), with a length
    of 1 along what the signals share. `shape` is a signal's.
    """

    finds_held_samples = False

    def __init__(self, records: Floats | slice, shape: tuple[int, ...], level: NoiseModel | None):
        self.records, self._shape, self._level = records, shape, level
        self.is_independent = level is None or level.is_independent
        self._found: dict[tuple[int, ...], Measured] = {}

    def exact(self, observed: Observed) -> np.ndarray | None:
        return self._level.exact(observed) if self._level else None

    def filled(self, observed: Observed) -> tuple[Observed, NoiseModel]:
        return (self._level.filled(observed)[0], self) if self._level else super().filled(observed)

    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        each = [
            self._measured(observed.rows(slice(k, k + 1)), pilot)
            for k in range(len(observed.values))
        ]
        found = max(each, key=lambda one: (one.spectrum is not None, len(one.tones)))
        spectrum = found.spectrum or (WHITE if found.tones else None)
        sigma = np.concatenate(
            np.broadcast_arrays(*(self._level_of(one, observed) for one in each))
        )
        if self._level and spectrum is None:
            return self._level.measure(observed, pilot)
        if spectrum is None:
            terms = self._terms(observed, each, bool(np.ptp(sigma)))
            noise = Scaled(observed.values, sigma, "blank", "from the blank", terms)
        else:
            if self._level and observed.errors is None:
                own = _at_own_level(observed, pilot, spectrum, found, self._level.may_vary)
                ratio = float(np.min(own.level(observed.values)) / sigma.max())
                own.warnings = (message(_FAR_LOUDER, ratio=ratio),) * (ratio > 2 * _TOO_QUIET)
                return own
            given = sigma if observed.errors is None else observed.errors
            noise = Filtered(observed, given, spectrum, "blank", "from the blank", found.tones)
        noise.notices = tuple(self._remarks(found, observed))
        if self._level is None:
            _compare(noise, observed.values, found.degrees)
        return noise

    def of_batch(self, curves: Floats, pilot: Pilot) -> Measured:
        """The fit to every curve's records together. `curves` are in the caller's order."""
        own = self.records
        records = curves[:, own] if isinstance(own, slice) else own
        return _fitted(records.reshape(-1, records.shape[-1]), pilot)

    def _records_for(self, row: Observed) -> tuple[tuple[int, ...] | None, Floats]:
        """With a key under which their fit may be kept."""
        if isinstance(self.records, slice):
            index = np.arange(row.values.shape[1]) if row.index is None else row.index
            stretch = np.isin(index, np.arange(self._shape[0])[self.records])
            return None, row.values[:, stretch] if row.scans is None else row.scans[0][:, stretch]
        sides = self.records.shape[: -1 - len(self._shape)]
        key = (0,) * len(sides) if row.sources is None else tuple(row.sources[0] % sides)
        return key, self.records[key]

    def _measured(self, row: Observed, pilot: Pilot) -> Measured:
        key, records = self._records_for(row)
        if key is None:
            return _fitted(records, pilot)
        if key not in self._found:
            self._found[key] = _fitted(records, pilot)
        return self._found[key]

    def _level_of(self, found: Measured, observed: Observed) -> Floats:
        """A profile is used only if the blank lies sample by sample beside the data."""
        level = found.level
        if level.shape[1:] != self._shape:
            level = for_each(np.asarray(np.median(level)), level)
        elif observed.index is not None:
            level = level[:, observed.index]
        return of_the_mean(level, observed.rows(slice(1)))

    def _terms(self, observed: Observed, each: list[Measured], is_weighted: bool) -> Terms | Caveat:
        if isinstance(self.records, slice) or _overlap(self._records_for(observed)[1], observed):
            return _PART_OF_THE_DATA
        if any(found.varies for found in each):
            return _VARIES
        degrees = min(found.degrees for found in each)
        return Terms(is_weighted, measured_on="blank", degrees_of_freedom=degrees)

    def _remarks(self, found: Measured, observed: Observed) -> list[Message]:
        independent = found.degrees * (found.spectrum or WHITE).independence
        short = message(
            "The blank is short: it is worth {count:.0f} independent samples, so its level may be "
            "wrong by {error:.0%}. Give a longer {blank}.",
            count=independent,
            error=2 / math.sqrt(2 * independent),
        )
        unsteady = message(
            "The blank's level is not steady, so it may hold more than noise. Its median level was "
            "used. If the noise varies along the data too, add {sigma:'varying'}."
        )
        is_unused = found.varies and found.level.shape[1:] != self._shape
        return [short] * (independent < _STEADY) + [unsteady] * is_unused


def _fitted(records: Floats, pilot: Pilot) -> Measured:
    seen = records[np.isfinite(records)]
    if seen.size < FEWEST or not np.ptp(seen):
        raise ValueError(
            message(
                "The blank shows too little noise: it has {count} samples, of which {distinct} "
                "differ. Give a {blank} of at least {least}, and better several hundred.",
                count=seen.size,
                distinct=len(np.unique(seen)),
                least=FEWEST,
            )
        )
    return measured(records - np.median(seen), pilot.smooth)


def _at_own_level(
    observed: Observed, pilot: Pilot, spectrum: Spectrum, found: Measured, may_vary: bool
) -> Noise:
    """Noise with the blank's spectrum, at the level that the data show."""
    values = observed.values
    if may_vary and (guess := unsteady_level(values, spectrum, is_from_blank=True)) is not None:
        return under_spectrum(observed, pilot, spectrum, guess, "blank", found.tones)
    levels = np.array([level_under(row[None], spectrum, is_from_blank=True) for row in values])
    return Filtered(observed, for_each(levels, values), spectrum, "blank", "estimated", found.tones)


def _overlap(records: Floats, observed: Observed) -> bool:
    """Whether they have a run of samples in common, by a rolling hash of their bits."""
    data = observed.values if observed.scans is None else observed.scans
    if observed.index is not None:
        data = data[..., np.argsort(observed.index)]
    weights = np.random.default_rng(0).integers(
        np.iinfo(np.int64).max, size=min(FEWEST, records.shape[-1]), dtype=np.uint64
    )
    bits = (each[np.isfinite(each)].view(np.uint64) for each in (records, data))
    # The upper 32 bits are folded in, since the lower ones of a round number are all zero.
    own, other = (np.correlate(each ^ (each >> 32), weights) for each in bits)
    return bool(np.isin(own, other).any())


def _compare(noise: Noise, values: Floats, degrees: int) -> None:
    """Tells the noise if the data plainly hold another. Signal can only make them seem louder."""
    level = noise.level(values)
    ratio = level_under((values - centre_and_reach(values)[0]) / level, noise.spectrum)
    worth = (noise.spectrum or WHITE).independence
    error = math.exp(2 * math.sqrt((1 / values.size + 1 / degrees) / worth))
    if ratio < _TOO_LOUD / error:
        noise.warnings = (
            message(
                "The blank is not the noise of these data: they show only {ratio:.2g} times as "
                "much. That can erase signal, and voids any guarantee. Give a {blank} with the "
                "same settings and units, or none.",
                ratio=ratio,
            ),
        )
    elif ratio > _TOO_QUIET * error:
        noise.assumption = message(
            "The data show {ratio:.2g} times the blank's noise, unless the signal is rough "
            "throughout, and the rest was left in. If the noise grows with the signal, add "
            "{sigma:'varying'}.",
            ratio=ratio,
        )
