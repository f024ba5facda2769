"""What `fit` returns."""

import html
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..guarantee import Guarantee

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOISE_RULES = {
    "given": "given",
    "robust": "estimated",
    "mad": "estimated by the median rule",
    "level": "estimated level by level",
}


class Level(NamedTuple):
    """One shrunk level; 1 is the finest. Entries are means over shifts, bands and signals."""

    level: int
    size: int
    beta: float | None
    a: float | None
    threshold: float | None  # in units of sigma
    sigma: float
    kept: float  # coefficients not set to zero; for the mixture, not shrunk by half or more


class View(NamedTuple):
    """What only the summary and the plot need."""

    axes: tuple[int, ...]
    names: Sequence[Any] | None
    noise_rule: str
    why_no_risk: str
    notices: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A denoised signal and what is known about it. Made by `minimaxwave.fit`.

    Attributes:
        estimate: What `denoise` returns.
        residual: The data less the estimate.
        sigma: The noise level used; for a batch, an array with one for each signal.
        risk: The estimated mean squared error of one sample, by SURE, shaped like `sigma`.
            The raw data's is sigma squared. NaN where SURE does not apply.
        guarantee: `.minimax`, a bool, and `.reason`, a sentence.
        levels: The table of shrunk levels, finest first; for the mixture, those of the
            favoured wavelet.
        wavelets: Each wavelet's weight in the estimate, largest first.
        method: The method's name.
    """

    estimate: Any
    residual: Any
    sigma: Any
    risk: Any
    guarantee: Guarantee
    levels: tuple[Level, ...]
    wavelets: dict[str, float]
    method: str
    _view: View

    def summary(self) -> str:
        """The fit in words, with the table of levels."""
        lines = [
            textwrap.fill(text, 88, initial_indent=f"{label:<13}", subsequent_indent=" " * 13)
            for label, text in self._facts()
        ]
        table = self._table()
        widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
        rows = ["".join(map(str.rjust, row, widths)) for row in table]
        return "\n".join([*lines, "", *rows])

    def plot(self, x: Any = None) -> "Figure":
        """A matplotlib figure of the data, the estimate and the residual, against `x` if given."""
        from .plots import plot_fit

        return plot_fit(self, x)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        def row(cells: Sequence[str], tag: str, style: str = "") -> str:
            items = (f"<{tag}{style}>{html.escape(cell)}</{tag}>" for cell in cells)
            return f"<tr>{''.join(items)}</tr>"

        header, *levels = self._table()
        facts = "".join(row(fact, "td", ' style="text-align:left"') for fact in self._facts())
        table = row(header, "th") + "".join(row(level, "td") for level in levels)
        return f'<div class="tex2jax_ignore"><table>{facts}</table><table>{table}</table></div>'

    def _facts(self) -> list[tuple[str, str]]:
        lengths = [np.shape(self.estimate)[axis] for axis in self._view.axes]
        data = " x ".join(map(str, lengths)) + " samples"
        if np.size(self.sigma) > 1:
            data = f"{np.size(self.sigma)} signals of {data}"
        favoured = [
            f"{name} {weight:.0%}" for name, weight in self.wavelets.items() if weight > 0.005
        ]
        facts = [
            ("Data", data),
            ("Method", self.method),
            ("Wavelets", ", ".join(favoured if len(self.wavelets) > 1 else self.wavelets)),
            ("Noise level", f"{_span(self.sigma)} ({_NOISE_RULES[self._view.noise_rule]})"),
            ("Risk", self._risk_in_words()),
            ("Guarantee", self.guarantee.reason),
        ]
        return facts + [("Notice", notice) for notice in self._view.notices]

    def _risk_in_words(self) -> str:
        if self._view.why_no_risk:
            return f"Not estimated. {self._view.why_no_risk}"
        with np.errstate(all="ignore"):
            raw = np.square(self.sigma) * (1 + np.iscomplexobj(self.estimate))
        samples = np.size(self.estimate) / np.size(self.sigma)
        return (
            f"{_span(self.risk)} mean squared error, against {_span(raw)} for the raw data "
            f"(SURE, give or take {math.sqrt(2 / samples):.1%} of the latter)"
        )

    def _table(self) -> list[list[str]]:
        names = [
            name
            for name in Level._fields
            if any(getattr(level, name) is not None for level in self.levels)
            and (name != "sigma" or self._view.noise_rule == "level")
        ]
        return [names] + [[_cell(getattr(level, name)) for name in names] for level in self.levels]


def _cell(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _span(values: Any) -> str:
    low, high = (f"{pick.reduce(np.ravel(values)):.3g}" for pick in (np.fmin, np.fmax))
    return low if low == high else f"{low} to {high}"
