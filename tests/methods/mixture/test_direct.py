"""The fast code against the formula, evaluated slowly: no histograms, sharing or interpolation."""

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

import minimaxwave as mw
from minimaxwave.bases import Grid
from minimaxwave.methods.mixture import (
    chain_prior,
    ladder,
    level_prior,
    models,
    smooth_prior,
    tree_prior,
)
from minimaxwave.methods.mixture.combination import Mixture, overshoot

STATES = len(ladder.VARIANCES)
ROOTS = (np.arange(150) + 0.5) / 40  # the midpoint rule in sqrt(ln v)
V, LOG_DV = np.exp(ROOTS**2), ROOTS**2 + np.log(2 * ROOTS / 40)


def cell_terms(band, side, v):
    """For each cell of a band: its coefficients' indices, and log densities (v, states)."""
    total = ladder.VARIANCES + v[:, None]
    cells = {}
    for index in np.ndindex(band.shape):
        cells.setdefault(tuple(i // side for i in index), []).append(index)
    return {
        cell: (members, sum(-0.5 * (band[i] ** 2 / total + np.log(total)) for i in members))
        for cell, members in cells.items()
    }


def level_model(levels, prior, v):
    """log u(z, v), and for each cell (level, band, members, posterior over states)."""
    log_u, posteriors = 0, []
    with np.errstate(divide="ignore"):
        log_grid = np.log(level_prior._GRID)
    for depth, level in enumerate(levels):
        for number, band in enumerate(level):
            cells = cell_terms(band, prior.side, v).values()
            joint = [logs[:, None] + log_grid for _, logs in cells]
            evidence = sum(logsumexp(each, axis=2) for each in joint) + level_prior._LOG_PRIOR
            log_u = log_u + logsumexp(evidence, axis=1)
            for (members, _), each in zip(cells, joint, strict=True):
                states = (softmax(evidence, axis=1)[..., None] * softmax(each, axis=2)).sum(axis=1)
                posteriors.append((depth, number, members, states))
    return log_u, posteriors


def parent_of(transform, levels, shift, side, depth, number, cell):
    link = transform.grouping.parents(depth, number)
    if link is None:
        return None
    middles = [
        min(c * side + side // 2, n - 1)
        for c, n in zip(cell, levels[depth][number].shape, strict=True)
    ]
    above = [
        (m if along is None else along[shift % len(along), m]) // side
        for m, along in zip(middles, link[1], strict=True)
    ]
    return depth + 1, link[0], tuple(above)


def tree_model(levels, prior, v, transform, shift):
    nodes = {
        (depth, number, cell): terms
        for depth, level in enumerate(levels)
        for number, band in enumerate(level)
        for cell, terms in cell_terms(band, prior.side, v).items()
    }
    parent = {node: parent_of(transform, levels, shift, prior.side, *node) for node in nodes}
    step = [np.log(tree_prior.transitions(prior.tree, level[0].size)) for level in levels]
    inside = {node: logs.copy() for node, (_, logs) in nodes.items()}
    message, log_u = {}, 0
    for node in nodes:  # finest first
        if parent[node] is None:
            log_u = log_u + logsumexp(inside[node], axis=1) - np.log(STATES)
        else:
            message[node] = logsumexp(step[node[0]] + inside[node][:, None], axis=2)
            inside[parent[node]] += message[node]
    belief = {}
    for node in reversed(nodes):
        belief[node] = inside[node]
        if parent[node] is not None:
            rest = belief[parent[node]] - message[node]
            belief[node] = inside[node] + logsumexp(rest[..., None] + step[node[0]], axis=1)
    return log_u, [(*node[:2], nodes[node][0], softmax(belief[node], axis=1)) for node in nodes]


def chain_model(levels, prior, v, blocks, shift):
    first, step = chain_prior.probabilities(prior.chain, blocks.block)
    cells = list(cell_terms(levels[0][0], 1, v).values())
    log_u, posteriors = 0, []
    for run in np.split(np.arange(len(cells)), blocks.cuts[shift] - 1):
        ahead, behind = [np.log(first)], [np.zeros((len(v), STATES))]
        for i, j in zip(run[:-1], run[:0:-1], strict=True):
            ahead.append(logsumexp((ahead[-1] + cells[i][1])[..., None] + np.log(step), axis=1))
            behind.append(logsumexp((behind[-1] + cells[j][1])[:, None] + np.log(step), axis=2))
        joint = [a + cells[i][1] + b for i, a, b in zip(run, ahead, behind[::-1], strict=True)]
        log_u = log_u + logsumexp(joint[0], axis=1)
        posteriors += [
            (0, 0, cells[i][0], softmax(j, axis=1)) for i, j in zip(run, joint, strict=True)
        ]
    return log_u, posteriors


def smooth_shift(y, transform, prior, shift):
    """As `one_shift`, from the normal density of all the details together."""
    details, _ = transform.forward(np.eye(len(y)))
    vectors = np.hstack([band[:, shift % band.shape[1]] for (band,) in details[::-1]])
    variances, log_prior = smooth_prior.spectra(prior.falloff, min(15, len(y) - 1))
    total = np.pad(variances, ((0, 0), (0, len(y) - 1 - variances.shape[1]))) + V[:, None, None]
    z = y @ vectors
    logs = log_prior + LOG_DV[:, None] - (z**2 / total + np.log(total)).sum(axis=2) / 2
    return logsumexp(logs), -vectors @ (z * np.tensordot(softmax(logs), 1 / total))


def one_shift(y, transform, prior, shift):
    """log m and its gradient."""
    v = V
    details, _ = transform.forward(y[None])
    levels = [[band[0, shift % band.shape[1]] for band in level] for level in details]
    if prior.chain:
        log_u, posteriors = chain_model(levels, prior, v, transform.grouping, shift)
    elif prior.tree:
        log_u, posteriors = tree_model(levels, prior, v, transform, shift)
    else:
        log_u, posteriors = level_model(levels, prior, v)
    gradient = [[np.zeros_like(band) for band in level] for level in details]
    for depth, number, members, states in posteriors:
        precision = softmax(log_u + LOG_DV) @ (states / (ladder.VARIANCES + v[:, None])).sum(1)
        band = gradient[depth][number][0]
        for index in members:
            band[shift % len(band)][index] = -precision * levels[depth][number][index]
    return logsumexp(log_u + LOG_DV), transform.adjoint(gradient)[0]


def direct(y, shifts):
    mixture = Mixture((), None, "interval", shifts)
    scores, gradients = [], []
    for family, priors in mixture.priors(Grid(y.shape)).items():
        transform = mixture.basis(family, Grid(y.shape))
        for prior in priors:
            if prior.falloff:
                count = transform.grouping.shifts
                for log_m, gradient in (smooth_shift(y, transform, prior, s) for s in range(count)):
                    odds = prior.log_odds - np.log(count)
                    scores.append(models.tempering(y.shape) * log_m + odds)
                    gradients.append(gradient)
                continue
            each = [one_shift(y, transform, prior, s) for s in range(transform.grouping.shifts)]
            log_m = np.mean([log_m for log_m, _ in each])
            scores.append(models.tempering(y.shape) * log_m + prior.log_odds)
            gradients.append(np.mean([gradient for _, gradient in each], axis=0))
    for family in mixture.cosines(Grid(y.shape)):
        transform, power = mixture.cosine_basis(family, Grid(y.shape)), models.tempering(y.shape)
        each = [
            one_shift(y, transform, models.PRIORS["tones"], s)
            for s in range(transform.grouping.shifts)
        ]
        log_ms, slopes = map(np.array, zip(*each, strict=True))
        both = -power * np.array(
            [log_ms.mean(), log_ms[0] + models.headroom(y.size, family.support)]
        )
        scores.append(models.PRIORS["tones"].log_odds - logsumexp(both))
        gradients.append(softmax(both) @ [slopes.mean(axis=0), slopes[0]])
    return y + overshoot(y.size) * np.tensordot(softmax(scores), gradients, 1)


@pytest.mark.parametrize(
    ("shape", "step", "noise", "shifts"),
    [((8,), 3, 1, 2), ((29,), 6, 1, 4), ((45,), 0, 4, 3), ((70,), 40, 1, 2), ((9, 21), 4, 1, 4)],
)
def test_fast_code_agrees_with_the_formula(shape, step, noise, shifts, rng):
    y = step * (np.arange(shape[-1]) > shape[-1] / 3) + noise * rng.standard_normal(shape)
    expected = direct(y, shifts)
    error = np.abs(mw.denoise(y, sigma=1, shifts=shifts) - expected).max()
    assert error < 0.003 * np.abs(expected - y).max()


@pytest.mark.parametrize("headroom", [None, 0.0])
def test_the_same_where_cosines_carry_the_weight(headroom, monkeypatch, rng):
    if headroom is not None:
        monkeypatch.setattr(models, "headroom", lambda samples, block: headroom)
    t = np.arange(75)
    y = 6 * np.sin(1.2 * t + 0.008 * t**2) + rng.standard_normal(75)
    result, expected = mw.fit(y, sigma=1, shifts=3), direct(y, 3)
    assert result.wavelets["cosine48"] > 0.3
    assert np.abs(result.estimate - expected).max() < 0.003 * np.abs(expected - y).max()


@pytest.mark.parametrize(("n", "noise"), [(12, 1), (40, 2), (140, 1)])
def test_the_same_where_the_smooth_model_carries_the_weight(n, noise, rng):
    y = 30 * np.exp(-np.linspace(0, 6, n)) + noise * rng.standard_normal(n)
    result, expected = mw.fit(y, sigma=1, shifts=1), direct(y, 1)
    assert result.wavelets["smooth"] > 0.5
    assert np.abs(result.estimate - expected).max() < 0.003 * np.abs(expected - y).max()
