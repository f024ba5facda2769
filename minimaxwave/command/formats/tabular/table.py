"""A table of text cells, and the numbers in it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._types import Floats
from . import numbers


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid(NamedTuple):
    rows: list[Row]
    delimiter: str  # " " for any run of blanks


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]  # numbers have a decimal point, whatever the file had
    numeric: bool


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: list[int]  # of each row in the file
    notices: list[str]

    def values(self, column: Column) -> Floats:
        """The column's numbers, with NaN for its empty cells."""
        values = np.full(len(self.lines), np.nan)
        for row, cell in enumerate(column.cells):
            if numbers.is_plain(cell) and abs(value := float(cell)) < np.inf:
                values[row] = value
            elif not numbers.is_missing(cell):
                raise ValueError(
                    f"Line {self.lines[row]}, column {column.name!r}: {cell[:40]!r} is not a "
                    "finite number. Correct or empty the cell, choose other columns with "
                    "--column, or pass --skip if the data start further down."
                )
        return values
