"""The values of curves that are smooth everywhere, beside Whittaker's smoother."""

import numpy as np

import minimaxwave as mw

from . import laboratory
from .tables import say, score, show

_PLAIN = ("bands", "growth", "decay")
CASES = {16: _PLAIN, 30: _PLAIN, 100: (*_PLAIN, "wander"), 1000: tuple(laboratory.FAMILIES)}
SNRS = (3, 20)
_ORDERS = (2, 3, 4)


def smooth(seed: int = 0) -> None:
    say(f"""A laboratory's curves: broad bands, narrow lines, a chromatogram's elution, logistic
        growth, a double decay, and a random wander. Each figure is the default's mean squared error
        over that of Whittaker's smoother, so above 1 we lose. It is a geometric mean over SNRs of
        {SNRS[0]} and {SNRS[1]}, with four draws of each. The smoother's penalty comes from
        generalised cross-validation, and its order is the best of {_ORDERS[0]} to {_ORDERS[-1]} for
        each length.""")
    rows = []
    for n, names in CASES.items():
        errors = np.array([score([_errors(name, n, snr, seed) for snr in SNRS]) for name in names])
        best = score(errors[:, 2:]).argmin()
        ratios = errors[:, :2] / errors[:, [2 + best]]
        cells = map(dict(zip(names, ratios[:, 0], strict=True)).get, laboratory.FAMILIES)
        rows.append([n, _ORDERS[best], *cells, *score(ratios)])
    names = map(str.capitalize, laboratory.FAMILIES)
    show("Error over Whittaker's", ["Samples", "Order", *names, "All", "All, `sigma` given"], rows)


def _errors(name: str, n: int, snr: float, seed: int) -> np.ndarray:
    errors = []
    for (truth, *_), y in laboratory.sloped(name, n, snr, seed=seed):
        theirs = (laboratory.whittaker(y, order) for order in _ORDERS)
        estimates = np.array([mw.denoise(y), mw.denoise(y, sigma=1), *theirs])
        errors.append(np.sum((estimates - truth) ** 2, axis=1))
    return np.sum(errors, axis=0)
