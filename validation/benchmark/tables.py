"""Printing the benchmark's pages as Markdown."""

import inspect
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

LEFT_OUT = "**Left out:**"


def figure(value: Any) -> str:
    """A float to three significant digits, written in full."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return f"{float(f'{value:.3g}'):,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def say(text: str) -> None:
    """Paragraphs of prose, which are wrapped afresh. Lists are kept as they are."""
    for paragraph in filter(None, inspect.cleandoc(text).split("\n\n")):
        if not paragraph.startswith(("- ", "1. ")):
            words = " ".join(paragraph.split())
            paragraph = textwrap.fill(words, 100, break_long_words=False, break_on_hyphens=False)
        print(f"\n{paragraph}", flush=True)


def show(
    title: str, header: Iterable[str], rows: Iterable[Iterable[Any]], method: str = ""
) -> None:
    header = list(header)
    print(f"\n## {title}")
    say(method)
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(figure, row))} |", flush=True)


def left_out(reason: str) -> None:
    """Says that something is absent. Output with such a line never replaces a page."""
    print(f"\n{LEFT_OUT} {reason}")


def where_we_lose(labels: Iterable[str], ours: Any, theirs: dict[str, Any]) -> None:
    """Names each row in which a rival's error is below ours by half a percent or more."""
    savings = 1 - np.nan_to_num(np.array(list(theirs.values())) / ours, nan=np.inf)
    losses = [
        f"{label} ({list(theirs)[row.argmax()]} has {row.max():.0%} less error)"
        for label, row in zip(labels, savings.T, strict=True)
        if row.max() > 0.005
    ]
    say(f"**Where we lose.** {'; '.join(losses) or 'In no case of this table'}.")


def score(risks: Any) -> Any:
    """The geometric mean over the first axis."""
    return np.exp(np.log(risks).mean(axis=0))
