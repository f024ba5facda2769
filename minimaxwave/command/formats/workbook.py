"""The cells of an .xlsx sheet, as text."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from ...data.limits import check_memory
from .base import Contents, Format, Options
from .tabular.parsing import parse
from .tabular.signals import signals_of
from .tabular.table import Grid, Row
from .tabular.writing import csv_writer


def _read(raw: bytes, options: Options) -> Contents:
    return signals_of(parse(_grid(raw, options.sheet, options.skip), options), options)


def _grid(raw: bytes, sheet: str | None, skip: int) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        check_memory(10 * unpacked, "Save the sheet as CSV, or split it.")
        values, formulas = _sheets(raw, computed=True), _sheets(raw, computed=False)
    except MemoryError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise ValueError(
            f"The file is not a readable .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from None
    name = _choose(values, sheet)
    # A formula that no spreadsheet has computed yet has only its text.
    rows = [
        [_text(formula if value is None else value) for value, formula in zip(*pair, strict=True)]
        for pair in zip(values[name], formulas[name], strict=True)
    ]
    width = max(map(len, rows), default=0)
    margin = min((next(i for i, c in enumerate(row) if c) for row in rows if any(row)), default=0)
    padded = ((row + [""] * width)[margin:width] for row in rows)
    return Grid(
        [Row(line, row if any(row) else []) for line, row in enumerate(padded, 1) if line > skip],
        "",
    )


def _sheets(raw: bytes, computed: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=computed)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers declare a wrong size
        return {sheet.title: list(sheet.values) for sheet in book.worksheets}


def _choose(sheets: dict[str, list[tuple[Any, ...]]], wanted: str | None) -> str:
    if wanted in sheets:
        return str(wanted)
    tables = [name for name, rows in sheets.items() if sum(map(any, rows)) >= 8] or list(sheets)[:1]
    if wanted is None and len(tables) == 1:
        return tables[0]
    fault = "several sheets of data" if wanted is None else f"no sheet {wanted!r}"
    raise ValueError(f"The workbook has {fault}. Pass --sheet with one of: {', '.join(sheets)}.")


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else str(value)


WORKBOOK = Format("workbook", (), lambda raw: raw.startswith(b"PK\x03\x04"), _read, csv_writer)
