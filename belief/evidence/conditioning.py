"""Learning that the truth lies in a subset, and forgetting it (Smets 1993)."""

from typing import Any

import numpy as np

from belief.core.errors import InvalidMassError, check_choice
from belief.core.lazy import blockwise
from belief.core.operations import (
    ON_TOTAL_CONFLICT,
    AnyMass,
    intersect,
    relabelled,
    require_masses,
)
from belief.core.samples import in_samples
from belief.evidence.simple import categorical

__all__ = ["condition", "decondition"]


def condition(
    m: AnyMass, subset: Any, *, normalize: bool = True, on_total_conflict: str = "raise"
) -> Any:
    """Dempster's conditioning: each focal set is narrowed to ``subset``.

    >>> from belief import vacuous
    >>> condition(vacuous(["a", "b", "c"]), {"a", "b"})
    MassFunction({a, b}: 1)
    """
    require_masses(m)
    check_choice("on_total_conflict", on_total_conflict, ON_TOTAL_CONFLICT)
    sources = [m, categorical(m.frame, subset)]
    return intersect(sources, normalize=normalize, on_total_conflict=on_total_conflict)


@blockwise()
def decondition(m: AnyMass, subset: Any) -> Any:
    """The least committed masses that give ``m`` when conditioned on ``subset``.

    >>> from belief import categorical
    >>> decondition(categorical(["a", "b", "c"], "a"), {"a", "b"})
    MassFunction({a, c}: 1)
    """
    require_masses(m)
    outside = m.frame._full ^ m.frame.mask(subset)
    if np.any(stray := m._total(0, m.frame._full, outside) != 0):
        raise InvalidMassError(
            f"some focal sets reach outside the subset{in_samples(stray)}, so these masses were "
            "not conditioned on it"
        )
    return relabelled(m, m.frame, [mask | outside for mask in m._focal])
