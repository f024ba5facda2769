"""Finds the numbers of the mixture's priors and band, on signals that are never scored.

The search starts from one neutral prior, so that it inherits nothing from any scored signal. It
prints what belongs in minimaxwave/methods/mixture/priors.py and minimaxwave/result/band.py.
"""

import argparse
import itertools
from collections.abc import Iterator
from dataclasses import astuple, fields, replace
from statistics import NormalDist
from typing import NamedTuple
from unittest import mock

import numpy as np
import skimage.data
from scipy.optimize import minimize
from scipy.special import expit, logit, softmax
from threadpoolctl import threadpool_limits

import minimaxwave as mw
from minimaxwave.bases import Grid
from minimaxwave.methods import Transform
from minimaxwave.methods.mixture import models
from minimaxwave.methods.mixture.chain_prior import Succession
from minimaxwave.methods.mixture.combination import Mixture, overshoot
from minimaxwave.methods.mixture.inference import InBasis
from minimaxwave.methods.mixture.priors import PRIORS, TEMPERING, Prior
from minimaxwave.methods.mixture.tree_prior import Inheritance
from minimaxwave.methods.mixture.weighing import Contest
from minimaxwave.result import band

from . import sounds, suites
from .suites import Floats

SEEDS = (0, 2)  # the benchmark draws with others
PHOTOGRAPHS = (
    "brick",
    "chelsea",
    "coffee",
    "coins",
    "moon",
    "rocket",
    "immunohistochemistry",
    "text",
)
NEUTRAL_TREE = Inheritance(decay=1.0, spread=0.5, death=0.5, births=0.5, tail=0.8)
NEUTRAL_CHAIN = Succession(stay=0.5, decay=0.5, spread=1.0, births=0.5, tail=0.8, start=0.5)
MIXTURE = Mixture((), None, "interval", None)


class Sample(NamedTuple):
    """In units of the noise."""

    truth: Floats
    noisy: Floats
    grid: Grid


def curves() -> Iterator[Sample]:
    for seed in SEEDS:
        for case in [*suites.broad_suite(seed, rows=1), *sounds.sound_suite(seed, rows=1)]:
            if not case.name.startswith("scan_lines"):  # those are of the scored photographs
                yield Sample(case.truth, case.noisy[0], Grid(case.truth.shape))
    rng = np.random.default_rng(SEEDS)
    makers = [each for kind in ("smooth", "jumps", "spiky") for each in suites.FAMILIES[kind]]
    kinds = itertools.product(makers, (200, 700, 2000), (2, 7), (0, 0, 0.7), (False, True))
    for maker, n, snr, roughness, is_even in kinds:
        x = np.linspace(0, 1, n) if is_even else np.sort(rng.beta(*rng.uniform(0.7, 2, 2), n))
        bars = np.exp(roughness * rng.uniform(-1, 1, n) + np.sin(rng.uniform(2, 9) * x))
        truth = maker(x, rng)
        truth = snr * (truth - truth.mean()) / truth.std() / bars
        grid = Grid((n,), None if is_even else x, bars.min() / bars)
        yield Sample(truth, truth + rng.standard_normal(n), grid)


def images() -> Iterator[Sample]:
    rng = np.random.default_rng(SEEDS)
    for name, sigma in itertools.product(PHOTOGRAPHS, (12, 35)):
        grey = np.atleast_3d(getattr(skimage.data, name)()).mean(axis=-1)[:384, :384] / sigma
        yield Sample(grey, grey + rng.standard_normal(grey.shape), Grid(grey.shape))


def alone(name: str, prior: Prior, sample: Sample) -> list[tuple[float, Floats]]:
    """The log density and the error of each of the mixture's models that has this prior."""
    grid, transform = sample.grid, Transform(sample.noisy[None], lambda z, details: None)
    owners = [f for f, own in MIXTURE.priors(grid).items() if any(p is PRIORS[name] for p in own)]
    bases = [MIXTURE.basis(family, grid) for family in owners]
    if prior.chain:
        bases = [MIXTURE.cosine_basis(family, grid) for family in MIXTURE.cosines(grid)]
    found = []
    for basis in bases:
        contest = Contest(1.0, transform)
        contest.enter(basis, (prior,))
        (weighed,) = contest.weigh()
        change = transform.back(basis, InBasis([weighed], overshoot(sample.truth.size)).change())
        found.append((weighed.log_density, (sample.noisy + change[0] - sample.truth).ravel()))
    return found


