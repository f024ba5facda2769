"""Giving each sample of a tile its error bar, and leaving out its spikes.

Unless the error bars were given and no spikes are sought, that takes a first estimate of each
curve. It comes from components that other curves of the sample supply.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._types import Floats, Indices, Mask
from ..data import SHORTEST
from ..guarantee import Caveat, unproven
from ..noise.base import LARGEST_STANDARDISED
from ..noise.batch import BatchFilter
from ..noise.filtered import NOT_WHITE, in_words
from ..noise.level.batch import LEAST_COUNT, BatchVariance
from ..noise.level.error_bars import levels_at
from ..noise.level.variance import Details, VarianceFunction
from ..noise.models.constant import ESTIMATED
from ..noise.models.counts import COUNTS
from ..noise.models.given import AT_THE_ESTIMATE, FROM_THE_DATA
from ..noise.spectrum.filters import Spectrum
from ..preparation.spikes import CHOSEN_BY_THE_DATA
from ..spikes.in_batch import are_narrow, baseline, find_spikes, uncrowded
from ..spikes.options import ANY_SPIKE, SpikeOptions
from .curves import Curves, interpolated
from .pca import Components

_LOST_IN_ROUNDING = unproven(
    "some error bars are below the rounding of their values, so those samples were not denoised",
    "give such samples an error bar of zero",
)
_RANGE = 1e50  # of error bars about the typical one; products of squares overflow not far beyond
_LEAST_KEPT = 0.2  # the share of a detail's noise that the components must leave, for it to count
_NORM = math.hypot(1, 2, 1)  # of a second difference
_SPIKE_ROUNDS = 3
_SWAYED = 0.2  # of the tallest spike of a curve
_VAGUE = 100.0  # a prior variance that barely shrinks the scores


class Raw(NamedTuple):
    """Curves as they were given, in the order of their positions."""

    values: Floats  # NaN in the gaps
    errors: Floats | None  # for each sample, or shaped (rows, 1)
    folds: Indices

    def rows(self, which: Indices | Mask) -> "Raw":
        errors = None if self.errors is None else self.errors[which]
        return Raw(self.values[which], errors, self.folds[which])

    @staticmethod
    def joined(pieces: list["Raw"]) -> "Raw":
        fields = zip(*pieces, strict=True)
        return Raw._make(None if each[0] is None else np.concatenate(each) for each in fields)


class Pilot(NamedTuple):
    components: Components
    weight: float  # of the curves behind them; its inverse is the variance of the mean's error


class Calibrated(NamedTuple):
    curves: Curves  # in the calibration's unit; exact samples are gaps, and spikes are bridged
    spikes: Mask
    details: Details | None
    residuals: Floats | None  # of the first estimate


@dataclass(frozen=True, eq=False)
class NoiseCalibration:
    unit: float  # so that no square overflows; the typical error bar, if they were given
    variance: BatchVariance | None = None  # None if the error bars were given
    follows_data: bool = False  # whether those were made from the data
    despikes: bool = False
    still: Floats | None = None  # the value of each sample that never varies, or else NaN
    pilots: tuple[Pilot, ...] = ()  # fold k has pilot k, counted round
    spike_options: SpikeOptions = ANY_SPIKE
    whitening: BatchFilter | None = None  # it gives the error bars too, unless they were given

    @property
    def function(self) -> VarianceFunction:
        """How the variance follows the signal. It is flat if the error bars come from elsewhere."""
        return self.variance.function if self.variance else VarianceFunction(1.0)

    @property
    def count(self) -> float:
        """The size of one event if the data are counts, or else zero."""
        return self.function.gain if self.variance and self.variance.name == "counts" else 0.0

    @property
    def lowest(self) -> float:
        """The least value that a signal can have."""
        return 0.0 if self.count else -np.inf

    @property
    def slack(self) -> float:
        """A variance to add wherever one event in the dark could be taken for a peak."""
        return max(0.0, LEAST_COUNT * self.function.gain**2 - self.function.base)

    @property
    def model(self) -> tuple[str, str]:
        """The noise model's name, and its description."""
        if self.whitening:
            return "coloured", f"filtered, from the whole batch; {in_words(*self.whitening[:2])}"
        if self.variance is not None:
            return self.variance.name, self.variance.in_words(self.unit)
        return "given", AT_THE_ESTIMATE if self.follows_data else "given"

    def stored(self) -> dict[str, Any]:
        """What new curves need, in the plain form that the transformer promises to keep."""
        variance = self.variance and {
            "name": self.variance.name,
            **{term: float(value) for term, value in self.function._asdict().items()},
            "profile": self.variance.profile,
            "by_row": self.variance.by_row,
        }
        whitening = self.whitening and {
            "powers": self.whitening.spectrum.powers,
            "profile": self.whitening.profile,
            "basis": self.whitening.basis,
        }
        return {
            "unit": float(self.unit),
            "variance": variance,
            "still": self.still,
            "whitening": whitening,
        }

    @staticmethod
    def restored(state: dict[str, Any], components: Components) -> "NoiseCalibration":
        """Its first estimates come from these components, whose own errors are slight."""
        if variance := state["variance"]:
            function = VarianceFunction._make(
                variance.get(k, 0.0) for k in VarianceFunction._fields
            )
            variance = BatchVariance(
                variance["name"], function, variance["profile"], variance["by_row"]
            )
        pilots = (Pilot(components, np.inf),)
        if whitening := state.get("whitening"):
            whitening = BatchFilter(
                Spectrum(whitening["powers"]), [], whitening["profile"], whitening["basis"]
            )
        return NoiseCalibration(
            state["unit"], variance, still=state["still"], pilots=pilots, whitening=whitening
        )

    def caveats(self, raw: Raw) -> list[Caveat]:
        """Each way in which the values of `raw` have a say in their error bars."""
        found = [FROM_THE_DATA] * self.follows_data + [CHOSEN_BY_THE_DATA] * self.despikes
        if self.whitening:
            return [NOT_WHITE, *found]
        if raw.errors is None:
            return [COUNTS if self.count else ESTIMATED, *found]
        return found + [_LOST_IN_ROUNDING] * bool(_are_lost_in_rounding(raw).any())

    def levels(self, curves: Curves, estimate: Floats) -> Floats:
        """The noise levels to report, in the data's units; zero where nothing was denoised."""
        bars = np.sqrt(self.count * estimate) if self.count else curves.bars
        return np.where(curves.seen, bars, 0) * self.unit

    def bin_width(self, curves: Curves) -> int:
        """How many samples must be averaged for noise that is near normal: about one count."""
        if not self.count:
            return 1
        rate = float(curves.values[curves.seen].mean()) / self.count
        return max(1, min(round(1 / rate), curves.values.shape[1] // (2 * SHORTEST)))

    def whitened(self, curves: Curves) -> Curves:
        """The curves on the white side, where all of pooling works."""
        if not self.whitening:
            return curves
        whole, levels = (
            interpolated(curves.values, curves.seen),
            np.where(curves.seen, curves.bars, 0),
        )
        return Curves(self.whitening.whitened(whole, levels) * curves.seen, curves.bars)

    def coloured(self, estimate: Floats) -> Floats:
        """An estimate from the white side, back on the data's."""
        return self.whitening.spectrum.coloured(estimate) if self.whitening else estimate

    @property
    def error_gain(self) -> float:
        """What colouring does to the variance of errors, which lie in the passband."""
        return 1 / self.whitening.spectrum.independence if self.whitening else 1.0

    def __call__(self, raw: Raw, is_sample: bool = False) -> Calibrated:
        curves = self.first_guess(raw)
        spikes = np.zeros(raw.values.shape, bool)
        needs_details = is_sample or (self.variance is not None and self.variance.by_row)
        is_settled = not (self.follows_data or self.function.rises)
        if not self.pilots or (is_settled and not self.despikes and not needs_details):
            return Calibrated(self.whitened(curves), spikes, None, None)
        values, seen = curves.values, curves.seen
        for turn in range(_SPIKE_ROUNDS if self.despikes else 2 - is_settled):
            bars = np.where(spikes, np.inf, curves.bars) if spikes.any() else curves.bars
            fitted, fit_variances, kept = self._first_estimate(
                Curves(self.whitened(curves).values, bars), raw.folds
            )
            fitted = self.coloured(fitted)
            residuals = np.where(seen, curves.values - fitted, 0)
            details = None
            if needs_details:
                details = _details(
                    residuals, seen & ~spikes, fitted, fit_variances, curves.bars, kept
                )
            if (needs_details and self.variance) or not is_settled:
                curves = Curves(curves.values, self._bars(raw, seen, fitted, details))
            if self.despikes:
                spikes, bridge = self.spikes(Curves(values, curves.bars), fitted, fit_variances)
                if turn == 0:  # the tallest have swayed the fit, and may have made the others
                    heights = np.abs(values - bridge) / curves.bars
                    spikes &= heights > _SWAYED * heights.max(axis=1, keepdims=True)
                spikes = uncrowded(spikes) if is_sample else spikes
                curves = Curves(np.where(spikes, bridge, values), curves.bars)
        return Calibrated(self.whitened(curves), spikes, details, residuals)

    def spikes(
        self, curves: Curves, fitted: Floats, fit_variances: Floats | float = 0.0
    ) -> tuple[Mask, Floats]:
        """With what would stand in their place. `fit_variances` are the variances of `fitted`."""
        left = np.where(curves.seen, curves.values - fitted, 0)
        own, bars = baseline(left, self.spike_options), curves.bars
        if self.function.gain:  # as in roots, for the long tail of counts
            bars = (bars + np.sqrt(bars**2 + self.function.gain * left.clip(0))) / 2
        z = (left - own) / np.sqrt(bars**2 + self.slack + fit_variances)
        return find_spikes(z, not self.despikes, self.spike_options), fitted + own

    def seeming_spikes(self, curves: Curves, components: Components) -> Mask:
        """The plain cases, for a notice.

        Another curve's rare peak can take the shoulders off this one's, so it is left out too.
        """
        spikes = self.spikes(curves, components.fitted(curves))[0]
        is_narrow = are_narrow(components.loadings / components.profile, self.spike_options)
        if spikes.any() and is_narrow.any():
            broad = components._replace(loadings=components.loadings[~is_narrow])
            spikes &= self.spikes(curves, broad.fitted(curves))[0]
        return spikes

    def first_guess(self, raw: Raw) -> Curves:
        values = raw.values / self.unit
        seen = ~np.isnan(values)
        if self.still is not None:
            seen &= values != self.still
            seen &= np.fmax.reduce(values, axis=1, keepdims=True) > np.fmin.reduce(
                values, axis=1, keepdims=True
            )
        if raw.errors is not None and not self.follows_data:
            is_in_range = (raw.errors > self.unit / _RANGE) & (raw.errors / _RANGE < self.unit)
            seen &= is_in_range & ~_are_lost_in_rounding(raw)
        values = np.where(seen, values, 0)
        level = values.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
        if self.whitening and raw.errors is None:
            bars = self.whitening.levels(interpolated(values, seen))
            return Curves(values, bars if seen.all() else np.where(seen, bars, np.inf))
        return Curves(values, self._bars(raw, seen, None if self.variance is None else level, None))

    def _bars(self, raw: Raw, seen: Mask, fitted: Floats | None, details: Details | None) -> Floats:
        if self.variance is not None:
            assert fitted is not None
            bars = np.sqrt(
                self.variance.at(fitted) if details is None else self.variance.variances(details)
            )
        else:
            assert raw.errors is not None
            bars = raw.errors / self.unit
        if self.follows_data:  # low samples would get more weight, and pull the estimate down
            for row, used in enumerate(seen):
                if bars[row, used].any():
                    at = None if fitted is None else fitted[None, row, used]
                    values = raw.values[None, row, used] / self.unit
                    bars[row, used] = levels_at(at, values, bars[None, row, used])[0]
            seen = seen & (bars > 0)
        return bars if seen.all() else np.where(seen, bars, np.inf)

    def _first_estimate(self, curves: Curves, folds: Indices) -> tuple[Floats, Floats, Floats]:
        """With the variance of its error, and the share of a detail's noise that it leaves."""
        fitted, fit_variances, kept = np.empty((3, *curves.values.shape))
        for index, (components, weight) in enumerate(self.pilots):
            rows = folds % len(self.pilots) == index
            if rows.any():
                scores = components.scores(curves[rows], _VAGUE if self.despikes else 1)[0]
                fitted[rows] = components.at(scores)
                fit_variances[rows] = np.outer(
                    1 + np.vecdot(scores, scores), components.profile**2 / weight
                )
                basis = np.linalg.qr((components.loadings / components.profile).T)[0].T
                kept[rows] = 1 - np.sum(_finest(basis) ** 2, axis=0)
        return fitted, fit_variances, kept


def _are_lost_in_rounding(raw: Raw) -> Mask:
    assert raw.errors is not None
    return (raw.errors > 0) & (raw.errors <= np.abs(raw.values) / LARGEST_STANDARDISED)


def _details(
    residuals: Floats, seen: Mask, fitted: Floats, fit_variances: Floats, bars: Floats, kept: Floats
) -> Details:
    """Second differences hide most of what a curve has of its own."""
    weights = np.zeros(seen.shape)
    weights[:, 1:-1] = seen[:, :-2] & seen[:, 1:-1] & seen[:, 2:]
    weights *= np.where(kept > _LEAST_KEPT, kept, 0)
    squares = _finest(residuals) ** 2 / (
        np.maximum(kept, _LEAST_KEPT) * (1 + fit_variances / bars**2)
    )
    return Details(squares, fitted + _finest(fitted) / _NORM, weights)


def _finest(rows: Floats) -> Floats:
    return np.pad(np.diff(rows, 2), ((0, 0), (1, 1))) / _NORM
