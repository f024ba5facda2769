"""Pictures of a fit: the data, the estimate and the residual."""

import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..data.containers import unpack
from .record import Record, plain_array

_MOST_PANELS = 4
_MOST_POINTS = 20_000
_GREY, _BLUE, _ORANGE = "#8f959b", "#0b5cad", "#c4520f"
_BAND_STYLE = {"color": _BLUE, "alpha": 0.3, "linewidth": 0, "zorder": 2, "label": "95% band"}
_SPIKE_STYLE = {"color": "#b3123d", "marker": "o", "fillstyle": "none", "ls": "", "label": "spike"}


class _NotebookFigure(Figure):
    """Shows in a notebook even though pyplot, which would open windows, never saw it."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def plot_fit(
    fit: Record,
    x: Any = None,
    x_label: str | None = None,
    names: Sequence[Any] | None = None,
    title: str = "",
    guesses_colour: bool = True,
) -> Figure:
    """Curves show their first few signals, images their first, and volumes a middle slice.

    Three or four channels are colours. So, by a guess, are as many images along the last axis.
    """
    estimate, residual = (_signals(fit, values) for values in (fit.estimate, fit.residual))
    if estimate.ndim == 2:
        own_x, own_label, own_names = _labels(fit, estimate.shape)
        if x is None:
            x, x_label = own_x, own_label
        elif np.shape(x) != estimate.shape[1:]:
            raise ValueError(f"x has shape {np.shape(x)}, but a signal has {len(own_x)} samples.")
        x_label = x_label or str(getattr(x, "name", None) or "position")
        figure = _curves(fit, estimate, residual, np.asarray(x), x_label, names or own_names)
    else:
        are_channels = bool(fit._notes.channels) or (guesses_colour and fit._notes.axes[0] == 0)
        figure = _images(estimate, residual, _spikes(fit), are_channels and len(estimate) in (3, 4))
    promise = "minimax" if fit.guarantee.minimax else "no guarantee"
    parts = [title, f"{fit.method}, {promise}"]
    if estimate.ndim == 2 and len(estimate) > _MOST_PANELS:
        parts.append(f"first {_MOST_PANELS} of {len(estimate)} signals")
    figure.suptitle("  |  ".join(filter(None, parts)), parse_math=False, usetex=False)
    return figure


def _signals(fit: Record, values: Any) -> Any:
    """The real parts, shaped (signals, *shape), with NaN in the gaps."""
    return _as_rows(fit, plain_array(fit, values))


def _as_rows(fit: Record, array: Any) -> Any:
    axes = fit._notes.channels + fit._notes.axes
    array = np.moveaxis(array, axes, range(-len(axes), 0))
    axes = tuple(range(-len(fit._notes.axes), 0))
    shape = [array.shape[axis] for axis in axes if array.shape[axis] > 1]
    return array.real.reshape(-1, *shape)


def _labels(fit: Record, shape: tuple[int, ...]) -> tuple[Any, str, Sequence[Any]]:
    """Positions, their name and the signals' names, from the container if it has them."""
    container = unpack(fit.estimate, fit._notes.x_column)
    x, label = np.arange(shape[1]), "sample"
    names: Sequence[Any] = [f"signal {index}" for index in range(min(shape[0], _MOST_PANELS))]
    if shape[0] == 1:
        names = [getattr(fit.estimate, "name", None) or "value"]
    if fit._notes.axes[-1] == 0:
        names = fit._notes.names or names
    index = container.labels[fit._notes.axes[-1]] if container.labels else None
    if index is not None and index.dtype.kind in "iufM" and len(index) == shape[1]:
        x, label = index, str(index.name or "index")
    if fit._notes.x is not None:
        x, label = fit._notes.x, fit._notes.x_name or "position"
    return x, label, names


def _curves(
    fit: Record, estimate: Any, residual: Any, x: Any, x_label: str, names: Sequence[Any]
) -> Figure:
    count = min(len(estimate), _MOST_PANELS)
    figure = _NotebookFigure(figsize=(10, 1.6 + 3.6 * count**0.8), dpi=120, layout="constrained")
    panels = figure.subplots(2 * count, sharex=True, height_ratios=[3, 1] * count)
    order = np.argsort(x, kind="stable") if x.dtype.kind in "iufmM" else slice(None)
    x = x[order]
    edges = [_as_rows(fit, a) for a in fit._notes.band(0.95, count)] if fit._notes.band else []
    spikes, shading = _spikes(fit), []
    for index, noise in enumerate(_signals(fit, fit.noise)[:count, order]):
        top, bottom = panels[2 * index : 2 * index + 2]
        curve, rest = estimate[index, order], residual[index, order]
        top.plot(*_thinned(x, curve + rest), color=_GREY, linewidth=0.7, label="data")
        top.plot(*_thinned(x, curve), color=_BLUE, linewidth=1.0, label="estimate")
        _dot_lone(top, x, curve + rest)
        if edges:
            low, high = (edge[index, order] for edge in edges)
            shading = [top.fill_between(*_outline(x, low, high), **_BAND_STYLE)]
        marks = [] if spikes is None else _mark(top, x, curve + rest, spikes[index, order])
        top.set_ylabel(str(names[index]), parse_math=False, usetex=False)
        if marks:  # or the spikes would set the residual's scale
            rest = np.where(spikes[index, order], np.nan, rest)
        bounds = _residual(top, bottom, x, curve, rest, noise)
        top.legend(
            handles=[*top.lines[:2], *shading, bounds, *marks],
            loc="lower right",
            bbox_to_anchor=(1, 0.98),
            ncols=5,
            frameon=False,
        )
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.margins(x=0.01)
    panels[-1].set_xlabel(x_label, parse_math=False, usetex=False)
    figure.align_ylabels()
    return figure


