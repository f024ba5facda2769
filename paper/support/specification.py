"""The mixture's numbers, read from the package for the text that specifies it."""

from collections.abc import Iterable
from dataclasses import asdict

import pandas as pd

from minimaxwave.bases import stretched
from minimaxwave.methods.mixture import (
    combination,
    ladder,
    level_prior,
    models,
    priors,
    smooth_prior,
    weighing,
)

RUNGS = ladder.RUNGS
SHIFTS, COSINE_SHIFTS = combination._OWN_SHIFTS, models.COSINE_SHIFTS
TEMPERING = priors.TEMPERING
SHARES, SPREAD = level_prior._SHARES, level_prior._SPREAD
ODDS_OF_EMPTY = level_prior._ODDS_OF_EMPTY_BAND
CHAIN, BLOCKS = priors.PRIORS["tones"].chain, models._BLOCKS
SHAPES_AND_HEIGHTS, CUTS = smooth_prior._SHAPES_AND_HEIGHTS, smooth_prior._CUTS
THRIFT, TERMS = priors.PRIORS["gentle"].falloff.thrift, stretched.TERMS
RATES, WIDTHS, SHORT = stretched._RATES, stretched._WIDTHS, stretched._SHORT
LONGEST_POLYNOMIALS, LONGEST_SMOOTH = models._LONGEST_ON_EVEN_GRIDS, models.LONGEST_STRETCHED
NEGLIGIBLE = weighing._NEGLIGIBLE


def listed(numbers: Iterable[float]) -> str:
    return ", ".join(f"{each + 0:.3g}" for each in numbers).replace("-", "\u2212")


def model_table() -> pd.DataFrame:
    """One row for each model. The tree's numbers are NaN under any other prior."""
    curves = models.own_models((64,), "interval", is_uneven=False)
    uneven = models.own_models((64,), "interval", is_uneven=True)
    groups = {
        "Curves": {family.name: each for family, each in curves.items()}
        | {"cosines": [priors.PRIORS["tones"]], "smooth": [priors.PRIORS["gentle"]]},
        "Uneven": {family.name: each for family, each in uneven.items() if family not in curves},
        "Images": {
            family.name: each
            for family, each in models.own_models((64, 64), "interval", is_uneven=False).items()
        },
    }
    return pd.DataFrame(
        {"data": data, "basis": basis, "prior": _kind(prior), "cell": prior.side}
        | {"log_weight": prior.log_odds}
        | (asdict(prior.tree) if prior.tree else {})
        for data, bases in groups.items()
        for basis, its_priors in bases.items()
        for prior in its_priors
    )


def _kind(prior: priors.Prior) -> str:
    kinds = {"tree": prior.tree, "chain": prior.chain, "falling": prior.falloff}
    return next((name for name, numbers in kinds.items() if numbers), "level")
