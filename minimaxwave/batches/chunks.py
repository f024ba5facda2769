"""Running a plan over a batch, a few signals at a time."""

import warnings
from collections.abc import Callable
from typing import Any

from .._types import Floats
from ..data import SHORTEST, Signals
from ..noise import Observed
from ..noise.base import for_each
from ..result.report import Report
from .plan import Plan
from .rows import denoise_rows

Progress = Callable[[int, int], None]  # signals done, and signals in all


def run(
    plan: Plan,
    signals: Signals,
    sigmas: Floats | None,
    report: Report | None = None,
    progress: Progress | None = None,
) -> Any:
    """The estimate, as a plain array in the layout of the data."""
    output = None
    parts = 1 + signals.is_complex
    step = plan.method.batch_size(signals.shape) if signals.count > 1 else 1
    too_sparse = 0
    for start in range(0, signals.count, step):
        chunk = slice(start, min(start + step, signals.count))
        rows = signals.read(chunk)
        errors = None if sigmas is None else for_each(sigmas[chunk].repeat(parts), rows)
        estimate, skipped = denoise_rows(Observed(rows, errors), signals.has_gaps, plan, report)
        too_sparse += skipped
        output = signals.write(output, chunk, estimate)
        if progress:
            progress(chunk.stop, signals.count)
    _complain_of_sparse(too_sparse // parts, signals)
    return output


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
