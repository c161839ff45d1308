"""One mass function: an immutable assignment of masses, summing to 1, to subsets of a frame."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from heapq import nlargest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.core.arithmetic import (
    Arithmetic,
    Focal,
    Number,
    as_float,
    as_floats,
    as_number,
    require_numbers,
    total,
)
from belief.core.base import Masses
from belief.core.bitsets import (
    from_words,
    positions,
    pull_back,
    row_blocks,
    to_words,
    word_membership,
)
from belief.core.display import html_table, latex_table, number_text, set_text
from belief.core.errors import FrameError, InvalidMassError, check_choice
from belief.core.frame import Frame, FrameLike, as_frame, origins
from belief.core.limits import check_dense
from belief.core.packed import Packed, Stored, pack
from belief.core.products.single import PYTHON_PAIRS, small_dempster
from belief.core.representations import KINDS, from_masses, to_masses
from belief.core.tiny import SAFE, as_expression
from belief.core.validation import (
    by_mask,
    check_table_shape,
    checked_focal,
    checked_rows,
    in_one_arithmetic,
)

__all__ = ["MassFunction"]

# Above this many focal sets, floats are read from arrays.
_FEW = 64
_SHOWN = 20
_FLOAT = Arithmetic.FLOAT


class MassFunction(Masses):
    """Masses on subsets of ``frame``, as floats, fractions or SymPy expressions.

    ``masses`` maps subsets to masses, or lists such pairs. They must sum to 1 within 1e-6, and are
    kept as given; ``rescale=True`` divides them by their sum instead. Mass may be on the empty set.

    >>> colours = Frame(["red", "green", "blue"])
    >>> a = MassFunction(colours, {"red": 0.6, ("red", "green"): 0.3, colours: 0.1})
    >>> b = MassFunction(colours, {"green": 0.5, colours: 0.5})
    >>> round((a & b).belief("red"), 4)
    0.4286
    >>> a | b
    MassFunction({red, green}: 0.45, {red, green, blue}: 0.55)
    """

    __slots__ = ("_arithmetic", "_arrays", "_dict")
    _arithmetic: Arithmetic
    _arrays: Packed | None
    _dict: Focal | None

    def __init__(
        self,
        frame: FrameLike,
        masses: Mapping[Any, Any] | Iterable[tuple[Any, Any]],
        *,
        rescale: bool = False,
    ) -> None:
        self._frame, self._arrays = as_frame(frame), None
        focal = checked_focal(self._frame, by_mask(self._frame, masses), rescale)
        self._dict, self._arithmetic = in_one_arithmetic(focal)

    @classmethod
    def from_dense(
        cls, frame: FrameLike, values: Any, kind: str = "mass", *, rescale: bool = False
    ) -> "MassFunction":
        """The mass function behind 2^K ``values`` of the given ``kind``; see ``to_dense``."""
        frame = as_frame(frame)
        table = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        check_choice("kind", kind, KINDS)
        check_table_shape(frame, table.shape)
        if table.ndim > 1:
            raise InvalidMassError(f"values of shape {table.shape} need MassArray.from_dense")
        if table.dtype == object:
            numbers = [as_number(value, f"a {kind} value", InvalidMassError) for value in table]
            if any(not isinstance(number, float | int) for number in numbers):
                exact = [Fraction(n) if isinstance(n, int) else n for n in numbers]
                masses = to_masses(np.array(exact, dtype=object), kind)
                return cls._of(frame, checked_focal(frame, dict(enumerate(masses)), rescale))
        table = as_floats(table, "the table", InvalidMassError)
        masses = table.copy() if kind == "mass" else np.ascontiguousarray(to_masses(table, kind))
        checked_rows(frame, range(len(masses)), masses, rescale)
        return cls._of_stored(frame, Packed(len(frame), None, masses), _FLOAT)

    def to_dense(self, kind: str = "mass") -> NDArray[Any]:
        """The 2^K values by bitmask, as floats, or as objects if the masses are exact.

        ``kind`` is "mass", "belief", "plausibility", "commonality", "implicability",
        "conjunctive_weights" or "disjunctive_weights".
        """
        check_dense(len(self._frame))
        if self._arithmetic is _FLOAT or type(next(iter(self._focal.values()))) is int:
            return from_masses(self._packed.table(), kind)
        table = np.full(1 << len(self._frame), self._zero, dtype=object)
        table[list(self._focal)] = list(self._focal.values())
        return from_masses(table, kind)

    def items(self) -> list[tuple[frozenset[Any], Number]]:
        """Each focal set with its mass, smaller sets first."""
        return [(self._frame.subset(mask), value) for mask, value in _ordered(self._focal.items())]

    @property
    def focal_sets(self) -> list[frozenset[Any]]:
        """The subsets that have mass, smaller sets first."""
        return [subset for subset, _ in self.items()]

    def normalize(self) -> "MassFunction":
        """The empty set's mass shared out in proportion among the other focal sets."""
        from belief.core.operations import normalize

        return normalize(self)

    def isclose(self, other: "MassFunction", *, tolerance: float = 1e-9) -> bool:
        """Whether no subset's mass differs from ``other``'s by more than ``tolerance``."""
        if not isinstance(other, MassFunction):
            raise TypeError(f"expected a MassFunction, not {type(other).__name__}")
        mine, theirs = self._focal, other._on(self._frame)._focal
        gaps = [mine.get(mask, 0) - theirs.get(mask, 0) for mask in mine.keys() | theirs.keys()]
        require_numbers(gaps, "isclose")
        return all(abs(gap) <= tolerance for gap in gaps)

    def to_float(self) -> "MassFunction":
        """The same masses as floats."""
        if self._arithmetic is _FLOAT:
            return self
        require_numbers(self._focal.values(), "to_float")
        return self._of(self._frame, {mask: as_float(v) for mask, v in self._focal.items()})

    def subs(self, values: Mapping[Any, Any]) -> "MassFunction":
        """The mass function with ``values``, by symbol or by name, in place of its symbols."""
        focal = {}
        for mask, mass in self._expressions():
            given = {s: values.get(s, values.get(s.name, s)) for s in mass.free_symbols}
            # All at once: one at a time, 0/0 in total conflict would cancel to a number.
            focal[mask] = mass.xreplace({s: as_number(v, s.name) + 0 * s for s, v in given.items()})
        return self._of(self._frame, checked_focal(self._frame, focal))

    def simplify(self) -> "MassFunction":
        """Each mass simplified by SymPy; a set whose mass proves to be 0 is no longer focal."""
        return self._of(self._frame, {mask: v.simplify() for mask, v in self._expressions()})

    def diff(self, *symbols: Any) -> dict[frozenset[Any], Number]:
        """The derivative of each focal set's mass."""
        return {self._frame.subset(mask): v.diff(*symbols) for mask, v in self._expressions()}

    def to_latex(self) -> str:
        """A LaTeX ``tabular`` of the focal sets and their masses."""
        return latex_table(self._frame, _ordered(self._focal.items()))

    def __and__(self, other: "MassFunction") -> "MassFunction":
        """Dempster's rule."""
        if not isinstance(other, MassFunction):
            return NotImplemented
        first, second = self._dict, other._dict
        # Small floats on one frame are most calls, and the general route would triple their time.
        if (
            first
            and second
            and self._arithmetic is other._arithmetic is _FLOAT
            and self._frame is other._frame
            and len(first) * len(second) <= PYTHON_PAIRS
            and (focal := small_dempster(first, second))
        ):
            result = object.__new__(MassFunction)
            result._frame, result._dict = self._frame, focal
            result._arrays, result._arithmetic = None, _FLOAT
            return result
        from belief.core.operations import intersect

        return intersect([self, other], normalize=True)

    def __or__(self, other: "MassFunction") -> "MassFunction":
        """The disjunctive rule."""
        from belief.core.operations import unite

        return unite([self, other]) if isinstance(other, MassFunction) else NotImplemented

    def __getitem__(self, subset: Any) -> Number:
        return self.mass(subset)

    def __contains__(self, subset: Any) -> bool:
        return bool(self.mass(subset) != 0)

    def __iter__(self) -> Iterator[frozenset[Any]]:
        return iter(self.focal_sets)

    def __len__(self) -> int:
        return len(self._stored)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MassFunction):
            return NotImplemented
        if len(self._frame) != len(other._frame):
            return False
        try:
            return self._focal == other._on(self._frame)._focal
        except FrameError:
            return False

    def __hash__(self) -> int:
        # Equal masses may differ in number type and in the order of their labels.
        return hash(tuple(sorted(mask.bit_count() for mask in self._focal)))

    def __reduce__(self) -> tuple[Any, ...]:
        return MassFunction._of_stored, (self._frame, self._stored, self._arithmetic)

    def __repr__(self) -> str:
        rows = self._shown()
        parts = [f"{set_text(self._frame, mask, 20)}: {number_text(v)}" for mask, v in rows]
        if len(rows) < len(self):
            parts.append(f"... {len(self) - len(rows):,} more")
        return f"MassFunction({', '.join(parts)})"

    def _repr_html_(self) -> str:
        rows = self._shown()
        return html_table(self._frame, rows, len(self) - len(rows))

    @staticmethod
    def _of(frame: Frame, focal: Focal) -> "MassFunction":
        """From masses known to be valid."""
        return MassFunction._of_stored(frame, *in_one_arithmetic(focal))

    @staticmethod
    def _of_stored(frame: Frame, stored: Stored, arithmetic: Arithmetic) -> "MassFunction":
        self = object.__new__(MassFunction)
        self._frame, self._arithmetic = frame, arithmetic
        if not isinstance(stored, Packed):
            self._dict, self._arrays = stored, None
        else:
            self._dict = stored.unpack() if len(stored.values) <= _FEW else None
            self._arrays = stored
        return self

    def _on(self, frame: Frame) -> "MassFunction":
        """On the same labels in another order, or extended to further variables."""
        if frame is self._frame or frame == self._frame:
            return self
        masks = pull_back(self._focal, len(self._frame), origins(self._frame, frame))
        focal = dict(zip(masks, self._focal.values(), strict=True))
        return self._of_stored(frame, focal, self._arithmetic)

    @property
    def _focal(self) -> Focal:
        if self._dict is None:
            self._dict = self._packed.unpack()
        return self._dict

    @property
    def _packed(self) -> Packed:
        if self._arrays is None:
            require_numbers(self._focal.values() if self._arithmetic > _FLOAT else (), "an array")
            self._arrays = pack(self._focal, len(self._frame))
        return self._arrays

    @property
    def _stored(self) -> Stored:
        """The form to compute on. Arrays would lose masses below the range of floats."""
        if self._dict is None:
            return self._packed
        if self._arithmetic is _FLOAT and len(self._dict) > _FEW and self._packed.smallest >= SAFE:
            return self._packed
        return self._dict

    @property
    def _zero(self) -> Number:
        return 0.0 if self._arithmetic is _FLOAT else 0 * next(iter(self._focal.values()))

    def _mass(self, mask: int) -> Number:
        if self._dict is None and self._packed.words is None:
            return float(self._packed.values[mask])
        if self._dict is None and not mask:
            return self._total(0, 0, None)
        return self._focal.get(mask, self._zero)

    def _total(self, holding: int, within: int, meeting: int | None) -> Number:
        stored = self._stored
        if not isinstance(stored, Packed):
            return total([self._zero, *self._chosen(holding, within, meeting)])
        words, values = stored.listed
        low, high, met = to_words([holding, within, meeting or 0], stored.size).T[:, :, None]
        chosen = (words & (low | ~high) == low).all(axis=0)
        if meeting is not None:
            chosen &= (words & met).any(axis=0)
        return float(values[chosen].sum())

    def _spread(self, *, share: bool) -> list[Number]:
        stored, size = self._stored, len(self._frame)
        if not isinstance(stored, Packed):
            result = [self._zero] * size
            for mask, value in stored.items():
                part = value / mask.bit_count() if share and mask else value
                for position in positions(mask):
                    result[position] += part
            return result
        words, values = stored.listed
        if share:
            values = values / np.maximum(np.bitwise_count(words).sum(axis=0), 1)
        sums = np.zeros(size)
        for block in row_blocks(len(values), size):
            sums += values[block] @ word_membership(words[:, block], size)
        return list(sums.tolist())

    def _expressions(self) -> list[tuple[int, Number]]:
        return [(mask, as_expression(value)) for mask, value in _ordered(self._focal.items())]

    def _shown(self) -> list[tuple[int, Number]]:
        """The focal sets that a summary has room for: the heaviest, where they can be compared."""
        if self._arithmetic is Arithmetic.SYMBOLIC:
            return _ordered(self._focal.items())[:_SHOWN]
        if self._dict is not None:
            return _ordered(nlargest(_SHOWN, self._dict.items(), key=lambda item: item[1]))
        words, values = self._packed.listed
        top = np.argsort(values)[-_SHOWN:]
        return _ordered(zip(from_words(words[:, top]), values[top].tolist(), strict=True))


def _ordered(items: Iterable[tuple[int, Number]]) -> list[tuple[int, Number]]:
    return sorted(items, key=lambda item: (item[0].bit_count(), item[0]))
