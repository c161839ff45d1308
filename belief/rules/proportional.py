"""Proportional conflict redistribution: each conflicting product goes back to the sets behind it.

A set's share is in proportion to the product of the masses that the sources gave it in PCR5
(Smarandache and Dezert 2005), and to their sum in PCR6 (Martin and Osswald 2006). With two sources
they agree. Neither is associative, so every choice of one focal set from each source is visited.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import product
from math import prod
from typing import Any

import numpy as np

from belief.core.arithmetic import Number, add_up, ratio
from belief.core.errors import InvalidMassError, LimitError
from belief.core.operations import AnyMass, build
from belief.core.samples import in_samples
from belief.core.tiny import times

__all__ = ["MAX_CHOICES", "pcr5", "pcr6"]

MAX_CHOICES = 1_000_000


def pcr5(sources: Sequence[AnyMass]) -> Any:
    return _redistribute(sources, times)


def pcr6(sources: Sequence[AnyMass]) -> Any:
    return _redistribute(sources, operator.add)


def _redistribute(sources: Sequence[AnyMass], pool: Callable[[Number, Number], Number]) -> Any:
    for number, source in enumerate(sources):
        if np.any(empty := source.conflict != 0):
            raise InvalidMassError(
                f"PCR needs sources with no mass on the empty set, but source {number} has some"
                f"{in_samples(empty)}; normalize() it first"
            )
    choices = [[item for item in m._focal.items() if item[0]] for m in sources]
    if prod(map(len, choices)) > MAX_CHOICES:
        raise LimitError(
            "PCR visits every choice of one focal set from each source, and these sources pass "
            f"the limit of {MAX_CHOICES:,} choices; approximate() them, or use 'murphy' or 'yager'"
        )
    focal = add_up(_shares(choices, pool))
    if any(isinstance(value, float | np.ndarray) for value in focal.values()):
        # Rounding that users typed must not add up over the sources.
        whole = sum(focal.values())
        focal = {mask: value / whole for mask, value in focal.items()}
    return build(sources[0].frame, focal)


def _shares(
    choices: list[list[tuple[int, Number]]], pool: Callable[[Number, Number], Number]
) -> Iterator[tuple[int, Number]]:
    for choice in product(*choices):
        masks, values = zip(*choice, strict=True)
        joint = reduce(times, values)
        if common := reduce(operator.and_, masks):
            yield common, joint
            continue
        claims: dict[int, Number] = {}
        for mask, value in choice:
            claims[mask] = pool(claims[mask], value) if mask in claims else value
        unit = ratio(joint, sum(claims.values()))
        for mask, claim in claims.items():
            yield mask, times(claim, unit)
