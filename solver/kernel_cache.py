"""Where compiled kernels are kept: outside the installation, in folders named by their source."""

import contextlib
import hashlib
import inspect
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, Self

import numba
import numpy as np
import platformdirs

folders_in_use: set[Path] = set()  # by the kernels that this process has imported

_COMPILERS = "pipeplan.solver.kernels", "pipeplan.solver.inner_calls"
_module_digests: dict[str, str] = {}


class Locator:
    """Tells numba where one kernel is kept. numba sets the names of the methods."""

    def __init__(self, folder: Path, file: str, line: int) -> None:
        self._folder, self._line = folder, line
        self._py_file = file  # numba reads it for its warnings

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self | None:
        """Return the place of a kernel, or None if nowhere can be written."""
        if not (home := cache_folder()):
            return None
        folder = home / f"{Path(file).stem}-{_module_digest(function.__globals__)}"
        folders_in_use.add(folder)
        return cls(folder, file, function.__code__.co_firstlineno)

    def ensure_cache_path(self) -> None:
        """Make the folder."""
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        """Return the folder."""
        return str(self._folder)

    def get_source_stamp(self) -> str:
        """Return what tells one version of the source from another."""
        return self._folder.name

    def get_disambiguator(self) -> str:
        """Return what tells apart functions of one name."""
        return str(self._line)


@cache
def cache_folder() -> Path | None:
    """Return the folder for this Python and numba, or None if nowhere can be written."""
    for home in _homes():
        folder = home / f"kernels-{_digest(sys.version, numba.__version__)}"
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def sources_digest() -> str:
    """Digest every file that has kernels or their tuples."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return _digest(
        *(each for each in sources if re.search(rb"solver\.kernels|numba|NamedTuple", each))
    )


def _module_digest(names: dict[str, Any]) -> str:
    """Digest a module with all that its kernels may take from others.

    numba notices a change in a kernel's own file, but not in the functions that it calls, the
    tuples that it takes or the constants that it reads.
    """
    module = getattr(names["__spec__"], "name", names["__name__"])  # also when run as a program
    if module not in _module_digests:
        parts: list[object] = [module, Path(names["__file__"]).read_bytes()]
        for value in names.values():
            if isinstance(value, int | float | np.dtype):
                parts.append(value)
            elif (other := _compiled_from(value)) and other != module:
                parts.append(_module_digest(vars(sys.modules[other])))
        _module_digests[module] = _digest(*parts)
    return _module_digests[module]


def _compiled_from(value: object) -> str | None:
    """Name the module of a compiled function, of a decorator that compiles, or of a named tuple."""
    module: str = getattr(value, "__module__", "")
    is_tuple = inspect.isclass(value) and issubclass(value, tuple)
    takes_part = is_tuple or hasattr(value, "py_func") or module in _COMPILERS
    return module if takes_part and module.startswith("pipeplan.") else None


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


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
