"""Sums over subsets or supersets of every set, and their Möbius inverses.

Each acts on the last axis, which holds 2^K values by bitmask, in O(K 2^K) and returns a new array.
Arrays of objects (fractions, expressions) stay exact.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from belief.core.jit import worth_compiling

__all__ = ["butterfly", "subset_moebius", "subset_sum", "superset_moebius", "superset_sum"]

_BITS_PER_MATRIX = 4


def subset_sum(values: NDArray[Any]) -> NDArray[Any]:
    """g(A) = Σ f(B) over B ⊆ A."""
    return _transform(values, 1.0, supersets=False)


def subset_moebius(values: NDArray[Any]) -> NDArray[Any]:
    return _transform(values, -1.0, supersets=False)


def superset_sum(values: NDArray[Any]) -> NDArray[Any]:
    """g(A) = Σ f(B) over B ⊇ A."""
    return _transform(values, 1.0, supersets=True)


def superset_moebius(values: NDArray[Any]) -> NDArray[Any]:
    return _transform(values, -1.0, supersets=True)


def butterfly(values: NDArray[Any], operation: np.ufunc, *, supersets: bool) -> NDArray[Any]:
    """The same transforms for any number type, and with products in place of sums."""
    result = values.copy(order="C")
    for bit in range(values.shape[-1].bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << bit)
        target, source = (halves[:, 0], halves[:, 1]) if supersets else (halves[:, 1], halves[:, 0])
        operation(target, source, out=target)
    return result


def _transform(values: NDArray[Any], sign: float, *, supersets: bool) -> NDArray[Any]:
    size = values.shape[-1].bit_length() - 1
    if values.dtype == object or size == 0:
        return butterfly(values, np.add if sign > 0 else np.subtract, supersets=supersets)
    values = np.ascontiguousarray(values, dtype=float)
    if size > 2 * _BITS_PER_MATRIX and worth_compiling("transform", 4e-10 * size * values.size):
        from belief.core.kernels import transform

        return transform(values, size, sign, supersets)
    # Several bits at a time as one small matrix product, so that BLAS does the vectorising.
    result, spare = np.empty_like(values), None
    bits = min(size, _BITS_PER_MATRIX)
    rows = (-1, 1 << bits)
    np.matmul(values.reshape(rows), _matrix(bits, sign, not supersets), out=result.reshape(rows))
    for done in range(bits, size, _BITS_PER_MATRIX):
        bits = min(size - done, _BITS_PER_MATRIX)
        shape = (-1, 1 << bits, 1 << done)
        spare, result = result, np.empty_like(values) if spare is None else spare
        np.matmul(_matrix(bits, sign, supersets), spare.reshape(shape), out=result.reshape(shape))
    return result


@cache
def _matrix(bits: int, sign: float, supersets: bool) -> NDArray[Any]:
    one_bit = np.array([[1.0, sign], [0.0, 1.0]] if supersets else [[1.0, 0.0], [sign, 1.0]])
    return one_bit if bits == 1 else np.kron(one_bit, _matrix(bits - 1, sign, supersets))
