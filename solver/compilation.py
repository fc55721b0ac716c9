"""Get a solver's kernels ready before its clock starts."""

import contextlib
import json
import logging
import os
import sys
import threading
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path

from filelock import FileLock, Timeout

from pipeplan.solver.kernel_cache import cache_folder, folders_in_use, sources_digest
from pipeplan.solver.mip import process

NOTICE = "Preparing the solver for this computer. It takes a minute or two, the first time only."
AGAIN = "It is made again, which takes a minute or two."

_log = logging.getLogger(__name__)


class Kernels:
    """Those that a function calls. Its module, run as a program, must `load` them."""

    def __init__(self, module: str, call_all: Callable[[], None]) -> None:
        self._module, self._call_all = module, call_all
        self._mark = f"{Path(call_all.__code__.co_filename).parent.name}-{sources_digest()}-ready"
        self._compiling, self._loaded = threading.Lock(), False

    def is_compiled(self) -> bool:
        """Tell whether the kernels are in the cache, or in this process."""
        folder = cache_folder()
        return self._loaded or bool(folder and (folder / self._mark).exists())

    def is_compiling(self) -> bool:
        """Tell whether this process is waiting for the cache to be filled."""
        return self._compiling.locked() and not self.is_compiled()

    def compile_to_cache(self, must_stop: Callable[[], bool] = lambda: False) -> None:
        """Fill the cache from another process, which can be stopped where a thread cannot.

        If that fails, the first solve compiles for itself, and so raises the error.
        """
        with self._compiling:
            while (folder := cache_folder()) and not self.is_compiled() and not must_stop():
                turn = FileLock(folder / f"{self._mark}.lock")  # one worker compiles for them all
                with contextlib.suppress(Timeout), turn.acquire(timeout=0.1):
                    if not self.is_compiled():
                        command = [sys.executable, "-P", "-m", self._module]
                        process.run(command, Path.cwd(), lambda _: None, must_stop)
                    return

    def prepare(self, must_stop: Callable[[], bool]) -> None:
        """Compile the kernels if need be, and load them. A damaged cache is made anew."""
        try:
            self._compile_and_load(must_stop)
        except Exception as error:  # a damaged pickle can raise anything
            if not (folder := cache_folder()):
                raise
            _log.warning("The solver's cache in %s cannot be used (%r). %s", folder, error, AGAIN)
            for path in [*folder.glob("*-ready"), *_cached_files("*.nb[ci]")]:
                path.unlink(missing_ok=True)
            self._compile_and_load(must_stop)

    def _compile_and_load(self, must_stop: Callable[[], bool]) -> None:
        self.compile_to_cache(must_stop)
        if not must_stop():
            self.load()

    def load(self) -> None:
        """Bring the kernels into this process, from the cache if they are there."""
        if self._loaded:
            return
        folder = cache_folder()
        mark = folder and folder / self._mark
        # Damage within machine code would pass the unpickling, and crash or miscalculate.
        if mark and mark.exists():
            then = json.loads(mark.read_bytes())
            if then != _checksums(mark.parent / name for name in then):
                raise ValueError("a file has changed")
        self._call_all()
        self._loaded = True
        if mark and not mark.exists():
            unfinished = mark.with_suffix(f".{os.getpid()}")
            unfinished.write_text(json.dumps(_checksums(_cached_files("*.nbc"))))
            unfinished.replace(mark)


def _cached_files(pattern: str) -> list[Path]:
    return [path for folder in folders_in_use for path in folder.glob(pattern)]


def _checksums(files: Iterable[Path]) -> dict[str, int]:
    return {f"{path.parent.name}/{path.name}": zlib.crc32(path.read_bytes()) for path in files}
