"""Get the kernels ready before a solve's clock starts. Run as a module, it compiles them."""

import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.kernels import cache_folder
from pipeplan.solver.mip import process
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.graph import directed
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.portfolio import search_and_bound
from pipeplan.solver.steiner.reachability import reachable_part
from pipeplan.solver.steiner.separation import FlowSeparator
from pipeplan.solver.steiner.single.framework import load_kernels
from pipeplan.solver.steiner.tactics import Tactics

NOTICE = "Preparing the solver for this computer. It takes a minute or two, the first time only."

_compiling = threading.Lock()


def is_compiled() -> bool:
    """Tell whether the kernels are in the cache, or in this process."""
    folder = cache_folder()
    return bool(_load.cache_info().currsize or (folder and (folder / "ready").exists()))


def is_compiling() -> bool:
    """Tell whether this process is waiting for the cache to be filled."""
    return _compiling.locked() and not is_compiled()


def compile_to_cache(must_stop: Callable[[], bool] = lambda: False) -> None:
    """Fill the cache from another process, which can be stopped where a thread cannot.

    If that fails, the first solve compiles for itself, and so raises the error.
    """
    with _compiling:
        if cache_folder() and not is_compiled() and not must_stop():
            command = [sys.executable, "-P", "-m", __name__]
            process.run(command, Path.cwd(), lambda _: None, must_stop)


def prepare(must_stop: Callable[[], bool]) -> None:
    """Compile the kernels if need be, and load them."""
    compile_to_cache(must_stop)
    if not must_stop():
        _load()


@cache
def _load() -> None:
    """Call every kernel, by solving a source with one town."""
    instance = Instance(
        node_ids=("source", "town"),
        revenue=np.array([[0.0], [2.0]]),
        existing=np.array([True, False]),
        can_start=np.array([True, True]),
        node_required_by=np.zeros(2, np.int64),
        link_ids=("link",),
        ends=np.array([[0, 1]]),
        length=np.ones(1),
        cost=np.ones((1, 1)),
        spend=np.ones((1, 1)),
        link_required_by=np.zeros(1, np.int64),
        length_limits=np.ones(1),
    )
    settings = Settings(engine="search", work_limit=8)
    graph = reachable_part(directed(instance))
    search_and_bound(graph, Incumbent(instance), settings, Clock(settings))
    FlowSeparator(graph, Tactics(), Clock(settings)).cuts(np.ones((1, 1)))
    load_kernels(Clock(settings))
    if folder := cache_folder():
        (folder / "ready").touch()


if __name__ == "__main__":
    _load()
