"""Kernels compile once, into a folder outside the installation."""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from instances import instance_of, random_document

import pipeplan
from pipeplan.solver import compilation, kernel_cache
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.preparation import KERNELS
from pipeplan.solver.steiner.search.annealing import search
from pipeplan.solver.steiner.solve import Job, solve

LOAD_IN_TWO_STEPS = """
import gc
from pipeplan.solver.steiner.preparation import KERNELS, USUAL_KERNELS
from pipeplan.solver.steiner import solve

kernels = [each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher"]
kernels = [each for each in kernels if each.__module__.startswith("pipeplan")]
print(KERNELS.is_compiled())
for some in USUAL_KERNELS, KERNELS:
    some.prepare(lambda: False)
    print(*(f"{each.__module__}.{each.__name__}" for each in kernels if not each.signatures))
print(sum(len(each.stats.cache_misses) for each in kernels))
"""


def test_a_new_process_finds_every_kernel_in_the_cache_and_loads_no_more_than_asked():
    """One that no group calls would be compiled in the middle of somebody's time limit."""
    KERNELS.prepare(lambda: False)

    said = subprocess.check_output([sys.executable, "-c", LOAD_IN_TWO_STEPS], text=True)

    compiled, not_usual, never_loaded, misses = said.splitlines()
    assert (compiled, never_loaded, misses) == ("True", "", "0")
    assert "pipeplan.solver.steiner.single.reductions._visit_some" in not_usual.split()
    assert Path(pipeplan.__file__).parent not in Path(search.stats.cache_path).parents


@pytest.mark.usefixtures("short_steps")
def test_no_instance_needs_a_kernel_compiled_again():
    """An array of another type or layout would, in the middle of somebody's time limit."""
    for seed in range(40):
        solve(Job(instance_of(random_document(seed)), Settings(engine="search", work_limit=30)))

    modules = [module for name, module in sys.modules.items() if name.startswith("pipeplan.solver")]
    called_by_python = [
        each
        for module in modules
        for each in vars(module).values()
        if getattr(each, "targetoptions", {}).get("nogil")
    ]
    assert search in called_by_python
    assert [each for each in called_by_python if len(each.signatures) > 1] == []


@pytest.mark.skipif(sys.platform != "linux", reason="the folders are those of Linux")
@pytest.mark.parametrize(("mode", "used"), [(0o700, True), (0o777, False)])
def test_with_no_cache_folder_only_a_private_temporary_one_will_do(
    tmp_path, monkeypatch, mode, used
):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))  # nothing can be made in a file
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    private = tmp_path / f"pipeplan-cache-{os.getuid()}"
    private.mkdir()
    private.chmod(mode)

    folder = kernel_cache.cache_folder.__wrapped__()

    assert (folder and folder.parent) == (private if used else None)


TINY = """
from typing import NamedTuple
import numpy as np
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.kernels import inner, kernel

Wide = NamedTuple("Wide", [(name, np.ndarray) for name in "abcdefg"])

@inner
def _add(wide, times):
    wide.g[0] += times * wide.a[0]

@kernel
def add_thrice(wide):
    _add(wide, 1)
    _add(wide, np.int32(2))
    return wide.g[0]

def _only():
    return add_thrice(Wide(*np.arange(10.0, 17.0)[:, None]))

KERNELS = Kernels("tiny", _only)
if __name__ == "__main__":
    KERNELS.main()
"""


def test_a_kernel_is_compiled_by_another_process_and_made_again_if_damaged(tmp_path):
    (tmp_path / "tiny.py").write_text(TINY)
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": paths}
    script = (
        "import tiny; tiny.KERNELS.prepare(lambda: False); "
        "print(tiny._only(), len(tiny.add_thrice.stats.cache_misses))"
    )

    def run():
        command = [sys.executable, "-c", script]
        return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)

    first = run()
    assert (first.stdout, first.stderr) == ("46.0 0\n", "")  # 16 + 3 * 10
    (file,) = tmp_path.rglob("*.kernel")
    with file.open("r+b") as damaged:
        damaged.seek(600)
        damaged.write(bytes(512))
    again = run()
    assert (again.stdout, "made again" in again.stderr) == ("46.0 1\n", True)
    assert "Traceback" not in again.stderr


@pytest.fixture
def cold(tmp_path, monkeypatch):
    """Two groups that nobody has compiled, and helpers that last until they are stopped."""
    helpers, folder = [], tmp_path / "cache"
    folder.mkdir()

    def run(command, _folder, _on_line, must_stop):
        helpers.append(command[command.index("-m") + 1 :])
        while not must_stop():
            time.sleep(0.01)

    def _one():
        pass

    def _other():
        raise ZeroDivisionError

    monkeypatch.setattr(compilation, "cache_folder", lambda: folder)
    monkeypatch.setattr(compilation.process, "run", run)
    monkeypatch.setattr(Settings, "cores", 8)
    return Kernels("two", _one, _other), helpers, _other


def test_workers_share_one_compilation_and_each_waits_only_for_its_own_groups(cold):
    kernels, helpers, other = cold
    stop, some = threading.Event(), kernels.without(other)
    first = threading.Thread(target=kernels.prepare, args=[stop.is_set], daemon=True)
    second = threading.Thread(target=some.compile_to_cache, daemon=True)
    assert not kernels.is_compiling()
    first.start()
    while len(helpers) < 2:
        time.sleep(0.01)
    second.start()
    assert some.is_compiling()

    some.load()  # as a helper would
    second.join()
    assert (some.is_compiling(), kernels.is_compiling()) == (False, True)
    stop.set()
    first.join()

    assert helpers == [["two", "_one", "_other"]] * 2  # one for each group, though 8 could run
    assert (kernels.is_compiling(), kernels.is_compiled()) == (False, False)


def test_if_the_helpers_fail_the_solve_raises_the_error_and_keeps_the_cache(cold, monkeypatch):
    kernels, _, other = cold
    monkeypatch.setattr(compilation.process, "run", lambda *_: 1)

    with pytest.raises(ZeroDivisionError):
        kernels.prepare(lambda: False)

    monkeypatch.setattr(compilation, "_loaded", set())  # as in a new process
    assert (kernels.without(other).is_compiled(), kernels.is_compiled()) == (True, False)
