from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

import minimaxwave as mw

CODECS = {
    "png": (lambda name, a: Path(name).write_bytes(imagecodecs.png_encode(a)), imagecodecs.imread),
    "tif": (lambda name, a: tifffile.imwrite(name, a, compression="lzw"), tifffile.imread),
    "npy": (np.save, np.load),
}


def picture(rng, shape, dtype):
    top = np.iinfo(dtype).max if np.issubdtype(dtype, np.integer) else 1.0
    ramp = np.linspace(-0.1, 1.1, shape[0]).reshape(-1, *[1] * (len(shape) - 1))
    return (top * np.clip(ramp + 0.05 * rng.standard_normal(shape), 0, 1)).astype(dtype)


def expected(image, axis):
    estimate = mw.denoise(image, "zhou-hwang", axis=axis)
    if image.dtype.kind == "f":
        return estimate
    return np.clip(np.rint(estimate), 0, np.iinfo(image.dtype).max).astype(image.dtype)


def round_trip(command, image, suffix, *flags):
    write, read = CODECS[suffix]
    write(f"in.{suffix}", image)
    command("denoise", f"in.{suffix}", "-o", f"out.{suffix}", "--method", "zhou-hwang", *flags)
    return read(f"out.{suffix}")


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [(), (3,), (4,)])
def test_depth_colour_and_alpha_are_kept(suffix, dtype, channels, command, rng):
    image = picture(rng, (30, 41, *channels), dtype)
    wanted = expected(image, (0, 1))
    if channels == (4,):
        wanted[..., 3] = image[..., 3]
    assert_array_equal(round_trip(command, image, suffix), wanted, strict=True)


@pytest.mark.parametrize("suffix", ["npy", "tif"])
@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_volumes(suffix, dtype, command, rng):
    volume = picture(rng, (9, 20, 21), dtype)
    assert_array_equal(round_trip(command, volume, suffix), expected(volume, None), strict=True)
    pages = round_trip(command, volume, suffix, "--axis", 1, "--axis", 2, "--plot", "fit.png")
    assert_array_equal(pages, expected(volume, (1, 2)))


def test_mistakes(command, rng):
    np.save("in.npy", picture(rng, (20, 20, 3), float))
    np.save("objects.npy", np.array([{}] * 9))
    Path("cut.png").write_bytes(imagecodecs.png_encode(picture(rng, (30, 30), np.uint8))[:200])
    for arguments, message in {
        "in.npy -o out.npy": "--axis 0 --axis 1",
        "in.npy -o out.png": "8 or 16 bits",
        "in.npy -o out.csv": ".png, .tif or .npy",
        "in.npy": "-o",
        "objects.npy -o out.npy": "cannot be read",
        "cut.png -o out.png": "cannot be read",
    }.items():
        assert message in command("denoise", *arguments.split(), status=2).stderr
    assert not list(Path().glob("out.*"))
