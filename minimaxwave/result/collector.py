"""What is kept of each denoised signal."""

from collections.abc import Iterable
from operator import and_, iadd
from typing import Self

from .._types import Floats, Mask
from ..denoising import Denoised
from ..guarantee import Claim
from ..methods import Method
from ..noise import Observed, Pilot


class Totals:
    """Running totals over a batch, which is worked through in chunks."""

    def merge(self, other: Self) -> None:
        """Takes in the next chunk's. Numbers add up, lists join, and a flag must hold for both."""
        for name, theirs in vars(other).items():
            mine = getattr(self, name)
            if isinstance(mine, Totals):
                mine.merge(theirs)
            elif isinstance(mine, dict):
                for key, value in theirs.items():
                    mine[key] = mine.get(key, 0) + value
            else:
                setattr(self, name, (and_ if isinstance(mine, bool) else iadd)(mine, theirs))


class Collector(Totals):
    """Keeps the estimate and what the steps tell it; subclasses keep more. Rows come in order."""

    outputs = 1  # arrays with a value for each sample
    # The first outputs are curves, which lie so many standard deviations above the estimate.
    offsets: tuple[float, ...] = (0.0,)
    seeks_spikes = False  # even when they are to be kept, so that a notice can name them

    def __init__(self) -> None:
        self.sparse_rows = 0  # which have too few samples that were observed
        self.exact = self.held = self.filled = 0  # samples: with no noise, repeated, or in a gap
        self.spikes: list[Mask] = []  # if it seeks them: (rows, scans, *shape), by position
        # These are sets that keep their order. Counters would slow a short signal by 4%.
        self.claims: dict[Claim, int] = {}  # of the steps that ran, for the guarantee
        self.notices: dict[str, int] = {}  # for the summary
        self.warnings: dict[str, int] = {}  # notices that even `denoise` must give

    def add_claim(self, claim: Claim) -> None:
        self.claims[claim] = 1

    def add_notices(self, notices: Iterable[str]) -> None:
        self.notices |= dict.fromkeys(notices, 1)

    def collect(
        self, observed: Observed, denoised: Denoised, method: Method, pilot: Pilot
    ) -> list[Floats]:
        return [denoised.estimate]

    def untouched(self, values: Floats) -> list[Floats]:
        """The outputs for samples that are left as they are."""
        return [values.copy() for _ in range(self.outputs)]

    def skip(self, rows: int, is_sparse: bool) -> None:
        """Notes rows with too few samples that are observed or, if not `is_sparse`, noisy."""
        self.sparse_rows += rows * is_sparse

    def with_data(self, outputs: list[Floats], values: Floats) -> list[Floats]:
        """The outputs for a caller who gave `values`, though others were denoised."""
        return outputs
