"""How much sources conflict, and which of them is the cause."""

from collections.abc import Iterable
from math import prod
from typing import Any

from belief.core.arithmetic import Number
from belief.core.in_blocks import in_blocks
from belief.core.lazy import blockwise
from belief.core.mass_array import MassArray
from belief.core.operations import AnyMass, aligned, all_but_each, intersect
from belief.evidence.simple import vacuous

__all__ = ["conflict", "conflict_by_source"]


@blockwise()
def conflict(sources: Iterable[AnyMass]) -> Number:
    """The mass that the conjunctive rule gives to the empty set.

    >>> from belief import simple_support
    >>> conflict([simple_support(["a", "b"], label, mass=0.5) for label in "ab"])
    0.25
    """
    listed = aligned(sources)
    sizes = (len(m._masks) for m in listed if isinstance(m, MassArray))
    width = min(prod(sizes), 1 << len(listed[0].frame))
    return in_blocks(lambda parts: intersect(parts, normalize=False).conflict, listed, width)


@blockwise()
def conflict_by_source(sources: Iterable[AnyMass]) -> list[Number]:
    """For each source, its conflict with Dempster's combination of all the others.

    This is Schubert's (1996) evidence against the source, (κ - κ₋ᵢ) / (1 - κ₋ᵢ): the share of the
    others' agreement that it destroys. It is 0 where the others already contradict each other.

    >>> from belief import simple_support
    >>> conflict_by_source([simple_support(["a", "b"], label, mass=0.5) for label in "aab"])
    [0.16666666666666666, 0.16666666666666666, 0.375]
    """
    listed = aligned(sources)
    rests = all_but_each(listed, _dempster, vacuous(listed[0].frame))
    pairs = zip(listed, rests, strict=True)
    return [conflict([source, rest]) * (1 - rest.conflict) for source, rest in pairs]


def _dempster(first: AnyMass, second: AnyMass) -> Any:
    return intersect([first, second], normalize=True, on_total_conflict="empty")
