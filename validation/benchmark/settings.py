"""The search for each rival's best fixed setting. Running this module writes settings.json."""

import json
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

import minimaxwave as mw

from . import real_noise, sounds, suites
from .pages import write_whole
from .peers import PEERS, R_FILTERS, SETTINGS, called
from .suites import Floats
from .tables import say, score, show

Pairs = list[tuple[Floats, Floats]]  # each truth, and rows of it in noise
Grid = dict[str, tuple[Any, ...]]  # the choices for each option

_TRANSFORM = {
    "wavelet": ("sym8", "haar", "db2", "coif1", "sym4", "sym16"),
    "coarsest": (4, 2, 3, 5, 6, 7, 8),
}
_HARD, _SOFT = (1.0, 1.5, 1.2, 0.9, 0.8, 0.7, 0.5, 0.6, 2.0, 3.0), (0.5, 0.35, 0.2, 0.1)
_BAYES = tuple(("BayesShrink", "soft", k) for k in (1.0, 0.5, 0.8, 1.2, 1.5, 2.0))
GRIDS: dict[str, Grid] = {
    "Rule (12)": _TRANSFORM,
    "Minimax rule (10)": _TRANSFORM,
    "James-Stein": _TRANSFORM | {"block": ("level", 8, 16, 32, 64, 128)},
    "wavethresh": _TRANSFORM
    | {
        "wavelet": tuple(R_FILTERS),
        "threshold": (*(("hard", k) for k in _HARD), *(("soft", k) for k in _SOFT)),
        "by_level": (False, True),
    },
    "scikit-image": _TRANSFORM
    | {
        "threshold": (
            *(("VisuShrink", "hard", k) for k in _HARD),
            *(("VisuShrink", "soft", k) for k in _SOFT),
            *_BAYES,
        ),
        "shifts": (16,),
    },
    "Non-local means": {
        "h": (0.6, 0.3, 0.4, 0.5, 0.7, 0.8),
        "patch_size": (5, 3, 7, 9),
        "patch_distance": (6, 4, 11),
    },
}
_PACKAGES = ("wavethresh", "scikit-image")
_ON_IMAGES = ("scikit-image", "Non-local means")
_ON_CURVES = ("Rule (12)", "Minimax rule (10)", "James-Stein", *_PACKAGES)


def _risk(suite: str, name: str, pairs: Pairs, options: dict[str, Any]) -> float:
    denoise = called(suite, name, options)
    return score([np.mean([(denoise(y) - f) ** 2 for y in rows]) for f, rows in pairs])


def descended(suite: str, name: str, pairs: Pairs, grid: Grid, sweeps: int = 99) -> dict[str, Any]:
    """Coordinate descent over the grid, from the first of each of its choices."""

    @cache
    def risk(values: tuple[Any, ...]) -> float:
        return _risk(suite, name, pairs, dict(zip(grid, values, strict=True)))

    found = tuple(choices[0] for choices in grid.values())
    for _ in range(sweeps):  # once it has settled, every risk is in the cache
        for k, choices in enumerate(grid.values()):
            found = min(((*found[:k], each, *found[k + 1 :]) for each in choices), key=risk)
    return dict(zip(grid, found, strict=True))


def best(suite: str, name: str, pairs: Pairs) -> dict[str, Any]:
    found = descended(suite, name, pairs, GRIDS[name])
    if name != "scikit-image":
        return found
    # A descent that starts with VisuShrink can settle before BayesShrink has its own wavelet.
    bayes = descended(suite, name, pairs, GRIDS[name] | {"threshold": _BAYES})
    risk, finished = partial(_risk, suite, name, pairs), []
    for each in [found, bayes] if risk(bayes) < risk(found) else [found]:
        # More shifts favour a shorter wavelet, but are too slow for the whole search.
        grid = {key: (value, *_TRANSFORM.get(key, ())) for key, value in each.items()}
        finished.append(descended(suite, name, pairs, grid | {"shifts": (64,)}, sweeps=1))
    return min(finished, key=risk)


