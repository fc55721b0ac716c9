"""No test sees the user's own workspace, or another test's. Few need a worker process."""

import gc
import sys
import tempfile
from pathlib import Path

import pytest

from pipeplan.cli.commands import main
from pipeplan.core.batch.pool import Here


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


@pytest.fixture(scope="module")
def no_worker():
    """Solve a run in its own thread."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipeplan.core.batch.choice.Processes", InPlaceOfWorkers)
        yield


@pytest.fixture
def run(monkeypatch, capsys):
    """Run a command, and give its exit status, its output and its messages."""

    def run(command):
        monkeypatch.setattr(sys, "argv", ["pipeplan", *command.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run
