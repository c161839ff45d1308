"""Positive numbers below the range of floats.

A few hundred agreeing sources leave a mass like 1e-400 on the frame, and later evidence can bring
it back to 1. Rounding it to zero would lose a focal set and give a confident wrong answer.
"""

import decimal
import math
import operator
import sys
from collections.abc import Callable
from typing import Any

__all__ = ["SAFE", "TinyFloat", "scaled", "split", "times"]

# Sums above this are unharmed by terms that underflowed.
SAFE = 2.0**-960


def split(value: float) -> tuple[float, int]:
    """The mantissa and binary exponent of any float, tiny or not."""
    if type(value) is TinyFloat:
        return value.mantissa, value.exponent
    return math.frexp(value)


def scaled(mantissa: float, exponent: int) -> float:
    """``mantissa * 2**exponent``, as a ``TinyFloat`` if a float would lose it."""
    mantissa, shift = math.frexp(mantissa)
    if mantissa > 0 and exponent + shift < sys.float_info.min_exp:
        return TinyFloat(mantissa, exponent + shift)
    return math.ldexp(mantissa, exponent + shift)


def times(first: Any, second: Any) -> Any:
    """The product of two numbers of any type, which for floats does not underflow."""
    result = first * second
    if type(result) is float and result < SAFE:
        return _multiply(first, second)
    return result


def _multiply(first: float, second: float) -> float:
    (a, i), (b, j) = split(first), split(second)
    return scaled(a * b, i + j)


def _divide(first: float, second: float) -> float:
    (a, i), (b, j) = split(first), split(second)
    return scaled(a / b, i - j)


def _at_one_scale(first: float, second: float) -> tuple[float, float, int]:
    (a, i), (b, j) = split(first), split(second)
    top = max(i, j) if a and b else i if a else j
    return math.ldexp(a, i - top), math.ldexp(b, j - top), top


def _add(first: float, second: float) -> float:
    a, b, exponent = _at_one_scale(first, second)
    return scaled(a + b, exponent)


def _operator(function: Callable[[float, float], Any]) -> Any:
    def method(self: float, other: Any) -> Any:
        return function(self, other) if isinstance(other, float | int) else NotImplemented

    return method


def _comparison(compare: Callable[[float, float], bool]) -> Any:
    return _operator(lambda first, second: compare(*_at_one_scale(first, second)[:2]))


class TinyFloat(float):
    """A float under 2.2e-308 that keeps its full value through sums, products and comparisons."""

    __slots__ = ("exponent", "mantissa")
    mantissa: float
    exponent: int

    def __new__(cls, mantissa: float, exponent: int) -> "TinyFloat":
        self = super().__new__(cls, math.ldexp(mantissa, exponent))
        self.mantissa, self.exponent = mantissa, exponent
        return self

    __add__ = __radd__ = _operator(_add)
    __mul__ = __rmul__ = _operator(_multiply)
    __truediv__ = _operator(_divide)
    __rtruediv__ = _operator(lambda self, other: _divide(other, self))
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __hash__ = float.__hash__

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return TinyFloat, (self.mantissa, self.exponent)

    def __format__(self, spec: str) -> str:
        with decimal.localcontext(prec=17, Emin=decimal.MIN_EMIN):
            value = decimal.Decimal(self.mantissa) * decimal.Decimal(2) ** self.exponent
        return format(value, spec or ".15g")

    def __repr__(self) -> str:
        return format(self)
