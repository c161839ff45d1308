"""Products whose masses would leave the range of floats, with the exponents held apart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from belief.core.bitsets import Words, from_words, row_blocks, to_words
from belief.core.limits import MAX_DENSE_LABELS, check_array_size, max_listed_pairs
from belief.core.packed import Packed, Stored
from belief.core.products.pairs import Lookahead, intersections
from belief.core.products.wide_tables import shifted, wide_table_product
from belief.core.tiny import SAFE, scaled, split

__all__ = ["Wide", "narrow", "wide_intersection", "widen", "widen_samples"]

_EXPONENT_OF_ZERO = -(2**60)


class Wide(NamedTuple):
    """Masses ``mantissas * 2**exponents``, shaped (focal sets, samples)."""

    words: Words
    mantissas: NDArray[Any]
    exponents: NDArray[Any]

    def floats(self) -> NDArray[Any]:
        return shifted(self.mantissas, self.exponents)


def widen_samples(words: Words, values: NDArray[Any], exponents: Any = 0) -> Wide:
    mantissas, shifts = np.frexp(values)
    return Wide(
        words, mantissas, np.where(values > 0, shifts + np.int64(exponents), _EXPONENT_OF_ZERO)
    )


def widen(stored: Stored, size: int) -> Wide:
    if isinstance(stored, Packed):
        words, values = stored.listed
        return widen_samples(words, values[:, None])
    mantissas, exponents = zip(*map(split, stored.values()), strict=True)
    return Wide(to_words(stored, size), np.array(mantissas)[:, None], np.array(exponents)[:, None])


def narrow(wide: Wide, size: int) -> Stored:
    """One sample as a mass function, with a ``TinyFloat`` wherever a float will not do."""
    focal = wide.mantissas[:, 0] > 0
    wide = Wide(wide.words[:, focal], wide.mantissas[focal], wide.exponents[focal])
    values = wide.floats()[:, 0]
    if values.min(initial=1.0) >= SAFE:
        return Packed(size, wide.words, values)
    masses = map(scaled, wide.mantissas[:, 0].tolist(), wide.exponents[:, 0].tolist())
    return dict(zip(from_words(wide.words), masses, strict=True))


def wide_intersection(operands: Sequence[Wide], size: int, *, normalize: bool) -> Wide:
    """The product of all ``operands``; to ``normalize`` drops the empty set and rescales."""
    result, lookahead = operands[0], Lookahead(size, max_listed_pairs(size))
    for done, operand in enumerate(operands[1:], 1):
        pairs = len(result.mantissas) * len(operand.mantissas)
        if size > MAX_DENSE_LABELS and lookahead.is_due(pairs):
            lookahead.check([wide.words for wide in (result, *operands[done:])])
        result = _product(result, operand, size)
    words, mantissas, exponents = result
    if normalize:
        keep = words.any(axis=0)
        words, mantissas, exponents = words[:, keep], mantissas[keep], exponents[keep]
    exponents -= exponents.max(axis=0, initial=_EXPONENT_OF_ZERO)
    totals = shifted(mantissas, exponents).sum(axis=0)
    return widen_samples(words, mantissas / np.where(totals > 0, totals, 1), exponents)


def _product(first: Wide, second: Wide, size: int) -> Wide:
    pairs, samples = len(first.mantissas) * len(second.mantissas), first.mantissas.shape[1]
    if size <= MAX_DENSE_LABELS and pairs > min(20_000 + (size << size), max_listed_pairs(size)):
        return _in_tables(first, second, size)
    words, targets = intersections(first.words, second.words, size)
    count = words.shape[1]
    check_array_size(count, samples)
    sums, tops = np.empty((count, samples)), np.empty((count, samples), dtype=np.int64)
    for block in row_blocks(samples, pairs, 2**18):
        mantissas = first.mantissas[:, None, block] * second.mantissas[:, block]
        exponents = (first.exponents[:, None, block] + second.exponents[:, block]).ravel()
        width = mantissas.shape[2]
        cells = targets if width == 1 else (targets[:, None] * width + np.arange(width)).ravel()
        top = np.full(count * width, 2 * _EXPONENT_OF_ZERO)
        np.maximum.at(top, cells, exponents)
        terms = shifted(mantissas.ravel(), exponents - top[cells])
        sums[:, block] = np.bincount(cells, terms, len(top)).reshape(count, width)
        tops[:, block] = top.reshape(count, width)
    return widen_samples(words, sums, tops)


def _in_tables(first: Wide, second: Wide, size: int) -> Wide:
    shape, tables = (1 << size, first.mantissas.shape[1]), []
    check_array_size(*shape)
    for words, mantissas, exponents in (first, second):
        tables.append((np.zeros(shape), np.full(shape, _EXPONENT_OF_ZERO)))
        masks = words[0].view(np.int64)
        tables[-1][0][masks], tables[-1][1][masks] = mantissas, exponents
    every = np.arange(1 << size, dtype=np.uint64)[None]
    return widen_samples(every, *wide_table_product(tables[0], tables[1], size))
