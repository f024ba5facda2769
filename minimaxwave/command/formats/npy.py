"""NumPy's .npy."""

import io

import numpy as np

from .arrays import Image, image_of, pixels, reader
from .base import Contents, Format, Results, Writer


def _decode(raw: bytes) -> Image:
    return Image(np.load(io.BytesIO(raw), allow_pickle=False))


def _writer(contents: Contents) -> Writer:
    image = image_of(contents)

    def write(results: Results) -> bytes:
        target = io.BytesIO()
        np.save(target, pixels(image, results))
        return target.getvalue()

    return write


NPY = Format("NPY", (".npy",), lambda raw: raw[:6] == b"\x93NUMPY", reader("NPY", _decode), _writer)
