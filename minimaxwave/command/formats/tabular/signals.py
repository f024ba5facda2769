"""From a table to its signals."""

import numpy as np

from ....data import SHORTEST
from ..base import Contents, Options
from . import columns
from .table import Table


def signals_of(table: Table, options: Options) -> Contents:
    if options.axis:
        raise ValueError("--axis is for images and arrays. For a table, use --column.")
    if len(table.lines) < SHORTEST:
        raise ValueError(
            f"Too few rows of data: {len(table.lines)}. Each signal must run down a column of "
            f"at least {SHORTEST} rows."
        )
    chosen = columns.choose_signals(table, options.column)
    positions = columns.find_positions(table, chosen)
    values = np.column_stack([table.values(column) for column in chosen])
    names = [column.name for column in chosen]
    listed = ", ".join(map(repr, names[:8])) + f" and {len(names) - 8} more" * (len(names) > 8)
    notices = [*table.notices, f"Denoised {listed}.", *columns.spacing_notice(positions, table)]
    if empty := np.count_nonzero(np.isnan(values)):
        notices.append(f"{empty} empty cell{'s were' if empty > 1 else ' was'} left empty.")
    return Contents(values, (0,), table, names, positions, notices)
