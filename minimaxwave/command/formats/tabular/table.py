"""A table of text cells, and the numbers in it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._types import Floats, Indices
from . import numbers


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid(NamedTuple):
    rows: list[Row]
    delimiter: str  # " " for any run of blanks


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: list[str]  # numbers have a decimal point, whatever the file had
    numeric: bool


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: list[int]  # of each row in the file
    notices: list[str]
    has_header: bool = True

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

    def named(self, name: str, flag: str) -> Column:
        """The column that the user gave to `flag`, by name or by number."""
        matches = [column for column in self.columns if column.name == name]
        if len(matches) > 1:
            raise ValueError(f"Several columns are named {name!r}. Give {flag} its number instead.")
        if matches:
            return matches[0]
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        names = ", ".join(repr(column.name) for column in self.columns[:20])
        raise ValueError(f"There is no column {name!r}. Give {flag} a number, or one of {names}.")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table, and where the results go beside it."""

    table: Table
    names: list[str]  # of the signals, each of which gets a column for each kind of result
    places: list[tuple[Indices, Indices]]  # for each part, its values' rows and signals
