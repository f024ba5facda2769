"""The noise's spectrum from one curve, which holds signal too, and the evidence that it is noise.

A record that was sampled more finely is the same record. So noise that is white up to a cut-off is
removed on the same terms as white noise, once the data show that it is so:

- Its spectrum levels off into a plateau. That of a rough signal keeps rising, as a power law.
- Made white, it is normal, and has no hole in time or in frequency, and no peak.
- Something stands above it. Nobody denoises a record that holds nothing, so a lone steady process
  is the signal.

Noise that is all but white, with under twice its floor's variance, may stand alone if it is plain.
A low plateau must also have a mild filter's shape, rising from the finest octave and staying up.
Otherwise it is a hump: a weak signal in white noise.
"""

import math
from functools import cached_property

import numpy as np

from ..._types import Floats
from ..level.details import noise_level
from ..level.quiet import has_quiet_run
from ..level.repeated_values import has_ties, in_flat_runs
from ..level.scales import HUBER_CAP, centre_and_reach, huber_variance
from .filters import FREQUENCIES, SHARES, Spectrum, normalised
from .octaves import Octaves, octaves_of

# Slopes are in the log of the power, for each octave downwards: 1/f has 0.69, and a walk 1.39.
_WALK, _FLAT = 1.39, 0.8
_DECAY = 0.7  # of a filter's slope from one octave to the next, past its cut-off
_WANDER, _SWERVE = 0.15, 0.3  # the error of that forecast: at least, and for each unit of slope
_OUTLYING = 6.0  # squared standard errors by which an octave may exceed the forecast
_DEEPEST = 13  # octaves, as in `FREQUENCIES`
_DOUBT = 1.5  # standard errors by which a plateau may fall short, and leave the matter open
_ABOVE = 5.0  # the data's variance over the noise's
_QUIETEST = 0.85  # of the noise level, that a stretch or a band may be by a fault of the fit
_RESOLVED = 1024  # parts of a record or its spectrum; a hole in less than one is mostly chance
_TALLEST, _BY_CHANCE = 0.07, 30  # one frequency's share of the noise; and more, over their number
_FEWEST = 40  # coefficients, in the passband and in the octave at which the plateau starts
_BANDS = (0.8, 0.97)  # shares of the variance: in the passband, and in all but the stopband


class Plateau:
    """What one curve shows of stationary noise, whether white or not.

    `level` is the shape of its level along the curve, with a mean square of 1, unless it is steady.
    Only the `depth` finest octaves are read.
    """

    def __init__(self, curve: Floats, level: Floats | None = None, depth: int = _DEEPEST) -> None:
        centre, reach = (each.item() for each in centre_and_reach(curve[None]))
        self._unit = reach or 1.0
        scaled = (curve - centre) / self._unit
        dead = in_flat_runs(curve) if has_ties(curve) else np.zeros(len(curve), bool)
        self._live, self.octaves = scaled[~dead], octaves_of(np.where(dead, np.nan, scaled), level)
        self.octaves = Octaves._make(each[:depth] for each in self.octaves)
        self._depth = depth
        self.is_usable = len(self.octaves.logs) > 1
        self.evidence, self._knee = _evidence(self.octaves)

    @property
    def spectrum(self) -> Spectrum:
        return normalised(self._powers[None])

    @property
    def sigma(self) -> float:
        return self._unit * math.sqrt(self._powers @ SHARES)

    @property
    def is_plain(self) -> bool:
        """Whether it is filtered noise, beyond reasonable doubt."""
        return self.is_plain_beneath(float(self._live.std()) * self._unit)

    def is_plain_beneath(self, spread: float) -> bool:
        """The same, if the curve is what is left of data with this standard deviation."""
        if self.evidence <= 0:
            return False
        over_floor, logs = self._powers @ SHARES / self._powers[-1], self.octaves.logs
        least, height = logs[1 : self._knee + 3].min() - logs[0], logs[self._knee] - logs[0]
        is_hump = over_floor < 3 and least < height / 3
        may_be_alone = over_floor < 2 and self.evidence > _DOUBT
        stands_out = spread > _ABOVE**0.5 * self.sigma
        return bool(not is_hump and (stands_out or may_be_alone)) and self._is_white_once_whitened

    @property
    def is_plausible(self) -> bool:
        """Whether it may well be filtered noise."""
        return self.evidence > -_DOUBT and self._is_white_once_whitened

    @property
    def is_random(self) -> bool:
        """Whether a normal process that is not white fills the fine octaves, level or not."""
        return self.evidence > -math.inf

    @cached_property
    def _powers(self) -> Floats:
        logs = _noise_logs(self.octaves, self._knee if self.evidence > -_DOUBT else 0)
        return np.exp(np.interp(-np.log(FREQUENCIES), -np.log(self.octaves.frequencies), logs))

    @cached_property
    def _is_white_once_whitened(self) -> bool:
        from scipy.fft import dct, idct

        length = len(self._live)
        powers = np.interp(np.pi * np.arange(length) / length, FREQUENCIES, self._powers)
        white = dct(self._live, norm="ortho") / np.sqrt(powers)
        ends = np.searchsorted(np.cumsum(powers) / powers.sum(), _BANDS)
        # Cutting a cosine transform short samples the curve less finely.
        passband, wider = (white[: max(end, _FEWEST)] for end in ends)
        upper = np.where(np.arange(len(passband)) < len(passband) / 3, 0, passband)
        narrowest = length // _RESOLVED
        return (
            not has_quiet_run(passband[length >> self._depth :] / _QUIETEST, narrowest)
            and not has_quiet_run(
                math.sqrt(3 / 2) * idct(upper, norm="ortho") / _QUIETEST, narrowest
            )
            and noise_level(idct(passband, norm="ortho")) > _QUIETEST
            and not _has_peak(idct(wider * np.hanning(len(wider)), n=2 * len(wider)))
        )


