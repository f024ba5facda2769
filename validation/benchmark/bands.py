"""How well the band covers."""

from typing import Any

import numpy as np

import minimaxwave as mw
from minimaxwave.result.band import CALIBRATION, quantile

from . import real_noise, sounds, suites
from .suites import Floats
from .tables import say, show

_HEADER = ["95% covers", "On the worst curve", "At jumps and peaks", "68% covers"]


def bands(seed: int) -> None:
    say("""Coverage is the share of the true signal's samples that lie inside the band. Jumps and
        peaks are the 1% of samples where the truth bends most.

        The band's variance is that of the noise which the estimate lets through, plus what the
        posterior leaves uncertain about each coefficient, plus the disagreement among models.
        Seeded random draws carry those terms back to the samples. A blunted peak or jump leaves two
        signs: faint coefficients that may be signal, and a residual that leans one way over the
        samples to one side. Where both are seen, the variance grows on the side of the lean.
        `python -m validation.tuning band` fits the weights of these terms.""")
    _six_curves()
    _families(seed)


def _six_curves() -> None:
    rows = []
    for kind, is_given in (
        ("flat", True),
        ("flat", False),
        ("ramp", True),
        ("ramp", False),
        ("counts 20", False),
    ):
        results = []
        for case in real_noise.cases(kind):
            fit = mw.fit(case.noisy, sigma=case.sigma[None] if is_given else None, axis=1)
            low, high = fit.band()
            misses = np.maximum(low - case.truth, 0) + np.maximum(case.truth - high, 0)
            interval = np.mean(high - low + 40 * misses) / np.sqrt(np.mean(case.sigma**2))
            results.append([interval, *_coverages((low, high), fit.band(0.68), case.truth)])
        interval, wide, narrow, sharp = np.transpose(results)
        shares = (wide.mean(), wide.min(), sharp.mean(), narrow.mean())
        names = real_noise.KINDS[kind], "given" if is_given else "estimated"
        rows.append([*names, f"{interval.mean():.3f}", *(f"{share:.1%}" for share in shares)])
    method = """The curves and the noise are those of [Kinds of noise](noise.md). The interval score
        is the 95% band's width plus 40 times the distance by which it misses, over the noise level,
        so lower is better."""
    show("The six test curves", ["Noise", "Its level", "Interval score", *_HEADER], rows, method)


def _families(seed: int) -> None:
    """Every other curve of each, since a band is slow."""
    by_kind: dict[str, list[list[float]]] = {}
    for case in [*suites.broad_suite(seed, rows=1), *sounds.sound_suite(seed, rows=1)][::2]:
        family = case.name.split()[0]
        by_kind.setdefault(family, []).append(_in_normal_noise(case.noisy[0], case.truth))
    for clean, y in suites.photographs():
        by_kind.setdefault("photographs", []).append(_in_normal_noise(y, clean))
    rows = []
    for kind, each in by_kind.items():
        wide, narrow, sharp = np.transpose(each)
        shares = (wide.mean(), wide.min(), sharp.mean(), narrow.mean())
        rows.append([kind.replace("_", " ").capitalize(), *(f"{share:.1%}" for share in shares)])
    method = """Every other curve of [the broad suite](broad.md) and of [the sounds](sounds.md), and
        [the photographs](images.md), each in one draw of noise, with no options."""
    show("Other families", ["", *_HEADER], rows, method)
    say("""**Where we lose.** The band covers too little at jumps and peaks, on dense signals and on
        photographs. On a family's worst curve it can fail badly: a dense signal that is weaker than
        the noise is removed whole, and the noise level of a short curve can come out far too low.
        [Filtered noise](filtered.md), [Pooling](pooling.md), [Derivatives](derivatives.md) and
        [Gaps](gaps.md) have the coverage in those cases.""")


def _in_normal_noise(y: Floats, truth: Floats) -> list[float]:
    """There the band at one level is a multiple of that at another."""
    fit = mw.fit(y)
    wide = np.array(fit.band())
    ratio = quantile(0.68, CALIBRATION.tail) / quantile(0.95, CALIBRATION.tail)
    return _coverages(wide, fit.estimate + ratio * (wide - fit.estimate), truth)


def _coverages(at_95: Any, at_68: Any, truth: Floats) -> list[float]:
    """At 95% and at 68%; and at 95% at jumps and peaks."""
    wide, narrow = ((low <= truth) & (truth <= high) for low, high in (at_95, at_68))
    return [wide.mean(), narrow.mean(), wide[..., sharpest(truth)].mean()]


def sharpest(truth: Floats) -> np.ndarray:
    """The 1% of samples where the truth bends most."""
    bends = np.abs(np.diff(truth, 2, prepend=truth[..., :1], append=truth[..., -1:]))
    return bends >= np.quantile(bends, 0.99)
