"""Rules that turn conflict into ignorance, in their forms for any number of sources at once.

Yager (1987) gives it to the frame; Dubois and Prade (1988) to the union of the sets in conflict.
"""

from collections.abc import Sequence
from math import prod
from typing import Any

from belief.core.frame import Frame
from belief.core.in_blocks import in_blocks
from belief.core.operations import AnyMass, intersect, relabelled

__all__ = ["dubois_prade", "yager"]


def yager(sources: Sequence[AnyMass]) -> Any:
    joint = intersect(sources, normalize=False)
    return relabelled(joint, joint.frame, [mask or joint.frame._full for mask in joint._focal])


def dubois_prade(sources: Sequence[Any]) -> Any:
    # The pairs of intersection and union outnumber the result's sets, so few are held at a time.
    states = min(3 ** len(sources[0].frame), prod(len(m._focal) for m in sources))
    return in_blocks(_dubois_prade, sources, states)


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
