"""PNG, TIFF and .npy files, read and written at their own bit depth."""

import importlib
import io
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...data.limits import check_memory

SUFFIXES = {".png": "png", ".tif": "tiff", ".tiff": "tiff", ".npy": "npy"}
_SIGNATURES = {
    b"\x89PNG": "png",
    b"II*\0": "tiff",
    b"MM\0*": "tiff",
    b"II+\0": "tiff",
    b"MM\0+": "tiff",
    b"\x93NUMPY": "npy",
}
_ADVICE = "Crop or split the image."


@dataclass(frozen=True)
class Image:
    values: Any
    axes: tuple[int, ...] | None = None  # of space, if the file says
    colour: bool = False  # in the last axis
    alpha: Any = None  # transparency, which passes through untouched
    png_options: dict[str, Any] = field(default_factory=dict)
    tiff_options: dict[str, Any] = field(default_factory=dict)


def image_format(raw: bytes) -> str | None:
    return next((name for start, name in _SIGNATURES.items() if raw.startswith(start)), None)


def read_image(raw: bytes, kind: str) -> Image:
    try:
        return {"png": _read_png, "tiff": _read_tiff, "npy": _read_npy}[kind](raw)
    except (MemoryError, ImportError):
        raise
    except Exception as error:  # each decoder has errors of its own
        raise ValueError(f"The file cannot be read as {kind.upper()}: {error}") from None


def check_writable(image: Image, kind: str) -> None:
    values = image.values
    fits_png = values.dtype in (np.uint8, np.uint16) and values.ndim == 2 + _is_colour(image)
    if kind == "png" and not fits_png:
        raise ValueError(
            f"PNG holds one picture of 8 or 16 bits, and the data are {values.dtype} of shape "
            f"{values.shape}. Write .tif or .npy instead."
        )
    if kind == "tiff":
        _library("tifffile")


def image_bytes(image: Image, estimate: Any, kind: str) -> bytes:
    values = _at_depth(estimate, image.values.dtype)
    if image.alpha is not None:
        values = np.concatenate((values.reshape(*image.alpha.shape[:-1], -1), image.alpha), axis=-1)
    target = io.BytesIO()
    if kind == "npy":
        np.save(target, values)
    elif kind == "tiff":
        options = {"photometric": "rgb" if _is_colour(image) else "minisblack"}
        extra = {} if image.alpha is None else {"extrasamples": ["unassalpha"]}
        _library("tifffile").imwrite(target, values, **{**options, **extra, **image.tiff_options})
    elif values.dtype == np.uint16 and values.ndim == 3:
        target.write(_library("imagecodecs").png_encode(values))
    else:
        _library("PIL.Image").fromarray(values).save(target, "PNG", **image.png_options)
    return target.getvalue()


def _is_colour(image: Image) -> bool:
    plain_array = image.axes is None and image.values.ndim == 3
    return image.colour or (plain_array and image.values.shape[-1] in (3, 4))


def _at_depth(estimate: Any, dtype: np.dtype[Any]) -> Any:
    if dtype.kind not in "iu":
        return estimate
    limits = np.iinfo(dtype)
    highest = np.nextafter(float(limits.max), 0) if dtype.itemsize == 8 else limits.max
    return np.clip(np.rint(estimate), limits.min, highest).astype(dtype)


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(
            f"This file needs {name}. Install minimaxwave with its 'images' extra, or run: "
            "pip install tifffile imagecodecs"
        ) from None


def _read_npy(raw: bytes) -> Image:
    return Image(np.load(io.BytesIO(raw), allow_pickle=False))


def _read_png(raw: bytes) -> Image:
    width, height = int.from_bytes(raw[16:20], "big"), int.from_bytes(raw[20:24], "big")
    check_memory(16 * width * height, _ADVICE)
    picture = _library("PIL.PngImagePlugin").PngImageFile(io.BytesIO(raw))
    options = {key: picture.info[key] for key in ("dpi", "icc_profile") if key in picture.info}
    if raw[24] == 16 and raw[25] != 0:  # Pillow would cut 16-bit colour to 8 bits
        values = _library("imagecodecs").png_decode(raw)
    elif picture.mode in ("P", "1"):
        colour = "RGBA" if "transparency" in picture.info else "RGB"
        values = np.asarray(picture.convert(colour if picture.mode == "P" else "L"))
    else:
        values = np.asarray(picture).astype(np.uint16 if raw[24] == 16 else np.uint8)
    values, alpha = _without_alpha(values, values.ndim == 3 and values.shape[-1] in (2, 4))
    return Image(values, (0, 1), values.ndim == 3, alpha, png_options=options)


def _read_tiff(raw: bytes) -> Image:
    with _library("tifffile").TiffFile(io.BytesIO(raw)) as file:
        series, page = file.series[0], file.pages[0]
        if any(other.shape != series.shape for other in file.series):
            raise ValueError("it holds images of several shapes. Save each on its own.")
        if page.photometric.name == "PALETTE":
            raise ValueError("its values index a palette. Convert it to grey or RGB.")
        check_memory(
            2 * len(file.series) * math.prod(series.shape) * series.dtype.itemsize, _ADVICE
        )
        values, names = series.asarray(), series.axes
        if len(file.series) > 1:  # pages that were appended one by one
            values, names = np.stack([each.asarray() for each in file.series]), "I" + names
        options = {"resolution": page.resolution, "resolutionunit": page.resolutionunit}
        if page.photometric.name in ("MINISWHITE", "SEPARATED"):
            options["photometric"] = page.photometric
        has_alpha = len(page.extrasamples) == 1
    if "S" in names:
        values, names = np.moveaxis(values, names.index("S"), -1), names.replace("S", "") + "S"
    values, alpha = _without_alpha(values, has_alpha)
    axes = tuple(index for index, name in enumerate(names) if name not in "SCT")
    colour = values.ndim == len(names) and names.endswith("S") and values.shape[-1] == 3
    return Image(values, axes, colour, alpha, tiff_options=options)


def _without_alpha(values: Any, has_alpha: bool) -> tuple[Any, Any]:
    if not has_alpha:
        return values, None
    return (values[..., 0] if values.shape[-1] == 2 else values[..., :-1]), values[..., -1:]
