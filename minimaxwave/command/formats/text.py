"""Plain text, whose layout must be guessed. It is the last format tried."""

from ...data.limits import check_memory
from .base import Contents, Format, Options
from .cures import with_cures
from .tabular.decoding import decode
from .tabular.parsing import parse
from .tabular.signals import signals_of
from .tabular.splitting import split_text
from .tabular.writing import csv_writer

_BYTES_OF_MEMORY_PER_BYTE = 40


def _read(raw: bytes, options: Options) -> Contents:
    check_memory(_BYTES_OF_MEMORY_PER_BYTE * len(raw), "Split the table, or save it as .npy.")
    text = decode(raw, options.encoding)
    if not text.strip():
        raise ValueError("The file is empty. Give a table with at least 8 rows of numbers.")
    grid = split_text(text, options.delimiter, options.decimal, options.skip)
    return signals_of(parse(grid, options), options)


TEXT = Format("text", (".csv",), lambda raw: True, with_cures(_read), csv_writer)