class Search:
    """Models are independent, so a step runs only the one that it changes."""

    def __init__(self, kind: str, samples: list[Sample]) -> None:
        self.kind, self.samples = kind, samples
        self.priors = {
            name: Prior(p.side, p.tree and NEUTRAL_TREE, 0.0, p.chain and NEUTRAL_CHAIN)
            for name, p in PRIORS.items()
        }
        self.runs = {name: self._run(name, prior) for name, prior in self.priors.items()}
        self.runs = {name: runs for name, runs in self.runs.items() if any(runs)}
        self.odds = np.zeros(len(self.runs) + 1)  # and last, the log of a factor on the tempering

    def sweep(self, step: float) -> float:
        for name in self.runs:
            tables = self._tables()
            self.odds = minimize(self._loss, self.odds, (tables,), options={"maxiter": 4}).x
            best = self._loss(self.odds, tables)
            kind = "chain" if self.priors[name].chain else "tree"
            for field in fields(rule) if (rule := getattr(self.priors[name], kind)) else ():
                for direction in (step, -step):
                    improved = False
                    while (loss := self._try(name, kind, field.name, direction, best)) < best:
                        best, improved = loss, True
                    if improved:
                        break
        return float(np.exp(self._loss(self.odds, self._tables())))

    def show(self) -> None:
        for name, odds in zip(self.runs, self.odds, strict=False):
            prior = self.priors[name]
            tree, chain = (
                rule and f"{type(rule).__name__}{tuple(float(f'{x:.2g}') for x in astuple(rule))}"
                for rule in (prior.tree, prior.chain)
            )
            last = f", {chain}" if chain else ""
            print(f'    "{name}": Prior({prior.side}, {tree}, {odds:.1f}{last}),')
        print(f"    tempering: {TEMPERING[self.kind] * np.exp(self.odds[-1]):.3g}", flush=True)

    def _try(self, name: str, kind: str, field: str, step: float, best: float) -> float:
        """Keeps the step only if it gains more than chance would."""
        old = self.priors[name], self.runs[name]
        value = getattr(rule := getattr(old[0], kind), field)
        if field == "decay":
            value += step
        elif field in ("spread", "births"):
            value *= np.exp(step if field == "births" else step / 2)
        else:
            value = expit(logit(value) + step)
        self.priors[name] = replace(old[0], **{kind: replace(rule, **{field: float(value)})})
        self.runs[name] = self._run(name, self.priors[name])
        if (loss := self._loss(self.odds, self._tables())) < best - 1e-4:
            return loss
        self.priors[name], self.runs[name] = old
        return best

    def _run(self, name: str, prior: Prior) -> list[list[tuple[float, Floats]]]:
        return [alone(name, prior, sample) for sample in self.samples]

    def _tables(self) -> list[tuple[list[int], Floats, Floats]]:
        """For each sample: its models' priors, their tempered log densities, and mean products."""
        tables = []
        for sample, runs in zip(self.samples, zip(*self.runs.values(), strict=True), strict=True):
            owners = [index for index, run in enumerate(runs) for _ in run]
            logs, errors = map(np.array, zip(*itertools.chain(*runs), strict=True))
            logs = models.tempering(sample.grid.shape) * (logs - logs.max())
            tables.append((owners, logs, errors @ errors.T / errors.shape[1]))
        return tables

    @staticmethod
    def _loss(odds: Floats, tables: list[tuple[list[int], Floats, Floats]]) -> float:
        risks = []
        for owners, logs, products in tables:
            weights = softmax(np.exp(odds[-1]) * logs + odds[owners])
            risks.append(weights @ products @ weights)
        return float(np.mean(np.log(risks)) + 1e-4 * odds @ odds)


def tune_priors(kind: str, samples: list[Sample]) -> None:
    search = Search(kind, samples)
    for step in (1.0, 0.7, 0.5, 0.3):
        print(f"Risk {search.sweep(step):.4f}")
        search.show()


def tune_band() -> None:
    """By the interval score at 68% and 95%. The variance is about linear in the shares."""
    terms, levels = [], np.array([[0.68], [0.95]])
    normal = np.vectorize(NormalDist().inv_cdf)((1 + levels) / 2)
    for sample in itertools.chain(
        itertools.islice(curves(), 0, None, 4), itertools.islice(images(), 0, None, 3)
    ):
        if not sample.grid.is_uneven:
            fit, variances = mw.fit(sample.noisy, sigma=1), []
            for shares in np.eye(len(band.SHARES) + 1)[:, 1:]:
                with mock.patch.dict(band.SHARES, zip(band.SHARES, shares, strict=True)):
                    variances.append(((fit.band()[1] - fit.estimate).ravel()[::3] / 1.96) ** 2)
            errors = np.abs(fit.estimate - sample.truth).ravel()[::3]
            terms.append((errors, variances[0], np.subtract(variances[1:], variances[0])))

    def loss(numbers: Floats) -> float:
        quantiles = normal * (1 + numbers[-1] * normal**2) / (1 + numbers[-1] * 1.96**2)
        scores = []
        for errors, base, parts in terms:
            widths = quantiles * np.sqrt(np.maximum(base + np.abs(numbers[:-1]) @ parts, 0))
            scores.append(np.mean(widths + np.maximum(errors - widths, 0) / (1 - levels), axis=1))
        return float(np.mean(np.log(scores)))

    *shares, tail = minimize(loss, [*[0.7] * len(band.SHARES), 0.01], method="Nelder-Mead").x
    print(dict(zip(band.SHARES, np.round(np.abs(shares), 2).tolist(), strict=True)), f"{tail:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["curves", "images", "band"])
    part = parser.parse_args().part
    with threadpool_limits(1):
        if part == "band":
            tune_band()
        else:
            tune_priors(part, list({"curves": curves, "images": images}[part]()))


if __name__ == "__main__":
    main()
