"""Random points at which symbols take allowed values, and expressions' values there."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

import mpmath
import numpy as np
import sympy

from belief.core.errors import BeliefError

__all__ = ["Bounds", "random_points", "value_at"]

Bounds = Mapping[Any, tuple[float, float]] | None

# Most formulas here are about masses, so most points lie within 1 of zero.
_REACHES = (1, 1, 4, 1, 30)


def random_points(
    symbols: Iterable[Any], bounds: Bounds, count: int, random_state: Any
) -> Iterator[dict[Any, float]]:
    """Points within ``bounds``, or else within the symbols' own assumptions."""
    if count < 1:
        raise BeliefError(f"n_points must be at least 1, not {count}")
    rng, ordered = (
        np.random.default_rng(random_state),
        sorted(symbols, key=lambda symbol: symbol.name),
    )
    for symbol, (low, high) in (bounds or {}).items():
        if not -np.inf < low <= high < np.inf:
            raise BeliefError(f"the bounds of {symbol} must be finite and rising: {low}, {high}")
    for number in range(count):
        point = {}
        for symbol in ordered:
            reach = _REACHES[number % len(_REACHES)] * (8 if symbol.is_integer else 1)
            # The first point is all positive, where most logarithms and roots are real.
            positive = symbol.is_nonnegative or (number == 0 and not symbol.is_nonpositive)
            natural = 0 if positive else -reach, 0 if symbol.is_nonpositive else reach
            value = rng.uniform(*(bounds or {}).get(symbol, natural))
            point[symbol] = round(value) if symbol.is_integer else float(value)
        if all(_is_allowed(symbol, value) for symbol, value in point.items()):
            yield point


def value_at(expression: Any, point: Mapping[Any, float], digits: int) -> Any:
    """The value to ``digits`` digits; None where it is not a finite real number."""

    # Remembering shared parts makes this linear in the distinct parts, which ``evalf`` is not.
    @cache
    def value(node: Any) -> Any:
        if node in point:
            return mpmath.mpf(point[node])
        if node.is_Add or node.is_Mul:
            return (mpmath.fsum if node.is_Add else mpmath.fprod)(map(value, node.args))
        if node.is_Pow:
            return value(node.base) ** value(node.exp)
        if node.func in (sympy.exp, sympy.log):
            return getattr(mpmath, node.func.__name__)(value(node.args[0]))
        exact = {symbol: sympy.Rational(point[symbol]) for symbol in node.free_symbols}
        return mpmath.mpmathify(node.subs(exact).evalf(digits))

    with mpmath.workdps(digits):
        try:
            result = value(expression)
        except (ArithmeticError, TypeError, ValueError):
            return None
    return result if isinstance(result, mpmath.mpf) and mpmath.isfinite(result) else None


def _is_allowed(symbol: Any, value: float) -> bool:
    if not symbol.is_integer:
        return not ((symbol.is_nonnegative and value < 0) or (symbol.is_nonpositive and value > 0))
    number = sympy.Integer(value)
    return all(
        getattr(number, f"is_{fact}") == holds for fact, holds in symbol.assumptions0.items()
    )
