"""Expected values of a function on the frame, given by label or in the frame's order.

The lower and upper ones bound the expectation over every probability between bel and pl.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from belief.analysis.numeric import require_normal
from belief.core.arithmetic import Number, as_float, as_number, has_symbols, require_numbers
from belief.core.bitsets import positions
from belief.core.errors import BeliefError
from belief.core.frame import Frame, preview
from belief.core.lazy import blockwise
from belief.core.operations import AnyMass

__all__ = ["lower_expectation", "on_labels", "pignistic_expectation", "upper_expectation"]


@blockwise()
def lower_expectation(m: AnyMass, values: Any) -> Number:
    """Σ m(A) min(f over A): the Choquet integral with respect to belief.

    >>> from belief import simple_support
    >>> lower_expectation(simple_support(["win", "lose"], "win", mass=0.5), [10, -2])
    4.0
    """
    return _extreme(m, values, min)


@blockwise()
def upper_expectation(m: AnyMass, values: Any) -> Number:
    """Σ m(A) max(f over A): the Choquet integral with respect to plausibility.

    >>> from belief import simple_support
    >>> upper_expectation(simple_support(["win", "lose"], "win", mass=0.5), [10, -2])
    10.0
    """
    return _extreme(m, values, max)


@blockwise()
def pignistic_expectation(m: AnyMass, values: Any) -> Number:
    """Σ BetP(x) f(x).

    >>> from belief import simple_support
    >>> pignistic_expectation(simple_support(["win", "lose"], "win", mass=0.5), [10, -2])
    7.0
    """
    numbers = _numbers(m, values)
    return sum(p * number for p, number in zip(m.pignistic().values(), numbers, strict=True))


def on_labels(frame: Frame, values: Any, name: str) -> list[Number]:
    """One number for every label, from a mapping or a sequence."""
    if isinstance(values, Mapping) or hasattr(values, "items"):
        given = {frame.index(label): value for label, value in values.items()}
        if missing := [label for position, label in enumerate(frame) if position not in given]:
            raise BeliefError(f"{name}: nothing is given for {preview(missing)}")
        values = [given[position] for position in range(len(frame))]
    if np.shape(values) != (len(frame),):
        raise BeliefError(f"{name}: expected one number for each of the {len(frame)} labels")
    return [as_number(value, name) for value in values]


def _numbers(m: AnyMass, values: Any) -> list[Number]:
    require_normal(m, "an expectation")
    numbers = on_labels(m.frame, values, "the values")
    if isinstance(m.conflict, float | np.ndarray):
        return [number if has_symbols(number) else as_float(number) for number in numbers]
    return numbers


def _extreme(m: AnyMass, values: Any, pick: Callable[..., Number]) -> Number:
    numbers = _numbers(m, values)
    require_numbers(numbers, "a lower or upper expectation")
    picked = (
        (pick(numbers[x] for x in positions(mask)), v) for mask, v in m._focal.items() if mask
    )
    return sum((number * mass for number, mass in picked), 0 * m.conflict)
