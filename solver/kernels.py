"""Compile hot loops with numba, once, into a cache folder outside the installation."""

import contextlib
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])
Records = Any  # a structured array, whose fields numba reads as attributes

# Counting references to a tuple of many arrays would take most of the time of a small function.
_LEAN = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function for Python to call, beside other threads."""
    config: Any = numba.config
    folder, theirs = cache_folder(), config.CACHE_DIR
    config.CACHE_DIR = str(folder)  # numba reads it only now
    try:
        options = {"cache": bool(folder), "nogil": True, "error_model": "numpy"}
        return cast("Function", _njit(**options, no_cfunc_wrapper=True)(function))
    finally:
        config.CACHE_DIR = theirs


def inner(function: Function) -> Function:
    """Compile a function that makes no arrays, for kernels to call. It is cached with them."""
    return cast("Function", _njit(**_LEAN, no_cpython_wrapper=True)(function))


def allocating(function: Function) -> Function:
    """Like `inner`, for a function that makes arrays."""
    options = _LEAN | {"_nrt": True}
    return cast("Function", _njit(**options, no_cpython_wrapper=True)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a function that is small or has one caller."""
    return cast("Function", _njit(**_LEAN, no_cpython_wrapper=True, forceinline=True)(function))


def record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[np.void]:
    """Return the type of a record with some whole and some real fields."""
    fields = [(name, np.float64) for name in real] + [(name, np.int32) for name in whole]
    return np.dtype(fields, align=True)


@cache
def cache_folder() -> Path | None:
    """Return a folder for these very kernels, or None if nowhere can be written.

    numba notices a change in a kernel's own file, but not in the functions that it calls or the
    tuples that it takes.
    """
    sources = [
        (str(path), path.stat().st_mtime, content)
        for path in sorted(Path(__file__).parent.rglob("*.py"))
        if re.search(rb"solver\.kernels|NamedTuple", content := path.read_bytes())
    ]
    digest = hashlib.sha256(repr((sys.version, numba.__version__, sources)).encode())
    for home in _homes():
        folder = home / f"kernels-{digest.hexdigest()[:16]}"
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield platformdirs.user_cache_path("pipeplan")
    if sys.platform != "win32":
        # The cache holds code, so a folder that anybody else could have made or can write is out.
        with contextlib.suppress(OSError):
            private = Path(tempfile.gettempdir(), f"pipeplan-cache-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            if (found := private.lstat()).st_uid == os.getuid() and not found.st_mode & 0o077:
                yield private


_njit: Any = numba.njit
