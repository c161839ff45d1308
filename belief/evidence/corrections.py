"""Correcting a source for what is known of its quality (Shafer 1976; Pichon et al. 2016).

A reliability is always the probability that the source is left as it is, so 1 changes nothing. It
may be a symbol, or an array with one value for each sample.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from belief.core.arithmetic import Number, add_up
from belief.core.errors import LimitError
from belief.core.lazy import blockwise
from belief.core.operations import AnyMass, build, complemented, require_masses, unit_for
from belief.core.tiny import times
from belief.core.validation import by_mask

__all__ = ["contextual_discount", "contextual_negate", "contextual_reinforce", "discount", "negate"]

MAX_CORRECTED_SETS = 2**19


@blockwise("reliability")
def discount(m: AnyMass, *, reliability: Any) -> Any:
    """Scale every mass by ``reliability``, and give the rest to the frame.

    >>> from belief import categorical
    >>> discount(categorical(["a", "b"], "a"), reliability=0.75)
    MassFunction({a}: 0.75, {a, b}: 0.25)
    """
    kept = unit_for(m, reliability, "reliability")
    terms = [(mask, times(value, kept)) for mask, value in m._focal.items()]
    return build(m.frame, add_up([*terms, (m.frame._full, 1 - kept)]))


def negate(m: AnyMass) -> Any:
    """Move each mass to the complement of its set: what a source that always lies tells us.

    >>> from belief import categorical
    >>> negate(categorical(["a", "b", "c"], "a"))
    MassFunction({b, c}: 1)
    """
    require_masses(m)
    return complemented(m)


@blockwise("reliability")
def contextual_discount(m: AnyMass, *, reliability: Mapping[Any, Any]) -> Any:
    """Discount by ``{context: reliability when the truth is in it}`` (Mercier et al. 2008).

    With probability 1 - reliability, each focal set is widened by the context.

    >>> from belief import categorical
    >>> contextual_discount(categorical(["a", "b", "c"], "a"), reliability={"b": 0.75})
    MassFunction({a}: 0.75, {a, b}: 0.25)
    """
    return _corrected(m, reliability, lambda mask, context: mask | context)


@blockwise("reliability")
def contextual_reinforce(m: AnyMass, *, reliability: Mapping[Any, Any]) -> Any:
    """Sharpen a source that is too cautious, by ``{context: reliability}``. Not normalised.

    With probability 1 - reliability, each focal set is narrowed to the context.

    >>> from belief import vacuous
    >>> contextual_reinforce(vacuous(["a", "b"]), reliability={"a": 0.75})
    MassFunction({a}: 0.25, {a, b}: 0.75)
    """
    return _corrected(m, reliability, lambda mask, context: mask & context)


@blockwise("reliability")
def contextual_negate(m: AnyMass, *, reliability: Mapping[Any, Any]) -> Any:
    """Correct a source that may lie outside a context, by ``{context: reliability}``.

    With probability 1 - reliability, what it says of each label outside the context is reversed.

    >>> from belief import categorical
    >>> contextual_negate(categorical(["a", "b"], "a"), reliability={"a": 0.75})
    MassFunction({a}: 0.75, {a, b}: 0.25)
    """
    return _corrected(m, reliability, lambda mask, context: mask ^ context ^ m.frame._full)


def _corrected(m: Any, reliability: Mapping[Any, Any], change: Callable[[int, int], int]) -> Any:
    require_masses(m)
    given = by_mask(m.frame, reliability)
    steps = {context: unit_for(m, value, "reliability") for context, value in given.items()}
    steps = {context: kept for context, kept in steps.items() if np.ndim(kept) or kept != 1}
    if len(m._focal) << len(steps) > MAX_CORRECTED_SETS:
        # Following the sets alone is quick, and shows whether they really do double each time.
        masks = set(m._focal)
        for context, kept in steps.items():
            changed = {change(mask, context) for mask in masks}
            masks = masks | changed if np.ndim(kept) or kept != 0 else changed
            if len(masks) > MAX_CORRECTED_SETS:
                raise LimitError(
                    f"these contexts give more than {MAX_CORRECTED_SETS:,} focal sets, which is "
                    "the limit; use fewer at a time, and approximate() in between"
                )
    for context, kept in steps.items():
        m = build(m.frame, add_up(_two_ways(m, context, kept, change)))
    return m


def _two_ways(
    m: AnyMass, context: int, kept: Number, change: Callable[[int, int], int]
) -> Iterator[tuple[int, Number]]:
    changed = 1 - kept
    for mask, value in m._focal.items():
        yield mask, times(value, kept)
        yield change(mask, context), times(value, changed)
