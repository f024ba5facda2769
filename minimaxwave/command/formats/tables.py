"""A table of text cells: reading it, taking numbers from it, and writing it out again."""

import csv
import io
import re
from dataclasses import dataclass

import numpy as np

from ..._types import Floats
from ...data.limits import check_memory
from .text import numbers
from .text.decoding import as_western, decode, is_legacy
from .text.layout import find_layout
from .text.splitting import split_text
from .workbooks import read_workbook

_BYTES_OF_MEMORY_PER_BYTE = 40


@dataclass(frozen=True)
class Dialect:
    """What the user said about the file; None is to be found out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    skip: int = 0
    header: bool | None = None
    sheet: str | None = None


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


def read_table(raw: bytes, dialect: Dialect) -> Table:
    if raw.startswith(b"PK\x03\x04"):
        grid = read_workbook(raw, dialect.sheet, dialect.skip)
    else:
        check_memory(_BYTES_OF_MEMORY_PER_BYTE * len(raw), "Split the table, or save it as .npy.")
        text = decode(raw, dialect.encoding)
        if not text.strip():
            raise ValueError("The file is empty. Give a table with at least 8 rows of numbers.")
        grid = split_text(text, dialect.delimiter, dialect.decimal, dialect.skip)
    layout = find_layout(grid, dialect.header)
    lines = [row.line for row in layout.rows]
    texts = [list(cells) for cells in zip(*(row.cells for row in layout.rows), strict=True)]
    names = layout.names or [f"column{index + 1}" for index in range(len(texts))]
    notices = layout.notices + ([] if layout.names else ["Found no header row."])

    if any(is_legacy("".join(cells)) for cells in (names, *texts)):
        names = [as_western(name, max(1, lines[0] - 1)) for name in names]
        texts = [list(map(as_western, cells, lines)) for cells in texts]
        notices.append("The file is not UTF-8: read it as Windows-1252. If wrong, pass --encoding.")
    numeric = [cells for cells, flag in zip(texts, layout.numeric, strict=True) if flag]
    padded = any(cells[0] != cells[0].strip() for cells in numeric)
    in_file = set().union(*(numbers.evident_marks(cells[:1000]) for cells in numeric))
    columns = []
    for name, cells, is_numeric in zip(names, texts, layout.numeric, strict=True):
        if is_numeric:
            mark = dialect.decimal or _decimal_mark(name, cells, in_file, grid.delimiter)
            columns.append(Column(name, _respelled(name, cells, mark, lines), True))
        elif any(cells) or (name and layout.names):
            columns.append(Column(name, [c.strip() for c in cells] if padded else cells, False))
    return Table(columns, lines, notices)


def _decimal_mark(name: str, cells: list[str], in_file: set[str], delimiter: str) -> str:
    text = "".join(cells)
    if "," not in text and ("." not in text or delimiter in ("", ",")):
        return "."
    own = numbers.evident_marks(cells)
    if len(own) == 2:
        raise ValueError(
            f"Column {name!r} mixes decimal points and decimal commas. Make them alike, or pass "
            "--decimal to find the first that differs."
        )
    if len(marks := own or in_file) == 1:
        return next(iter(marks))
    present = [cell for cell in cells if not numbers.is_missing(cell)]
    if "," not in text and (delimiter != ";" or all("." in cell for cell in present)):
        return "."
    example = next(cell for cell in cells if re.search("[.,]", cell))
    raise ValueError(
        f"In column {name!r}, {example.strip()!r} is ambiguous: its mark may be a decimal one or "
        "group thousands. Say which is the decimal mark, with --decimal . or --decimal ,"
    )


def _respelled(name: str, cells: list[str], mark: str, lines: list[int]) -> list[str]:
    result = [numbers.plain(cell, mark) for cell in cells]
    for line, cell, number in zip(lines, cells, result, strict=True):
        if number is None and numbers.is_number(cell):
            raise ValueError(
                f"Line {line}, column {name!r}: {cell!r} does not have {mark!r} as its decimal "
                "mark. Correct it, or check --decimal."
            )
    return [number or cell.strip() for number, cell in zip(result, cells, strict=True)]


def csv_bytes(columns: list[Column]) -> bytes:
    text = io.StringIO()
    # With CR in the terminator the writer quotes cells that hold one; rows then end in LF alone.
    writer = csv.writer(_LineFeeds(text), lineterminator="\r\n")
    writer.writerow(_inert(column.name) for column in columns)
    writer.writerows(zip(*(map(_inert, column.cells) for column in columns), strict=True))
    return text.getvalue().encode("utf-8", "replace")


@dataclass(frozen=True)
class _LineFeeds:
    target: io.StringIO

    def write(self, row: str) -> int:
        return self.target.write(row.removesuffix("\r\n") + "\n")


def _inert(cell: str) -> str:
    """The cell, with an apostrophe in front if a spreadsheet would run it as a formula."""
    bare = cell.strip()
    active = bare.startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    if active and not numbers.is_plain(bare) and not numbers.is_missing(bare):
        return f"'{cell}"
    return cell


def number_cells(values: Floats) -> list[str]:
    """Each value in full, or an empty cell for NaN."""
    return ["" if value != value else repr(value) for value in values.tolist()]
