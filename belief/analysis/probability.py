"""Probabilities from masses, beside ``pignistic()``. Each sets the empty set's mass aside."""

from typing import Any

import numpy as np

from belief.core.arithmetic import Number, as_float, as_number, has_symbols, ratio
from belief.core.base import require_support
from belief.core.bitsets import positions
from belief.core.errors import BeliefError
from belief.core.lazy import blockwise
from belief.core.operations import AnyMass, require_masses
from belief.core.samples import in_samples

__all__ = ["dsmp", "plausibility_transform"]


@blockwise()
def plausibility_transform(m: AnyMass) -> dict[Any, Number]:
    """The contour function scaled to sum to 1, which turns Dempster's rule into Bayes' rule.

    See Cobb and Shenoy (2006).

    >>> from belief import simple_support
    >>> plausibility_transform(simple_support(["a", "b"], "a", mass=0.75))
    {'a': 0.8, 'b': 0.2}
    """
    require_masses(m)
    require_support(m)
    contour = m.contour()
    whole = sum(contour.values())
    return {label: value / whole for label, value in contour.items()}


@blockwise()
def dsmp(m: AnyMass, *, epsilon: Any = 0.001) -> dict[Any, Number]:
    """Share each mass among its labels in proportion to m({x}) + ``epsilon``.

    See Dezert and Smarandache (2008). A large ``epsilon`` gives the pignistic probability.

    >>> from belief import simple_support
    >>> dsmp(simple_support(["a", "b"], "a", mass=0.5), epsilon=0.25)
    {'a': 0.875, 'b': 0.125}
    """
    require_masses(m)
    m = m if m._is_normal() else m.normalize()
    epsilon = as_number(epsilon, "epsilon")
    if not has_symbols(epsilon):
        if epsilon < 0:
            raise BeliefError(f"epsilon must not be negative, but is {epsilon}")
        if isinstance(m.conflict, float | np.ndarray):
            epsilon = as_float(epsilon)
    claims = [m._mass(1 << position) + epsilon for position in range(len(m.frame))]
    result = [0 * claim for claim in claims]
    for mask, value in m._focal.items():
        members = positions(mask)
        whole = sum(claims[member] for member in members)
        if np.any(unclaimed := (whole == 0) & (value != 0)):
            raise BeliefError(
                f"a focal set has no label with a mass of its own{in_samples(unclaimed)}; "
                "use a positive epsilon"
            )
        for member in members:
            result[member] = result[member] + value * ratio(claims[member], whole)
    return dict(zip(m.frame, result, strict=True))
