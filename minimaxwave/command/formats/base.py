"""What the command asks of a file format."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Options:
    """What the user said about the file; None is to be found out."""

    column: tuple[str, ...] = ()
    axis: tuple[int, ...] = ()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    skip: int = 0
    header: bool | None = None
    sheet: str | None = None


class Positions(NamedTuple):
    name: str
    values: Any  # numbers or datetime64


@dataclass(frozen=True, eq=False)
class Contents:
    """The signals in a file."""

    values: Any
    axes: tuple[int, ...] | None  # along which a signal runs
    source: Any  # the rest of the file, for whoever writes it back
    names: list[str] | None = None
    positions: Positions | None = None
    notices: list[str] = field(default_factory=list)


Results = dict[str, Any]  # arrays shaped like the signals, by what they are: "denoised"
Writer = Callable[[Results], bytes]


@dataclass(frozen=True)
class Format:
    """`writer` refuses contents that the format cannot hold, before any work is done."""

    name: str
    suffixes: tuple[str, ...]  # of the files that it writes
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes, Options], Contents]
    writer: Callable[[Contents], Writer]
