"""Get a solver's kernels ready before its clock starts."""

import contextlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout

from pipeplan.solver.kernels import cache_folder
from pipeplan.solver.mip import process

NOTICE = "Preparing the solver for this computer. It takes a minute or two, the first time only."


class Kernels:
    """Those that a function calls. Its module, run as a program, must `load` them."""

    def __init__(self, module: str, call_all: Callable[[], None]) -> None:
        self._module, self._call_all = module, call_all
        self._mark = f"{Path(call_all.__code__.co_filename).parent.name}-ready"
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
        """Compile the kernels if need be, and load them."""
        self.compile_to_cache(must_stop)
        if not must_stop():
            self.load()

    def load(self) -> None:
        """Bring the kernels into this process, from the cache if they are there."""
        if not self._loaded:
            self._call_all()
            self._loaded = True
            if folder := cache_folder():
                (folder / self._mark).touch()
