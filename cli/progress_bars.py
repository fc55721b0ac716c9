"""Progress bars on a terminal. Anywhere else they print nothing."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Self

from rich import progress as bars
from rich.console import Console
from rich.progress_bar import ProgressBar

from pipeplan.core.base.language import language, speaking, tr
from pipeplan.core.base.progress import Stage, watched_by
from pipeplan.core.problems.problem import Solvable
from pipeplan.core.problems.registry import problem_for
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress


@contextlib.contextmanager
def showing_long_work() -> Iterator[None]:
    """Show a bar for whatever a block reports, such as routing."""
    with _display() as display:
        task = display.add_task("", visible=False)

        def show(stage: Stage) -> None:
            said, done = str(stage), stage.done
            display.update(task, total=stage.steps, completed=done, description=said, visible=True)

        with watched_by(show):
            yield


def _display() -> bars.Progress:
    console = Console(stderr=True)
    return bars.Progress(
        _Bar(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )


class Count:
    """A bar of how many solves are done, if there are several."""

    def __init__(self, count: int, done: int) -> None:
        self._bars = _display()
        self._count, self._done = count, done - 1
        self._own = self._bars.add_task("", total=count, visible=count > 1)
        self.advance()

    def __enter__(self) -> Self:
        self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bars.stop()

    def advance(self) -> None:
        """Count one more."""
        self._done += 1
        text = tr("Solved {done:,} of {count:,}", done=self._done, count=self._count)
        self._bars.update(self._own, completed=self._done, description=text)


class Clocks(Count):
    """The count, and a bar for each solve that is running."""

    def __init__(self, problems: Sequence[Solvable], settings: Settings, done: int = 0) -> None:
        super().__init__(len(problems), done)
        self._problems, self._language = problems, language()
        self._limit_s = None if settings.work_limit else settings.time_limit_s
        self._running: dict[int, bars.TaskID] = {}

    def show(self, index: int, news: Progress) -> None:
        """Say where a solve stands."""
        if index not in self._running:
            self._running[index] = self._bars.add_task("", total=self._limit_s, timed=True)
        with speaking(self._language):  # any of the solver's threads may call
            said = problem_for(loaded := self._problems[index]).progress(loaded, news)
        self._bars.update(self._running[index], description=said)

    def end(self, index: int) -> None:
        """Count a solve as done."""
        if index in self._running:
            self._bars.remove_task(self._running.pop(index))
        self.advance()


class _Bar(bars.BarColumn):
    """One that is `timed` fills as the time limit passes, news or none."""

    def render(self, task: bars.Task) -> ProgressBar:
        if task.fields.get("timed"):
            task.completed = task.elapsed or 0
        return super().render(task)