def _spikes(fit: Record) -> Any:
    """Where any scan has a spike, shaped like the signals. None if there are none."""
    return None if fit._notes.spiked is None else _as_rows(fit, fit._notes.spiked)


def _mark(panel: Any, x: Any, y: Any, where: Any) -> list[Any]:
    return panel.plot(x[where], y[where], **_SPIKE_STYLE) if where.any() else []


def _dot_lone(panel: Any, x: Any, y: Any) -> None:
    """A line shows nothing of a sample that has gaps on both sides."""
    is_gap = np.pad(np.isnan(y), 1, constant_values=True)
    if (lone := is_gap[:-2] & ~is_gap[1:-1] & is_gap[2:]).any():
        panel.plot(*_thinned(x[lone], y[lone]), ".", color=_GREY, markersize=3, zorder=1.5)


def _outline(x: Any, low: Any, high: Any) -> tuple[Any, Any, Any]:
    """The band's edges. Of a long curve, only the outermost in each stretch."""
    (places, lows), (_, highs) = _thinned(x, low), _thinned(x, high)
    return (x, low, high) if len(low) <= _MOST_POINTS else (places[::2], lows[::2], highs[1::2])


def _residual(top: Any, bottom: Any, x: Any, curve: Any, residual: Any, noise: Any) -> Any:
    """Draws it, in units of the noise level if that varies. Returns a line for the legend."""
    low, high = np.fmin.reduce(noise), np.fmax.reduce(noise)
    label, unit = "\N{PLUS-MINUS SIGN}2 noise levels", 1.0
    style = {"color": _ORANGE, "linewidth": 0.8, "linestyle": "--"}
    if low < high:
        residual = residual / np.where(noise > 0, noise, np.nan)
        for side in (-2, 2):
            top.plot(*_thinned(x, curve + side * noise), **{**style, "linewidth": 0.5})
    else:
        label, unit = f"{label} of {high:.3g}", high
    bottom.plot(*_thinned(x, residual), color=_GREY, linewidth=0.6)
    _dot_lone(bottom, x, residual)
    bottom.set_ylabel("residual / noise" if low < high else "residual")
    bottom.axhline(-2 * unit, **style)
    return bottom.axhline(2 * unit, label=label, **style)


def _thinned(x: Any, y: Any) -> tuple[Any, Any]:
    """Only the extremes of each stretch of a long curve, which draws the same picture."""
    if len(y) <= _MOST_POINTS:
        return x, y
    width = math.ceil(2 * len(y) / _MOST_POINTS)
    starts = np.arange(0, len(y), width)
    extremes = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    return x[starts].repeat(2), np.column_stack(extremes).ravel()


def _images(estimate: Any, residual: Any, spikes: Any, is_colour: bool) -> Figure:
    while estimate.ndim > 3:
        middle = estimate.shape[1] // 2
        estimate, residual = estimate[:, middle], residual[:, middle]
        spikes = None if spikes is None else spikes[:, middle]
    low, high = np.nanmin(estimate), np.nanmax(estimate)
    reach = np.nanmax(np.abs(residual if spikes is None else residual * ~spikes)) or 1.0
    rows, columns = estimate.shape[1:]
    height = 1.2 + 4 * min(max(rows / columns, 0.4), 1.6)
    figure = _NotebookFigure(figsize=(14, height), dpi=120, layout="constrained")
    panels = figure.subplots(1, 3, sharey=True)
    aspect = "equal" if 0.2 < rows / columns < 5 else "auto"
    pictures = {"data": estimate + residual, "estimate": estimate}
    for panel, (name, picture) in zip(panels, pictures.items(), strict=False):
        if is_colour:
            colours = (np.moveaxis(picture[:3], 0, -1) - low) / ((high - low) or 1.0)
            panel.imshow(np.clip(np.nan_to_num(colours, nan=1.0), 0, 1), aspect=aspect)
        else:
            panel.imshow(picture[0], cmap="gray", vmin=low, vmax=high, aspect=aspect)
        panel.set(title=name, xlabel="column")
    shown = panels[2].imshow(residual[0], cmap="RdBu_r", vmin=-reach, vmax=reach, aspect=aspect)
    whose = f" of the first {'channel' if is_colour else 'image'}" * (len(residual) > 1)
    panels[2].set(title="residual" + whose, xlabel="column")
    if spikes is not None:
        marked = spikes[:3].any(axis=0) if is_colour else spikes[0]
        down, across = np.indices(marked.shape)
        _mark(panels[0], across, down, marked)
    panels[0].set_ylabel("row")
    figure.colorbar(shown, ax=panels[2], shrink=0.8)
    return figure
