"""What a ``MassFunction`` and a ``MassArray`` share: reading belief from masses."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from belief.core.arithmetic import Focal, Number
from belief.core.errors import TotalConflictError
from belief.core.frame import Frame
from belief.core.lazy import blockwise
from belief.core.samples import in_samples, sample_indices

__all__ = ["Masses", "require_support"]


class Masses(ABC):
    """Each reading is a number for a ``MassFunction``, and an array for a ``MassArray``."""

    __slots__ = ("_frame",)
    _frame: Frame
    # NumPy must not take these for sequences to operate on.
    __array_ufunc__ = None

    @property
    def frame(self) -> Frame:
        return self._frame

    @property
    def conflict(self) -> Number:
        """The mass of the empty set."""
        return self._mass(0)

    def mass(self, subset: Any) -> Number:
        """m(A)."""
        return self._mass(self._frame.mask(subset))

    def belief(self, subset: Any) -> Number:
        """bel(A): the mass of the subsets of A, the empty set left out."""
        mask = self._frame.mask(subset)
        return self._total(0, mask, mask)

    def plausibility(self, subset: Any) -> Number:
        """pl(A): the mass of the sets that meet A."""
        return self._total(0, self._frame._full, self._frame.mask(subset))

    def commonality(self, subset: Any) -> Number:
        """q(A): the mass of the supersets of A."""
        return self._total(self._frame.mask(subset), self._frame._full, None)

    def implicability(self, subset: Any) -> Number:
        """b(A): the mass of the subsets of A, the empty set included."""
        return self._total(0, self._frame.mask(subset), None)

    @blockwise()
    def contour(self) -> dict[Any, Number]:
        """The plausibility of each label."""
        return dict(zip(self._frame, self._spread(share=False), strict=True))

    @blockwise()
    def pignistic(self) -> dict[Any, Number]:
        """BetP(x) = Σ m(A) / |A| over A ∋ x, given that the set is not empty (Smets 1990)."""
        support = require_support(self)
        shares = zip(self._frame, self._spread(share=True), strict=True)
        if self._is_normal():
            return dict(shares)
        return {label: value / support for label, value in shares}

    @property
    @abstractmethod
    def _focal(self) -> Focal:
        """The masses by bitmask, not to be changed. Formulas written on it serve both types."""

    @abstractmethod
    def _mass(self, mask: int) -> Number: ...

    @abstractmethod
    def _total(self, holding: int, within: int, meeting: int | None) -> Number:
        """The mass of the sets between ``holding`` and ``within`` that meet ``meeting``."""

    @abstractmethod
    def _spread(self, *, share: bool) -> list[Number]:
        """For each label, the mass of the sets that hold it: whole, or shared out evenly."""

    def _is_normal(self) -> bool:
        return bool(np.all(self.conflict == 0))

    def _chosen(self, holding: int, within: int, meeting: int | None) -> list[Number]:
        return [
            value
            for mask, value in self._focal.items()
            if mask & holding == holding
            and mask & within == mask
            and (meeting is None or mask & meeting)
        ]


def require_support(m: Masses) -> Number:
    """The mass off the empty set, summed so that a tiny one survives. Raises where it is 0."""
    support = m.plausibility(m.frame)
    if np.any(none := support == 0):
        raise TotalConflictError(
            f"total conflict{in_samples(none)}: all the mass is on the empty set",
            sample_indices(none),
        )
    return support
