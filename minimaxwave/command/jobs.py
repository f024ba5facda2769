"""What `minimaxwave denoise` does with a table and with an image."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data import SHORTEST, Signals
from ..result import Fit
from . import columns
from .formats import images
from .formats.tables import Column, Dialect, csv_bytes, number_cells, read_table
from .streams import STANDARD

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Fitter = Callable[[Signals], Fit]
_PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


@dataclass(frozen=True)
class Outcome:
    fit: Fit
    content: bytes
    notices: list[str]
    plot_options: dict[str, Any]


def denoise_table(
    raw: bytes, output: str, fitter: Fitter, dialect: Dialect, wanted: Sequence[str]
) -> Outcome:
    if Path(output).suffix.lower() in (*images.SUFFIXES, ".xlsx", ".xls"):
        raise ValueError(f"A table is written as CSV, not as {output}. End its name in .csv.")
    table = read_table(raw, dialect)
    if len(table.lines) < SHORTEST:
        raise ValueError(
            f"Too few rows of data: {len(table.lines)}. Each signal must run down a column of "
            f"at least {SHORTEST} rows."
        )
    chosen = columns.choose_signals(table, wanted)
    positions = columns.find_positions(table, chosen)
    values = np.column_stack([table.values(column) for column in chosen])
    fit = fitter(Signals(values, 0, "omit"))

    names = [column.name for column in chosen]
    written = list(table.columns)
    for name, estimate in zip(names, fit.estimate.T, strict=True):
        new_name = columns.unused_name(f"{name}_denoised", written)
        written.append(Column(new_name, number_cells(estimate), True))
    listed = ", ".join(map(repr, names[:8])) + f" and {len(names) - 8} more" * (len(names) > 8)
    notices = [*table.notices, f"Denoised {listed}.", *columns.spacing_notice(positions, table)]
    if empty := np.count_nonzero(np.isnan(values)):
        notices.append(f"{empty} empty cell{'s were' if empty > 1 else ' was'} left empty.")
    axis = {"x": positions.values, "x_label": positions.name} if positions else {}
    return Outcome(fit, csv_bytes(written), notices, {"names": names, **axis})


def denoise_image(
    raw: bytes, kind: str, output: str, fitter: Fitter, axes: Sequence[int]
) -> Outcome:
    target = kind if output == STANDARD else images.SUFFIXES.get(Path(output).suffix.lower())
    if target is None:
        raise ValueError(f"An image or array is written as .png, .tif or .npy, not as {output}.")
    image = images.read_image(raw, kind)
    images.check_writable(image, target)
    fit = fitter(Signals(image.values, tuple(axes) or image.axes, "omit"))
    notices = []
    if image.values.dtype.kind in "iu":
        notices.append(
            f"The file holds the estimate rounded to {image.values.dtype}, like the input. "
            "The summary is of the estimate before rounding."
        )
    elif missing := np.count_nonzero(np.isnan(image.values)):
        notices.append(f"{missing} missing values were left as NaN.")
    return Outcome(fit, images.image_bytes(image, fit.estimate, target), notices, {})


def check_picture_name(name: str) -> None:
    if Path(name).suffix.lower() not in _PICTURE_SUFFIXES:
        raise ValueError(f"The picture's name must end in one of {', '.join(_PICTURE_SUFFIXES)}.")


def picture_bytes(figure: "Figure", name: str) -> bytes:
    target = io.BytesIO()
    figure.savefig(target, format=Path(name).suffix[1:].lower())
    return target.getvalue()
