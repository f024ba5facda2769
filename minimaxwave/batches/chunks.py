"""Running a plan over a batch, a few signals at a time."""

import warnings
from typing import Any

from ..data import SHORTEST, Signals
from ..result.collector import Collector
from .plan import Plan
from .progress import progress_bar
from .rows import denoise_rows


def run(plan: Plan, signals: Signals, collector: Collector, progress: bool = False) -> list[Any]:
    """What the collector wants, as plain arrays in the layout of the result."""
    if plan.model.refusal:
        signals.refuse(plan.model.refused, plan.model.refusal)
    outputs: list[Any] = [None] * collector.outputs
    step = plan.method.batch_size(signals.shape) if signals.count > 1 else 1
    with progress_bar("signal", shown=progress) as advance:
        for start in range(0, signals.count, step):
            chunk = slice(start, min(start + step, signals.count))
            pieces = denoise_rows(signals.read(chunk), signals.has_gaps, plan, collector)
            outputs = [signals.write(a, chunk, b) for a, b in zip(outputs, pieces, strict=True)]
            advance(chunk.stop, signals.count)
    _complain_of_sparse(collector.sparse_rows // signals.rows_each, signals)
    for warning in collector.warnings:
        warnings.warn(warning, stacklevel=3)
    return outputs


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
