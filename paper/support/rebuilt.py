"""The mixture, built again from theorems/_specification.qmd, with dense matrices.

It shares only the numbers that the text prints with the package, and takes none of its short cuts.
It is meant for short curves, with evenly spaced samples and unit noise.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import pywt
from scipy.fft import dct
from scipy.linalg import null_space
from scipy.special import logsumexp, softmax
from scipy.stats import norm

from . import specification as spec

_VARIANCES = np.append(0, 4.0**spec.RUNGS)
_STATES = np.eye(len(_VARIANCES))
_ZERO = _STATES[0]


class Level(NamedTuple):
    rows: Any  # of the transform's matrix
    parents: Any  # each row's, on the next level; None on the last


def estimate(z: Any, alpha: float | None = None) -> Any:
    n = len(z)
    alpha = alpha or min(1, spec.TEMPERING["curves"] * n**-0.25)
    logs, gradients = zip(*_models(z, alpha), strict=True)
    return z + (1 + math.sqrt(2 / n)) * softmax(logs) @ np.array(gradients)


def _models(z: Any, alpha: float) -> Iterator[tuple[float, Any]]:
    """For each model, the log of its weight times G^alpha, and the gradient of log G."""
    n = len(z)
    # Gauss and Legendre's rule in ln v, up to well past the data's own variance.
    nodes, weights = np.polynomial.legendre.leggauss(80)
    half = math.log(4 + 4 * z.var()) / 2
    v = np.exp(half * (nodes + 1))

    def integrated(rows: Any, log_u: Any, precisions: Any) -> tuple[float, Any]:
        terms = log_u + np.log(half * weights * v)
        return logsumexp(terms), -(rows @ z * (softmax(terms) @ precisions)) @ rows

    for model in spec.model_table().query("data == 'Curves'").itertuples():
        if model.prior == "falling":
            axes = _stretches(np.linspace(0, 1, n))
            for rows in map(_polynomials_in, axes):
                log_m, gradient = integrated(rows, *_falling(rows @ z, v))
                yield model.log_weight - math.log(len(axes)) + alpha * log_m, gradient
        elif model.prior == "chain":
            for block in _block_lengths(n):
                bases = (_cosines(n, block, s) for s in range(spec.COSINE_SHIFTS))
                found = [integrated(rows, *_chain(rows @ z, at, block, v)) for rows, at in bases]
                logs, gradients = map(np.array, zip(*found, strict=True))
                both = -alpha * np.array(
                    [logs.mean(), logs[0] + 3 / alpha + 4 * (n / block) ** 0.5]
                )
                gradient = softmax(both) @ [gradients.mean(axis=0), gradients[0]]
                yield model.log_weight - logsumexp(both), gradient
        else:
            prior, found = {"tree": _tree, "level": _by_level}[model.prior], []
            for levels in (_levels(model.basis, n, s) for s in range(spec.SHIFTS)):
                rows = np.vstack([level.rows for level in levels])
                found.append(integrated(rows, *prior(z, levels, model, v)))
            log_g, gradient = (np.mean(each, axis=0) for each in zip(*found, strict=True))
            yield model.log_weight + alpha * log_g, gradient


# Each prior gives log u at each v, and each coefficient's posterior mean of 1 / (V + v) there.


def _moves(decay: float, spread: float) -> Any:
    r = spec.RUNGS
    edges = np.r_[-np.inf, r[0] - 0.5, (r[1:] + r[:-1]) / 2, np.inf]
    return np.diff(norm.cdf(edges, r[:, None] - decay, spread * np.gradient(r)[:, None]))


def _fresh(ratio: float) -> Any:
    odds = ratio ** np.arange(len(_VARIANCES)) * (1 - _ZERO)
    return odds / odds.sum()


def _cells(w: Any, length: int, v: Any) -> tuple[Any, Any]:
    """Log densities, shaped (cells, v, states), and each coefficient's cell."""
    cells, total = np.arange(len(w)) // length, v[:, None] + _VARIANCES
    sizes, energies = (np.bincount(cells, each)[:, None, None] for each in (None, w**2))
    return -(sizes * np.log(total) + energies / total) / 2, cells


