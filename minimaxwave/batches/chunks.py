"""Running an estimator over a batch: chunks, units, noise levels and gaps."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Floats
from ..bases.wavelets import pyramid
from ..data import SHORTEST, Signals, check_size
from ..denoising import LARGEST_STANDARDISED, four_steps
from ..methods import Estimator
from ..noise import median_rule, robust_sigma
from . import gaps
from .report import Report

_TOO_SMALL_TO_MATTER = 2**11  # samples
Progress = Callable[[int, int], None]  # signals done, and signals in all


@dataclass(frozen=True)
class Job:
    estimator: Estimator
    noise_rule: str  # "given", "robust", "mad" or "level"

    def check_size(self, signals: Signals, arrays: float) -> None:
        """`arrays` is how many arrays the size of the whole batch the caller will make."""
        if signals.values.size <= _TOO_SMALL_TO_MATTER and len(signals.shape) == 1:
            return
        copies = self.estimator.working_copies(signals.shape) * (1 + signals.is_complex)
        check_size(signals.shape, copies, arrays * signals.values.size * signals.dtype.itemsize)

    def run(
        self,
        signals: Signals,
        sigmas: Floats | None,
        report: Report | None = None,
        progress: Progress | None = None,
    ) -> Any:
        """The estimate, as a plain array in the layout of the data."""
        output = None
        parts = 1 + signals.is_complex
        step = self.estimator.batch_size(signals.shape) if signals.count > 1 else 1
        too_sparse = 0
        for start in range(0, signals.count, step):
            chunk = slice(start, min(start + step, signals.count))
            rows = signals.read(chunk)
            given = None if sigmas is None else sigmas[chunk].repeat(parts)
            if signals.has_gaps:
                estimate = rows.copy()
                for index, row in enumerate(estimate):
                    sigma = None if given is None else given[index : index + 1]
                    too_sparse += not self._around_gaps(row, sigma, report)
            else:
                estimate = self._in_chunks(rows, given, report)
            output = signals.write(output, chunk, estimate)
            if progress:
                progress(chunk.stop, signals.count)
        _complain_of_sparse(too_sparse // parts, signals)
        return output

    def _in_chunks(self, rows: Floats, given: Floats | None, report: Report | None) -> Floats:
        if len(rows) == 2 and self.estimator.batch_size(rows.shape[1:]) == 1:  # a complex signal
            halves = (slice(0, 1), slice(1, 2))
            return np.concatenate(
                [self._whole(rows[h], None if given is None else given[h], report) for h in halves]
            )
        return self._whole(rows, given, report)

    def _whole(self, rows: Floats, given: Floats | None, report: Report | None) -> Floats:
        """Denoises rows that have no gaps."""
        z, reach = _centred(rows)
        sigma = self._estimate_sigmas(z, reach) if given is None else given
        noisy = sigma > reach / LARGEST_STANDARDISED
        column = (-1,) + (1,) * (rows.ndim - 1)
        # Dividing by infinity turns a row with no noise to remove into zeros.
        z /= np.where(noisy, sigma, np.inf).reshape(column)
        denoised = four_steps(z, self.estimator, self.noise_rule == "level")
        if report:
            report.add(z, denoised, sigma, noisy)
        estimate = denoised.change
        estimate *= (sigma * noisy).reshape(column)
        estimate += rows
        return estimate

    def _around_gaps(self, row: Floats, given: Floats | None, report: Report | None) -> bool:
        """Denoises one row in place, unless too little of it was observed."""
        observed = ~np.isnan(row)
        if np.count_nonzero(observed) < SHORTEST:
            if report:
                report.skip()
            return False
        if row.ndim == 1:  # closing the gaps leaves the noise independent, so the proofs hold
            row[observed] = self._whole(row[observed][None], given, report)[0]
            return True
        whole = row
        if not observed.all():
            sigma = np.array([noise_level(row)]) if given is None else given
            given = sigma if self.noise_rule == "robust" else given
            whole = gaps.fill(row, sigma[0])
            if report:
                report.note_filled_gaps()
        row[observed] = self._whole(whole[None], given, report)[0][observed]
        return True

    def _estimate_sigmas(self, centred: Floats, reach: Floats) -> Floats:
        if self.noise_rule == "level":
            return reach  # only a unit: each band is rescaled by its own noise level
        if self.noise_rule == "mad":
            bank, boundary = self.estimator.bank, self.estimator.boundary
            return median_rule(centred, pyramid(bank, centred.shape[1:], 1, boundary, 1))
        return np.array([noise_level(row) for row in centred])


def noise_level(row: Floats) -> float:
    """The robust noise level of one signal in any units, in which NaN marks gaps."""
    observed = row[~np.isnan(row)]
    if observed.size < SHORTEST:
        return math.nan
    centre = _middle(observed[None])[0]
    reach = float(np.abs(observed - centre).max())
    if reach == 0:
        return 0.0
    return reach * robust_sigma(((observed if row.ndim == 1 else row) - centre) / reach)


def noise_levels(signals: Signals) -> Iterator[float]:
    for index in range(signals.count):
        parts = [noise_level(row) for row in signals.read(slice(index, index + 1))]
        yield math.hypot(*parts) / math.sqrt(len(parts))


def _middle(flat: Floats) -> Floats:
    """A typical value of each row. Taking it off keeps a large offset out of the rounding."""
    few = flat[:, :: max(1, flat.shape[1] // 7)].copy()
    few.sort()
    return few[:, few.shape[1] // 2]


def _centred(rows: Floats) -> tuple[Floats, Floats]:
    """The rows less a typical value, and how far each then reaches from zero."""
    flat = rows.reshape(len(rows), -1)
    centred = flat - _middle(flat)[:, None]
    return centred.reshape(rows.shape), np.maximum(centred.max(axis=1), -centred.min(axis=1))


def _complain_of_sparse(count: int, signals: Signals) -> None:
    if count == signals.count and not signals.is_block:
        raise ValueError(
            f"Too few samples: a signal needs at least {SHORTEST} that are not missing."
        )
    if count:
        warnings.warn(
            f"{count} of {signals.count} signals have fewer than {SHORTEST} samples that are not "
            "missing, and were left as they are.",
            stacklevel=4,
        )
