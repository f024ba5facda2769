"""A noise level that the user gives."""

from dataclasses import replace

from . import gaps
from .base import Noise, NoiseModel, Observed, Pilot
from .scaled import Scaled


class Given(NoiseModel):
    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        assert observed.errors is not None
        return Scaled(observed.values, observed.errors, "given", "given", None)

    def filled(self, observed: Observed) -> tuple[Observed, NoiseModel]:
        assert observed.errors is not None
        return replace(observed, values=gaps.fill(observed.values, observed.errors)), self
