"""From a table to its signals."""

from dataclasses import replace

import numpy as np

from ...._types import Indices
from ....data import SHORTEST
from ..base import Contents, Options, Part
from .columns import choose_signals
from .error_bars import check_bars, find_error_columns, pair_up
from .positions import find_positions, given_positions, why_uneven
from .table import Column, Sheet, Table


def signals_of(table: Table, options: Options) -> Contents:
    if options.axis:
        raise ValueError("--axis is for images and arrays. For a table, use --column.")
    if len(table.lines) < SHORTEST:
        raise ValueError(
            f"Too few rows of data: {len(table.lines)}. Each signal must run down a column of "
            f"at least {SHORTEST} rows."
        )
    x = None if options.x is None else table.named(options.x, "--x")
    error_columns = find_error_columns(table, options)
    chosen = choose_signals(table, options.column, [*error_columns, *filter(None, [x])])
    bars = pair_up(chosen, error_columns, options)
    positions = given_positions(table, x) if x else find_positions(table, chosen)
    notices = [*table.notices, *_choices_in_words(chosen, bars, error_columns, options)]
    uses_positions = x is not None
    if x:
        notices.append(f"Took the positions from {x.name!r}.")
    elif positions and (reason := why_uneven(positions, table.lines)):
        uses_positions = options.finds_positions
        outcome = "Their true positions were used" if uses_positions else "They were ignored"
        notices.append(f"{reason}. {outcome}.")

    values = np.column_stack([table.values(column) for column in chosen])
    if empty := np.count_nonzero(np.isnan(values)):
        notices.append(f"{empty} empty cell{'s were' if empty > 1 else ' was'} left empty.")
    errors = np.full(values.shape, np.nan)
    for index, column in enumerate(chosen):
        if column in bars:
            errors[:, index] = check_bars(table.values(bars[column]), bars[column], table.lines)
    whole = Part(
        values, (0,), [column.name for column in chosen], positions, uses_positions, errors
    )
    has_bars = np.array([column in bars for column in chosen])
    rows = np.arange(len(values))
    if options.repeats:
        part = _as_repeats(whole, has_bars)
        return Contents([part], Sheet(table, ["mean"], [(rows, np.zeros(1, np.intp))]), notices)
    groups = [np.flatnonzero(has_bars == flag) for flag in (True, False) if flag in has_bars]
    parts = [_some(whole, group, has_bars[group[0]]) for group in groups]
    places = [(rows[:, None], group) for group in groups]
    return Contents(parts, Sheet(table, whole.names or [], places), notices)


def _some(whole: Part, signals: Indices, has_bars: bool) -> Part:
    return replace(
        whole,
        values=whole.values[:, signals],
        errors=whole.errors[:, signals] if has_bars else None,
        names=[(whole.names or [])[index] for index in signals],
    )


def _as_repeats(whole: Part, has_bars: np.ndarray) -> Part:
    if whole.values.shape[1] < 2:
        raise ValueError("--repeats needs two or more scans, and this table has one signal.")
    errors = whole.errors if has_bars.all() else None
    return replace(whole, repeats=1, names=["mean"], errors=errors)


def listed(names: list[str]) -> str:
    return ", ".join(map(repr, names[:8])) + f" and {len(names) - 8} more" * (len(names) > 8)


def _choices_in_words(
    chosen: list[Column],
    bars: dict[Column, Column],
    found: dict[Column, Column | None],
    options: Options,
) -> list[str]:
    names = listed([column.name for column in chosen])
    words = [f"Denoised the mean of {names}." if options.repeats else f"Denoised {names}."]
    if bars:
        used = listed([column.name for column in dict.fromkeys(bars.values())])
        words.append(f"Took the error bars of {listed([c.name for c in bars])} from {used}.")
    if unused := [column.name for column in found if column not in bars.values()]:
        words.append(f"Did not use or denoise the error bars in {listed(unused)}.")
    return words
