"""An orthogonal wavelet as a family of bases."""

from dataclasses import dataclass

from ..base import Basis, Family, Grid
from ..polynomials import Polynomials
from ..tilted import Tilted
from .filters import FilterBank
from .pyramid import pyramid

_MOST_MOMENTS = 4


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

    def for_uneven_grids(self) -> Family:
        if self.boundary == "periodic":
            return self
        return Polynomials(self.bank.vanishing_moments(at_most=_MOST_MOMENTS))

    def on(self, grid: Grid, levels: int, shifts: int) -> Basis:
        basis = pyramid(self.bank, grid.shape, levels, self.boundary, shifts)
        return basis if grid.weights is None else Tilted(basis, grid.weights)
