"""From the arguments of `denoise` to an estimator."""

from collections.abc import Sequence

import numpy as np

from .._checks import one_of, whole_number
from ..bases.wavelets import BOUNDARIES, FilterBank, filter_bank
from ..rules import BlockJS, JamesStein, Rule, SureShrink, Threshold, ZhouHwang
from .base import Estimator
from .levelwise import Levelwise

RULES: dict[str, Rule] = {
    "zhou-hwang": ZhouHwang(4 / 3, "five-thirds"),
    "zhou-hwang-sure": ZhouHwang("sure", "recommended"),
    "zhou-hwang-minimax": ZhouHwang(1.6, "minimax"),  # the best beta on the broad suite
    "zhou-hwang-asymptotic": ZhouHwang(4 / 3, "asymptotic"),
    "james-stein": JamesStein(),
    "visushrink": Threshold("soft"),
    "sureshrink": SureShrink(),
    "block-js": BlockJS(),
}
METHODS = ("mixture", *RULES)
_ALL_SHIFTS = 2**62


def choose_estimator(
    method: object, wavelet: object, levels: object, boundary: object, shifts: object
) -> Estimator:
    banks = _banks(wavelet)
    depth = None if levels is None else whole_number("levels", levels, least=1)
    boundary = one_of("boundary", boundary, BOUNDARIES)
    count = None
    if isinstance(shifts, str):
        if shifts != "all":
            raise ValueError(f"shifts must be a whole number or 'all', not {shifts!r}.")
        count = _ALL_SHIFTS
    elif shifts is not None:
        count = min(whole_number("shifts", shifts, least=1), _ALL_SHIFTS)

    if isinstance(method, Rule):
        name, rule = repr(method), method
    elif not isinstance(method, str):
        raise TypeError(
            "method must be a name such as 'mixture', or an instance of minimaxwave.rules.Rule "
            f"such as ZhouHwang(), not {method!r}. A noise level goes in sigma=."
        )
    elif one_of("method", method, METHODS) == "mixture":
        from .mixture import Mixture  # brings in SciPy, which the rules do without

        return Mixture(banks, depth, boundary, count)
    else:
        name, rule = method, RULES[method]
    if len(banks) > 1:
        raise ValueError(f"Only the mixture takes several wavelets. Give {name} just one.")
    bank = banks[0] if banks else filter_bank("sym8")
    return Levelwise(name, rule, bank, depth, boundary, count or 1)


def _banks(wavelet: object) -> tuple[FilterBank, ...]:
    if wavelet is None:
        return ()
    if isinstance(wavelet, str) or not isinstance(wavelet, Sequence | np.ndarray):
        return (filter_bank(wavelet),)
    if len(wavelet) == 0:
        raise ValueError("wavelet is an empty list. Name at least one, or leave it unset.")
    return tuple(dict.fromkeys(map(filter_bank, wavelet)))
