"""Compile hot loops with numba, once, into a cache folder outside the installation."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from pipeplan.solver.inner_calls import KernelCompiler, register
from pipeplan.solver.kernel_cache import Locator, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Records = Any  # a structured array, whose fields numba reads as attributes


def kernel(function: Function) -> Function:
    """Compile a function for Python to call, beside other threads."""
    config: Any = numba.config
    theirs = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = f"{Locator.__module__}.Locator"  # numba reads it only now
    try:
        options = {"cache": bool(cache_folder()), "nogil": True, "error_model": "numpy"}
        compiling = _njit(**options, no_cfunc_wrapper=True, pipeline_class=KernelCompiler)
        return cast("Function", compiling(function))
    finally:
        config.CACHE_LOCATOR_CLASSES = theirs


def inner(function: Function) -> Function:
    """Compile a function that makes no arrays, for kernels to call. It is cached with them."""
    # Counting references to arrays would take most of the time of a small function.
    register(function, _nrt=False, error_model="numpy")
    return function


def allocating(function: Function) -> Function:
    """Like `inner`, for a function that makes arrays."""
    register(function, _nrt=True, error_model="numpy")
    return function


inline = inner


def record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[np.void]:
    """Return the type of a record with some whole and some real fields."""
    fields = [(name, np.float64) for name in real] + [(name, np.int32) for name in whole]
    return np.dtype(fields, align=True)


_njit: Any = numba.njit
