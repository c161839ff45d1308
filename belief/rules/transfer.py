"""Rules that turn conflict into ignorance, in their forms for any number of sources at once.

Yager (1987) gives it to the frame; Dubois and Prade (1988) to the union of the sets in conflict.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from belief.core.bitsets import row_blocks
from belief.core.frame import Frame
from belief.core.mass_array import MassArray, broadcast_shape
from belief.core.operations import AnyMass, intersect, relabelled

__all__ = ["dubois_prade", "yager"]


def yager(sources: Sequence[AnyMass]) -> Any:
    joint = intersect(sources, normalize=False)
    return relabelled(joint, joint.frame, [mask or joint.frame._full for mask in joint._focal])


def dubois_prade(sources: Sequence[Any]) -> Any:
    if not isinstance(sources[0], MassArray):
        return _dubois_prade(sources)
    # The pairs of intersection and union outnumber the result's sets, so few are held at a time.
    frame, shape = sources[0].frame, broadcast_shape([m.shape for m in sources])
    samples = prod(shape)
    rows = [m._broadcast(shape).reshape(len(m._masks), samples) for m in sources]
    states = min(3 ** len(frame), prod(map(len, rows)))
    focal: dict[int, Any] = defaultdict(lambda: np.zeros(samples))
    for block in row_blocks(max(samples, 1), states):
        pairs = zip(sources, rows, strict=True)
        parts = [MassArray._of_rows(frame, m._masks, values[:, block]) for m, values in pairs]
        for mask, values in _dubois_prade(parts)._focal.items():
            focal[mask][block] = values
    return MassArray._of(frame, {mask: values.reshape(shape) for mask, values in focal.items()})


def _dubois_prade(sources: Sequence[Any]) -> Any:
    frame = sources[0].frame
    size, full = len(frame), frame._full
    # With each set's complement written beside it, one intersection gives the union as well.
    doubled = Frame(range(2 * size))
    paired = [
        relabelled(m, doubled, [mask | (full ^ mask) << size for mask in m._focal]) for m in sources
    ]
    joint = intersect(paired, normalize=False)
    return relabelled(joint, frame, [mask & full or full ^ mask >> size for mask in joint._focal])
