"""The number types that a mass can have, and the few operations that differ between them.

A formula written with ``+``, ``*`` and these helpers serves floats, fractions, SymPy expressions
and the arrays of a ``MassArray`` alike.
"""

import math
import numbers
import sys
from collections.abc import Collection, Iterable
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.core.errors import BeliefError, SymbolicError
from belief.core.lazy import is_lazy
from belief.core.samples import first_where, in_samples
from belief.core.tiny import SAFE, TinyFloat, scaled

__all__ = [
    "SUM_TOLERANCE",
    "Arithmetic",
    "Focal",
    "Number",
    "add_up",
    "arithmetic_of",
    "as_float",
    "as_floats",
    "as_number",
    "as_unit",
    "checked_sum",
    "has_symbols",
    "is_expression",
    "ratio",
    "require_numbers",
    "sums_to_one",
    "total",
]

Number = Any
# Masses by the bitmask of their focal set.
Focal = dict[int, Number]

SUM_TOLERANCE = 1e-6


class Arithmetic(IntEnum):
    """Ordered so that a mixture is computed in the greatest of its parts."""

    EXACT = 0
    FLOAT = 1
    SYMBOLIC = 2


def is_expression(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, getattr(sympy, "Expr", ()))


def has_symbols(value: Number) -> bool:
    return bool(getattr(value, "free_symbols", False))


def arithmetic_of(values: Iterable[Number]) -> Arithmetic:
    types = set(map(type, values))
    if types <= {int, Fraction}:
        return Arithmetic.EXACT
    if all(issubclass(kind, float | int | Fraction) for kind in types):
        return Arithmetic.FLOAT
    return Arithmetic.SYMBOLIC


def require_numbers(values: Iterable[Number], operation: str) -> None:
    """Raise if ``operation``, which compares or rounds, would meet a symbol."""
    for value in values:
        if has_symbols(value):
            raise SymbolicError(
                f"{operation} cannot work on symbols, since it must order or round values such as "
                f"{value}; substitute numbers first with subs()"
            )


def as_number(value: object, name: str, error: type[BeliefError] = BeliefError) -> Number:
    """``value`` as a finite int, float, ``Fraction`` or SymPy expression."""
    number: Any = value
    if isinstance(number, np.ndarray) and number.ndim == 0:
        number = number.item()
    if isinstance(number, float):
        number = number if type(number) is TinyFloat else float(number)
    elif is_expression(number):
        sympy = sys.modules["sympy"]
        if number.has(sympy.nan, sympy.zoo) or (number.is_number and not number.is_real):
            raise error(f"{name} is {number}, which is not a finite real number")
    elif isinstance(number, numbers.Integral | np.bool_):
        number = int(number)
    elif isinstance(number, Decimal):
        number = Fraction(number) if number.is_finite() else float(number)
    elif not isinstance(number, numbers.Real):
        raise error(f"{name} must be a number, not {value!r}")
    elif not isinstance(number, Fraction):
        number = float(number)
    if isinstance(number, float) and not math.isfinite(number):
        raise error(f"{name} is {'NaN' if number != number else 'infinite'}")
    return number


def as_float(value: Number) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, Fraction) and 0 < value < SAFE:
        shift = value.denominator.bit_length() - value.numerator.bit_length()
        return scaled(float(value * 2**shift), -shift)
    return float(value)


def as_floats(values: Any, name: str, error: type[BeliefError] = BeliefError) -> NDArray[Any]:
    """``values`` as an array of floats, refusing what NumPy would coerce or drop in silence."""
    if is_lazy(values):
        raise error(f"{name} cannot be lazy here; compute() it first")
    if np.ma.is_masked(values):
        raise error(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(values)
    except ValueError as cause:
        raise error(f"{name} is not a rectangular array of numbers") from cause
    if array.dtype == object:
        require_numbers([as_number(value, name, error) for value in array.flat], "an array")
    elif array.dtype.kind not in "biuf":
        raise error(f"{name} must be real numbers, not of type {array.dtype}")
    return array.astype(float, copy=False)


def as_unit(value: Any, name: str) -> Number:
    """A number in [0, 1], a symbol, or an array of such numbers with one for each sample."""
    outside: Any
    if np.ndim(value):
        number = as_floats(value, name)
        outside = ~((number >= 0) & (number <= 1))
    else:
        number = as_number(value, name)
        if has_symbols(number):
            outside = bool(number.is_negative or (1 - number).is_negative)
        else:
            outside = not 0 <= number <= 1
    if np.any(outside):
        found = first_where(number, outside)
        raise BeliefError(f"{name} must be between 0 and 1, not {found}{in_samples(outside)}")
    return number


def total(values: Collection[Number]) -> Number:
    """The sum, without the rounding that builds up over many floats."""
    if values and all(type(value) is float for value in values):
        return math.fsum(values)
    return sum(values)


def checked_sum(values: Collection[Number], name: str) -> Number:
    """The sum of a user's numbers, which may be so large that it overflows."""
    try:
        with np.errstate(over="ignore"):
            result = total(values)
    except OverflowError:
        result = math.inf
    overflowed = np.isposinf(result).any() if isinstance(result, np.ndarray) else result == math.inf
    if overflowed:
        raise BeliefError(f"{name} are too large to add up; scale them down")
    return result


def ratio(numerator: Number, denominator: Number) -> Number:
    """The quotient. In arrays, a zero denominator gives 0: the term is absent in that sample."""
    if not isinstance(denominator, np.ndarray | np.generic):
        return numerator / denominator
    numerator, denominator = np.broadcast_arrays(np.asarray(numerator, float), denominator)
    return np.divide(numerator, denominator, out=np.zeros(numerator.shape), where=denominator != 0)


def add_up(terms: Iterable[tuple[int, Number]]) -> Focal:
    """Masses by focal set, summing the terms that fall on the same one."""
    focal: Focal = {}
    for mask, value in terms:
        focal[mask] = focal[mask] + value if mask in focal else value
    return focal


def sums_to_one(value: Number) -> bool:
    """Whether a sum is 1 up to typed rounding, or, with symbols, identically."""
    if not has_symbols(value):
        return bool(abs(value - 1) <= SUM_TOLERANCE * (1 + 1e-9))
    sympy = sys.modules["sympy"]
    if value.has(sympy.Float):
        value = sympy.nsimplify(value, rational=True, tolerance=1e-12)
    for simplify in (sympy.together, sympy.cancel, sympy.simplify):
        value = simplify(value)
        if not has_symbols(value):
            return sums_to_one(value)
    return False
