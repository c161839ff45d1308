"""When and how numba is used.

Kernels live in modules of their own, which callers import only once ``worth_compiling`` says so.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

__all__ = ["kernel", "worth_compiling"]

Function = TypeVar("Function", bound=Callable[..., Any])

# About what it costs to import numba and load a cached kernel.
LOAD_SECONDS = 0.25
# Shorter jobs never add up to a load, so that a loop over small inputs does not stall midway.
SMALL_SECONDS = 2e-4

_seconds_without_kernel: dict[str, float] = {}


def worth_compiling(job: str, seconds: float) -> bool:
    """Whether to run ``job`` compiled, given the ``seconds`` it would take in plain NumPy.

    True once such jobs have together cost as much as loading their kernel.
    """
    spent = _seconds_without_kernel.get(job, 0.0)
    if spent < LOAD_SECONDS and seconds >= SMALL_SECONDS:
        spent = _seconds_without_kernel[job] = spent + seconds
    return spent >= LOAD_SECONDS


def kernel(function: Function) -> Function:
    """Compile ``function`` on its first call, caching the code where there is a place to."""
    import numba

    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # a read-only install with no writable cache folder
        return cast(Function, numba.njit(**options)(function))
