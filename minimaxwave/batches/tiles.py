"""Pooling's two steps on a batch's tiles. An array and a Dask array have the very same tiles."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np

from .._types import Floats, Indices
from ..data import Rows, Signals, check_size
from ..data.limits import how_many_fit
from ..methods.progress import Listener
from ..pooling import FOLDS, Layout, Pool, Raw, Task, apply, learn
from ..preparation import denoise_rows
from ..preparation.arranging import mean_of
from . import chunks
from .advice import why_not_poolable
from .collectors import Estimate
from .plan import Plan
from .progress import progress_bar
from .workers import mapped, worker_count

T = TypeVar("T")
_LARGE = 2**20  # samples in a batch for which time matters more than the last few percent
_COPIES = 40  # of a tile or the sample, in float64, that the work may need
_WORKER_BYTES = 2**27  # of an idle worker


class Tiles:
    """The curves of a batch, as `pooling.learn` reads them."""

    def __init__(self, plan: Plan, signals: Signals, n_jobs: int | None) -> None:
        if reason := why_not_poolable(plan, signals):
            raise ValueError(reason)
        self.plan, self.signals = plan, signals
        self.layout = Layout(signals.batch_shape, signals.shape[0], signals.rows_each)
        copies = _COPIES * signals.rows_each * self.layout.most_curves
        check_size(signals.shape, copies, 0)
        fitting = how_many_fit(8 * copies * signals.shape[0] + _WORKER_BYTES)
        self.workers = max(1, min(worker_count(n_jobs), fitting))
        self._advance: Listener = lambda done, to_come: None

    def learned(self, folds: Sequence[int], collector: Estimate, progress: bool) -> Pool | None:
        """What these folds learn, with the variances that the collector needs."""
        signals = self.signals
        task = Task(
            **vars(self.plan),
            scans=signals.values.shape[signals.axes.repeats[0]] if signals.axes.repeats else 1,
            seeks_spikes=collector.seeks_spikes,
            remainder_variances=collector.remainder_variances,
            loading_variances=collector.loading_variances,
            is_large=signals.count * signals.shape[0] > _LARGE,
        )
        # One for each fold's risk alone, design and model, and one for each tile in each pass.
        steps = FOLDS + 2 * len(folds) + 2 * len(self.layout.tiles)
        with progress_bar("step", progress, steps) as self._advance:
            return learn(self, task, folds)

    def total(
        self, work: Callable[[Raw, Indices], T], add: Callable[[T, T], T], among: Indices | None
    ) -> T:
        signals, layout, tiles = self.signals, self.layout, self.layout.tiles
        wanted = [k for k, tile in enumerate(tiles) if among is None or np.isin(tile, among).any()]
        on_rows = partial(_on_rows, work, self.plan, layout)
        if isinstance(signals.values, np.ndarray):
            calls = (opened(layout, signals, tiles[k]) for k in wanted)
            return reduce(add, self._mapped(on_rows, calls, len(wanted)))
        from dask import delayed

        # Each pass is a graph of its own, so that no block is held from one to the next.
        on_block = partial(_on_block, on_rows, self.plan, layout)
        parts = chunks.over_blocks(on_block, signals, layout.edges).to_delayed().ravel()
        return reduce(delayed(add), parts[wanted]).compute()

    def each(self, work: Callable[..., T], calls: list[tuple[Any, ...]]) -> list[T]:
        return list(self._mapped(work, calls, len(calls)))

    def _mapped(self, work: Callable[..., T], calls: Iterable[Any], count: int) -> Iterator[T]:
        for result in mapped(work, calls, min(self.workers, count)):
            self._advance(1, 0)
            yield result


def opened(layout: Layout, signals: Signals, tile: Indices) -> tuple[Rows, Indices]:
    """A tile's rows, and the number of each one's curve in the whole batch, shaped like the tile.

    `signals` may be a block of that batch. A complex curve has two rows, along a last axis.
    """
    places = zip(np.unravel_index(tile, signals.batch_shape), signals.axes.batch, strict=True)
    numbers = np.ravel_multi_index([at + signals.origin[axis] for at, axis in places], layout.batch)
    return chunks.read(signals, tile), np.repeat(numbers[..., None], signals.rows_each, axis=-1)


def denoise_tile(
    plan: Plan,
    pool: Pool,
    has_gaps: bool,
    collector: Estimate,
    rows: Rows,
    numbers: Indices,
    count: int,
) -> list[Floats]:
    """What the collector wants of the first `count` rows. Those not pooled are denoised alone."""
    raw = _raw(plan, pool.layout, rows, numbers)
    pooled = apply(pool, raw, numbers.shape, count)
    back = slice(None) if plan.order is None else np.argsort(plan.order)
    cuts = [0, *(1 + np.flatnonzero(np.diff(pooled.is_pooled[:count]))), count]
    pieces = []
    for part in itertools.starmap(slice, itertools.pairwise(cuts)):
        if pooled.is_pooled[part.start]:
            outputs = collector.collect_pooled(pool, pooled.rows(part), raw.values[part])
            pieces.append([output[:, back] for output in outputs])
        else:
            alone = Rows._make(each if each is None else each[part] for each in rows)
            pieces.append(denoise_rows(alone, has_gaps, plan, collector))
    return [np.concatenate(each) for each in zip(*pieces, strict=True)]


def _raw(plan: Plan, layout: Layout, rows: Rows, numbers: Indices) -> Raw:
    """The means of any repeats, in the order of their positions."""
    values, errors, _ = rows
    if values.shape[1] > 1:
        values, errors = mean_of(values, errors)
    else:
        values, errors = values[:, 0], None if errors is None else errors[:, 0]
    if plan.order is not None:
        values = values[:, plan.order]
        errors = errors if errors is None or errors.shape[1] == 1 else errors[:, plan.order]
    return Raw(values, errors, layout.folds(numbers.ravel()))


def _on_rows(
    work: Callable[[Raw, Indices], T], plan: Plan, layout: Layout, rows: Rows, numbers: Indices
) -> T:
    return work(_raw(plan, layout, rows, numbers), numbers.ravel())


def _on_block(work: Callable[[Rows, Indices], T], plan: Plan, layout: Layout, block: Signals) -> T:
    chunks.check_values(plan, block)
    return work(*opened(layout, block, np.arange(block.count)))
