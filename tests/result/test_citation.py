import re

import numpy as np
import pytest

import minimaxwave as mw
from minimaxwave.methods import METHODS
from minimaxwave.noise import MODELS

Y = np.random.default_rng(0).poisson(20 + 10 * np.sin(np.arange(300) / 20))


def parts(fit):
    sentence, bibtex = fit.citation().split("\n\n", 1)
    assert bibtex.count("{") == bibtex.count("}")
    return sentence, re.findall(r"@\w+\{(\w+),", bibtex)


@pytest.mark.parametrize("method", METHODS)
def test_minimax_is_said_only_with_the_guarantee(method):
    fit = mw.fit(Y, method, sigma=4.5)
    sentence, keys = parts(fit)
    assert f"minimaxwave {mw.__version__}" in sentence
    assert ("is minimax" in sentence) == fit.guarantee.minimax
    assert len(keys) > 1
    assert ("zhou2005" in keys) == method.startswith("zhou")


@pytest.mark.parametrize("model", MODELS)
def test_an_estimated_model_promises_nothing(model):
    sentence, keys = parts(mw.fit(Y, sigma=model))
    assert "no bound" in sentence
    assert ("makitalo2011" in keys) == (model == "counts")


def test_the_loss_and_the_bases_are_named(rng):
    bars = rng.uniform(0.2, 5, 300)
    sentence, keys = parts(
        mw.fit(100 * np.sin(np.arange(300) / 40) + bars * rng.normal(size=300), sigma=bars)
    )
    assert "weighted" in sentence
    assert "alpert1993" in keys
