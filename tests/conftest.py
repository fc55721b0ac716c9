"""No test sees the user's own workspace, or another test's. Few need a worker process."""

import contextlib
import gc
import sys
import tempfile
from pathlib import Path

import pytest

from pipeplan.cli.commands import main
from pipeplan.core.batch.pool import Here
from pipeplan.solver.steiner.search import runs


class InPlaceOfWorkers(Here):
    """A worker takes seconds to start, and has tests of its own."""

    def __init__(self, *_):
        pass

    def run(self, work, tasks, stop, _on_news=None):
        return super().run(work, tasks, stop)


# They start processes, write every file of a plan, solve many scenarios or search exhaustively.
SLOW = (
    "core/batch",
    "core/report",
    "core/studies",
    "core/workspace",
    "solver/test_kernels",
    "solver/steiner/test_exhaustive",
)


def pytest_configure():
    gc.set_threshold(50_000)  # at the usual 700, collecting takes a twentieth of the time


def pytest_itemcollected(item):
    if item.path.relative_to(Path(__file__).parent).as_posix().startswith(SLOW):
        item.add_marker("slow")


def pytest_collection_finish():
    gc.freeze()  # or every full collection would scan the libraries and thousands of tests


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    # `mktemp` would list all the earlier folders, to number this one.
    homes = tmp_path_factory.getbasetemp() / "homes"
    homes.mkdir(exist_ok=True)
    folder = Path(tempfile.mkdtemp(dir=homes))
    monkeypatch.setenv("PIPEPLAN_HOME", str(folder))
    monkeypatch.delenv("PIPEPLAN_SCHEDULER", raising=False)
    return folder


@contextlib.contextmanager
def _in_place_of_workers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipeplan.core.batch.choice.Processes", InPlaceOfWorkers)
        yield


@pytest.fixture(scope="module")
def no_worker():
    """Solve a run in its own thread, from here to the end of the module."""
    with _in_place_of_workers():
        yield


@pytest.fixture
def no_worker_this_time():
    """Like `no_worker`, in a module where other tests need the real ones."""
    with _in_place_of_workers():
        yield


@pytest.fixture
def short_steps(monkeypatch):
    """A step of the search has thousands of moves, which an instance of a few nodes cannot use."""
    for name in ("MOVES_PER_STEP", "JOBS_PER_STEP"):
        monkeypatch.setattr(runs, name, getattr(runs, name) // 16)


@pytest.fixture
def run(monkeypatch, capsys):
    """Run a command, and give its exit status, its output and its messages."""

    def run(command):
        monkeypatch.setattr(sys, "argv", ["pipeplan", *command.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run
