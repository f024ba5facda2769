"""What every page needs: the number of runs, a figure style, tables and checks."""

import os
import re
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

from .claims import CLAIMS, IN_PART, REFUTED

RUNS = int(os.environ.get("PAPER_RUNS", "500"))
if RUNS < 100:
    raise ValueError("PAPER_RUNS must be at least 100, or the checks cannot tell true from false.")

plt.rcParams.update(
    {
        "figure.figsize": (8, 3.6),
        "figure.dpi": 110,
        "figure.constrained_layout.use": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "lines.markersize": 4,
    }
)


def runs_note() -> Markdown:
    return Markdown(
        f"*Simulations here scale with `PAPER_RUNS`, which was {RUNS} (full size: 500).*"
    )


def _escaped(text: str) -> str:
    return re.sub(r"([|*_^<>\\@$])", r"\\\1", text)


def _is_numeric(text: str) -> bool:
    return bool(re.fullmatch(r"[-+\u2212\d.,e%/±() ]*|nan|inf", text))


def table(frame: pd.DataFrame, digits: int = 4) -> Markdown:
    def cell(value: Any) -> str:
        if isinstance(value, float):  # a value that was rounded keeps its last zeros
            value = f"{value:{'' if round(value, 2) == value else '#'}.{digits}g}".rstrip(".")
        text = str(value)
        return re.sub("^-", "\u2212", text) if _is_numeric(text) else _escaped(text)

    rows = [
        [cell(value) for value in row] for row in [frame.columns, *frame.itertuples(index=False)]
    ]
    widths = [
        max(len(re.sub(r"\]\(.*", "", text)) for text in column)
        for column in zip(*rows, strict=True)
    ]
    are_numbers = [all(map(_is_numeric, column)) for column in zip(*rows[1:], strict=True)]
    rules = ["-" * (width + 3) for width in widths]
    rows.insert(
        1, [f"{r}:" if right else f":{r}" for r, right in zip(rules, are_numbers, strict=True)]
    )
    return Markdown("\n".join(f"| {' | '.join(row)} |" for row in rows))


def check(name: str, test: Callable[[Any], Any], subject: Any, control: Any, what: str) -> Markdown:
    """Stops the render unless `test` accepts `subject` and rejects `control`, which is `what`."""
    claim = CLAIMS[name]
    if not np.all(test(subject)):
        raise AssertionError(f"The evidence does not support the verdict on {claim}: {subject}")
    if np.all(test(control)):
        raise AssertionError(f"The check of {claim} accepts its control, {what}.")
    callout = {REFUTED: "warning", IN_PART: "note"}.get(claim.verdict, "tip")
    return Markdown(
        f"::: {{#claim-{name}}}\n"
        f'::: {{.callout-{callout} title="{claim.verdict}" icon=false}}\n'
        f"*Claim:* {_escaped(claim.statement)}.\n\n"
        f"[The same check rejects its control: {_escaped(what)}.]{{.control}}\n"
        ":::\n:::"
    )


def mean_and_error(samples: Any) -> tuple[Any, Any]:
    """Over the first axis."""
    return np.mean(samples, axis=0), np.std(samples, axis=0, ddof=1) / np.sqrt(len(samples))


def z_score(samples: Any, expected: Any = 0) -> Any:
    mean, error = mean_and_error(samples)
    return (mean - expected) / error
