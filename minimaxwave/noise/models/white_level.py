"""The mixture's level of white noise: that of the quietest details, unless signal explains them."""

import math
from functools import cached_property

import numpy as np

from ..._types import Floats
from ..level import repeated_values
from ..level.details import FEWEST_SAMPLES, robust_sigma, sigma_at_positions
from ..level.floor import Tiles, WhiteFloors
from ..level.quiet import quiet_level, within_quietest_stretch
from ..level.scales import ENOUGH, MEDIAN_SQUARE, TINY, centre_and_reach
from ..spectrum.plateau import Plateau

# Prior odds against a floor anywhere up to the details' level; see also `_odds_of_none`.
_ODDS_OF_NO_FLOOR, _ODDS_OF_DETAILS = 0.2, 1.0
_STAKE, _SHORT = 14.0, 16  # what the first gains for the share of so short a curve at stake
_LONG_WALK, _MOST_ODDS = 130, 30.0  # samples at which a random walk's are even; and their limit
_EVEN = 3.2  # a mean square over the median one, which is 2.2 for normal values
_FINE_RUNGS = 64  # with fewer, a false floor would make up for a rough signal's size
_AS_GOOD = 1.11  # a factor between two levels
_DECISIVE = 2.0  # a factor that jumps and peaks in the tiles do not explain
_SLOPE = 1.35  # from the finest details to the next
_FEW_DETAILS = 400  # samples, below which the least of several robust levels may be far too low
_BY_CHANCE = 1.6  # the largest factor by which it then is
_TILT = 1.5  # in power, across a spectrum that is still flat; a random walk's is 3.4
_RARE = 5.0  # variances by which the largest of n squares may exceed 2 ln n
_FEWEST_TILES = 8  # in a curve whose plateau is sought
_TEXTURE = 1.25  # some noise passes for texture, so an image's floor is up to this much too low
_UNSEEN = 0.25  # a floor that does not show, over the quietest part of the spectrum


class LevelEstimator:
    """What one signal shows of its noise. `values` is shaped (rows, *shape), and has no gaps."""

    def __init__(self, values: Floats, positions: Floats | None = None) -> None:
        self.values, self._positions = values, positions
        self.has_no_floor = False  # as `level` may find

    @cached_property
    def floors(self) -> WhiteFloors | None:
        """None if the signal is too small or too clean to have a spectrum."""
        tiles = Tiles(self.values, self._positions)
        if not tiles.are_usable:
            return None
        return WhiteFloors(tiles) if len(tiles.powers) > 1 else WhiteFloors(tiles, _FINE_RUNGS)

    @cached_property
    def plateau(self) -> Plateau | None:
        """None unless it is one curve, whose local spectra slope."""
        if self.values.ndim > 2 or len(self.values) > 1 or self.floors is None:
            return None
        tiles = self.floors.tiles
        return (
            None if len(tiles.powers) < _FEWEST_TILES or tiles.are_flat else Plateau(self.values[0])
        )

    @cached_property
    def step(self) -> float:
        """Of a converter so coarse that rounding makes the noise come and go; else 0."""
        row = self.values[0]
        return (
            repeated_values.quantum(row) or repeated_values.flicker(row)
            if repeated_values.has_ties(row)
            else 0.0
        )

    def levels(self) -> Floats:
        """One for each row."""
        if len(self.values) == 1:
            return np.array([self.level])
        return np.array([LevelEstimator(row[None], self._positions).level for row in self.values])

    @cached_property
    def level(self) -> float:
        """Of a single row."""
        (row,) = self.values
        if row.size < FEWEST_SAMPLES:
            return math.nan
        centre, reach = (each.item() for each in centre_and_reach(self.values))
        if reach == 0:
            return 0.0
        scaled = (row - centre) / reach
        details = reach * self._of_details(scaled, self.step / reach)
        if not details or self.step or (floors := self.floors) is None:
            return details
        if row.ndim > 1:
            return min(details, _TEXTURE * _median_floor(floors, details) or details)
        is_short = len(floors.tiles.powers) == 1
        is_rough = self._is_rough(scaled, details / reach)
        if is_rough and not is_short:
            floors = WhiteFloors(floors.tiles, _FINE_RUNGS)
        odds = _odds_of_none(scaled, details / reach, is_short, is_rough)
        floor = _median_floor(floors, details, odds)
        if not (is_short or is_rough or 0 < floor < details / _DECISIVE):
            is_plain = row.size <= _FEW_DETAILS and self._positions is None
            white = reach * _of_upper_spectrum(scaled) if is_plain else 0.0
            # A sweep over all frequencies has a flat spectrum too, but far above the details.
            return white if details < white < _BY_CHANCE * details else details
        self.has_no_floor = not floor
        level = floor or min(details, _UNSEEN * floors.tiles.unit)
        return reach * within_quietest_stretch(scaled, level / reach)

    def _of_details(self, scaled: Floats, step: float) -> float:
        level = robust_sigma(scaled, in_haste=True)
        if self._positions is not None:
            level = min(level, sigma_at_positions(scaled, self._positions))
        rounding = step / math.sqrt(12)  # the deviation of a uniform error
        if level < rounding and repeated_values.flicker(scaled):
            return max(robust_sigma(scaled, step), rounding)
        return level

    def _is_rough(self, curve: Floats, details: float) -> bool:
        """Whether the spectrum slopes all along the curve, and not because the noise's does."""
        assert self.floors
        tiles = self.floors.tiles
        if tiles.are_flat or quiet_level(curve[: 2 * ENOUGH], 2) < _SLOPE * details:
            return False
        return self.plateau is None or self.plateau.evidence < 0


