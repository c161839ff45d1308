"""The array form of a mass function in floats, in which large inputs and results stay."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.core.arithmetic import Focal
from belief.core.bitsets import Words, from_words, to_words

__all__ = ["Packed", "Stored", "complement", "pack", "smallest_positive"]


@dataclass(eq=False)
class Packed:
    """Positive masses beside their bitmasks; or, with no ``words``, a table of all 2^K masses."""

    size: int
    words: Words | None
    values: NDArray[Any]

    @cached_property
    def listed(self) -> tuple[Words, NDArray[Any]]:
        """The bitmasks and masses of the focal sets alone."""
        if self.words is not None:
            return self.words, self.values
        masks = np.flatnonzero(self.values > 0)
        return masks.view(np.uint64)[None], self.values[masks]

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(self.values > 0)) if self.words is None else len(self.values)

    @cached_property
    def smallest(self) -> float:
        if self.words is None:
            return smallest_positive(self.values)
        return float(self.values.min(initial=1.0))

    def __len__(self) -> int:
        return self.count

    def table(self) -> NDArray[Any]:
        """All 2^K masses; not a copy, so not to be written to."""
        if self.words is None:
            return self.values
        table = np.zeros(1 << self.size)
        table[self.words[0].view(np.int64)] = self.values
        return table

    def unpack(self) -> Focal:
        words, values = self.listed
        return dict(zip(from_words(words), values.tolist(), strict=True))


Stored = Focal | Packed


def pack(stored: Stored, size: int) -> Packed:
    if isinstance(stored, Packed):
        return stored
    return Packed(size, to_words(stored, size), np.fromiter(stored.values(), float, len(stored)))


def complement(stored: Stored, size: int) -> Stored:
    """The same masses on the complements of the focal sets."""
    full = (1 << size) - 1
    if not isinstance(stored, Packed):
        return {full ^ mask: value for mask, value in stored.items()}
    if stored.words is None:
        return Packed(size, None, stored.values[::-1].copy())
    return Packed(size, stored.words ^ to_words([full], size), stored.values)


def smallest_positive(values: NDArray[Any]) -> float:
    smallest = values.min(initial=1.0)
    if smallest > 0:
        return float(smallest)
    # Positive floats order like their bit patterns, and subtracting 1 sends zero to the top.
    below = (values.view(np.uint64) - np.uint64(1)).min(initial=np.float64(1).view(np.uint64))
    return float((below + np.uint64(1)).view(np.float64))
