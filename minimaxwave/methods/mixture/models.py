"""The models that are mixed: each is a prior on the coefficients of one basis.

Nothing here may depend on the data, only on their shape, or the guarantee is lost.
"""

import math

from ...bases import Family, Polynomials, Wavelets, filter_bank
from .priors import PRIORS, TEMPERING, Prior

_FOR_CURVES = {
    "haar": ("jumps",),
    "coif1": ("kinks",),
    "sym4": ("peaks", "smooth"),
    "sym6": ("bursts",),
    "sym16": ("waves",),
}
_FOR_IMAGES = {"haar": ("outlines",), "sym4": ("edges",), "sym8": ("textures",)}
# By their moments, which are also the side of a cell: a node's details share a rung.
_FOR_POLYNOMIALS = {1: "jumps", 2: "lines", 3: "parabolas", 4: "cubics", 6: "quintics"}
COSINE_SHIFTS = 4
_BLOCKS = [size << power for power in range(9) for size in (24, 32)]  # quick to transform
_ON_EVEN_GRIDS = (2, 3)
_LONGEST_ON_EVEN_GRIDS = 2**13  # samples; beyond, they gain little for their time
_LONGEST_WITH_ALL_MOMENTS = 2**15
LONGEST_STRETCHED = 2**16


def own_models(
    shape: tuple[int, ...], boundary: str, is_uneven: bool
) -> dict[Family, tuple[Prior, ...]]:
    by_name = _FOR_CURVES if len(shape) == 1 else _FOR_IMAGES
    models: dict[Family, tuple[Prior, ...]] = {
        Wavelets(filter_bank(name), boundary): _named(*priors) for name, priors in by_name.items()
    }
    moments: tuple[int, ...] = ()
    if is_uneven:
        moments = tuple(_FOR_POLYNOMIALS) if shape[0] <= _LONGEST_WITH_ALL_MOMENTS else (1, 2, 3)
    elif len(shape) == 1 and boundary == "interval" and shape[0] <= _LONGEST_ON_EVEN_GRIDS:
        moments = _ON_EVEN_GRIDS
    return models | {Polynomials(k): _named(_FOR_POLYNOMIALS[k]) for k in moments}


def priors_for(family: Family, dimensions: int) -> tuple[Prior, ...]:
    """The priors for a wavelet that the user chose, which must cope with every signal."""
    if dimensions > 1:
        return _named("edges", "textures")
    if isinstance(family, Polynomials):
        return PRIORS[_FOR_POLYNOMIALS[family.moments]], Prior(family.moments)
    first = {2: "jumps", 4: "kinks", 6: "kinks"}.get(family.support, "peaks")
    return _named(first, "smooth", "bursts")


def tempering(shape: tuple[int, ...]) -> float:
    """The power of each model's marginal density in its weight. Any in (0, 1] is minimax."""
    samples = math.prod(shape)
    if len(shape) == 1:
        return min(1.0, TEMPERING["curves"] * samples**-0.25)
    return min(1.0, TEMPERING["images"] / samples)


def block_lengths(samples: int) -> list[int]:
    """The cosines' block lengths, falling by factors of four. A very short signal is one block."""
    fitting = (block for block in _BLOCKS if 1.5 * block <= samples)
    longest = max(fitting, default=0)
    return [longest >> step for step in range(0, 8, 2) if longest >> step >= _BLOCKS[0]] or [
        samples
    ]


def headroom(samples: int, block: int) -> float:
    """By how many nats the mean over the cosines' shifts may well beat the first."""
    return 3 / tempering((samples,)) + 4 * math.sqrt(samples / block)


def _named(*names: str) -> tuple[Prior, ...]:
    return tuple(PRIORS[name] for name in names)
