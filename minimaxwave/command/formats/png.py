"""PNG."""

import io

import numpy as np

from ...data.limits import check_memory
from .arrays import TOO_LARGE, Image, image_of, is_colour, library, pixels, reader, without_alpha
from .base import Contents, Format, Results, Writer


def _decode(raw: bytes) -> Image:
    width, height = int.from_bytes(raw[16:20], "big"), int.from_bytes(raw[20:24], "big")
    check_memory(16 * width * height, TOO_LARGE)
    picture = library("PIL.PngImagePlugin").PngImageFile(io.BytesIO(raw))
    options = {key: picture.info[key] for key in ("dpi", "icc_profile") if key in picture.info}
    if raw[24] == 16 and raw[25] != 0:  # Pillow would cut 16-bit colour to 8 bits
        values = library("imagecodecs").png_decode(raw)
    elif picture.mode in ("P", "1"):
        colour = "RGBA" if "transparency" in picture.info else "RGB"
        values = np.asarray(picture.convert(colour if picture.mode == "P" else "L"))
    else:
        values = np.asarray(picture).astype(np.uint16 if raw[24] == 16 else np.uint8)
    values, alpha = without_alpha(values, values.ndim == 3 and values.shape[-1] in (2, 4))
    return Image(values, (0, 1), values.ndim == 3, alpha, png_options=options)


def _writer(contents: Contents) -> Writer:
    image = image_of(contents)
    dtype, shape = image.values.dtype, image.values.shape
    if dtype not in (np.uint8, np.uint16) or len(shape) != 2 + is_colour(image):
        raise ValueError(
            f"PNG holds one picture of 8 or 16 bits, and the data are {dtype} of shape "
            f"{shape}. Write .tif or .npy instead."
        )

    def write(results: Results) -> bytes:
        values = pixels(image, results)
        if values.dtype == np.uint16 and values.ndim == 3:
            return bytes(library("imagecodecs").png_encode(values))
        target = io.BytesIO()
        library("PIL.Image").fromarray(values).save(target, "PNG", **image.png_options)
        return target.getvalue()

    return write


PNG = Format("PNG", (".png",), lambda raw: raw[:4] == b"\x89PNG", reader("PNG", _decode), _writer)
