"""Errors in white noise of one level, beside the rivals'."""

from functools import partial

import numpy as np

import minimaxwave as mw

from . import peers, sounds, suites
from .peers import Denoiser
from .suites import Floats
from .tables import say, score, show, where_we_lose

OURS: dict[str, Denoiser] = {"Default": mw.denoise, "`sigma` given": partial(mw.denoise, sigma=1.0)}
_COLUMNS = """Each figure is a risk: the mean squared error over the raw data's, so lower is better.
    A score is a geometric mean of risks. Each rival has [its best fixed setting](peers.md) for this
    suite. The minimax rule (10) and James-Stein are given sigma, and are then minimax, as the
    second column is. The other columns estimate it."""


def denoisers(suite: str) -> dict[str, Denoiser]:
    return OURS | peers.rivals(suite)


def risks(cases: list[suites.Case], suite: str) -> Floats:
    """Shaped (cases, denoisers)."""
    functions = denoisers(suite).values()
    return np.array([[c.risk(np.array([f(y) for y in c.noisy])) for f in functions] for c in cases])


def standard() -> None:
    say("Six test curves at three lengths and an SNR of 3, with 20 noisy copies of each.")
    cases, names = list(suites.standard_suite()), list(denoisers("standard"))
    table, labels = risks(cases, "standard"), [case.name for case in cases]
    _show("Risk", labels, names, table, _COLUMNS)
    stored = peers.measured_apart().loc[[(case.kind, case.name) for case in cases]].dropna(axis=1)
    beside = np.column_stack((table[:, 0], stored))
    _show("Beside smashr and EbayesThresh", labels, ["Default", *stored], beside, peers.APART)


def _show(title: str, labels: list[str], names: list[str], table: Floats, method: str) -> None:
    rows = [[label, *row] for label, row in zip(labels, table, strict=True)]
    show(title, ["", *names], [*rows, ["Score", *score(table)]], method)
    rivals = [k for k, name in enumerate(names) if name not in OURS]
    where_we_lose(labels, table[:, 0], {names[k]: table[:, k] for k in rivals})


def broad(seed: int) -> None:
    say(f"""Fourteen random families of signals in six kinds, at five lengths from
        {suites.BROAD_LENGTHS[0]} to {suites.BROAD_LENGTHS[-1]} and five SNRs from
        {suites.BROAD_SNRS[0]:g} to {suites.BROAD_SNRS[-1]:g}, with four noisy copies of each. The
        real ones are an ECG and scan lines of photographs. wavethresh gets each signal reflected
        out to a power of two.""")
    cases = list(suites.broad_suite(seed))
    table = risks(cases, "broad")
    kinds = np.array([case.kind for case in cases])
    rows = [[kind.capitalize(), *score(table[kinds == kind])] for kind in suites.FAMILIES]
    rows += [
        ["Score", *score(table)],
        ["Worst case", *table.max(axis=0)],
        [f"Cases of {len(cases)} worse than the raw data", *(table > 1).sum(axis=0)],
        ["Cases where it beats the default", "", *(table < table[:, :1]).sum(axis=0)[1:]],
    ]
    show("Risk", ["", *denoisers("broad")], rows, _COLUMNS)
    models = np.array([mw.fit(y).noise_model for case in cases for y in case.noisy])
    say(f"""The default's worst case is `{cases[table[:, 0].argmax()].name}`. The noise is constant
        here, and it took it for something else in {np.sum(models != "constant")} of {len(models)}
        signals.

        **Where we lose.** The last row counts the cases. With sigma estimated, a short, rough
        signal with little noise can also come out worse than the raw data, because its finest
        detail passes for noise; see [Harm](harm.md). A minimax column can pass 1 by chance, since
        the guarantee is about the mean over all noise, and a case has four copies.""")


def sound(seed: int) -> None:
    say(f"""Four random families, at lengths from {sounds.LENGTHS[0]} to {sounds.LENGTHS[-1]} and
        SNRs from {sounds.SNRS[0]:g} to {sounds.SNRS[-1]:g}. The last column is the default without
        its cosine bases, which shows what they add. No rival has such a basis.""")
    cases = list(sounds.sound_suite(seed))
    wavelets = ["haar", "coif1", "sym4", "sym6", "sym16"]
    alone = [c.risk(mw.denoise(c.noisy, axis=1, wavelet=wavelets)) for c in cases]
    table = np.column_stack((risks(cases, "sounds"), alone))
    kinds = np.array([case.kind for case in cases])
    by_kind = np.array([score(table[kinds == kind]) for kind in sounds.FAMILIES])
    labels = [kind.capitalize() for kind in sounds.FAMILIES]
    _show("Risk", labels, [*denoisers("sounds"), "Wavelets alone"], by_kind, _COLUMNS)


def images() -> None:
    sigma = suites.PHOTOGRAPH_SIGMA
    say(f"""The peak SNR in decibels, so higher is better, after adding noise of {sigma:g} to values
        from 0 to 255. Every method is given that sigma, and each rival has
        [its best fixed setting](peers.md). [Like patches](patches.md) compares
        `method="patches"` and BM3D, which are both ahead of the default.""")
    pairs, ours = list(suites.photographs()), partial(mw.denoise, sigma=sigma)
    found = {
        name: np.array([_psnr(denoise(y), clean) for clean, y in pairs])
        for name, denoise in {"Default": ours, **peers.rivals("photographs")}.items()
    }
    rows = ([name, *(f"{x:.2f}" for x in [*each, each.mean()])] for name, each in found.items())
    show("PyWavelets' photographs", ["", *suites.PHOTOGRAPHS, "Mean"], rows)
    errors = {name: 10 ** (-each / 10) for name, each in found.items()}
    where_we_lose(suites.PHOTOGRAPHS, errors.pop("Default"), errors)

    clean, y = suites.colour_photograph()
    in_colour = {
        "Default, `channels=-1`": partial(ours, channels=-1),
        "Default, each colour alone": partial(ours, axis=(0, 1)),
        **peers.rivals("colour"),
    }
    rows = ([name, f"{_psnr(denoise(y), clean):.2f}"] for name, denoise in in_colour.items())
    show("In colour", ["", "astronaut"], rows, "scikit-image's wavelets work in YCbCr.")


def _psnr(estimate: Floats, clean: Floats) -> float:
    return 10 * np.log10(255**2 / np.mean((estimate - clean) ** 2))
