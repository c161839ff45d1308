"""Checking that what a user gave is a mass function."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.core.arithmetic import (
    SUM_TOLERANCE,
    Arithmetic,
    Focal,
    arithmetic_of,
    as_float,
    as_number,
    checked_sum,
    has_symbols,
    sums_to_one,
)
from belief.core.display import set_text
from belief.core.errors import InvalidMassError
from belief.core.frame import Frame
from belief.core.samples import first_where, in_samples
from belief.core.tiny import as_expression

__all__ = ["by_mask", "check_table_shape", "checked_focal", "checked_rows", "in_one_arithmetic"]


def by_mask(frame: Frame, masses: Any) -> dict[int, Any]:
    """The values of a mapping from subsets, or of (subset, value) pairs, by bitmask."""
    try:
        pairs = [(subset, value) for subset, value in getattr(masses, "items", lambda: masses)()]
    except (TypeError, ValueError):
        raise InvalidMassError(
            f"expected {{subset: value}} or (subset, value) pairs, not {type(masses).__name__}"
        ) from None
    result = {}
    for subset, value in pairs:
        mask = frame.mask(subset)
        if mask in result:
            raise InvalidMassError(f"the subset {set_text(frame, mask, 20)} is given twice")
        result[mask] = value
    return result


def checked_focal(frame: Frame, given: Mapping[int, Any], rescale: bool = False) -> Focal:
    focal = {}
    for mask, value in given.items():
        if type(value) is not float or not 0 <= value <= 1:
            name = f"the mass of {set_text(frame, mask, 20)}"
            value = as_number(value, name, InvalidMassError)
            if value.is_negative if has_symbols(value) else value < 0:
                raise InvalidMassError(f"{name} is negative: {value}")
        focal[mask] = value
    focal = in_one_arithmetic(focal)[0]
    mass = checked_sum(focal.values(), "the masses")
    if rescale and focal:
        return {mask: value / mass for mask, value in focal.items()}
    if not sums_to_one(mass):
        raise _wrong_sum(mass)
    return focal


def in_one_arithmetic(focal: Focal) -> tuple[Focal, Arithmetic]:
    """The non-zero masses, all in floats if any one is, and all in fractions likewise."""
    arithmetic = arithmetic_of(focal.values())
    if arithmetic is Arithmetic.SYMBOLIC:
        converted = ((mask, as_expression(value)) for mask, value in focal.items())
        return {mask: v for mask, v in converted if not (v.is_Number and v.is_zero)}, arithmetic
    if arithmetic is Arithmetic.FLOAT:
        floats = {mask: v if type(v) is float else as_float(v) for mask, v in focal.items() if v}
        return floats, arithmetic
    if Fraction in map(type, focal.values()):
        return {mask: Fraction(value) for mask, value in focal.items() if value}, arithmetic
    return {mask: value for mask, value in focal.items() if value}, arithmetic


def checked_rows(frame: Frame, masks: Sequence[int], rows: NDArray[Any], rescale: bool) -> float:
    """Check, and if asked rescale, values shaped (focal sets, ...). Returns their minimum."""
    lowest, sums = rows.min(initial=1.0), rows.sum(axis=0)
    if not lowest >= 0 or not np.isfinite(sums.max(initial=0.0)):
        for fault, test in (("NaN", np.isnan), ("infinite", np.isinf), ("negative", _is_negative)):
            if (found := test(rows)).any():
                row = int(np.argwhere(found)[0, 0])
                value = f": {first_where(rows[row], found[row])}" if fault == "negative" else ""
                raise InvalidMassError(
                    f"the mass of {set_text(frame, masks[row], 20)} is {fault}"
                    f"{in_samples(found[row])}{value}"
                )
    wrong = ~np.isfinite(sums) | (sums == 0) if rescale else abs(sums - 1) > SUM_TOLERANCE + 1e-15
    if wrong.any():
        raise _wrong_sum(float(first_where(sums, wrong)), in_samples(wrong))
    if rescale:
        rows /= sums
        return 0.0
    return float(lowest)


def check_table_shape(frame: Frame, shape: tuple[int, ...]) -> None:
    if not shape or shape[-1] != 1 << len(frame):
        raise InvalidMassError(
            f"a frame of {len(frame)} labels needs 2^{len(frame)} values on the last axis, "
            f"but the shape is {shape}"
        )


def _is_negative(values: NDArray[Any]) -> NDArray[Any]:
    return values < 0


def _wrong_sum(mass: Any, where: str = "") -> InvalidMassError:
    shown = format(mass, ".10g") if isinstance(mass, float) else mass
    rest = "put the rest on the whole frame, or " if has_symbols(mass) or mass < 1 else ""
    scale = "pass rescale=True to divide by the sum" if mass != 0 else "give some subset a mass"
    return InvalidMassError(f"the masses sum to {shown}{where}, not 1; {rest}{scale}")
