"""The weighted average of the sources, and Murphy's rule (2000), which combines n copies of it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from belief.core.arithmetic import add_up, as_number, checked_sum, has_symbols
from belief.core.errors import BeliefError
from belief.core.operations import AnyMass, build, intersect, unit_for
from belief.core.tiny import times

__all__ = ["average", "murphy"]


def average(sources: Sequence[AnyMass], weights: Sequence[Any] | None) -> Any:
    if weights is None:
        weights = [1] * len(sources)
    if np.shape(np.asarray(weights, dtype=object)) != (len(sources),):
        raise BeliefError(f"expected a list of {len(sources)} weights, one to a source: {weights}")
    numbers = [as_number(weight, "a weight") for weight in weights]
    whole = checked_sum(numbers, "the weights")
    if whole == 0 or any(not has_symbols(weight) and weight < 0 for weight in numbers):
        raise BeliefError(f"weights must not be negative, nor all zero: {numbers}")
    # Whole-number weights keep fractions exact, and would make fractions of whole-number masses.
    if any(type(value) is not int for m in sources for value in m._focal.values()):
        whole *= Fraction(1)
    terms = (
        (mask, times(share, value))
        for source, weight in zip(sources, numbers, strict=True)
        for share in [unit_for(source, weight / whole, "a weight")]
        for mask, value in source._focal.items()
    )
    return build(sources[0].frame, add_up(terms))


def murphy(
    sources: Sequence[AnyMass], weights: Sequence[Any] | None, on_total_conflict: str
) -> Any:
    copies = [average(sources, weights)] * len(sources)
    return intersect(copies, normalize=True, on_total_conflict=on_total_conflict)
