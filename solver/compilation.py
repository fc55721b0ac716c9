"""Get a solver's kernels ready before its clock starts."""

import contextlib
import gc
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from pipeplan.solver.kernel_cache import cache_folder, sources_digest
from pipeplan.solver.mip import process
from pipeplan.solver.settings import Settings

NOTICE = (
    "Preparing the solver for this computer. It takes up to half a minute, the first time only."
)
POLL_S = 0.05

Group = Callable[[], None]  # calls some kernels, and few or none of another group's

_loaded: set[Group] = set()


class Kernels:
    """Groups of kernels, each of which one process compiles. The slowest should come first.

    Their module, run as a program, must call `main`.
    """

    def __init__(self, module: str, *groups: Group) -> None:
        self._module, self._groups = module, groups

    def without(self, *groups: Group) -> "Kernels":
        """Return the rest."""
        return Kernels(self._module, *(each for each in self._groups if each not in groups))

    def is_compiled(self) -> bool:
        """Tell whether the kernels are in the cache, or in this process."""
        return not self._missing()

    def is_compiling(self) -> bool:
        """Tell whether any process is filling the cache with some that are missing."""
        if self.is_compiled() or not (folder := cache_folder()):
            return False
        with contextlib.suppress(Timeout), self._turn(folder).acquire(blocking=False):
            return False
        return True

    def prepare(self, must_stop: Callable[[], bool]) -> None:
        """Compile the kernels if need be, and load them."""
        self.compile_to_cache(must_stop)
        if not must_stop():
            self.load()

    def compile_to_cache(self, must_stop: Callable[[], bool] = lambda: False) -> None:
        """Fill the cache on every core, by processes, which can be stopped where threads cannot.

        If that fails, `load` compiles for itself, and so raises the error.
        """
        while (folder := cache_folder()) and not self.is_compiled() and not must_stop():
            # One worker has them compiled for all.
            with contextlib.suppress(Timeout), self._turn(folder).acquire(timeout=POLL_S):
                names = [group.__name__ for group in self._missing()]
                command = [sys.executable, "-P", "-m", self._module, *names]
                _run_at_once([command] * min(len(names), Settings().cores), must_stop)
                return

    def load(self) -> None:
        """Bring the kernels into this process, from the cache if they are there."""
        for group in self._groups:
            _load(group)

    def main(self) -> None:
        """Compile those of the groups named on the command line that no other process has taken."""
        gc.set_threshold(50_000)  # or collecting garbage takes a tenth of the time of compiling
        if not (names := sys.argv[1:]):
            self.load()
        for group in self._groups:
            if group.__name__ in names and (mark := _mark(group)):
                with contextlib.suppress(Timeout), FileLock(f"{mark}.lock", timeout=0):
                    if not mark.exists():
                        _load(group)
        gc.freeze()  # or whoever waits would wait for a last, useless collection too

    def _missing(self) -> list[Group]:
        return [
            group
            for group in self._groups
            if group not in _loaded and not ((mark := _mark(group)) and mark.exists())
        ]

    def _turn(self, folder: Path) -> FileLock:
        return FileLock(folder / f"{self._module}-{sources_digest()}.lock")


def _load(group: Group) -> None:
    if group not in _loaded:
        group()
        _loaded.add(group)
        if (mark := _mark(group)) and not mark.exists():
            mark.parent.mkdir(parents=True, exist_ok=True)  # it may be deleted at any time
            mark.touch()


def _mark(group: Group) -> Path | None:
    """Return the file that says that a group is in the cache."""
    name = f"{Path(group.__code__.co_filename).parent.name}{group.__name__}-{sources_digest()}"
    return (folder := cache_folder()) and folder / f"{name}.ready"


def _run_at_once(commands: Sequence[list[str]], must_stop: Callable[[], bool]) -> None:
    """Run some programs until they end, or `must_stop` says so or raises."""
    halt = threading.Event()
    rest = Path.cwd(), lambda _: None, halt.is_set
    threads = [
        threading.Thread(target=process.run, args=(command, *rest), daemon=True)
        for command in commands
    ]
    for thread in threads:
        thread.start()
    try:
        while any(thread.is_alive() for thread in threads) and not must_stop():
            time.sleep(POLL_S)
    finally:
        halt.set()
        for thread in threads:
            thread.join()
