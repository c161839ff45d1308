"""Distances between mass functions, from 0 to 1."""

from typing import Any

import numpy as np

from belief.analysis.numeric import plain
from belief.core.arithmetic import add_up, require_numbers
from belief.core.bitsets import row_blocks, to_words
from belief.core.errors import LimitError
from belief.core.lazy import blockwise
from belief.core.operations import AnyMass, aligned

__all__ = ["jousselme_distance", "pignistic_distance"]

MAX_COMPARED_SETS = 70_000


@blockwise()
def jousselme_distance(first: AnyMass, second: AnyMass) -> Any:
    """√(½ Σ d(A) d(B) |A ∩ B| / |A ∪ B|), where d = m₁ - m₂ (Jousselme et al. 2001).

    The empty set counts as like itself and unlike any other.

    >>> from belief import categorical
    >>> jousselme_distance(categorical(["a", "b"], "a"), categorical(["a", "b"], "b"))
    1.0
    """
    first, second = aligned([first, second])
    for m in (first, second):
        require_numbers(m._focal.values(), "the Jousselme distance")
    gaps = add_up([*first._focal.items(), *((mask, -v) for mask, v in second._focal.items())])
    if len(gaps) > MAX_COMPARED_SETS:
        raise LimitError(
            f"the distance compares every two of {len(gaps):,} focal sets, and the limit is "
            f"{MAX_COMPARED_SETS:,}; approximate() first, or use pignistic_distance()"
        )
    words = to_words(gaps, len(first.frame))
    values = np.array(np.broadcast_arrays(*gaps.values()), dtype=float)
    sizes, square = np.bitwise_count(words).sum(axis=0, dtype=float), np.zeros(values.shape[1:])
    for block in row_blocks(len(gaps), words.size, 2**16):
        shared = np.bitwise_count(words[:, block, None] & words[:, None]).sum(axis=0, dtype=float)
        either = sizes[block, None] + sizes - shared
        likeness = np.divide(shared, either, out=np.ones(shared.shape), where=either > 0)
        square += np.einsum("i...,i...->...", values[block], np.tensordot(likeness, values, 1))
    # The form is positive definite, so a negative square is only rounding.
    return plain(first, np.sqrt(np.abs(square) / 2))


@blockwise()
def pignistic_distance(first: AnyMass, second: AnyMass) -> Any:
    """The greatest difference in the pignistic probability of any subset (Tessem 1993).

    >>> from belief import categorical, vacuous
    >>> pignistic_distance(categorical(["a", "b"], "a"), vacuous(["a", "b"]))
    0.5
    """
    first, second = aligned([first, second])
    pairs = zip(first.pignistic().values(), second.pignistic().values(), strict=True)
    return sum(abs(p - q) for p, q in pairs) / 2
