"""A fit's plot as a file."""

import io
from pathlib import Path
from typing import Any

from ..result import Fit

_PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def check_picture_name(name: str) -> None:
    if Path(name).suffix.lower() not in _PICTURE_SUFFIXES:
        raise ValueError(f"The picture's name must end in one of {', '.join(_PICTURE_SUFFIXES)}.")


def picture_bytes(fit: Fit, name: str, **options: Any) -> bytes:
    from ..result.plots import plot_fit

    target = io.BytesIO()
    plot_fit(fit, **options).savefig(target, format=Path(name).suffix[1:].lower())
    return target.getvalue()