def _markov(logs: Any, parents: Any, steps: list[Any], v: Any) -> tuple[Any, Any]:
    """Cells come before their parents. A root has the parent -1, and its law for a step."""
    top = logs.max(axis=2, keepdims=True)
    beliefs, log_u, sent = np.exp(logs - top) + 1e-300, top.sum(axis=(0, 2)), {}
    for cell, parent in enumerate(parents):
        total = beliefs[cell].sum(axis=1, keepdims=True)
        beliefs[cell] /= total
        sent[cell] = beliefs[cell] @ steps[cell].T
        log_u += np.log(total[:, 0] * (sent[cell] if parent < 0 else 1))
        if parent >= 0:
            beliefs[parent] *= sent[cell]
    for cell, parent in reversed(list(enumerate(parents))):
        if parent < 0:
            beliefs[cell] *= steps[cell] / sent[cell][:, None]
        else:
            beliefs[cell] *= beliefs[parent] / sent[cell] @ steps[cell]
    return log_u, np.sum(beliefs / (v[:, None] + _VARIANCES), axis=2).T


def _tree(z: Any, levels: list[Level], model: Any, v: Any) -> tuple[Any, Any]:
    alive = (1 - model.death) * _moves(model.decay, model.spread) + model.death * _ZERO
    logs, owners, parents, steps = [], [], [], []
    for rows, above in levels:
        own, cells = _cells(rows @ z, model.cell, v)
        owners += list(len(logs) + cells)
        logs += list(own)
        if above is None:
            parents += [-1] * len(own)
            steps += [_STATES.mean(axis=0)] * len(own)
            continue
        middles = np.minimum(np.arange(len(own)) * model.cell + model.cell // 2, len(rows) - 1)
        parents += list(len(logs) + above[middles] // model.cell)
        birth = min(0.4, model.births / len(rows))
        steps += [(1 - birth) * np.vstack((_ZERO, alive)) + birth * _fresh(model.tail)] * len(own)
    log_u, precisions = _markov(np.array(logs), parents, steps, v)
    return log_u, precisions[:, owners]


def _by_level(z: Any, levels: list[Level], model: Any, v: Any) -> tuple[Any, Any]:
    moves = _moves(0, spec.SPREAD)
    laws = np.vstack([_ZERO, *(share * moves + (1 - share) * _ZERO for share in spec.SHARES)])
    odds = np.append(spec.ODDS_OF_EMPTY, np.full(len(laws) - 1, 1 / (len(laws) - 1)))
    log_u, precisions = 0, []
    for rows, _ in levels:
        logs, cells = _cells(rows @ z, model.cell, v)
        top = logs.max(axis=2, keepdims=True)
        densities = np.exp(logs - top) + 1e-300
        under_each = densities @ laws.T
        joint = np.sum(np.log(under_each) + top, axis=0) + np.log(odds / odds.sum())
        means = densities / (v[:, None] + _VARIANCES) @ laws.T / under_each
        log_u += logsumexp(joint, axis=1)
        precisions.append(np.sum(means * softmax(joint, axis=1), axis=2)[cells].T)
    return log_u, np.hstack(precisions)


def _chain(w: Any, firsts: Any, block: int, v: Any) -> tuple[Any, Any]:
    rule = spec.CHAIN
    birth, fresh = min(0.4, rule.births / block), _fresh(rule.tail)
    moved = np.vstack((_ZERO, _moves(rule.decay, rule.spread)))
    step = (1 - birth) * (rule.stay * _STATES + (1 - rule.stay) * moved) + birth * fresh
    # Backwards, so that each comes before its parent.
    is_first = np.isin(np.arange(len(w)), firsts)[::-1]
    steps = [rule.start * fresh + (1 - rule.start) * _ZERO if each else step for each in is_first]
    parents = np.where(is_first, -1, np.arange(len(w)) + 1)
    log_u, precisions = _markov(_cells(w[::-1], 1, v)[0], parents, steps, v)
    return log_u, precisions[:, ::-1]


def _falling(w: Any, v: Any) -> tuple[Any, Any]:
    k, grid = np.arange(1, len(w) + 1), list(product(spec.SHAPES_AND_HEIGHTS, spec.CUTS))
    variances = [np.exp(h - h * (k / cut) ** gamma) * (k < spec.TERMS) for (gamma, h), cut in grid]
    total = v[:, None, None] + variances
    joint = np.log(softmax([-spec.THRIFT * cut for _, cut in grid]))
    joint = joint - np.sum(np.log(total) + w**2 / total, axis=2) / 2
    return logsumexp(joint, axis=1), np.sum(softmax(joint, axis=1)[..., None] / total, axis=1)


# Each basis is a matrix that lacks the row of the constant.


@cache
def _levels(name: str, n: int, shift: int) -> list[Level]:
    digits = spec.SHIFTS.bit_length() - 1
    phases = (shift >> level % digits & 1 for level in range(n))
    if name.startswith("poly"):
        return _piecewise(int(name[4:]), n, phases)
    return _wavelets(pywt.Wavelet(name), n, phases)


def _spread(start: float, stop: float, count: int) -> Any:
    return start + (stop - start) * (np.arange(count) + 0.5) / count


def _end(filters: Any, polynomials: Any, reach: int) -> tuple[Any, Any]:
    """The coarse rows and the details at the left end."""
    space = null_space(filters[:, :reach], rcond=1e-9)
    turned = space @ np.linalg.qr(space.T @ polynomials[:reach], mode="complete")[0]
    coarse, details = np.hsplit(turned, [polynomials.shape[1]])
    details = details @ np.linalg.eigh(details.T * np.arange(reach) @ details)[1]
    return tuple(
        np.pad(each.T, ((0, 0), (0, len(polynomials) - reach))) for each in (coarse, details)
    )


def _wavelets(wavelet: Any, n: int, phases: Iterator[int]) -> list[Level]:
    h, g, q = np.array(wavelet.rec_lo), np.array(wavelet.rec_hi), wavelet.vanishing_moments_psi
    taps, q, t = np.arange(len(h)), min(q, 3), (np.arange(n) + 0.5) / n
    coarse, found, is_turned = np.eye(n), [], False
    for to_come in reversed(range(round(math.log2(n)))):
        size = len(coarse)
        if size > 2 * (len(h) + q) and not is_turned:
            starts = q + next(phases) + 2 * np.arange((size - 2 * q - len(h) + 1) // 2)
            low, high = (
                np.array([np.pad(f, (s, size - s - len(f))) for s in starts]) for f in (h, g)
            )
            both, powers = np.vstack((low, high)), coarse @ np.vander(t, q, increasing=True)
            left = _end(both, powers, starts[0] + len(h) - 2)
            right = _end(both[:, ::-1], powers[::-1], size - starts[-1] - 2)
            rows, places = [], []
            centres = taps @ h / h.sum(), taps @ g**2
            for a, middle, b, centre in zip(left, (low, high), right, centres, strict=True):
                rows.append(np.vstack((a, middle, b[::-1, ::-1])) @ coarse)
                at = starts + centre
                ends = _spread(-0.5, at[0] - 1, len(a)), _spread(at[-1] + 1, size - 0.5, len(b))
                places.append(np.r_[ends[0], at, ends[1]])
            onward = np.interp(places[1], places[0], np.arange(len(places[0])))
        else:
            if not is_turned:
                functions = np.cos(np.pi * np.outer(t, np.arange(size)))
                functions[:, :3] = np.vander(t, 3, increasing=True)
                coarse, is_turned = np.linalg.qr(coarse @ functions)[0].T @ coarse, True
            rows = np.vsplit(coarse, [min(2**to_come, 2 * size // 3)])
            places = [None, _spread(-0.5, size - 0.5, len(rows[1]))]
            onward = _spread(-0.5, len(rows[0]) - 0.5, len(rows[1]))
        coarse = rows[0]
        found.append((rows[1], places[1], onward))
    levels = [
        Level(rows, np.abs(onward[:, None] + 1e-6 - above).argmin(axis=1))  # ties go to the later
        for (rows, _, onward), (_, above, _) in pairwise(found)
    ]
    return [*levels, Level(found[-1][0], None)]


def _piecewise(k: int, n: int, phases: Iterator[int]) -> list[Level]:
    powers, coarse, found = np.vander(np.linspace(-1, 1, n), k, increasing=True), np.eye(n), []
    while len(coarse) > k:
        cuts = k * (2 * np.arange(1, (len(coarse) // k + 1) // 2) - next(phases))
        groups = [
            np.linalg.qr(a @ powers, mode="complete")[0].T @ a for a in np.vsplit(coarse, cuts)
        ]
        coarse = np.vstack([group[:k] for group in groups])
        found.append(([group[k:] for group in groups], np.append(0, cuts)))
    levels = []
    for (details, _), (above, cuts) in pairwise([*found, ([coarse[1:]], np.zeros(1, int))]):
        firsts = np.cumsum([0, *map(len, above)])
        entries = k * np.repeat(np.arange(len(details)), list(map(len, details)))
        joined = np.searchsorted(cuts, entries, side="right") - 1
        parents = firsts[joined] + k * (entries - cuts[joined] == 2 * k)
        levels.append(Level(np.vstack(details), np.minimum(parents, firsts[-1] - 1)))
    return [*levels, Level(coarse[1:], None)]


def _block_lengths(n: int) -> list[int]:
    longest = max((block for block in spec.BLOCKS if block <= 2 * n / 3), default=0)
    return [longest // part for part in (1, 4, 16, 64) if longest / part >= spec.BLOCKS[0]] or [n]


def _cosines(n: int, block: int, shift: int) -> tuple[Any, Any]:
    """With the first coefficient of each block."""
    cuts = np.arange(shift * block // spec.COSINE_SHIFTS, n, block)
    cuts = cuts[(block / 2 <= cuts) & (cuts <= n - block / 2) & (block < n)]
    rows, i = np.eye(n), np.arange(block // 2)
    sine, cosine = (f(np.pi / 4 * (1 + (2 * i + 1) / block))[:, None] for f in (np.sin, np.cos))
    for cut in cuts:
        before, after = rows[cut - 1 - i], rows[cut + i]
        rows[cut - 1 - i], rows[cut + i] = (
            before * sine - after * cosine,
            after * sine + before * cosine,
        )
    pieces = zip(np.vsplit(rows, cuts), [4] * len(cuts) + [2], strict=True)
    rows = np.vstack([dct(piece, kind, axis=0, norm="ortho") for piece, kind in pieces])
    reflection = np.linalg.qr(rows.sum(axis=1, keepdims=True), mode="complete")[0]
    return (reflection.T @ rows)[1:], np.append(0, cuts - 1)


def _stretches(t: Any) -> list[Any]:
    return [
        *(np.sin((t - 0.5) / a) for a in (0.36, 0.45, 0.6, 9)),
        *(np.tanh(a * t - j) for a in spec.RATES for j in range(a + 1)),
        *(np.arcsinh((t - end) / a) for a in spec.WIDTHS for end in (0, 1)),
    ]


def _polynomials_in(x: Any) -> Any:
    """Each is x times the last, made orthonormal to the others."""
    columns, x = np.ones((len(x), 1)), x - x.mean()
    for _ in range(min(spec.TERMS, len(x)) - 1):
        columns = np.linalg.qr(np.column_stack((columns, x * columns[:, -1])))[0]
    return np.linalg.qr(columns, mode="complete")[0].T[1:]
