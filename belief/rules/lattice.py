"""The sets on which commonalities and weights have to be known.

Masses and weights differ from 0 and 1 only on intersections of focal sets (Chaveroche, Davoine and
Cherfaoui 2019). While those are few, rules that divide need no table of 2^K values.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.core.arithmetic import Arithmetic
from belief.core.bitsets import membership
from belief.core.errors import LimitError
from belief.core.limits import check_array_size
from belief.core.mass_array import MassArray
from belief.core.operations import AnyMass
from belief.core.tiny import logarithm
from belief.core.transforms import butterfly, superset_moebius, superset_sum

__all__ = ["Lattice"]

MAX_LISTED_SETS = 2048
MAX_TABLE_LABELS = 20
# On up to 12 labels, a table is less work than listing more sets than this.
FEW_SETS = 256

Values = NDArray[Any]


class Lattice:
    """The intersections of the sources' focal sets, or all subsets if that is less work.

    Values lie along the last axis, in the order of ``masks``, which ends with the frame.
    """

    def __init__(self, sources: Iterable[AnyMass]) -> None:
        listed = list(sources)
        self._size = size = len(listed[0].frame)
        most = FEW_SETS if size <= 12 else MAX_LISTED_SETS
        closed = {(1 << size) - 1}
        for mask in {mask for source in listed for mask in source._focal}:
            closed |= {mask & other for other in closed}
            if len(closed) > most:
                break
        self._is_table = len(closed) > most
        if self._is_table and size > MAX_TABLE_LABELS:
            raise LimitError(
                f"the focal sets have more than {MAX_LISTED_SETS:,} intersections, the limit for "
                f"this rule on more than {MAX_TABLE_LABELS} labels; approximate() the sources"
            )
        self.masks = list(range(1 << size)) if self._is_table else sorted(closed)

    def commonality(self, m: AnyMass) -> Values:
        """In floats, or as objects where ``m`` is exact."""
        position = {mask: index for index, mask in enumerate(self.masks)}
        if isinstance(m, MassArray):
            check_array_size(len(self.masks), m._values[0].size)
            masses = np.zeros((*m.shape, len(self.masks)))
        elif m._arithmetic is Arithmetic.FLOAT:
            masses = np.zeros(len(self.masks))
        else:
            masses = np.full(len(self.masks), Fraction(0), dtype=object)
        for mask, value in m._focal.items():
            masses[..., position[mask]] += value
        if self._is_table:
            return superset_sum(masses)
        if masses.dtype == object:
            return np.array([masses[above].sum() for above in self._contained], dtype=object)
        return masses @ self._contained.T

    def log_commonality(self, m: AnyMass) -> Values:
        """For floats with mass on the frame."""
        values = self.commonality(m)
        small = values < np.finfo(float).tiny
        logarithms = np.log(np.where(small, 1, values) if values.ndim == 1 else values)
        if values.ndim == 1:
            for index in np.flatnonzero(small):
                logarithms[index] = logarithm(m._total(self.masks[index], self.masks[-1], None))
        return logarithms

    def moebius(self, values: Values) -> Values:
        """The terms whose sums over supersets are ``values``."""
        if values.dtype == object:
            return self._undo(values, np.subtract, np.add)
        return superset_moebius(values) if self._is_table else values @ self._inverse.T

    def factors(self, values: Values) -> Values:
        """The exact factors whose products over supersets are ``values``."""
        return self._undo(values, np.divide, np.multiply)

    def error_of_moebius(self, errors: Values) -> Values:
        """How far ``moebius`` can be off, if its input is off by ``errors``."""
        return superset_sum(errors) if self._is_table else errors @ np.abs(self._inverse.T)

    def _undo(self, values: Values, remove: np.ufunc, gather: np.ufunc) -> Values:
        if self._is_table:
            return butterfly(values, remove, supersets=True)
        result = values.copy()
        for index in reversed(range(len(values) - 1)):
            above = result[index + 1 :][self._contained[index, index + 1 :]]
            result[index] = remove(values[index], gather.reduce(above))
        return result

    @cached_property
    def _contained(self) -> NDArray[np.bool_]:
        members = membership(self.masks, self._size).astype(np.float32)
        return np.asarray(members @ (1 - members).T == 0)

    @cached_property
    def _inverse(self) -> Values:
        return np.rint(np.linalg.inv(self._contained))
