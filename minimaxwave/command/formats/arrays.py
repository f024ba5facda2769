"""What the formats of images and arrays share. Each is written at its own bit depth."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .base import Contents, Options, Part, Results

TOO_LARGE = "Crop or split the image."


@dataclass(frozen=True)
class Image:
    values: Any
    axes: tuple[int, ...] | None = None  # of space, if the file says
    colour: bool = False  # in the last axis
    alpha: Any = None  # transparency, which passes through untouched
    png_options: dict[str, Any] = field(default_factory=dict)
    tiff_options: dict[str, Any] = field(default_factory=dict)


def reader(name: str, decode: Callable[[bytes], Image]) -> Callable[[bytes, Options], Contents]:
    def read(raw: bytes, options: Options) -> Contents:
        if options.column or options.error or options.x:
            raise ValueError(
                "--column, --error and --x are for tables. For an image or array, use --axis."
            )
        try:
            image = decode(raw)
        except (MemoryError, ImportError):
            raise
        except Exception as error:  # each decoder has errors of its own
            raise ValueError(f"The file cannot be read as {name}: {error}") from None
        notices = []
        if image.values.dtype.kind in "iu":
            notices.append(
                f"The file holds the estimate rounded to {image.values.dtype}, like the input. "
                "The summary is of the estimate before rounding."
            )
        elif missing := np.count_nonzero(np.isnan(image.values)):
            notices.append(f"{missing} missing values were left as NaN.")
        axes, repeats = options.axis or image.axes, None
        if options.repeats:
            if (image.values.ndim < 3 + image.colour and image.axes) or image.alpha is not None:
                raise ValueError("--repeats needs a stack of scans, without transparency.")
            axes, repeats = axes and tuple(axis for axis in axes if axis), 0
            notices.append(f"Took the first axis for {len(image.values)} repeats.")
        part = Part(image.values, axes, repeats=repeats)
        return Contents(
            [part], replace(image, values=image.values[0]) if options.repeats else image, notices
        )

    return read


def image_of(contents: Contents) -> Image:
    if not isinstance(contents.source, Image):
        raise ValueError("A table is written as CSV. End the output's name in .csv.")
    return contents.source


def pixels(image: Image, results: Results) -> Any:
    """The estimate, with the type and the transparency of the input."""
    values = _at_depth(results["denoised"][0], image.values.dtype)
    if image.alpha is None:
        return values
    return np.concatenate((values.reshape(*image.alpha.shape[:-1], -1), image.alpha), axis=-1)


def is_colour(image: Image) -> bool:
    plain_array = image.axes is None and image.values.ndim == 3
    return image.colour or (plain_array and image.values.shape[-1] in (3, 4))


def _at_depth(estimate: Any, dtype: np.dtype[Any]) -> Any:
    if dtype.kind not in "iu":
        return estimate
    limits = np.iinfo(dtype)
    highest = np.nextafter(float(limits.max), 0) if dtype.itemsize == 8 else limits.max
    return np.clip(np.rint(estimate), limits.min, highest).astype(dtype)


def library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(
            f"This file needs {name}. Install minimaxwave with its 'images' extra, or run: "
            "pip install tifffile imagecodecs"
        ) from None


def without_alpha(values: Any, has_alpha: bool) -> tuple[Any, Any]:
    if not has_alpha:
        return values, None
    return (values[..., 0] if values.shape[-1] == 2 else values[..., :-1]), values[..., -1:]
