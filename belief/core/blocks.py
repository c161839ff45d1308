"""Mapping a function of masses over the blocks of Dask arrays. Dask does all the scheduling."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import dask.array as da
import numpy as np

from belief.core.errors import BeliefError
from belief.core.frame import Frame
from belief.core.lazy import is_lazy
from belief.core.mass_array import MassArray, broadcast_shape
from belief.core.samples import BLOCK_ORIGIN

__all__ = ["map_rows", "map_samples"]


@dataclass(frozen=True)
class _Slot:
    """Where an array stood among the arguments; with a frame, it was a ``MassArray``."""

    index: int
    frame: Frame | None = None
    masks: tuple[int, ...] = ()


@dataclass(frozen=True)
class _Call:
    function: Callable[..., Any]
    args: Any
    options: Any

    def on(self, blocks: Any) -> Any:
        def fill(leaf: Any) -> Any:
            if not isinstance(leaf, _Slot):
                return leaf
            if leaf.frame is None:
                return blocks[leaf.index][0]
            return MassArray._of_rows(leaf.frame, leaf.masks, blocks[leaf.index])

        return self.function(*_map(fill, self.args), **_map(fill, self.options))


def map_samples(
    function: Callable[..., Any], args: Any, options: dict[str, Any], per_sample: Collection[str]
) -> Any:
    """The lazy result of ``function``: a ``MassArray``, an array, or a list or dict of arrays."""
    arrays: list[Any] = []

    def take_masses(leaf: Any) -> Any:
        if is_lazy(leaf):
            raise BeliefError("a Dask array here must be computed first: it is not per sample")
        if not isinstance(leaf, MassArray):
            return leaf
        arrays.append(da.asarray(leaf._values))
        return _Slot(len(arrays) - 1, leaf.frame, leaf._masks)

    def take_values(leaf: Any) -> Any:
        if not is_lazy(leaf) and np.ndim(leaf) == 0:
            return leaf
        arrays.append(da.asarray(leaf)[None])
        return _Slot(len(arrays) - 1)

    def take_option(name: str, value: Any) -> Any:
        if name not in per_sample:
            return _map(take_masses, value)
        return _map(take_values, value, (dict,))

    args = _map(take_masses, args)
    call = _Call(function, args, {name: take_option(name, v) for name, v in options.items()})
    shape = broadcast_shape([array.shape[1:] for array in arrays])
    # A call on no samples checks the options at once, and shows the form of the result.
    form = call.on([np.empty((len(array), 0), dtype=array.dtype) for array in arrays])
    template = _rows_of(form, form, (0,))
    axes = tuple(f"axis{axis}" for axis in range(len(shape)))
    indexed: list[Any] = []
    for number, array in enumerate(arrays):
        indexed += [array.rechunk({0: -1}), (f"rows{number}", *axes[len(axes) + 1 - array.ndim :])]
    for axis, length in zip(axes, shape, strict=True):
        indexed += [da.arange(length, chunks=-1), (axis,)]

    rows = da.blockwise(
        partial(_compute_block, call, form, len(arrays)),
        ("rows", *axes),
        *indexed,
        new_axes={"rows": len(template)},
        concatenate=True,
        meta=np.empty((0,) * (1 + len(shape)), dtype=template.dtype),
        token=function.__name__.strip("_"),
    )
    if isinstance(form, MassArray):
        return MassArray._of_rows(form.frame, form._masks, rows)
    if isinstance(form, dict):
        return dict(zip(form, rows, strict=True))
    if isinstance(form, list):
        return list(rows)
    return rows[0] if form.ndim == 1 else da.moveaxis(rows, 0, -1)


def map_rows(function: Callable[[Any], Any], array: Any, no_rows: Any) -> Any:
    """``function`` of an array with a sample to each row. ``no_rows`` shows its result's form."""
    form = function(no_rows)
    array = array.rechunk(dict.fromkeys(range(1, array.ndim), -1))
    trailing = {f"out{axis}": length for axis, length in enumerate(form.shape[1:])}
    return da.blockwise(
        partial(_compute_rows, function),
        ("sample", *trailing),
        array,
        ("sample", *(f"in{axis}" for axis in range(1, array.ndim))),
        da.arange(len(array), chunks=array.chunks[:1]),
        ("sample",),
        new_axes=trailing,
        concatenate=True,
        meta=form,
        token="predict",
    )


def _compute_rows(function: Callable[[Any], Any], rows: Any, index: Any) -> Any:
    with _numbered_from([index]):
        return function(rows)


@contextmanager
def _numbered_from(indices: Any) -> Iterator[None]:
    token = BLOCK_ORIGIN.set(tuple(int(index[0]) if len(index) else 0 for index in indices))
    try:
        yield
    finally:
        BLOCK_ORIGIN.reset(token)


def _compute_block(call: _Call, form: Any, count: int, *blocks: Any) -> Any:
    values, indices = blocks[:count], blocks[count:]
    with _numbered_from(indices):
        return _rows_of(call.on(values), form, tuple(map(len, indices)))


def _rows_of(result: Any, form: Any, shape: tuple[int, ...]) -> Any:
    """One block's result as a single array, shaped (rows, *shape) and laid out as ``form`` is."""
    if isinstance(result, MassArray):
        if result._masks == form._masks:
            return result._values
        rows = np.zeros((len(form._masks), *shape))
        row = {mask: index for index, mask in enumerate(form._masks)}
        rows[[row[mask] for mask in result._masks]] = result._values
        return rows
    if isinstance(result, dict | list):
        parts = result.values() if isinstance(result, dict) else result
        return np.stack([np.broadcast_to(part, shape) for part in parts])
    return result[None] if form.ndim == 1 else np.moveaxis(result, -1, 0)


def _map(change: Callable[[Any], Any], value: Any, into: Any = (dict, list, tuple)) -> Any:
    if type(value) not in into:
        return change(value)
    if isinstance(value, dict):
        return {key: _map(change, item, into) for key, item in value.items()}
    return type(value)(_map(change, item, into) for item in value)
