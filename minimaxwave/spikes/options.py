"""What the user says a spike may be."""

from typing import Any, NamedTuple

import numpy as np

from .._checks import whole_number
from ..messages import message

USUAL_WIDTH = 5  # samples; cosmic rays and glitches are seldom longer
WIDEST = 50  # samples; the time for each suspect grows as the cube of the width
_SIGNS = {"up": (1,), "down": (-1,)}


class SpikeOptions(NamedTuple):
    """The signs that a spike may have, and the longest run of samples that may be one."""

    signs: tuple[int, ...] = (1, -1)
    width: int = USUAL_WIDTH

    @property
    def search_width(self) -> int:
        """A narrower search would take the ends of a longer run for spikes."""
        return max(self.width, USUAL_WIDTH)


ANY_SPIKE = SpikeOptions()


def spike_options(despike: Any, width: Any) -> SpikeOptions:
    """The public arguments `despike` and `spike_width`, checked."""
    is_word = isinstance(despike, str)
    if not (despike in _SIGNS if is_word else isinstance(despike, (bool, np.bool_))):
        raise (ValueError if is_word else TypeError)(
            message(
                "{despike} cannot be {given!r}. Use {despike:True} for spikes of either sign, or "
                "{despike:'up'} or {despike:'down'} for those of one.",
                given=despike,
            )
        )
    if not 1 <= (width := whole_number("spike_width", width)) <= WIDEST:
        raise ValueError(
            message(
                "{spike_width} must be from 1 to {widest} samples, not {width}. Longer faults can "
                "be set to NaN, and bridged with {nan_policy:'fill'}.",
                widest=WIDEST,
                width=width,
            )
        )
    return SpikeOptions(_SIGNS.get(despike, ANY_SPIKE.signs), width)
