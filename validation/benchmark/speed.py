"""Time and memory, as ratios in one run."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import psutil
from skimage.restoration import denoise_wavelet

import minimaxwave as mw
from minimaxwave import _kernels
from minimaxwave.simulation import curve

from .. import r_session
from . import peers, suites
from .peers import spun
from .suites import Floats
from .tables import left_out, say, show

SPIN = partial(spun, most_shift=15, wavelet="sym8")
BY_CPU = "Times are CPU times on one thread, as medians of alternating turns in one run."


def time_ratio(ours: Callable[[], Any], theirs: Callable[[], Any]) -> list[Any]:
    """Median CPU milliseconds of each and their ratio, from alternating turns after a warm-up."""
    repeats = []
    for function in (ours, theirs):
        function()
        repeats.append(max(1, int(0.03 / max(seconds(function, 1), 1e-4))))
    turns: list[list[float]] = []
    start = time.process_time()
    while len(turns) < 3 or time.process_time() - start < 2:
        turns.append([seconds(ours, repeats[0]), seconds(theirs, repeats[1])])
    first, second = 1000 * np.median(turns, axis=0)
    return [f"{first:.4g}", f"{second:.4g}", f"{first / second:.2f}"]


def seconds(function: Callable[[], Any], repeats: int) -> float:
    start = time.process_time()
    for _ in range(repeats):
        function()
    return (time.process_time() - start) / repeats


def with_children(function: Callable[[], Any]) -> float:
    """Seconds of CPU, with those of every process that this one started."""

    def now() -> float:
        family = psutil.Process(), *psutil.Process().children(recursive=True)
        return sum(sum(each.cpu_times()[:4]) for each in family)

    start = now()
    function()
    return now() - start


def noisy(n: int) -> Floats:
    return curve("Doppler", n) + np.random.default_rng(0).standard_normal(n)


class PlainRule(mw.rules.ZhouHwang):
    """A subclass never takes the fast path."""


def jobs(n: int) -> dict[str, Callable[[], Any]]:
    """On one curve, each with no option that it could do without."""
    rng, truth, bars = np.random.default_rng(0), curve("Doppler", n), np.linspace(0.5, 2, n)
    y = noisy(n)
    return {
        "default": partial(mw.denoise, y),
        "cycle_spin": partial(SPIN, y),
        "tuned": partial(peers.PEERS["skimage cycle_spin"], y),
        "fit": partial(mw.fit, y),
        "error bars": partial(mw.denoise, truth + bars * rng.standard_normal(n), sigma=bars),
        "counts": partial(mw.denoise, rng.poisson(1 + truth - truth.min())),
        "constant": partial(mw.denoise, y, sigma="constant"),
    }


def by_size() -> None:
    pairs = {
        "Over scikit-image at its best": ("default", "tuned"),
        "`fit`": ("fit", "default"),
        "Error bars": ("error bars", "default"),
        "Counts": ("counts", "default"),
        "Choosing the noise model": ("default", "constant"),
    }
    rows = []
    for power in range(8, 21):
        job = jobs(2**power)
        first = time_ratio(job["default"], job["cycle_spin"])
        others = (time_ratio(job[a], job[b])[2] for a, b in pairs.values())
        rows.append([f"{2**power:,}", *first, *others])
    header = ["Samples", "Default, ms", "`cycle_spin`, ms", "Over `cycle_spin`'s", *pairs]
    method = """`cycle_spin` is scikit-image's, with 16 shifts of sym8 at its default depth. The
        next column has it at [its most accurate setting](peers.md) for the standard suite. `fit`,
        error bars and counts are timed over the default, and the last column is the default over
        `sigma="constant"`."""
    show("One signal", header, rows, method)
    say("""**Where we lose.** Wherever the time over the peer's is above 1. Fixed costs count most
        in the shortest signals, and the tree prior in the longest whose levels all get it, at
        65,536 samples. The default is slower than shown in [filtered](filtered.md) or varying
        noise, and on data that look like noise far above the `sigma` given.""")


def other_cases() -> Iterable[tuple[str, Callable[[], Any], Callable[[], Any]]]:
    _, image = next(suites.photographs())
    ours = partial(mw.denoise, image)
    yield "default / cycle_spin, 512 x 512", ours, partial(spun, image, 3, wavelet="sym8")
    yield "fit / default, 512 x 512", partial(mw.fit, image), ours
    batch = spectra(200)
    yield (
        "default / cycle_spin, 200 signals of 1024",
        partial(mw.denoise, batch, axis=1),
        lambda: list(map(SPIN, batch)),
    )
    peer = {"sigma": 1.0, "wavelet": "sym8"}
    for power in (10, 20):
        y, size = noisy(2**power), f"{2**power:,} samples"
        rule = partial(mw.denoise, y, "zhou-hwang", sigma=1.0)
        yield f"zhou-hwang / denoise_wavelet, {size}", rule, partial(denoise_wavelet, y, **peer)
        spin = partial(spun, y, 15, **peer)
        yield f"zhou-hwang / cycle_spin, 16 shifts each, {size}", partial(rule, shifts=16), spin
        plain = partial(mw.denoise, y, PlainRule(4 / 3, "five-thirds"), sigma=1.0)
        yield f"zhou-hwang / the same without its fast path, {size}", rule, plain
    y = noisy(2**16)
    r_session.call("keep", y)
    options = {"sigma": 1.0, "shifts": "all", "boundary": "periodic", "levels": 11}
    hard = partial(mw.denoise, y, mw.rules.Threshold("hard", 4.0), **options)
    theirs = partial(r_session.call, "all_shifts_of_kept", 5, 4.0)
    yield "hard threshold, all shifts / wst and AvBasis, 65,536 samples", hard, theirs


def spectra(count: int) -> Floats:
    return curve("Bumps", 1024) + np.random.default_rng(0).standard_normal((count, 1024))


def in_kernels(variant: str, function: Callable[[], Any]) -> tuple[float, float]:
    """Seconds with one library: in all, and inside its kernels."""
    inside, kernel_of = 0.0, _kernels._kernel

    def timed(*which: Any) -> Callable[..., None]:
        def kernel(*arguments: Any) -> None:
            nonlocal inside
            inside += seconds(partial(kernel_of(*which), *arguments), 1)

        return kernel

    with mock.patch.multiple(_kernels, _variant=variant, _kernel=timed):
        return seconds(function, 1), inside


def plain_kernels() -> None:
    if not _kernels._library("plain").has_avx2():
        return left_out("the kernels, since this processor has no AVX2.")
    cases = {f"default, {2**power:,} samples": (noisy(2**power),) for power in (10, 15, 20)}
    cases["default, 512 x 512"] = (next(suites.photographs())[1],)
    cases["zhou-hwang, 1,048,576 samples"] = (noisy(2**20), "zhou-hwang")
    rows = []
    for name, arguments in cases.items():
        job, turns = partial(mw.denoise, *arguments), []
        start = time.process_time()
        while len(turns) < 4 or time.process_time() - start < 2:
            turns.append([in_kernels("plain", job), in_kernels("avx2", job)])
        plain, avx2 = np.median(turns[1:], axis=0)
        rows.append([name, *(f"{ratio:.2f}" for ratio in plain / avx2)])
    method = (
        "The other tables are with the AVX2 kernels. The plain ones take this many times as long."
    )
    show("Without AVX2", ["", "In all", "In the kernels"], rows, method)


def speed() -> None:
    say(f"""The signal is a noisy Doppler curve, and the default has no options. {BY_CPU} They vary
        between runs and machines. [A large batch](map.md) has the times on two cores.""")
    by_size()
    rows = ([name, *time_ratio(first, second)] for name, first, second in other_cases())
    header = ["First / second", "First, ms", "Second, ms", "First over second"]
    show("Other jobs", header, rows, "The rules are given sigma, and the peers use sym8.")
    plain_kernels()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "minimaxwave", "demo"]
        fresh = {**os.environ, "MPLCONFIGDIR": folder}  # so matplotlib must list the fonts again
        demo = partial(
            subprocess.run, command, cwd=folder, env=fresh, capture_output=True, check=True
        )
        first, second = with_children(demo), with_children(demo)
    say(f"`minimaxwave demo` takes {first:.1f} s of CPU with no font cache, then {second:.1f} s.")


def memory() -> None:
    say("What `denoise` allocates for one signal, with its caches, as `tracemalloc` counts it.")
    rows = []
    for power in (16, 18, 20):
        peaks = []
        for name in ("default", "error bars"):
            job = jobs(2**power)[name]
            tracemalloc.start()
            job()
            peaks.append(f"{tracemalloc.get_traced_memory()[1] / (8 * 2**power):.1f}")
            tracemalloc.stop()
        rows.append([f"{2**power:,}", *peaks])
    show("Peak memory over the input's", ["Samples", "Default", "Error bars"], rows)


def large_batch() -> None:
    """A map of 100 x 100 spectra, once."""
    import dask.array
    from distributed import Client

    say("""Each spectrum is denoised alone; [pooling](pooling-cost.md) is far quicker. Dask's
        workers hand freed memory back to the system at once, which slows many short signals. Prefer
        `n_jobs` for a batch that fits in memory.""")
    batch = spectra(10_000)
    times = {"`n_jobs=2`": with_children(partial(mw.denoise, batch, axis=1, n_jobs=2))}
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None):
        lazy = mw.denoise(dask.array.from_array(batch, chunks=(250, -1)), axis=1)
        times["A local Dask cluster of two workers"] = with_children(lazy.compute)
    peer = "scikit-image's `cycle_spin` with 16 shifts, on one core"
    times[peer] = with_children(lambda: list(map(SPIN, batch)))
    rows = ([name, round(took)] for name, took in times.items())
    show("10,000 spectra of 1024", ["", "CPU seconds"], rows, "Each is the sum over all workers.")
