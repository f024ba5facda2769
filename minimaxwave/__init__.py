"""Wavelet denoising of signals and images, which says what it can promise about the result.

`denoise` returns the estimate. `fit` takes the same arguments and returns a `Fit`, which adds the
noise level, the risk, the guarantee, a band, derivatives and a plot. `estimate_sigma` only measures
the noise, and `shrink` applies Zhou and Hwang's (2005) rule to any normal means.

The modules `rules`, `constants`, `simulation` and `sklearn` are public too. What they and this one
list in `__all__` will keep working in later releases. Everything else is internal.

Examples
--------
>>> import numpy as np
>>> import minimaxwave as mw
>>> truth = mw.simulation.curve("Doppler", 1000)
>>> y = truth + np.random.default_rng(0).standard_normal(1000)
>>> result = mw.fit(y, sigma=1.0)
>>> result.guarantee.minimax
True
>>> print(np.mean((result.estimate - truth) ** 2) < 0.2)
True
"""

import importlib

from . import constants, rules, simulation
from ._version import VERSION
from .api import denoise, estimate_sigma, fit, shrink
from .result import Fit

__version__ = VERSION
__all__ = ["Fit", "constants", "denoise", "estimate_sigma", "fit", "rules", "shrink", "simulation"]


def __getattr__(name: str) -> object:
    """`sklearn` is imported at its first use, since it needs scikit-learn."""
    if name == "sklearn":
        return importlib.import_module(".sklearn", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
