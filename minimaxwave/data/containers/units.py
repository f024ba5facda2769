"""Units: astropy's, pint's, and those that a file or a DataArray gives as text."""

import contextlib
import copy
import re
from typing import Any

from ...messages import message
from .base import Unpacked, is_instance

_UNIT_KEYS = ("units", "unit")
_OF_THE_QUANTITY = ("standard_name", "valid_range", "valid_min", "valid_max", "actual_range")


def with_unit(inner: Unpacked, unit: Any) -> Unpacked:
    """A quantity whose magnitudes are `inner`."""
    return inner.inside(lambda a, _: a if a.dtype.kind == "b" else quantity(a, unit), unit=unit)


def quantity(values: Any, unit: Any) -> Any:
    if _is_pints(unit):
        return type(1 * unit**0)(values, unit)
    if is_instance(values, "numpy.ma", "MaskedArray"):
        from astropy.utils.masked import Masked

        values = Masked(values)
    return values << unit


def unit_of(data: Any) -> Any:
    """The unit of a container, or None if it has none."""
    if is_instance(data, "xarray", "DataArray"):
        if (inner := unit_of(data.data)) is not None:
            return inner
        texts = (data.attrs.get(key) for key in _UNIT_KEYS)
        return next((text.strip() for text in texts if isinstance(text, str) and text), None)
    if is_instance(data, "pint", "Quantity"):
        return data.units
    unit = getattr(type(data), "unit", None) and data.unit
    return unit if is_instance(unit, "astropy.units", "UnitBase", "FunctionUnitBase") else None


def spread_factor(unit: Any, wanted: Any, name: str) -> float:
    """What converts a difference, for which a degree Celsius is a kelvin."""
    if str(unit) == str(wanted):  # which no library need know
        return 1.0
    has_pints = _is_pints(unit) or _is_pints(wanted)
    for factor in (_pints_factor, _astropys_factor)[:: 1 if has_pints else -1]:
        with contextlib.suppress(Exception):  # the library is absent, or has errors of its own
            return factor(unit, wanted)
    is_text = isinstance(unit, str) or isinstance(wanted, str)
    raise ValueError(
        message(
            "{name} is in '{unit}', which cannot be converted to the data's '{wanted}'. "
            "Give it in "
            + (
                "the data's unit. Units that are text are converted if astropy or pint is "
                "installed and knows both."
                if is_text
                else "a unit of the same kind."
            ),
            name=name,
            unit=unit,
            wanted=wanted,
        )
    )


def as_differences(result: Any) -> Any:
    """The same numbers, in pint's unit for a difference where it has one of its own."""
    if is_instance(result, "pint", "Quantity"):
        return quantity(result.magnitude, _step(result.units).units)
    if is_instance(result, "xarray", "DataArray") and is_instance(result.data, "pint", "Quantity"):
        return result.copy(data=as_differences(result.data))
    return result


def as_derivative(result: Any, x_unit: Any, order: int) -> Any:
    """The same numbers, with the unit of `result` divided by that of the positions, if any."""
    unit = unit_of(result)
    if is_instance(result, "xarray", "DataArray"):
        result = result.copy(data=as_derivative(result.data, x_unit, order))
        result.attrs = {
            key: text_per(value, x_unit, order) if key in _UNIT_KEYS else value
            for key, value in result.attrs.items()
            if key not in _OF_THE_QUANTITY
        }
        return result
    if unit is None:
        return result
    if _is_pints(unit):
        step = _step(unit)
        if x_unit is not None:
            step = step / _step(_as_pints(x_unit, unit)) ** order
        return quantity(result.magnitude, step.units)
    new = _astropy_per(unit, x_unit, order)
    if is_instance(result, "astropy.nddata", "NDData"):
        kept = {name: getattr(result, name) for name in ("mask", "wcs", "meta")}
        return type(result)(result.data, unit=new, **copy.deepcopy(kept))
    return result.value << new


def text_per(unit: Any, x_unit: Any, order: int) -> str:
    """The unit of a derivative as text, such as 'V/s^2'."""
    if x_unit is None:
        return str(unit)
    below = _text(x_unit).split(" since ")[0]
    below = below if below.isalpha() else f"({below})"
    above = f"({unit})" if "/" in str(unit) else str(unit) or "1"
    return f"{above}/{below}" + f"^{order}" * (order > 1)


def _astropy_per(unit: Any, x_unit: Any, order: int) -> Any:
    from astropy import units

    unit = getattr(unit, "function_unit", unit)
    try:
        return unit if x_unit is None else unit / _as_astropys(x_unit) ** order
    except (TypeError, ValueError):  # astropy does no arithmetic with units that it does not know
        return units.UnrecognizedUnit(text_per(unit, x_unit, order))


def _pints_factor(unit: Any, wanted: Any) -> float:
    import pint

    like = next(filter(_is_pints, (wanted, unit)), None)
    like = pint.get_application_registry().Unit("") if like is None else like
    return float((_step(_as_pints(unit, like)) / _step(_as_pints(wanted, like))).m_as(""))


def _astropys_factor(unit: Any, wanted: Any) -> float:
    from astropy import units

    start, end = _as_astropys(unit), _as_astropys(wanted)
    if start.is_equivalent(end):
        return float(start.to(end))
    zero, one = start.to(end, [0, 1], units.temperature())
    return float(one - zero)


def _as_pints(unit: Any, like: Any) -> Any:
    """The unit in the registry of `like`."""
    if type(unit) is type(like):
        return unit
    text = str(unit).split(" since ")[0]
    # pint would work out a power of a number, however long that takes.
    if not re.search(r"[\d)]\s*(\*\*|\^)", text):
        with contextlib.suppress(Exception):
            return type(like)(re.sub(r"(?<=[a-zA-Z])(-?\d+)\b", r"**\1", text))
    raise ValueError(
        message("pint does not know the unit '{unit}'. Give {x} one of pint's units.", unit=unit)
    )


def _as_astropys(unit: Any) -> Any:
    from astropy import units

    if isinstance(unit, str) or _is_pints(unit):
        unit = units.Unit(_text(unit).split(" since ")[0])
    return getattr(unit, "function_unit", unit)


def _text(unit: Any) -> str:
    return f"{unit:~C}" if _is_pints(unit) else str(unit)


def _is_pints(unit: Any) -> bool:
    return is_instance(unit, "pint", "Unit")


def _step(unit: Any) -> Any:
    return quantity(1.0, unit) - quantity(0.0, unit)