def _suites() -> Iterator[tuple[str, tuple[str, ...], Pairs]]:
    yield "standard", _ON_CURVES, [(c.truth, c.noisy[:3]) for c in suites.standard_suite()]
    yield "broad", _ON_CURVES, [(c.truth, c.noisy) for c in suites.broad_suite(1, rows=1)][::3]
    yield "sounds", _ON_CURVES, [(c.truth, c.noisy) for c in sounds.sound_suite(1, rows=1)][::2]
    for kind in real_noise.KINDS:
        yield kind, _PACKAGES, [(c.truth, c.noisy[:2]) for c in real_noise.cases(kind)]
    for suite, pairs in (
        ("photographs", suites.photographs()),
        ("colour", [suites.colour_photograph()]),
    ):
        yield suite, _ON_IMAGES, [(clean, y[None]) for clean, y in pairs]


def search() -> None:
    found = {
        suite: {name: best(suite, name, pairs) for name in names}
        for suite, names, pairs in _suites()
    }
    lines = (
        f' "{suite}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(each)}' for name, each in chosen.items())
        + "\n }"
        for suite, chosen in found.items()
    )
    write_whole(SETTINGS, "{\n" + ",\n".join(lines) + "\n}\n")


def _in_words(name: str, options: dict[str, Any]) -> str:
    if name == "Non-local means":
        return "h of {h:g} sigma, patches of {patch_size}, a reach of {patch_distance}".format(
            **options
        )
    words = [options["wavelet"], f"{2 ** options['coarsest']} coarse coefficients"]
    if threshold := options.get("threshold"):
        words.append(f"{' '.join(threshold[:-1])} at {threshold[-1]:g}")
    if block := options.get("block"):
        words.append("whole levels" if block == "level" else f"blocks of {block}")
    words += [f"{options['shifts']} shifts"] if "shifts" in options else []
    words += ["each level's own sigma"] if options.get("by_level") else []
    return ", ".join(words)


def settings() -> None:
    say("""Our default has no setting. Each rival gets the one that scores best on the very suite
        where it is compared, which favours it. `python -m validation.benchmark.settings` finds them
        by coordinate descent, which can miss the very best. It scores three copies of each standard
        case, two of each in other noise, one of every third broad case and every other sound, and
        the whole photographs. It tries six wavelets (five for wavethresh), 4 to 256
        coarse coefficients that are left alone, and what is listed here.

        - Rule (12) is Zhou and Hwang's recommended rule, `"zhou-hwang"`, over all shifts.
        - The minimax rule (10) is `"zhou-hwang-minimax"`, over all shifts, with sigma given.
        - James-Stein is the positive-part rule, over all shifts, with sigma given, on whole levels
          or on blocks. It is minimax too.
        - wavethresh is `wst`, `threshold` and `AvBasis`, which average all shifts. The threshold is
          hard or soft, at 0.1 to 3 times the universal one, with sigma from the finest level or
          from each level.
        - scikit-image is `cycle_spin` of `denoise_wavelet`. It has VisuShrink or BayesShrink, at a
          multiple of `estimate_sigma`, or of a photograph's true sigma. It is searched with 16
          shifts, and again with BayesShrink alone. It then gets 64 shifts, and its wavelet and
          depth are chosen once more.
        - Non-local means is scikit-image's `denoise_nl_means`.""")
    found = json.loads(SETTINGS.read_text(encoding="utf-8"))
    for title, chosen in (
        ("In white noise", [suite for suite in found if suite not in real_noise.KINDS]),
        ("In other kinds of noise", real_noise.KINDS),
    ):
        rows = (
            [real_noise.KINDS.get(suite, suite.capitalize()), name, _in_words(name, options)]
            for suite in chosen
            for name, options in found[suite].items()
        )
        show(title, ["Suite", "Rival", "Setting"], rows)
    defaults = {
        'Our `denoise(y, "zhou-hwang")`': partial(mw.denoise, method="zhou-hwang"),
        "wavethresh's `wr(threshold(wd(y)))`": PEERS["wavethresh wd"],
        "scikit-image's `denoise_wavelet(y)`": PEERS["skimage denoise_wavelet"],
    }
    cases = list(suites.standard_suite())
    rows = (
        [name, score([case.risk(np.array(list(map(f, case.noisy)))) for case in cases])]
        for name, f in defaults.items()
    )
    method = "With no tuning they score this on [the standard suite](accuracy.md)."
    show("At their defaults", ["Call", "Score"], rows, method)


if __name__ == "__main__":
    search()