def _has_peak(curve: Floats) -> bool:
    """Whether one frequency holds much of a curve, once its spikes and jumps are clipped."""
    limit = math.sqrt(HUBER_CAP * huber_variance(curve**2))
    powers = np.abs(np.fft.rfft(curve.clip(-limit, limit))) ** 2
    share = np.convolve(powers, np.ones(3)).max() / powers.sum()
    return bool(share > _TALLEST + _BY_CHANCE / len(powers))


def _evidence(octaves: Octaves) -> tuple[float, int]:
    """The margin, in standard errors, by which the best run of octaves is a plateau; and its start.

    The run must be about as flat as 1/f, or flatter. A sum of white noise and power laws is convex,
    so it must also be flatter than the rise to it: by a standard error for each factor e that it
    stands above the finest octave, and so would erase, up to four.
    """
    logs, variances, best = octaves.logs, octaves.variances, (-math.inf, 0)
    for start in range(1, len(logs) - 1):
        height = logs[start] - logs[0]
        has_risen = height > 3 * math.sqrt(variances[start] + variances[0])
        if not has_risen or octaves.tails[start - 1] > 2 or octaves.counts[start] < _FEWEST:
            continue
        before = max(0, start - 2)
        rise = (logs[start] - logs[before]) / (start - before)
        of_rise = (variances[start] + variances[before]) / (start - before) ** 2 * (rise < _WALK)
        for end in range(start + 2, min(len(logs), start + 4) + 1):
            weights, x = 1 / variances[start:end], np.arange(float(start), end)
            x -= x @ weights / weights.sum()
            of_slope = 1 / float(weights @ x**2)
            slope = float((weights * x) @ logs[start:end] * of_slope)
            bent = (min(rise, _WALK) - slope) / math.sqrt(of_slope + of_rise) - min(height, 4)
            best = max(best, (min(bent, (_FLAT - slope) / math.sqrt(of_slope)), start))
    return best


def _noise_logs(octaves: Octaves, knee: int) -> list[float]:
    """Each octave's log power. Up to the knee it is what was measured.

    Beyond, a Kalman filter weighs that against a slope that dies away. An octave that is far
    louder than expected, or is not normal, holds signal and is passed over. So does one with few
    details, which can show only that the noise is lower.
    """
    logs, rise = [float(octaves.logs[0])], 0.0
    for octave, (seen, count, tail) in list(enumerate(zip(*octaves, strict=True)))[1:]:
        expected = logs[-1] + _DECAY * min(max(rise, 0), _WALK) * min(1, count / _FEWEST)
        prior = (_WANDER + _SWERVE * min(abs(rise), 3)) ** 2 + _OUTLYING**2 * (octave == 1)
        total, miss = prior + octaves.variances[octave], seen - expected
        gain = prior / total
        if miss > 0:
            beyond = max(
                0, min(miss, seen - logs[-1] - rise * (rise > _WALK))
            )  # a steep edge may go on
            gain *= (count > _FEWEST / 2) * math.exp(
                -((tail / 3) ** 4) - (beyond**2 / total / _OUTLYING) ** 2
            )
        logs.append(seen if octave <= knee else expected + gain * miss)
        rise = logs[-1] - logs[-2]
    return logs
