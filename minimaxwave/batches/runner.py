"""Running a plan over a batch, a chunk at a time. If it pools, it first learns from the batch."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .._types import Floats
from ..data import SHORTEST, Rows, Signals
from ..methods.patches import Patches
from ..methods.progress import listening
from ..pooling import FOLDS, Layout, Pool
from ..preparation import denoise_rows
from . import chunks
from .collectors import Estimate
from .plan import Plan
from .progress import progress_bar
from .tiles import Tiles, denoise_tile, opened
from .workers import mapped, worker_count

_SAMPLES_PER_TASK = 2**13  # fewer are not worth sending to a worker

C = TypeVar("C", bound=Estimate)


def run(
    plan: Plan,
    signals: Signals,
    make_collector: Callable[[], C],
    n_jobs: int | None = 1,
    progress: bool = False,
    count: int | None = None,
    pool: Pool | None = None,
) -> tuple[list[Any], C]:
    """What the collector wants of the first `count` signals, as arrays laid out like the result.

    A block of a Dask array comes with the `pool` that was learned from the whole. The chunks never
    depend on `n_jobs`, and so nor does any digit of the result.
    """
    if signals.count == 1 and isinstance(plan.method, Patches):  # it can share out one signal
        plan = replace(plan, method=replace(plan.method, workers=worker_count(n_jobs)))
    tiles = Tiles(plan, signals, n_jobs) if plan.pools and not signals.is_block else None
    chunks.check_values(plan, signals)
    count, collector = min(count or signals.count, signals.count), make_collector()
    if tiles:
        folds = np.unique(tiles.layout.folds(np.arange(count))).tolist()
        pool = tiles.learned(folds, collector, progress)
        n_jobs = tiles.workers if pool else n_jobs
    if signals.count == 1 and not (pool or progress) and n_jobs in (None, 1):
        # A published rule takes less time than the set-up below.
        pieces = denoise_rows(signals.read(slice(1)), signals.has_gaps, plan, collector)
        outputs = [signals.write(None, slice(1), piece) for piece in pieces]
    else:
        outputs = _in_chunks(
            plan, pool, signals, collector, make_collector, n_jobs, progress, count
        )
    _complain(collector, signals)
    if plan.pools:
        collector.conclude_pooling(plan, pool, signals, outputs)
    return outputs, collector


def lazily(plan: Plan, signals: Signals, n_jobs: int | None, progress: bool) -> Any:
    """A Dask array of the estimate. The passes from which pooling learns are made at once."""
    tiles = Tiles(plan, signals, n_jobs) if plan.pools else None
    pool = tiles.learned(range(FOLDS), Estimate(), progress) if tiles else None
    edges = pool.layout.edges if pool else None
    return chunks.over_blocks(partial(_one_block, plan, pool), signals, edges)


def _one_block(plan: Plan, pool: Pool | None, block: Signals) -> Any:
    return block.repack(run(plan, block, Estimate, pool=pool)[0][0])


def _in_chunks(
    plan: Plan,
    pool: Pool | None,
    signals: Signals,
    collector: C,
    make_collector: Callable[[], C],
    n_jobs: int | None,
    progress: bool,
    count: int,
) -> list[Any]:
    if pool:
        tiles = Layout(signals.batch_shape, signals.shape[0], signals.rows_each).tiles
        tiles = [tile for tile in tiles if tile.flat[0] < count]
        parts = [tile[tile < count] for tile in tiles]
        calls: Iterator[tuple[Any, ...]] = (
            (*opened(pool.layout, signals, tile), part.size * signals.rows_each)
            for tile, part in zip(tiles, parts, strict=True)
        )
    else:
        size = math.prod(signals.shape)
        step = max(plan.method.batch_size(signals.shape), _SAMPLES_PER_TASK // size)
        parts = [np.arange(start, min(start + step, count)) for start in range(0, count, step)]
        calls = ((chunks.read(signals, part),) for part in parts)
    work = partial(_one_chunk, plan, pool, signals.has_gaps, make_collector)
    workers = min(worker_count(n_jobs), len(parts))
    if workers > 1:
        workers = min(workers, plan.most_workers(signals))
    outputs: list[Any] = [None] * collector.outputs
    is_batch = signals.count > 1
    unit, total = ("signal", count) if is_batch else ("step", 0)
    with (
        progress_bar(unit, progress, total) as advance,
        listening(advance if progress and not is_batch else None),
    ):
        results = mapped(work, calls, workers, on_one_thread=is_batch)
        for part, (pieces, own) in zip(parts, results, strict=True):
            pairs = zip(outputs, pieces, strict=True)
            outputs = [chunks.write(signals, output, part, piece) for output, piece in pairs]
            collector.merge(own)
            advance(part.size if is_batch else 0, 0)
    return outputs


def _one_chunk(
    plan: Plan,
    pool: Pool | None,
    has_gaps: bool,
    make_collector: Callable[[], C],
    rows: Rows,
    *of_tile: Any,
) -> tuple[list[Floats], C]:
    collector = make_collector()
    if pool:
        return denoise_tile(plan, pool, has_gaps, collector, rows, *of_tile), collector
    return denoise_rows(rows, has_gaps, plan, collector), collector


def _complain(collector: Estimate, signals: Signals) -> None:
    count = collector.sparse_rows // signals.rows_each
    if count == signals.count and not signals.is_block:
        raise ValueError(
            f"Too few samples: a signal needs at least {SHORTEST} that are not missing."
        )
    if count:
        warnings.warn(
            f"{count} of {signals.count} signals have fewer than {SHORTEST} samples that are not "
            "missing, and were left as they are.",
            stacklevel=5,
        )
    for warning in collector.warnings:
        warnings.warn(warning, stacklevel=5)
