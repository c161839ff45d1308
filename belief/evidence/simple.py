"""The named kinds of mass function. Arrays in place of numbers give a ``MassArray``."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from belief.core.arithmetic import Focal, add_up, as_unit
from belief.core.bitsets import from_membership
from belief.core.errors import BeliefError, InvalidMassError, LimitError
from belief.core.frame import Frame, FrameLike, as_frame
from belief.core.lazy import blockwise
from belief.core.limits import check_dense, max_listed_pairs
from belief.core.mass_array import MassArray
from belief.core.mass_function import MassFunction
from belief.core.operations import build

__all__ = [
    "bayesian",
    "by_label",
    "categorical",
    "checked",
    "random_mass",
    "simple_support",
    "vacuous",
]


def vacuous(frame: FrameLike) -> MassFunction:
    """Total ignorance: all mass on the frame.

    >>> vacuous(["a", "b"])
    MassFunction({a, b}: 1)
    """
    frame = as_frame(frame)
    return categorical(frame, frame)


def categorical(frame: FrameLike, subset: Any) -> MassFunction:
    """Certainty that the truth is in ``subset``, and nothing more.

    >>> categorical(["a", "b", "c"], {"a", "b"})
    MassFunction({a, b}: 1)
    """
    return MassFunction(frame, [(subset, 1)])


@blockwise("mass")
def simple_support(frame: FrameLike, subset: Any, *, mass: Any) -> Any:
    """``mass`` on ``subset``, and the rest on the frame.

    >>> simple_support(["a", "b"], "a", mass=0.75)
    MassFunction({a}: 0.75, {a, b}: 0.25)
    """
    frame, mass = as_frame(frame), as_unit(mass, "mass")
    return build(frame, add_up([(frame.mask(subset), mass), (frame._full, 1 - mass)]))


def bayesian(frame: FrameLike, probabilities: Any) -> Any:
    """A probability distribution, given by label or in the frame's order, as masses on singletons.

    >>> bayesian(["a", "b"], [0.25, 0.75])
    MassFunction({a}: 0.25, {b}: 0.75)
    """
    frame = as_frame(frame)
    values = by_label(frame, probabilities, "probabilities")
    return checked(frame, {1 << position: value for position, value in enumerate(values)})


def random_mass(
    frame: FrameLike, *, n_focal: int | None = None, random_state: Any = None
) -> MassFunction:
    """Masses uniform on the simplex, on ``n_focal`` random non-empty subsets (by default all).

    >>> len(random_mass(range(200), n_focal=5, random_state=0))
    5
    """
    frame, rng = as_frame(frame), np.random.default_rng(random_state)
    if n_focal is None:
        check_dense(len(frame))
        return MassFunction.from_dense(frame, np.r_[0, rng.dirichlet(np.ones(frame._full))])
    if not isinstance(n_focal, Integral) or not 1 <= n_focal <= frame._full:
        raise BeliefError(f"n_focal must be from 1 to 2^{len(frame)} - 1, not {n_focal!r}")
    if n_focal > max_listed_pairs(len(frame)):
        raise LimitError(f"the limit on n_focal is {max_listed_pairs(len(frame)):,}")
    if len(frame) < 63:
        masks = (1 + rng.choice(frame._full, size=n_focal, replace=False)).tolist()
    else:
        masks = []
        while len(masks) < n_focal:
            drawn = rng.integers(2, size=(n_focal - len(masks), len(frame)), dtype=bool)
            masks = list(dict.fromkeys([*masks, *filter(None, from_membership(drawn))]))
    values = rng.dirichlet(np.ones(n_focal)).tolist()
    return MassFunction._of(frame, dict(zip(masks, values, strict=True)))


def by_label(frame: Frame, values: Any, name: str) -> list[Any]:
    """One value to a label, from a mapping (where 0 may be left out) or along the last axis."""
    if isinstance(values, Mapping) or hasattr(values, "items"):
        result = [0] * len(frame)
        for label, value in values.items():
            result[frame.index(label)] = value
        return result
    array = values if hasattr(values, "shape") else np.array(values, dtype=object)
    if array.shape[-1:] != (len(frame),):
        raise InvalidMassError(
            f"{name} need one value for each of the {len(frame)} labels on the last axis, "
            f"but the shape is {array.shape}"
        )
    return list(np.moveaxis(array, -1, 0))


def checked(frame: Frame, focal: Focal) -> Any:
    """Masses that came from a user's numbers, validated as either kind."""
    kind = MassArray if any(np.ndim(value) for value in focal.values()) else MassFunction
    return kind(frame, [(frame._members(mask), value) for mask, value in focal.items()])
