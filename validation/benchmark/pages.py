"""Writing the pages of docs/measured/, and reading their tables back."""

import io
import platform
import re
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib import metadata
from pathlib import Path
from typing import TextIO

from .tables import LEFT_OUT

FOLDER = Path(__file__).parents[2] / "docs" / "measured"


def write_whole(path: Path, text: str) -> None:
    """A run that is cut short leaves the old file."""
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


class _Echo(io.StringIO):
    def __init__(self, terminal: TextIO) -> None:
        super().__init__()
        self.terminal = terminal

    def write(self, text: str) -> int:
        print(text, end="", file=self.terminal, flush=True)
        return super().write(text)


def record(printing: Callable[[], None], page: Path | None) -> None:
    """Prints, and then writes what was printed to the page, unless something was left out."""
    with redirect_stdout(_Echo(sys.stdout)) as echo:
        printing()
    if page and LEFT_OUT in echo.getvalue():
        print(f"\n{page.name} is kept as it was, since something was left out.", file=sys.stderr)
    elif page:
        write_whole(page, echo.getvalue())


def versions(*packages: str) -> str:
    found = {each.name.lower(): each.version for each in metadata.distributions()}
    named = (f"{name} {found[name.lower()]}" for name in packages if name.lower() in found)
    return ", ".join([f"Python {platform.python_version()}", *named])


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    return f"{named[1]}, {platform.machine()}" if named else platform.machine()


def table(page: str, title: str) -> dict[str, dict[str, str]]:
    """The first table under a heading of a page, by the first cell of a row and by the column."""
    section = (FOLDER / f"{page}.md").read_text(encoding="utf-8").split(f"\n## {title}\n")[1]
    lines = re.findall(r"(?:^\|.*\n)+", section, re.M)[0].splitlines()
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}
