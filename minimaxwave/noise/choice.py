"""The default: constant noise, unless the data clearly support another model.

A candidate must pass three tests. The finest details must vary far more than chance allows.
Where they are strong they must be as white as elsewhere, which bursts of signal are not. And the
mixture must find the data more probable under the candidate than under constant noise.
"""

import math

import numpy as np

from .._types import Floats
from .base import Noise, NoiseModel, Observed, Pilot
from .constant import Constant
from .counts import Counts
from .estimators.flat_runs import quantum
from .estimators.survey import Survey, group_variances, misfit
from .shot import Line, Shot, fit_line
from .varying import Varying

_LEAST_GAIN = 0.004  # nats for each sample; less variation than this does no harm
_MOST_COLOUR = 0.2  # the log of the factor by which the second level may stand out
_DEEPEST_VALLEYS = 0.3  # of the local spectrum; see `Survey.flatness`
_LEAST_RANGE = 1.3  # of a level that is called varying
_RANGE_TIMES_SAMPLES = 900  # in a short signal, a rough stretch passes for a noisy one
_DOUBT = 6.0  # nats
_PROFILE_FLATTERY = 0.01  # nats for each sample


class BestSupported(NoiseModel):
    def measure(self, observed: Observed, pilot: Pilot) -> Noise:
        survey = Survey(observed.values)
        if are_counts(observed.values, survey):
            return Counts().measure(observed, pilot)
        constant = Constant().measure(observed, pilot)
        if not np.all(constant.noisy):
            return constant
        line, varies = _candidates(observed.values, survey)
        best = constant
        if line:
            guess = Shot().first_guess(survey, line)
            if pilot.evidence(guess) > pilot.evidence(constant) + _DOUBT:
                best, varies = guess, varies and _varies_beyond(survey, line)
        if varies:
            noise = Varying().measure(observed, pilot)
            least = max(_LEAST_RANGE, _RANGE_TIMES_SAMPLES / observed.values.size)
            is_flat = noise.weights is None or noise.weights.min() > 1 / least
            # A free profile follows the noise a little, which a line cannot.
            doubt = 2 * _DOUBT + (best is not constant) * _PROFILE_FLATTERY * observed.values.size
            if not is_flat and pilot.evidence(noise) > pilot.evidence(best) + doubt:
                return noise
        return constant if best is constant else Shot().refined(observed, pilot, guess)

    def filled(self, observed: Observed) -> tuple[Observed, NoiseModel]:
        whole, _ = super().filled(observed)
        # Reflection repeats samples, which looks like a change in the noise if gaps are many.
        is_mostly_seen = np.isnan(observed.values).mean() < 0.2
        may_vary = is_mostly_seen and suggests_varying(whole.values)
        if may_vary or are_counts(whole.values, Survey(whole.values)):
            return whole, self
        return Constant().filled(observed)


def suggests_varying(values: Floats) -> bool:
    return any(_candidates(values, Survey(values)))


def are_counts(values: Floats, survey: Survey) -> bool:
    """Whether they are whole, and at each height have about the variance of Poisson counts."""
    if not (survey.is_usable and 0 <= survey.offset <= survey.offset + survey.unit < 2**53):
        return False
    if values.flat[0] % 1 or (values % 1).any():
        return False
    means = survey.offset + survey.unit * survey.heights
    live = means > 0
    squares, groups = survey.squares[live] * survey.unit**2, survey.by_height(4)[live]
    means = means[live]
    if len(means) < 32:
        return False
    # One count among zeros gives a square far above its mean, which the cap must let through.
    capped = np.minimum(squares, 8 * means + 1)
    sizes = np.bincount(groups).astype(float)
    used = sizes > 0
    ratios, variances = (
        np.bincount(groups, a)[used] / sizes[used] for a in (capped / means, capped)
    )
    expected, sizes = np.bincount(groups, means)[used] / sizes[used], sizes[used]
    chance = np.exp(6 / np.sqrt(sizes))
    # Signal can only raise the ratio, and does so most at the top.
    fits = (ratios > 0.85 / chance).all() and (ratios < 1.12 * chance).any()
    if not fits or np.log(ratios) @ sizes / sizes.sum() > 0.25 + 4 / math.sqrt(sizes.sum()):
        return False
    flat = misfit(variances, sizes)
    relative = variances / expected
    return misfit(relative, sizes) < flat + 3


def _candidates(values: Floats, survey: Survey) -> tuple[Line | None, bool]:
    """The line of shot noise, if there is one that explains the details; and whether they vary."""
    if not survey.is_usable or quantum(values[0]):  # rounding makes noise come and go
        return None, False
    along = _variances_along(survey, survey.squares)
    varies = along is not None and _is_white_where_loud(survey, along)
    # The top is left out, since sharp peaks have large details there whatever the noise.
    variances, sizes = group_variances(survey.squares, survey.by_height(4))
    if not _differ(variances[:-1], sizes[:-1], least=5.0):
        return None, varies
    line = fit_line(survey)
    if line is None or not _is_white_where_loud(survey, line.at(survey.heights)):
        return None, varies
    return line, varies


def _varies_beyond(survey: Survey, line: Line) -> bool:
    variances = line.at(survey.heights)
    rest = _variances_along(survey, survey.squares / variances)
    return rest is not None and _is_white_where_loud(survey, rest * variances, rest)


def _variances_along(survey: Survey, squares: Floats) -> Floats | None:
    """The variance of each square's stretch, if the stretches plainly differ."""
    best, found = 0.0, None
    for count in (4, 16, 64, 256):
        if count > 4 and 16 * count > len(squares):
            break
        groups = survey.blocks(count)
        variances, sizes = group_variances(squares, groups)
        if (excess := _differ(variances, sizes, least=7.0)) > 1.3 * best:
            best, found = excess, variances[groups]
    return found


def _differ(variances: Floats, sizes: Floats, least: float) -> float:
    """By how many nats the groups differ beyond chance and beyond what matters; or zero."""
    variances, sizes = variances[sizes > 0], sizes[sizes > 0]
    half = (len(sizes) - 1) / 2
    needed = half + max(least + 3.5 * math.sqrt(half), _LEAST_GAIN * float(sizes.sum()))
    return max(0.0, misfit(variances, sizes) - needed)


def _is_white_where_loud(survey: Survey, variances: Floats, rank: Floats | None = None) -> bool:
    logs = np.log(variances if rank is None else rank)
    loud = logs > logs.mean()
    colour, error = survey.colour(variances, loud)
    elsewhere, its_error = np.nan_to_num(survey.colour(variances, ~loud))
    # An instrument's own filter colours the noise everywhere, which is no fault of the loud parts.
    shared = math.copysign(min(max(0.0, abs(elsewhere) - 2 * its_error), _MOST_COLOUR), elsewhere)
    slack = _MOST_COLOUR + min(2 * error, _MOST_COLOUR)
    if not min(0.0, shared) - slack < colour < max(0.0, shared) + slack:
        return False
    loudest = logs >= np.median(logs[loud])
    return survey.flatness(loudest) > -_DEEPEST_VALLEYS
