"""From the losses on noisy copies to risks, their standard errors, and who is ahead.

Losses are indexed by group, case and copy, with a column for each method. Cases are independent.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

_CASE = ["group", "case"]


def by_case(losses: pd.DataFrame) -> pd.DataFrame:
    return losses.groupby(_CASE, sort=False).mean()


def _shares(losses: Any) -> Any:
    """To first order, the log of a mean varies as the mean of these does."""
    return losses / losses.groupby(_CASE).transform("mean")


def _error_of_log(shares: Any) -> Any:
    errors = shares.groupby(_CASE).sem()
    return np.sqrt((errors**2).sum()) / len(errors)


def score(losses: pd.Series, over: pd.Series | None = None) -> tuple[float, float]:
    """The geometric mean of the cases' risks, and its standard error by the delta method.

    With `over`, it is a ratio to another method's on the same copies, and the error is paired.
    """
    value, shares = np.exp(np.log(by_case(losses)).mean()), _shares(losses)
    if over is not None:
        value, shares = value / score(over)[0], shares - _shares(over)
    return float(value), float(value * _error_of_log(shares))


def written(value: float, error: float) -> str:
    """To four significant digits or the error's first, with the error in the last, as 0.071(2)."""
    if not np.isfinite(value):
        return ""
    error = float(f"{error:.0e}")
    places = max(0, min(3 - int(np.floor(np.log10(value))), -int(np.floor(np.log10(error)))))
    return f"{value:.{places}f}({max(1, round(error * 10**places))})"


def scores(losses: pd.DataFrame) -> pd.Series:
    return pd.Series({name: written(*score(column)) for name, column in losses.items()})


def by_group(losses: pd.DataFrame, names: dict[str, str] | None = None) -> pd.DataFrame:
    """The written scores, with a row for each group."""
    groups = losses.groupby("group", sort=False)
    label = (lambda key: key[0].upper() + key[1:]) if names is None else names.get
    return pd.DataFrame({label(key): scores(group) for key, group in groups}).T


def dashed(name: str) -> str:
    """A hyphen between two authors becomes a dash."""
    return re.sub(r"(James|Efron|Savitzky)-", "\\1\u2013", name)


def defeats(losses: pd.DataFrame, ours: str, by: str = "case", names: Any = None) -> str:
    """Names each case or group in which another method is ahead, by how much, and how surely."""
    groups, lost = losses.groupby(by, sort=False), []
    for key, group in groups:
        ratios = {name: score(group[name], group[ours]) for name in group if name != ours}
        winner = min(ratios, key=ratios.get)
        ratio, error = ratios[winner]
        if ratio <= 0.995:
            saving = f"{100 * (1 - ratio):.0f}±{max(1, 100 * error):.0f}%"
            lost.append(f"{names[key].lower() if names else key} ({dashed(winner)}, by {saving})")
    total = f"of the {len(groups)} {'cases' if by == 'case' else 'rows'}"
    return f"{len(lost)} {total}: {'; '.join(lost)}" if lost else f"none {total}"
