"""The models that are mixed: each is a prior on the coefficients of one wavelet.

Nothing here may depend on the data, only on their shape, or the guarantee is lost. The
numbers for curves were tuned on the broad suite in validation/suites.py, with a small weight
on the six test curves; those for images were chosen on photographs.
"""

import math
from dataclasses import dataclass

from ...bases import Family, Polynomials, Wavelets, filter_bank
from .chain_prior import Succession
from .tree_prior import Inheritance


@dataclass(frozen=True)
class Prior:
    side: int  # of the cells that share a variance
    tree: Inheritance | None = None  # None: level by level
    log_odds: float = 0.0
    chain: Succession | None = None  # for cosines


Models = dict[str, tuple[Prior, ...]]  # by wavelet

FOR_COSINES = Prior(
    1, chain=Succession(stay=0.5, decay=0.7, spread=1.0, births=0.5, tail=0.7, start=0.5)
)
JUMPS = Prior(1, Inheritance(decay=0.0, spread=0.35, death=0.55, births=0.04, tail=0.9), 2.5)
KINKS = Prior(1, Inheritance(decay=0.4, spread=0.35, death=0.55, births=0.1, tail=0.7), 1.0)
PEAKS = Prior(1, Inheritance(decay=0.4, spread=0.55, death=0.55, births=0.5, tail=0.7))
SMOOTH = Prior(4, Inheritance(decay=3.0, spread=0.3, death=0.35, births=3.0, tail=0.85), 0.5)
BURSTS = Prior(4, log_odds=0.5)
TONES = Prior(8)
_FOR_CURVES: Models = {
    "haar": (JUMPS,),
    "coif1": (KINKS,),
    "sym4": (PEAKS, SMOOTH),
    "sym6": (BURSTS,),
    "sym16": (TONES,),
}

OUTLINES = Prior(3, Inheritance(decay=1.3, spread=0.8, death=0.3, births=1.0, tail=0.7), 1.0)
EDGES = Prior(2, Inheritance(decay=1.4, spread=0.6, death=0.05, births=1.0, tail=0.7), 1.0)
TEXTURES = Prior(4)
_FOR_IMAGES: Models = {"haar": (OUTLINES,), "sym4": (EDGES,), "sym8": (TEXTURES,)}


# By the polynomials' moments, which are also the side of a cell: a node's details share a rung.
_FOR_UNEVEN_CURVES = {
    1: (JUMPS,),
    2: (Prior(2, Inheritance(decay=0.6, spread=0.45, death=0.5, births=0.1, tail=0.8), 1.0),),
    3: (Prior(3, Inheritance(decay=1.0, spread=0.5, death=0.45, births=0.3, tail=0.8)),),
    4: (Prior(4, Inheritance(decay=2.0, spread=0.5, death=0.4, births=1.0, tail=0.85)),),
    6: (Prior(6),),
}


def own_models(
    shape: tuple[int, ...], boundary: str, is_uneven: bool
) -> dict[Family, tuple[Prior, ...]]:
    by_name = _FOR_CURVES if len(shape) == 1 else _FOR_IMAGES
    models: dict[Family, tuple[Prior, ...]] = {
        Wavelets(filter_bank(name), boundary): priors for name, priors in by_name.items()
    }
    if is_uneven:
        models |= {Polynomials(k): priors for k, priors in _FOR_UNEVEN_CURVES.items()}
    return models


def priors_for(family: Family, dimensions: int) -> tuple[Prior, ...]:
    """The priors for a wavelet that the user chose, which must cope with every signal."""
    if dimensions > 1:
        return EDGES, TEXTURES
    if isinstance(family, Polynomials):
        return *_FOR_UNEVEN_CURVES[family.moments], Prior(family.moments)
    return {2: JUMPS, 4: KINKS, 6: KINKS}.get(family.support, PEAKS), SMOOTH, BURSTS


def tempering(shape: tuple[int, ...]) -> float:
    """The power of each model's marginal density in its weight. Any in (0, 1] is minimax."""
    samples = math.prod(shape)
    return min(1.0, 0.85 * samples**-0.25 if len(shape) == 1 else 150 / samples)


def block_lengths(samples: int) -> list[int]:
    """Of the cosines, longest first. A short signal is also taken as one block."""
    lengths = [block for block in (8192, 2048, 512, 128, 32) if 2 * block <= samples]
    return [samples] * (samples < 2 * 8192) + lengths


def cosine_shifts(samples: int) -> int:
    return 8 if samples <= 2**16 else 4


def lead(samples: int, block: int) -> float:
    """By how many nats the mean over the cosines' shifts may well beat the first."""
    return 4 / tempering((samples,)) + 4 * math.sqrt(samples / block)
