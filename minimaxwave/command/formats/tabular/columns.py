"""Which columns of a table are signals, and which gives their positions."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base import Positions
from . import numbers
from .table import Column, Table


def choose_signals(table: Table, wanted: Sequence[str]) -> list[Column]:
    """The named columns; by default all numeric ones but those that lead and run one way."""
    if wanted:
        chosen = [_named(table, name) for name in wanted]
        return list({id(column): column for column in chosen}.values())
    numeric = [column for column in table.columns if column.numeric]
    if not numeric:
        raise ValueError("Found no column of numbers. Check --delimiter and --decimal.")
    while len(numeric) > 1 and _is_monotonic(table.values(numeric[0])):
        del numeric[0]
    if len(numeric) == 1 and _is_monotonic(table.values(numeric[0])):
        _refuse_if_signal_is_unread(table, numeric[0])
    return numeric


def find_positions(table: Table, signals: list[Column]) -> Positions | None:
    """The last column before the signals that runs one way, as numbers or as ISO dates."""
    found = None
    for column in table.columns:
        if any(column is signal for signal in signals):
            break
        values = _as_positions(table, column)
        if values is not None and _is_monotonic(values.astype(float)) and values[0] != values[-1]:
            found = Positions(column.name or "position", values)
    return found


def spacing_notice(positions: Positions | None, table: Table) -> list[str]:
    if positions is None:
        return []
    steps = np.abs(np.diff(positions.values.astype(float)))
    usual = np.nanmedian(steps)
    uneven = (steps > 1.6 * usual) | (steps < usual / 1.6)
    if not uneven.any():
        return []
    worst = int(np.nanargmax(np.abs(steps - usual)))
    return [
        f"The positions in {positions.name!r} are far from evenly spaced: "
        f"{np.count_nonzero(uneven)} of {len(steps)} steps are uneven, the worst at line "
        f"{table.lines[worst + 1]}. Rows are treated as evenly spaced, which may blur the "
        "signal there; consider denoising each even stretch on its own."
    ]


def _named(table: Table, name: str) -> Column:
    matches = [column for column in table.columns if column.name == name]
    if len(matches) > 1:
        raise ValueError(f"Several columns are named {name!r}. Give --column its number instead.")
    if matches:
        return matches[0]
    if name.isdecimal() and 1 <= int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    names = ", ".join(repr(column.name) for column in table.columns[:20])
    raise ValueError(f"There is no column {name!r}. Give --column a number, or one of {names}.")


def _is_monotonic(values: Any) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps >= 0).all() or (steps <= 0).all())


def _as_positions(table: Table, column: Column) -> Any:
    try:
        if column.numeric:
            return table.values(column)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy warns as it converts a time zone
            return np.array(column.cells, dtype="datetime64[us]") if all(column.cells) else None
    except (ValueError, OverflowError):
        return None


def _refuse_if_signal_is_unread(table: Table, only: Column) -> None:
    """Denoising the positions, because the signal passed for text, would be a silent misread."""
    after = next(index for index, column in enumerate(table.columns) if column is only) + 1
    for column in table.columns[after:]:
        odd = [cell for cell in column.cells if not numbers.is_number(cell)]
        if not any(column.cells) or (odd and re.match(r"\W{0,2}\d|[A-Z#]+\W?$", odd[0])):
            raise ValueError(
                f"Column {only.name!r} looks like positions, and column {column.name!r} is not "
                f"numbers: it holds {odd[0][:40]!r}. Correct it, or choose with --column."
            )
