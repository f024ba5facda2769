"""An orthogonal wavelet as a family of bases."""

from dataclasses import dataclass

from ..base import Basis, Grid
from .filters import FilterBank
from .pyramid import pyramid


@dataclass(frozen=True)
class Wavelets:
    bank: FilterBank
    boundary: str = "interval"

    @property
    def name(self) -> str:
        return self.bank.name

    @property
    def support(self) -> int:
        return len(self.bank.taps)

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        return pyramid(self.bank, grid.shape, levels, self.boundary, shifts)
