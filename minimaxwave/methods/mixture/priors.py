"""The priors' numbers, which `python -m validation.tuning` finds on signals that are not scored."""

from dataclasses import dataclass

from .chain_prior import Succession
from .tree_prior import Inheritance


@dataclass(frozen=True)
class Prior:
    side: int  # of the cells that share a variance
    tree: Inheritance | None = None  # None: level by level
    log_odds: float = 0.0
    chain: Succession | None = None  # for cosines


PRIORS = {
    "jumps": Prior(1, Inheritance(0.0, 0.35, 0.55, 0.04, 0.9), 2.5),
    "kinks": Prior(1, Inheritance(0.4, 0.35, 0.55, 0.1, 0.7), 1.0),
    "peaks": Prior(1, Inheritance(0.4, 0.55, 0.55, 0.5, 0.7)),
    "smooth": Prior(4, Inheritance(3.0, 0.3, 0.35, 3.0, 0.85), 0.5),
    "bursts": Prior(4, log_odds=0.5),
    "waves": Prior(8),
    "lines": Prior(2, Inheritance(0.6, 0.45, 0.5, 0.1, 0.8), 1.0),
    "parabolas": Prior(3, Inheritance(1.0, 0.5, 0.45, 0.3, 0.8)),
    "cubics": Prior(4, Inheritance(2.0, 0.5, 0.4, 1.0, 0.85)),
    "quintics": Prior(6),
    "tones": Prior(1, None, -2.0, Succession(0.5, 0.7, 1.0, 0.5, 0.7, 0.5)),
    "outlines": Prior(3, Inheritance(1.3, 0.8, 0.3, 1.0, 0.7), 1.0),
    "edges": Prior(2, Inheritance(1.4, 0.6, 0.05, 1.0, 0.7), 1.0),
    "textures": Prior(4),
}
TEMPERING = {"curves": 0.85, "images": 150.0}
