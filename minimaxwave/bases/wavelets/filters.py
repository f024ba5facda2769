"""Orthogonal filter pairs, and the strided convolution that applies them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pywt

from ..._types import Floats

_ORTHOGONALITY_TOLERANCE = 1e-9
_FEWEST_WINDOWS_IN_PLACE = 128
_PAIRS_PER_PIECE = 2**14  # keeps the working arrays in the processor's cache


@dataclass(frozen=True)
class FilterBank:
    """A low-pass filter and its mirror, whose even translates are orthonormal."""

    name: str
    taps: tuple[float, ...]

    @cached_property
    def low(self) -> Floats:
        return np.array(self.taps)

    @cached_property
    def high(self) -> Floats:
        return (self.low * (-1.0) ** np.arange(len(self.taps)))[::-1]

    @cached_property
    def low_centre(self) -> float:
        """The delay of the low-pass filter on a slow signal."""
        return float(np.arange(len(self.taps)) @ self.low / self.low.sum())

    @cached_property
    def high_centre(self) -> float:
        """Where the high-pass filter has its energy."""
        return float(np.arange(len(self.taps)) @ self.high**2)

    def vanishing_moments(self, at_most: int) -> int:
        grid = np.linspace(-1, 1, len(self.taps))
        vanishing = (abs(self.high @ grid**power) < 1e-8 for power in range(at_most))
        return int(np.cumprod(list(vanishing)).sum())

    def rows(self, pairs: int) -> Floats:
        """The matrix of `pairs` low and high filters, interleaved, each two samples on."""
        length = len(self.taps)
        matrix = np.zeros((2 * pairs, 2 * pairs + length - 2))
        for start in range(0, 2 * pairs, 2):
            matrix[start : start + 2, start : start + length] = self.low, self.high
        return matrix

    @cached_property
    def _block(self) -> int:
        return max(16, len(self.taps))

    @cached_property
    def _analysis(self) -> Floats:
        return np.ascontiguousarray(self.rows(self._block // 2).T)

    @cached_property
    def _synthesis(self) -> Floats:
        overlap = len(self.taps) - 2
        rows = self.rows((self._block + overlap) // 2)
        return np.ascontiguousarray(rows[:, overlap : overlap + self._block])

    def analyse(self, samples: Floats, low: Floats, high: Floats) -> None:
        """Fills `low` and `high` with the filters' outputs at even offsets of the last axis."""
        for start, stop in _pieces(low):
            count = 2 * (stop - start)
            width = self._width(count)
            piece = samples[..., 2 * start : 2 * start + width]
            if piece.shape[-1] < width or not piece.flags.c_contiguous:
                padded = np.zeros((*piece.shape[:-1], width))
                padded[..., : piece.shape[-1]] = piece
                piece = padded
            outputs = self._convolve(piece, self._analysis)
            low[..., start:stop] = outputs[..., 0:count:2]
            high[..., start:stop] = outputs[..., 1:count:2]

    def synthesise(self, low: Floats, high: Floats, samples: Floats) -> None:
        """Fills `samples` with the transpose of `analyse`, and zeros past its end."""
        overlap, pairs = len(self.taps) - 2, low.shape[-1]
        for start, stop in _pieces(low):
            piece = samples[..., 2 * start : 2 * stop if stop < pairs else None]
            count = piece.shape[-1]
            # Earlier coefficients reach into this piece; before the first there are only zeros.
            earliest = max(0, start - overlap // 2)
            first, last = overlap - 2 * (start - earliest), overlap + 2 * (stop - start)
            inner = start > 0 and stop < pairs and count % self._block == 0 and first == 0
            padded = (np.empty if inner else np.zeros)((*low.shape[:-1], self._width(count)))
            padded[..., first:last:2] = low[..., earliest:stop]
            padded[..., first + 1 : last : 2] = high[..., earliest:stop]
            if inner:
                self._convolve(padded, self._synthesis, piece)
            else:
                piece[...] = self._convolve(padded, self._synthesis)[..., :count]

    def _width(self, outputs: int) -> int:
        """The inputs needed for whole blocks of outputs."""
        return -(-outputs // self._block) * self._block + len(self.taps) - 2

    @staticmethod
    def _convolve(padded: Floats, matrix: Floats, out: Floats | None = None) -> Floats:
        # Overlapping windows times a banded matrix: BLAS does this twice as fast as
        # PyWavelets' filter loop, in spite of the zeros that it multiplies.
        width, block = matrix.shape
        *leading, length = padded.shape
        shape = (padded.size // length, (length - width) // block + 1, width)
        windows: Floats = np.ndarray(shape, float, padded, 0, (8 * length, 8 * block, 8))
        if out is None and shape[1] < _FEWEST_WINDOWS_IN_PLACE:
            return windows.copy().reshape(-1, width).dot(matrix).reshape(*leading, -1)
        out = np.empty((*leading, shape[1] * block)) if out is None else out
        windows, blocks = windows.reshape(*leading, -1, width), out.reshape(*leading, -1, block)
        for first in (0, 1):  # alternate windows do not overlap, so BLAS can read them in place
            np.matmul(windows[..., first::2, :], matrix, out=blocks[..., first::2, :])
        return out


def _pieces(outputs: Floats) -> list[tuple[int, int]]:
    pairs = outputs.shape[-1]
    if outputs.size <= _PAIRS_PER_PIECE:
        return [(0, pairs)]
    step = 256 * max(1, _PAIRS_PER_PIECE * pairs // outputs.size // 256)
    return [(start, min(start + step, pairs)) for start in range(0, pairs, step)]


def filter_bank(wavelet: object) -> FilterBank:
    """The filters of a PyWavelets name or `Wavelet`, refused unless orthogonal."""
    if isinstance(wavelet, str):
        return _named(wavelet)
    if not isinstance(wavelet, pywt.Wavelet):
        raise TypeError(
            f"wavelet must be a PyWavelets name such as 'sym8' or a pywt.Wavelet, not {wavelet!r}."
        )
    bank = FilterBank(wavelet.name or "custom", tuple(wavelet.rec_lo))
    cure = "Choose from the haar, db, sym or coif families, for example 'sym8'."
    mirrored = np.allclose(wavelet.dec_lo, bank.low[::-1])
    if wavelet.short_family_name in ("bior", "rbio") or not mirrored:
        raise ValueError(
            f"The wavelet {bank.name!r} is biorthogonal. Only an orthogonal transform keeps "
            f"the noise independent and the squared error unchanged. {cure}"
        )
    rows = bank.rows(len(bank.taps))
    error = max(np.abs(rows @ rows.T - np.eye(len(rows))).max(), abs(bank.high.sum()))
    if not error <= _ORTHOGONALITY_TOLERANCE:
        raise ValueError(
            f"The filters of {bank.name!r} are not those of an orthogonal wavelet: they are off "
            f"by {error:.0e}, so the transform could not be inverted exactly. {cure}"
        )
    return bank


@lru_cache(maxsize=128)
def _named(name: str) -> FilterBank:
    if name.lower() not in pywt.wavelist(kind="discrete"):
        raise ValueError(
            f"Unknown wavelet {name!r}. Use an orthogonal PyWavelets name: 'haar', 'db1' to "
            "'db38', 'sym2' to 'sym20' or 'coif1' to 'coif17'."
        )
    return filter_bank(pywt.Wavelet(name))
