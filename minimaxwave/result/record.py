"""What a `Fit` stores, and how one that an earlier version pickled is opened."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..data.containers import unpack
from ..guarantee import Guarantee, Terms
from .levels import Level

# The noise rules of version 0.1.
_IN_WORDS = {
    "given": "given",
    "robust": "estimated",
    "mad": "estimated by the median rule",
    "level": "estimated level by level",
}


@dataclass(frozen=True)
class Notes:
    """What only the summary and the plot need."""

    axes: tuple[int, ...]
    names: Sequence[Any] | None
    noise_in_words: str
    is_white: bool
    why_no_risk: str
    notices: list[str]
    x: Any = None  # the positions that were given
    x_name: str | None = None
    x_column: Any = None  # the column that holds them, and so is no signal
    channels: tuple[int, ...] = ()
    warning: str = ""  # what the data show to be wrong with the noise model
    # Gives the band's edges at a level, for the first so many signals. None if there is no band.
    band: Callable[[float, int | None], list[Any]] | None = None
    version: str = "0.1.0"  # that made the fit; the first did not store it
    x_unit: Any = None
    spikes_in_words: str = ""  # empty unless they were to be left out
    spiked: Any = None  # where any scan has a spike, laid out like the estimate; None if nowhere
    bridged: Any = None  # the same, where they all have
    pooling: str = ""  # what the curves share; empty unless they were pooled
    is_independent: bool = True  # the noise; coloured noise is white only once it is filtered
    has_spectrum: bool = False  # whether it was made white, so that the risk is not by SURE
    removed: str = ""  # how much, in words
    alert: str = ""  # a notice that comes before all else


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    estimate: Any
    residual: Any
    sigma: Any
    risk: Any
    guarantee: Guarantee
    levels: tuple[Level, ...]
    wavelets: dict[str, float]
    method: str
    noise: Any
    noise_model: str
    spikes: Any
    _notes: Notes


def plain_array(fit: Record, values: Any) -> Any:
    """One of the fit's containers as a NumPy array of its signals alone, with NaN in the gaps."""
    container = unpack(values, fit._notes.x_column)
    array = np.asarray(container.values)
    return array if container.mask is None else np.where(container.mask, np.nan, array)


def observations(fit: Record) -> Any:
    """The data as a plain array, with NaN in the gaps and at spikes."""
    data = plain_array(fit, fit.estimate) + plain_array(fit, fit.residual)
    return data if fit._notes.bridged is None else np.where(fit._notes.bridged, np.nan, data)


class View(NamedTuple):
    """What version 0.1 kept in place of `Notes`."""

    axes: tuple[int, ...]
    names: Sequence[Any] | None
    noise_rule: str
    why_no_risk: str
    notices: list[str]


def migrated(state: dict[str, Any]) -> dict[str, Any]:
    """The attributes of a pickled fit, with those that its version lacked."""
    state = dict(state)
    if view := state.pop("_view", None):
        words, is_white = _IN_WORDS[view.noise_rule], view.noise_rule != "level"
        state["_notes"] = Notes(
            view.axes, view.names, words, is_white, view.why_no_risk, view.notices
        )
        state["noise_model"] = "constant" if view.noise_rule == "robust" else view.noise_rule
        state["noise"] = _spread(state["sigma"], state["estimate"], view.axes)
    if "doubt" in (notes := vars(state["_notes"])):  # its name up to 0.3
        notes["warning"] = notes.pop("doubt")
    if "spikes" not in state:
        state["spikes"] = _no_spikes(state["estimate"], state["_notes"])
    guarantee = state["guarantee"]
    if guarantee.minimax and guarantee._terms is None:  # up to 0.3, only its words said so
        source = "repeats" if state["noise_model"] == "repeats" else ""
        terms = Terms("weighted" in guarantee.reason, measured_on=source)
        state["guarantee"] = Guarantee(True, guarantee.reason, terms)
    return state


def _no_spikes(estimate: Any, notes: Notes) -> Any:
    """The container of repeated scans was not kept, so theirs is a plain array."""
    if getattr(notes.band, "repeats", None) is not None:
        return np.zeros(notes.band.values.shape, dtype=bool)  # type: ignore[union-attr]
    container = unpack(estimate, notes.x_column)
    return container.repack(np.zeros(container.values.shape, dtype=bool))


def _spread(sigma: Any, estimate: Any, axes: tuple[int, ...]) -> Any:
    container = unpack(estimate)
    values = np.asarray(container.values)
    gaps = np.isnan(values) | (False if container.mask is None else container.mask)
    levels = np.where(gaps, np.nan, np.expand_dims(sigma, axes))
    return container.repack(levels.astype(values.real.dtype))
