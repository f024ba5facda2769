"""WAV and FLAC. Each channel is a signal, in the units of the file's own samples."""

import io
import re
from functools import partial
from typing import NamedTuple

import numpy as np

from ...data.limits import check_memory
from .arrays import Image, image_of, pixels, reader
from .base import Contents, Format, Results, Writer

_FLOATS = {"FLOAT": "float32", "DOUBLE": "float64"}
_UNKNOWN_LENGTHS = (0, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF)  # written by programs that stream


class _Sound(NamedTuple):
    rate: int
    subtype: str
    format: str
    tags: dict[str, str]

    @property
    def bits(self) -> int:
        """Of a whole sample. Companded kinds decode to 16."""
        return int(match[1]) if (match := re.fullmatch(r"PCM_[SU]?(\d+)", self.subtype)) else 16


def _decode(raw: bytes) -> list[Image]:
    import soundfile

    try:
        with soundfile.SoundFile(io.BytesIO(raw)) as file:
            cut = re.search(r"^data : (\d+) \(should be (\d+)", file.extra_info, re.M)
            if cut and int(cut[1]) > int(cut[2]) + 1 and int(cut[1]) not in _UNKNOWN_LENGTHS:
                raise ValueError(f"it is cut short, with {cut[2]} of {cut[1]} bytes of sound.")
            check_memory(16 * file.frames * file.channels, "Split the recording.")
            sound = _Sound(file.samplerate, file.subtype, file.format, file.copy_metadata())
            values = file.read(file.frames, _FLOATS.get(sound.subtype, "int32"))
            if len(values) < file.frames:
                raise ValueError(f"it is cut short, with {len(values)} of {file.frames} samples.")
    except soundfile.LibsndfileError as error:
        raise ValueError(error.error_string) from None
    if sound.subtype not in _FLOATS:
        values = (values >> (32 - sound.bits)).astype(
            f"i{4 if sound.bits > 16 else sound.bits // 8}"
        )
    return [Image(values, (0,), details=sound, own_only=("the sampling rate",), meaning="sound")]


def _writer(name: str, contents: Contents) -> Writer:
    import soundfile

    image = image_of(contents, _Sound)
    if not isinstance(sound := image.details, _Sound):
        raise ValueError(f"{name} needs a sampling rate, and the input has none. Write .npy.")
    subtype = {"WAV": "PCM_U8", "FLAC": "PCM_S8"}[name] if sound.bits == 8 else sound.subtype
    kind = sound.format if name == "WAV" and sound.format != "FLAC" else name
    if not soundfile.check_format(kind, subtype) or (kind == "FLAC" and image.values[0].size > 8):
        raise ValueError(f"FLAC cannot hold these channels of {subtype}. Write .wav instead.")

    def write(results: Results) -> bytes:
        values = pixels(image, results["denoised"][0])
        if subtype not in _FLOATS:
            top = 2 ** (sound.bits - 1)
            values = np.clip(values.astype(np.int32), -top, top - 1) << (32 - sound.bits)
        target = io.BytesIO()
        with soundfile.SoundFile(
            target, "w", sound.rate, values[0].size, subtype, None, kind
        ) as file:
            for tag, text in sound.tags.items():
                if tag != "software":
                    setattr(file, tag, text)
            file.write(values)
        return target.getvalue()

    return write


def _is_wav(raw: bytes) -> bool:
    return raw[:4] in (b"RIFF", b"RIFX", b"RF64") and raw[8:12] == b"WAVE"


WAV = Format("WAV", (".wav",), _is_wav, reader("WAV", _decode), partial(_writer, "WAV"))
FLAC = Format(
    "FLAC",
    (".flac",),
    lambda raw: raw[:4] == b"fLaC",
    reader("FLAC", _decode),
    partial(_writer, "FLAC"),
)
