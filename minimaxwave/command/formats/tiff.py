"""TIFF."""

import io
import math

import numpy as np

from ...data.limits import check_memory
from .arrays import TOO_LARGE, Image, image_of, is_colour, library, pixels, reader, without_alpha
from .base import Contents, Format, Results, Writer

_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def _decode(raw: bytes) -> Image:
    with library("tifffile").TiffFile(io.BytesIO(raw)) as file:
        series, page = file.series[0], file.pages[0]
        if any(other.shape != series.shape for other in file.series):
            raise ValueError("it holds images of several shapes. Save each on its own.")
        if page.photometric.name == "PALETTE":
            raise ValueError("its values index a palette. Convert it to grey or RGB.")
        check_memory(
            2 * len(file.series) * math.prod(series.shape) * series.dtype.itemsize, TOO_LARGE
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
    values, alpha = without_alpha(values, has_alpha)
    axes = tuple(index for index, name in enumerate(names) if name not in "SCT")
    colour = values.ndim == len(names) and names.endswith("S") and values.shape[-1] == 3
    return Image(values, axes, colour, alpha, tiff_options=options)


def _writer(contents: Contents) -> Writer:
    image, tifffile = image_of(contents), library("tifffile")
    options = {"photometric": "rgb" if is_colour(image) else "minisblack"}
    extra = {} if image.alpha is None else {"extrasamples": ["unassalpha"]}

    def write(results: Results) -> bytes:
        target = io.BytesIO()
        tifffile.imwrite(
            target, pixels(image, results), **{**options, **extra, **image.tiff_options}
        )
        return target.getvalue()

    return write


TIFF = Format(
    "TIFF", (".tif", ".tiff"), lambda raw: raw[:4] in _SIGNATURES, reader("TIFF", _decode), _writer
)
