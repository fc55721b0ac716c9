"""Where compiled kernels are kept: outside the installation, in folders named by their source."""

# mypy: disable-error-code="no-untyped-call"

import contextlib
import hashlib
import inspect
import logging
import os
import pickle
import re
import sys
import tempfile
import uuid
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from pipeplan.solver.inner_calls import Numba

_COMPILERS = "pipeplan.solver.kernels", "pipeplan.solver.inner_calls", __name__
_module_digests: dict[str, str] = {}
_log = logging.getLogger(__name__)


class KernelCache(NullCache):
    """The files of one kernel. numba sets the names of the methods.

    Each has a checksum, since damaged machine code would crash or miscalculate.
    """

    def __init__(self, function: Callable[..., Any], home: Path) -> None:
        module = Path(function.__code__.co_filename).stem
        self._folder = home / f"{module}-{_module_digest(function.__globals__)}"
        self._name = function.__name__

    @property
    def cache_path(self) -> str:
        """The folder."""
        return str(self._folder)

    def load_overload(self, signature: Numba, context: Numba) -> Numba:
        """Return the kernel for some types of arguments, or None if it has to be compiled."""
        file = self._file(signature, context)
        try:
            stored = file.read_bytes()
        except FileNotFoundError:
            return None
        if stored != _with_checksum(stored[:-4]):
            _log.warning("%s is damaged, so that part of the solver is made again.", file)
            return None
        rtsys.initialize(context)  # numba's own cache would import the whole compiler here
        parts = pickle.loads(stored[:-4])  # noqa: S301  # from the user's own folder
        return CompileResult._rebuild(context, *parts)  # noqa: SLF001

    def save_overload(self, signature: Numba, compiled: Numba) -> None:
        """Store a kernel. Other processes find all of it or nothing."""
        if compiled.library.has_dynamic_globals:
            raise TypeError(f"{self._name} holds an address, which no other process could use.")
        content = _with_checksum(serialize.dumps(compiled._reduce()))  # noqa: SLF001
        self._folder.mkdir(parents=True, exist_ok=True)
        unfinished = self._folder / uuid.uuid4().hex
        unfinished.write_bytes(content)
        unfinished.replace(self._file(signature, compiled.target_context))

    def _file(self, signature: Numba, context: Numba) -> Path:
        processor = context.codegen().magic_tuple()
        return self._folder / f"{self._name}-{_digest(signature, processor)}.kernel"


def _with_checksum(content: bytes) -> bytes:
    return content + zlib.crc32(content).to_bytes(4)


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
    """Digest every file that has kernels, their tuples or their groups."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    takes_part = re.compile(rb"solver\.(kernels|compilation)|numba|NamedTuple")
    return _digest(*filter(takes_part.search, sources))


def _module_digest(names: dict[str, Any]) -> str:
    """Digest a module with all that its kernels may take from others.

    Those are the functions that they call, the tuples that they take and the constants that they
    read.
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
