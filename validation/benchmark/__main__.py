"""Measures accuracy, time and memory on one thread, and writes the pages of docs/measured/."""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits

import minimaxwave as mw

from .. import r_session
from . import (
    accuracy,
    accuracy_in_real_noise,
    bands,
    derivatives,
    filtered,
    gaps,
    harm,
    headlines,
    pages,
    patches,
    pooling,
    recordings,
    settings,
    smooth,
    speed,
    spikes,
    transformer,
)
from .tables import say

SEED = 1  # of the pages


class Part(NamedTuple):
    title: str
    measure: Callable[[], None]
    needs_r: bool = False


def parts(seed: int = SEED, ecg: Path | None = None, folder: Path | None = None) -> dict[str, Part]:
    return {
        "peers": Part("The rivals' settings", settings.settings, True),
        "accuracy": Part("The standard suite", accuracy.standard, True),
        "broad": Part("The broad suite", partial(accuracy.broad, seed), True),
        "noise": Part("Kinds of noise", accuracy_in_real_noise.noise, True),
        "filtered": Part("Filtered noise", partial(filtered.filtered, seed)),
        "recordings": Part("Real recordings", partial(recordings.recordings, folder)),
        "harm": Part("Harm", partial(harm.harm, seed)),
        "smooth": Part("Smooth curves", partial(smooth.smooth, seed)),
        "sounds": Part("Sounds", partial(accuracy.sound, seed), True),
        "images": Part("Images", accuracy.images),
        "patches": Part("Like patches", partial(patches.like_patches, seed, ecg)),
        "pooling": Part("Pooling", pooling.pooling),
        "transformer": Part("The transformer", partial(transformer.transformer, seed)),
        "spikes": Part("Spikes", partial(spikes.spikes, seed)),
        "derivatives": Part("Derivatives", derivatives.derivatives),
        "gaps": Part("Gaps", partial(gaps.gaps, seed)),
        "bands": Part("Bands", partial(bands.bands, seed)),
        "speed": Part("Speed", speed.speed, True),
        "memory": Part("Memory", speed.memory),
        "pooling-cost": Part("The cost of pooling", pooling.cost),
        "map": Part("A large batch", speed.large_batch),
    }


def _print_page(name: str, part: Part) -> None:
    print(f"# {part.title}")
    with threadpool_limits(1):
        part.measure()
    extras = {"patches": ["bm3d"], "transformer": ["scikit-learn"], "map": ["Dask"]}.get(name, [])
    versions = pages.versions("NumPy", "SciPy", "PyWavelets", "scikit-image", *extras)
    versions += f", {r_session.versions()}" if part.needs_r else ""
    flags = " --ecg 100.dat" if name == "patches" else ""
    print(f"\n## How to repeat it\n\n```console\npython -m validation.benchmark {name}{flags}\n```")
    say(f"""That command wrote this page, with minimaxwave {mw.__version__}, {versions}, on one
        thread ({pages.processor()}). [The index](index.md) says how the scores guided the
        design.""")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts())}; by default all")
    parser.add_argument("--ecg", type=Path, help="MIT-BIH's 100.dat, which the patches' page needs")
    parser.add_argument("--seed", type=int, default=SEED, help="a fresh draw; writes no page")
    parser.add_argument("--recordings", type=Path, help="a folder of .npy scans; writes no page")
    options = parser.parse_args()
    known = parts(options.seed, options.ecg, options.recordings)
    if unknown := set(options.parts) - set(known):
        parser.error(f"unknown part {unknown.pop()!r}; choose from {', '.join(known)}")
    if options.ecg and not options.ecg.is_file():
        parser.error(f"there is no file {options.ecg}")
    if len(options.parts) != 1:
        flags = [f"--{k}={v}" for k, v in vars(options).items() if k != "parts" and v is not None]
        return _each_apart(options.parts or list(known), flags)
    (name,) = options.parts
    if known[name].needs_r and (reason := r_session.why_r_is_unusable()):
        sys.exit(reason)
    is_published = options.seed == SEED and not options.recordings
    page = pages.FOLDER / f"{name}.md" if is_published else None
    pages.record(partial(_print_page, name, known[name]), page)


def _each_apart(names: list[str], flags: list[str]) -> None:
    """Each in a fresh process: caches would hide memory, and R changes what Dask's workers load."""
    failed = []
    for name in names:
        start = time.perf_counter()
        if subprocess.run([sys.executable, "-m", "validation.benchmark", name, *flags]).returncode:
            failed.append(name)
        print(f"\n{name} took {time.perf_counter() - start:.0f} s.\n", file=sys.stderr)
    pages.write_whole(headlines.README, headlines.updated())
    if failed:
        sys.exit(f"These parts failed, and keep their pages: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
