"""Fewer focal sets. Masses only move to supersets, so no belief rises and no plausibility falls."""

from functools import reduce
from numbers import Integral
from operator import or_
from typing import Any

import numpy as np

from belief.core.arithmetic import require_numbers
from belief.core.bitsets import from_words, to_words
from belief.core.errors import BeliefError, LimitError, check_choice
from belief.core.lazy import is_lazy
from belief.core.mass_array import MassArray
from belief.core.operations import AnyMass, relabelled, require_masses

__all__ = ["approximate"]

MAX_CLUSTERED_SETS = 4096


def approximate(m: AnyMass, *, max_focal: int, method: str = "summarize") -> Any:
    """An outer approximation with at most ``max_focal`` focal sets.

    "summarize" keeps the heaviest sets and merges the others into their union (Lowrance et al.
    1986). "cluster" keeps merging the two sets whose union adds least to Σ m(A) |A| (Denœux 2001);
    it is closer, and takes up to 4,096 sets. A ``MassArray`` is reduced by its mean masses.

    >>> from belief import bayesian
    >>> approximate(bayesian(["a", "b", "c"], [0.5, 0.25, 0.25]), max_focal=2)
    MassFunction({a}: 0.5, {b, c}: 0.5)
    """
    require_masses(m)
    check_choice("method", method, ("summarize", "cluster"))
    if not isinstance(max_focal, Integral) or max_focal < 1:
        raise BeliefError(f"max_focal must be a whole number from 1 up, not {max_focal!r}")
    if isinstance(m, MassArray) and is_lazy(m._values):
        raise BeliefError("approximation looks at all the samples; compute() the array first")
    masks, values = list(m._focal), list(m._focal.values())
    if len(masks) <= max_focal:
        return m
    require_numbers(values, "approximate")
    weights = np.array([row.sum() for row in values] if isinstance(m, MassArray) else values, float)
    if method == "cluster":
        return relabelled(m, m.frame, _clustered(masks, weights, len(m.frame), max_focal))
    light = np.argsort(-weights, kind="stable")[max_focal - 1 :].tolist()
    union = reduce(or_, (masks[index] for index in light))
    for index in light:
        masks[index] = union
    return relabelled(m, m.frame, masks)


def _clustered(masks: list[int], weights: Any, size: int, most: int) -> list[int]:
    if len(masks) > MAX_CLUSTERED_SETS:
        raise LimitError(
            f"clustering takes up to {MAX_CLUSTERED_SETS:,} focal sets, not {len(masks):,}; "
            "summarize to that many first"
        )
    words, group = to_words(masks, size), np.arange(len(masks))
    sizes = np.bitwise_count(words).sum(axis=0).astype(float)

    def losses(index: int) -> Any:
        unions = np.bitwise_count(words | words[:, index, None]).sum(axis=0)
        loss = weights * (unions - sizes) + weights[index] * (unions - sizes[index])
        loss[group != np.arange(len(masks))] = loss[index] = np.inf
        return loss

    table = np.array([losses(index) for index in range(len(masks))])
    nearest = table.argmin(axis=1)
    for _ in range(len(masks) - most):
        kept = int(table[np.arange(len(masks)), nearest].argmin())
        merged = int(nearest[kept])
        words[:, kept] |= words[:, merged]
        weights[kept] += weights[merged]
        sizes[kept] = np.bitwise_count(words[:, kept]).sum()
        group[group == merged] = kept
        table[merged] = table[:, merged] = np.inf
        table[kept] = table[:, kept] = losses(kept)
        # The kept row finds any pair that has become closer, so only rows that lost theirs rescan.
        stale = np.flatnonzero(np.isin(nearest, (kept, merged)) & (group == np.arange(len(masks))))
        nearest[stale] = table[stale].argmin(axis=1)
    return from_words(words[:, group])
