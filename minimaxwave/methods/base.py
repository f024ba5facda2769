"""What `denoise` asks of a method."""

from typing import NamedTuple, Protocol

from .._types import Floats
from ..bases.wavelets import Details, FilterBank, Pyramid
from ..guarantee import Guarantee


class Shrunk(NamedTuple):
    """One transform's part in the estimate."""

    change: Details | None  # to add to the coefficients, weighted for averaging over shifts
    weight: float


class Estimator(Protocol):
    """A method with its options settled. It sees coefficients whose noise level is 1."""

    @property
    def name(self) -> str: ...

    @property
    def bank(self) -> FilterBank:
        """The wavelet whose finest level the median rule reads."""

    @property
    def boundary(self) -> str: ...

    def transforms(self, shape: tuple[int, ...]) -> list[Pyramid]:
        """The orthogonal transforms in which signals of this shape are shrunk."""

    def batch_size(self, shape: tuple[int, ...]) -> int:
        """How many signals `shrink` takes at once."""

    def working_copies(self, shape: tuple[int, ...]) -> float:
        """An upper estimate of the memory needed, in float64 copies of one signal."""

    def shrink(
        self, transforms: list[Pyramid], details: list[Details], log_scales: list[float]
    ) -> list[Shrunk]:
        """May overwrite `details`.

        `log_scales` are the log determinants of the scalings that made each noise level 1.
        """

    def divergence(self, transform: Pyramid, details: Details) -> Floats | None:
        """The divergence of the change for each signal, or None if there is no formula.

        Raises NotImplementedError if Stein's lemma does not apply.
        """

    def describe(self, transform: Pyramid, band: Floats, estimate: Floats) -> dict[str, Floats]:
        """Entries for the table of levels, from a band and its estimate, (signals, paths, size)."""

    def guarantee(self, transforms: list[Pyramid]) -> Guarantee:
        """What is proven, if the noise level is known."""
