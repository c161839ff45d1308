"""Bounding the temporary arrays of an operation, by giving it a block of samples at a time."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import numpy as np

from belief.core.bitsets import row_blocks
from belief.core.errors import InvalidMassError
from belief.core.limits import check_array_size
from belief.core.mass_array import MassArray, broadcast_shape

__all__ = ["in_blocks"]

_VALUES_PER_BLOCK = 2**17
# Each block plans its pairs of focal sets anew, which must not be done for every sample.
_FEWEST_SAMPLES = 32


def in_blocks(function: Callable[[Sequence[Any]], Any], sources: Sequence[Any], width: int) -> Any:
    """``function(sources)``, which holds about ``width`` values for each sample as it works.

    The sources are aligned, and the result is a ``MassArray`` or has one value for each sample.
    """
    if not isinstance(sources[0], MassArray):
        return function(sources)
    shape = broadcast_shape([m.shape for m in sources])
    samples = prod(shape)
    blocks = list(row_blocks(samples, width, _VALUES_PER_BLOCK, _FEWEST_SAMPLES))
    if len(blocks) <= 1:
        return function(sources)
    rows: dict[Any, Any] = {}
    for block in blocks:
        at = np.unravel_index(np.arange(block.start, block.stop), shape)
        parts = [m._of_rows(m.frame, m._masks, m._broadcast(shape)[:, *at]) for m in sources]
        try:
            result = function(parts)
        except InvalidMassError:
            return function(sources)  # to name the samples by their place in the whole
        found: Any = result._focal if isinstance(result, MassArray) else {None: result}
        check_array_size(len(rows.keys() | found.keys()), samples)
        for mask, values in found.items():
            if mask not in rows:
                rows[mask] = np.zeros(shape, values.dtype)
            rows[mask].reshape(-1)[block] = values
    return rows[None] if None in rows else MassArray._of(result.frame, rows)
