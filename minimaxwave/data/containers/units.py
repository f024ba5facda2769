"""astropy's and pint's quantities."""

from dataclasses import replace
from typing import Any

from .base import Repack, Unpacked, is_instance


def with_unit(inner: Unpacked, unit: Any) -> Unpacked:
    """`inner` is the magnitudes."""

    def attaching(repack: Repack) -> Repack:
        return lambda values: quantity(repack(values), unit)

    return replace(
        inner,
        repack=attaching(inner.repack),
        repack_without=lambda axis: attaching(inner.repack_without(axis)),
        unit=unit,
    )


def quantity(values: Any, unit: Any) -> Any:
    if is_instance(unit, "pint", "Unit"):
        return type(1 * unit**0)(values, unit)
    if is_instance(values, "numpy.ma", "MaskedArray"):
        from astropy.utils.masked import Masked

        values = Masked(values)
    return values << unit


def spread_factor(unit: Any, wanted: Any, name: str) -> float:
    """What converts a difference, for which a degree Celsius is a kelvin."""
    try:
        if is_instance(unit, "pint", "Unit") and is_instance(wanted, "pint", "Unit"):
            return 1.0 if unit == wanted else float((_step(unit) / _step(wanted)).to("").magnitude)
        from astropy import units

        # Through text, one library's unit can be given for the other's.
        start, end = (
            units.Unit(f"{u:~C}") if is_instance(u, "pint", "Unit") else u for u in (unit, wanted)
        )
        start, end = (getattr(u, "function_unit", u) for u in (start, end))
        if start.is_equivalent(end):
            return float(start.to(end))
        zero, one = start.to(end, [0, 1], units.temperature())
        return float(one - zero)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} is in '{unit}', which cannot be converted to the data's '{wanted}'. Give it "
            "in a unit of the same kind."
        ) from None


def as_differences(result: Any) -> Any:
    """The same numbers, in pint's unit for a difference where it has one of its own."""
    if is_instance(result, "pint", "Quantity"):
        return quantity(result.magnitude, _step(result.units).units)
    if is_instance(result, "xarray", "DataArray") and is_instance(result.data, "pint", "Quantity"):
        return result.copy(data=as_differences(result.data))
    return result


def _step(unit: Any) -> Any:
    return quantity(1.0, unit) - quantity(0.0, unit)
