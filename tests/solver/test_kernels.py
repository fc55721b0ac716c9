"""Kernels compile once, into a folder outside the installation."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from instances import instance_of, random_document

import pipeplan
from pipeplan.solver import kernel_cache
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.preparation import KERNELS
from pipeplan.solver.steiner.search.annealing import search
from pipeplan.solver.steiner.solve import Job, solve


def test_a_new_process_finds_the_kernels_in_the_cache():
    KERNELS.prepare(lambda: False)
    script = (
        "from pipeplan.solver.steiner.preparation import KERNELS as p; "
        "from pipeplan.solver.steiner.search.annealing import search; "
        "print(p.is_compiled()); p.prepare(lambda: False); "
        "print(len(search.stats.cache_hits), len(search.stats.cache_misses))"
    )

    said = subprocess.check_output([sys.executable, "-c", script], text=True)

    assert said.split() == ["True", "1", "0"]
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
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.kernels import kernel

@kernel
def double(number):
    return 2 * number

KERNELS = Kernels("tiny", lambda: double(1))
if __name__ == "__main__":
    KERNELS.load()
"""


@pytest.mark.parametrize(("pattern", "start"), [("*.nbi", 0), ("*.nbc", 600)])
def test_a_damaged_cache_is_made_again(tmp_path, pattern, start):
    (tmp_path / "tiny.py").write_text(TINY)
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": paths}
    script = "import tiny; tiny.KERNELS.prepare(lambda: False); print(tiny.double(21))"

    def run():
        command = [sys.executable, "-c", script]
        return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)

    assert run().stderr == ""
    (file,) = tmp_path.rglob(pattern)
    with file.open("r+b") as damaged:
        damaged.seek(start)
        damaged.write(bytes(512))
    again = run()
    assert (again.stdout, "made again" in again.stderr) == ("42\n", True)
    assert "Traceback" not in again.stderr
