"""Mass functions from other kinds of information.

Each takes one value to a label: as a mapping, in which a label left out has 0, or in the frame's
order. Arrays of values, with the labels on the last axis, give a ``MassArray``.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from belief.core.arithmetic import (
    SUM_TOLERANCE,
    Focal,
    Number,
    add_up,
    as_floats,
    as_number,
    as_unit,
    checked_sum,
    has_symbols,
    require_numbers,
)
from belief.core.bitsets import from_membership
from belief.core.errors import BeliefError, InvalidMassError, LimitError
from belief.core.frame import Frame, FrameLike, as_frame
from belief.core.lazy import blockwise
from belief.core.limits import check_array_size
from belief.core.mass_array import MassArray
from belief.core.operations import build, intersect
from belief.core.samples import in_samples
from belief.core.tiny import divided
from belief.evidence.simple import bayesian, by_label

__all__ = [
    "from_counts",
    "from_likelihoods",
    "from_pignistic",
    "from_possibility",
    "generalized_bayes",
]

MAX_UNCERTAIN_LABELS = 22


def from_possibility(frame: FrameLike, possibilities: Any) -> Any:
    """The mass function with nested focal sets whose contour is ``possibilities``.

    >>> from_possibility(["a", "b", "c"], [1, 0.75, 0.25])
    MassFunction({a}: 0.25, {a, b}: 0.5, {a, b, c}: 0.25)
    """
    frame = as_frame(frame)
    values = [as_unit(v, "a possibility") for v in by_label(frame, possibilities, "possibilities")]
    require_numbers(values, "from_possibility")
    if np.any(short := _largest(values) < 1 - SUM_TOLERANCE):
        raise InvalidMassError(
            f"the largest possibility must be 1{in_samples(short)}; from_likelihoods() rescales"
        )
    return _nested(frame, values, lambda drop, size: drop)


def from_likelihoods(frame: FrameLike, likelihoods: Any) -> Any:
    """Nested focal sets whose contour is the likelihood over its maximum (Shafer 1976).

    >>> from_likelihoods(["a", "b"], [8, 2])
    MassFunction({a}: 0.75, {a, b}: 0.25)
    """
    frame = as_frame(frame)
    values = [_amount(v, "a likelihood") for v in by_label(frame, likelihoods, "likelihoods")]
    require_numbers(values, "from_likelihoods")
    largest = _largest(values)
    if np.any(none := largest == 0):
        raise InvalidMassError(f"all the likelihoods are 0{in_samples(none)}")
    return _nested(
        frame,
        [
            divided(v, largest) if isinstance(v, float) and not np.ndim(largest) else v / largest
            for v in values
        ],
        lambda drop, size: drop,
    )


def from_pignistic(frame: FrameLike, probabilities: Any) -> Any:
    """The least committed masses with these pignistic ``probabilities`` (Dubois et al. 2008).

    >>> from_pignistic(["a", "b"], [0.75, 0.25])
    MassFunction({a}: 0.5, {a, b}: 0.5)
    """
    frame = as_frame(frame)
    values = list(bayesian(frame, probabilities).contour().values())
    require_numbers(values, "from_pignistic")
    return _nested(frame, values, lambda drop, size: drop * size)


def from_counts(frame: FrameLike, counts: Any, *, prior_strength: Any = 2) -> Any:
    """Walley's imprecise Dirichlet model: m({x}) = nₓ / (N + s), and the rest on the frame.

    ``prior_strength`` is s, the number of unseen observations that could have been anything.

    >>> from_counts(["heads", "tails"], {"heads": 6, "tails": 2})
    MassFunction({heads}: 0.6, {tails}: 0.2, {heads, tails}: 0.2)
    """
    frame = as_frame(frame)
    by_position = dict(enumerate(by_label(frame, counts, "counts")))
    return _dirichlet(frame, counts=by_position, strength=prior_strength)


@blockwise("counts", "strength")
def _dirichlet(frame: Frame, *, counts: dict[int, Any], strength: Any) -> Any:
    strength = _amount(strength, "prior_strength")
    values = [_amount(value, "a count") for value in counts.values()]
    whole = checked_sum([*values, strength], "the counts")
    if np.any(none := whole == 0):
        raise InvalidMassError(f"there are no counts and no prior_strength{in_samples(none)}")
    terms = [(1 << position, value) for position, value in enumerate(values)]
    return build(frame, add_up((mask, n / whole) for mask, n in [*terms, (frame._full, strength)]))


def generalized_bayes(frame: FrameLike, plausibilities: Any, *, normalize: bool = True) -> Any:
    """Smets' generalised Bayesian theorem (1993), with no prior.

    Given the plausibility plₓ of the observation under each hypothesis x, m(A) is Π plₓ over x in
    A times Π (1 - plₓ) over the others.

    >>> generalized_bayes(["a", "b"], [1, 0.25])
    MassFunction({a}: 0.75, {a, b}: 0.25)
    """
    frame = as_frame(frame)
    values = [
        as_unit(v, "a plausibility") for v in by_label(frame, plausibilities, "plausibilities")
    ]
    uncertain = sum(bool(np.any((value != 0) & (value != 1))) for value in values)
    if uncertain > MAX_UNCERTAIN_LABELS:
        raise LimitError(
            f"{uncertain} plausibilities between 0 and 1 give 2^{uncertain} focal sets, and the "
            f"limit is 2^{MAX_UNCERTAIN_LABELS}; from_likelihoods() gives one to a label"
        )
    against = [
        {frame._full ^ 1 << position: 1 - value, frame._full: value}
        for position, value in enumerate(values)
    ]
    return intersect([build(frame, _used(focal)) for focal in against], normalize=normalize)


def _used(focal: Focal) -> Focal:
    return {mask: v for mask, v in focal.items() if np.any(v != 0) or not np.size(v)}


def _amount(value: Any, name: str) -> Number:
    number = as_floats(value, name) if np.ndim(value) else as_number(value, name)
    if not has_symbols(number) and np.any(
        wrong := np.logical_not((number >= 0) & (number < np.inf))
    ):
        raise BeliefError(f"{name} must be finite and not negative{in_samples(wrong)}")
    return number


def _largest(values: list[Number]) -> Number:
    return reduce(np.maximum, values) if any(map(np.ndim, values)) else max(values)


def _nested(frame: Frame, values: list[Number], mass_of: Callable[[Any, Any], Any]) -> Any:
    """Masses on the sets of the 1, 2, ... highest labels, from the drop to the next value."""
    if not any(map(np.ndim, values)):
        order = sorted(range(len(frame)), key=values.__getitem__, reverse=True)
        ranked, focal, mask = [*(values[position] for position in order), 0], {}, 0
        for size, position in enumerate(order, 1):
            mask |= 1 << position
            focal[mask] = mass_of(ranked[size - 1] - ranked[size], size)
        return build(frame, focal)
    table = np.stack(np.broadcast_arrays(*values), axis=-1).astype(float)
    rows = table.reshape(-1, len(frame))
    falling = -np.sort(-rows, axis=1)
    masses = mass_of(-np.diff(falling, axis=1, append=0), np.arange(1, len(frame) + 1))
    row_of: dict[int, int] = {}
    cells = []
    for level, mass in zip(falling.T, masses.T, strict=True):
        samples = np.flatnonzero(mass > 0)
        cuts = from_membership(rows[samples] >= level[samples, None])
        cells.append(([row_of.setdefault(cut, len(row_of)) for cut in cuts], samples, mass))
        check_array_size(len(row_of), len(rows))
    result = np.zeros((len(row_of), len(rows)))
    for targets, samples, mass in cells:
        result[targets, samples] = mass[samples]
    return MassArray._of_rows(frame, row_of, result.reshape(len(row_of), *table.shape[:-1]))
