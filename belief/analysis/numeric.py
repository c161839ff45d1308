"""Masses as plain arrays of floats, for the readings that compare or take logarithms."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.core.arithmetic import require_numbers
from belief.core.base import require_support
from belief.core.bitsets import Words, to_words
from belief.core.errors import InvalidMassError
from belief.core.mass_array import MassArray
from belief.core.operations import AnyMass, require_masses
from belief.core.samples import in_samples

__all__ = ["float_rows", "plain", "require_normal"]


def require_normal(m: AnyMass, operation: str) -> None:
    require_masses(m)
    if np.any(conflicting := m.conflict != 0):
        require_support(m)
        raise InvalidMassError(
            f"{operation} is not defined with mass on the empty set{in_samples(conflicting)}; "
            "normalize() first"
        )


def float_rows(m: AnyMass, operation: str) -> tuple[Words, NDArray[Any]]:
    """The focal sets, and their masses shaped (sets, *samples)."""
    if isinstance(m, MassArray):
        return to_words(m._masks, len(m.frame)), m._values
    require_numbers(m._dict.values() if m._dict else (), operation)
    return m.to_float()._packed.listed


def plain(m: AnyMass, values: Any) -> Any:
    """An array for a ``MassArray``, and a Python number for a ``MassFunction``."""
    return np.asarray(values) if isinstance(m, MassArray) else np.asarray(values).item()
