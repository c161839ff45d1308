"""Idempotent rules, for sources that may share evidence (Denœux 2008).

The cautious rule takes the least of each conjunctive weight, and is not normalised. The bold rule
is its dual, on the disjunctive weights.
"""

from collections.abc import Sequence
from functools import reduce
from math import floor, log
from typing import Any

import numpy as np

from belief.core.arithmetic import require_numbers
from belief.core.errors import LimitError
from belief.core.limits import MAX_TABLE_PAIRS
from belief.core.mass_array import MassArray
from belief.core.operations import AnyMass, build, complemented, intersect
from belief.core.representations import EPSILON, require_mass_on
from belief.core.tiny import scaled
from belief.rules.lattice import Lattice

__all__ = ["bold", "cautious"]

# Each step of the rule passes over the lattice several times.
_MAX_WORK = MAX_TABLE_PAIRS // 10


def cautious(sources: Sequence[AnyMass]) -> Any:
    for source in sources:
        require_mass_on("frame", source.mass(source.frame), "the cautious rule")
    return _least_weights(sources, "the cautious rule")


def bold(sources: Sequence[Any]) -> Any:
    for source in sources:
        require_mass_on("empty set", source.conflict, "the bold rule")
    return complemented(_least_weights([complemented(m) for m in sources], "the bold rule"))


def _least_weights(sources: Sequence[AnyMass], name: str) -> Any:
    # Weights may exceed 1, but the least over the first source's never does. So the result is the
    # first source combined with true simple supports: nothing cancels, and no false set appears.
    for source in sources:
        require_numbers(source._focal.values(), name)
    frame, lattice = sources[0].frame, Lattice(sources)
    exact = not isinstance(next(iter(sources[0]._focal.values())), float | np.ndarray)
    steps = _exact_steps(lattice, sources) if exact else _float_steps(lattice, sources)
    if len(steps) * len(lattice.masks) > _MAX_WORK:
        raise LimitError(
            f"{name} would lower {len(steps):,} weights, each over {len(lattice.masks):,} sets, "
            f"and the limit on that product is {_MAX_WORK:,}; approximate() the sources"
        )
    supports = [build(frame, {mask: mass, frame._full: rest}) for mask, mass, rest in steps]
    return intersect([sources[0], *supports], normalize=False)


def _exact_steps(lattice: Lattice, sources: Sequence[AnyMass]) -> list[tuple[int, Any, Any]]:
    inverse_weights = [lattice.factors(lattice.commonality(source)) for source in sources]
    ratios = inverse_weights[0] / reduce(np.maximum, inverse_weights)
    return [(mask, 1 - r, r) for mask, r in zip(lattice.masks[:-1], ratios, strict=False) if r < 1]


def _float_steps(lattice: Lattice, sources: Sequence[AnyMass]) -> list[tuple[int, Any, Any]]:
    first = lattice.log_commonality(sources[0])
    lowest: Any = np.zeros(first.shape)
    for source in sources[1:]:
        other = lattice.log_commonality(source)
        gap = lattice.moebius(first - other)
        noise = lattice.error_of_moebius(2 * EPSILON * (2 - first - other))
        lowest = np.minimum(lowest, np.where(gap < -noise, gap, 0))
    by_set = zip(lattice.masks[:-1], np.moveaxis(lowest, -1, 0), strict=False)
    if isinstance(sources[0], MassArray):
        return [(mask, -np.expm1(x), np.exp(x)) for mask, x in by_set if x.any() or not x.size]
    return [(mask, float(-np.expm1(x)), _exp(x)) for mask, x in by_set if x]


def _exp(exponent: float) -> float:
    shift = floor(exponent / log(2)) if exponent < -700 else 0
    return scaled(float(np.exp(exponent - shift * log(2))), shift)
