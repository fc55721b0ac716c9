"""Compile hot loops with numba, once, into a cache folder outside the installation."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from pipeplan.solver.inner_calls import KernelCompiler, register
from pipeplan.solver.kernel_cache import KernelCache, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Records = Any  # a structured array, whose fields numba reads as attributes


def kernel(function: Function) -> Function:
    """Compile a function for Python to call, beside other threads."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = _njit(**options, pipeline_class=KernelCompiler)(function)
    if home := cache_folder():
        compiled._cache = KernelCache(function, home)  # noqa: SLF001
    return cast("Function", compiled)


def inner(function: Function) -> Function:
    """Compile a function that makes no arrays, for kernels to call. It is cached with them."""
    # Counting references to arrays would take most of the time of a small function.
    register(function, _nrt=False, error_model="numpy")
    return function


def allocating(function: Function) -> Function:
    """Like `inner`, for a function that makes arrays."""
    register(function, _nrt=True, error_model="numpy")
    return function


def record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[np.void]:
    """Return the type of a record with some whole and some real fields."""
    fields = [(name, np.float64) for name in real] + [(name, np.int32) for name in whole]
    return np.dtype(fields, align=True)


_njit: Any = numba.njit
