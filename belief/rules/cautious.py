"""Idempotent rules, for sources that may share evidence (Denœux 2008).

The cautious rule takes the least of each conjunctive weight, and is not normalised. The bold rule
is its dual, on the disjunctive weights.
"""

from collections.abc import Sequence
from functools import partial, reduce
from math import floor, log
from numbers import Rational
from typing import Any

import numpy as np

from belief.core.arithmetic import Arithmetic, require_numbers
from belief.core.errors import LimitError
from belief.core.in_blocks import in_blocks
from belief.core.limits import MAX_TABLE_PAIRS
from belief.core.mass_array import MassArray
from belief.core.mass_function import MassFunction
from belief.core.operations import AnyMass, build, complemented, intersect
from belief.core.products.wide import narrow, widen_samples
from belief.core.products.wide_tables import from_log_commonality
from belief.core.representations import EPSILON, from_masses, require_mass_on
from belief.core.tiny import logarithm, scaled
from belief.rules.lattice import Lattice

__all__ = ["bold", "cautious"]

# Each step of the rule passes over the lattice several times.
_SLOW_WORK = 10**6
_MAX_WORK = MAX_TABLE_PAIRS // 10


def cautious(sources: Sequence[AnyMass]) -> Any:
    for source in sources:
        require_mass_on("frame", source.mass(source.frame), "the cautious rule")
    return _least_weights(sources, "the cautious rule")


def bold(sources: Sequence[Any]) -> Any:
    for source in sources:
        require_mass_on("empty set", source.conflict, "the bold rule")
    return complemented(_least_weights([complemented(m) for m in sources], "the bold rule"))


def _least_weights(sources: Sequence[Any], name: str) -> Any:
    # Weights may exceed 1, but the least over the first source's never does. So the result is the
    # first source combined with true simple supports: nothing cancels, and no false set appears.
    for source in sources:
        require_numbers(source._focal.values(), name)
    values = [value for source in sources for value in source._focal.values()]
    exact = all(isinstance(value, Rational) for value in values)
    if not exact and not isinstance(sources[0], MassArray):
        sources = [source.to_float() for source in sources]
    lattice = Lattice(sources)
    return in_blocks(partial(_lowered, lattice, exact, name), sources, len(lattice.masks))


def _lowered(lattice: Lattice, exact: bool, name: str, sources: Sequence[AnyMass]) -> Any:
    frame = sources[0].frame
    steps = _exact_steps(lattice, sources) if exact else _float_steps(lattice, sources)
    work = len(steps) * len(lattice.masks)
    if work > _SLOW_WORK and not exact and (result := _in_one_step(lattice, sources[0], steps)):
        return result
    if work > _MAX_WORK:
        raise LimitError(
            f"{name} would lower {len(steps):,} weights, each over {len(lattice.masks):,} sets, "
            f"and the limit on that product is {_MAX_WORK:,}; approximate() the sources"
        )
    supports = [build(frame, {mask: mass, frame._full: rest}) for mask, mass, rest in steps]
    return intersect([sources[0], *supports], normalize=False)


def _in_one_step(lattice: Lattice, first: AnyMass, steps: list[tuple[int, Any, Any]]) -> Any:
    """Through the result's commonalities; None unless every mass so found can be trusted."""
    size = len(first.frame)
    if isinstance(first, MassArray) or len(lattice.masks) < 1 << size:
        return None
    # q(B) falls by the weights of the sets that do not hold B: those whose complement meets it.
    falls = np.zeros(1 << size)
    for mask, _, rest in steps:
        falls[first.frame._full ^ mask] = -logarithm(rest)
    logarithms = lattice.log_commonality(first) - from_masses(falls, "plausibility")
    table = from_log_commonality(logarithms[:, None] / np.log(2))
    if table is None:
        return None
    wide = widen_samples(np.arange(1 << size, dtype=np.uint64)[None], *table)
    return MassFunction._of_stored(first.frame, narrow(wide, size), Arithmetic.FLOAT)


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
