"""Array types, and the decorators that compile loops over them."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from standoff.physics.source_stamp import source_stamp

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complexfloating[Any, Any]]
Real = float | Floats

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(function: _Function, fastmath: bool) -> _Function:
    # Numba names a cached kernel after its function, and checks only that function's own file. With the
    # stamp in the name, a kernel is never loaded after a change to anything that was compiled into it.
    function.__qualname__ += f"_{source_stamp(function.__module__)}"
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath, no_cfunc_wrapper=True)(function)
    try:
        if not numba.config.DISABLE_JIT:
            compiled.enable_caching()
    except RuntimeError:
        _warn_of_no_cache()
    return cast(_Function, compiled)


@cache
def _warn_of_no_cache() -> None:
    """Numba tries the package's folder and then the user's cache. A container under another user has neither."""
    logging.getLogger("standoff").warning(
        "Warning: compiled kernels cannot be kept, so every run compiles them again. "
        "Set NUMBA_CACHE_DIR to a folder that you may write to."
    )


def kernel(function: _Function) -> _Function:
    """Compile a loop and cache it on disk. Division by zero follows NumPy."""
    return _compiled(function, fastmath=False)


def vector_kernel(function: _Function) -> _Function:
    """As `kernel`, for loops on finite numbers that the compiler may reorder and run several at a time."""
    return _compiled(function, fastmath=True)


def kernel_part(function: _Function) -> _Function:
    """For what only kernels call. It is compiled into them, which is quicker, and stays plain Python otherwise.

    It borrows its arrays: counting references to them took a third of a ghost search. So it can neither make an
    array nor return one.
    """
    return _part(function, fastmath=False, makes_arrays=False)


def vector_part(function: _Function) -> _Function:
    """The same, as a `vector_kernel`."""
    return _part(function, fastmath=True, makes_arrays=False)


def allocating_part(function: _Function) -> _Function:
    """A `kernel_part` that makes arrays."""
    return _part(function, fastmath=False, makes_arrays=True)


def allocating_vector_part(function: _Function) -> _Function:
    """A `vector_part` that makes arrays."""
    return _part(function, fastmath=True, makes_arrays=True)


def _part(function: _Function, fastmath: bool, makes_arrays: bool) -> _Function:
    return cast(
        _Function, register_jitable(error_model="numpy", fastmath=fastmath, _nrt=makes_arrays)(function)
    )
