"""Array types, and the decorators that compile loops over them."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complexfloating[Any, Any]]
Real = float | Floats

_Function = TypeVar("_Function", bound=Callable[..., Any])

prange: Callable[[int], Iterable[int]] = numba.prange


def kernel(function: _Function) -> _Function:
    """Compile a loop and cache it on disk. Division by zero follows NumPy."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def vector_kernel(function: _Function) -> _Function:
    """As `kernel`, for loops on finite numbers that the compiler may reorder and run several at a time."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=True)(function))


def parallel_kernel(function: _Function) -> _Function:
    """As `kernel`, with each `prange` spread over the cores."""
    return cast(_Function, numba.njit(cache=True, parallel=True, error_model="numpy")(function))


def bisect(holds: Callable[[Floats], Bools], good: Real, bad: Real, steps: int = 50) -> Floats:
    """Where a condition stops holding, for many intervals at once. The result is on the good side."""
    inside, outside = np.asarray(good, float), np.asarray(bad, float)
    for _ in range(steps):
        middle = np.asarray((inside + outside) / 2)
        fine = holds(middle)
        inside, outside = np.where(fine, middle, inside), np.where(fine, outside, middle)
    return inside
