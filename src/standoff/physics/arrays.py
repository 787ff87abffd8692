"""Array types, and the decorators that compile loops over them."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Real = float | Floats

_Function = TypeVar("_Function", bound=Callable[..., Any])

prange: Callable[[int], Iterable[int]] = numba.prange


def kernel(function: _Function) -> _Function:
    """Compile a loop and cache it on disk. Division by zero follows NumPy."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def parallel_kernel(function: _Function) -> _Function:
    """As `kernel`, with each `prange` spread over the cores."""
    return cast(_Function, numba.njit(cache=True, parallel=True, error_model="numpy")(function))