def _of_upper_spectrum(curve: Floats) -> float:
    """The level of the top three quarters; 0 if they slope, or hold a tone, a peak or a jump."""
    from scipy.fft import dct, idct

    spectrum = dct(curve, norm="ortho")
    spectrum[: len(curve) // 4] = 0
    powers = spectrum[len(curve) // 4 :] ** 2
    thirds = [third.mean() for third in np.array_split(powers, 3)]
    is_flat = thirds[0] <= _TILT * thirds[2] and max(thirds) <= _TILT**2 * min(thirds)
    most = (2 * math.log(len(curve)) + _RARE) / MEDIAN_SQUARE
    views = powers, idct(spectrum, norm="ortho") ** 2
    is_white = is_flat and all(each.max() <= most * np.median(each) for each in views)
    return math.sqrt(powers.mean()) if is_white else 0.0


def _odds_of_none(curve: Floats, details: float, is_short: bool, is_rough: bool) -> float:
    """They are higher where a false floor would cost most, beside what a true one gains.

    A short curve has few coefficients to vouch for a floor that would erase much of it. Under a
    random walk a floor gains little, and the longer the walk the more surely a true one shows.
    """
    odds = _ODDS_OF_NO_FLOOR
    if is_short:
        erased = min(details**2 / float(np.var(curve)), 0.5)
        odds += _STAKE * erased * min(1, _SHORT / len(curve)) ** 2
    if is_rough and np.mean(bends := np.diff(curve, 2) ** 2) < _EVEN * np.median(bends):
        odds = max(odds, min((len(curve) / _LONG_WALK) ** 3, _MOST_ODDS))
    return odds


def _median_floor(
    floors: WhiteFloors, details: float, odds_of_none: float = _ODDS_OF_NO_FLOOR
) -> float:
    """Of the posterior, given the level of the quietest details; 0 if no floor shows."""
    shares = floors.levels / details
    if shares[0] > 1:
        return details
    # The prior is flat up to that level, and falls off within its error. `shares` are evenly
    # spaced in their logarithms.
    error = math.sqrt(2 / math.prod(floors.tiles.shape))
    prior = shares * np.exp(-0.5 * (np.log(np.maximum(shares, 1)) / error) ** 2)
    prior *= math.log(shares[1] / shares[0])
    near = (shares > 1 / _AS_GOOD) & (shares < _AS_GOOD)
    if len(floors.tiles.powers) > 1:  # or else the details are too few to deserve more trust
        prior[near] += _ODDS_OF_DETAILS / max(1, int(near.sum()))
    logs = np.log(np.append(odds_of_none, prior) + TINY)
    logs += np.append(floors.without_floor, floors.at_levels)
    cumulative = np.cumsum(np.exp(logs - logs.max()))
    index = int(np.searchsorted(cumulative, cumulative[-1] / 2)) - 1
    if index < 0:
        return 0.0
    return details if near[index] else float(floors.levels[index])
