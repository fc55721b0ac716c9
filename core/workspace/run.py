"""A run: some cases solved together in the background, now or on an earlier day."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version as version_of
from itertools import count
from typing import Any, Self

from pipeplan.core.batch.choice import pool_for
from pipeplan.core.batch.pool import WorkersLostError
from pipeplan.core.batch.together import solve_together
from pipeplan.core.case import cases_of
from pipeplan.core.files import uploaded
from pipeplan.core.flows.case import FlowCase, flow_case_of
from pipeplan.core.flows.outcome import FlowOutcome
from pipeplan.core.formats.scenario_file import scenario_of
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.solvers import AnyJob, holds, job_of, kernels_for, with_best_of
from pipeplan.core.studies import unlimited
from pipeplan.core.subject import AnyCase
from pipeplan.core.workspace.database import StorageError
from pipeplan.core.workspace.inputs import Inputs, inputs_of
from pipeplan.core.workspace.queue import QUEUE
from pipeplan.core.workspace.records import State
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.digest import exact_digest
from pipeplan.solver.result import Plan, Result, Standing
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress, SolverError, Status, StopReason

YARDSTICK_SHARE = 0.25  # of the time limit, on top of it
NICENESS = 10  # of its workers: the pages come first


@dataclass(eq=False, repr=False)
class Run:
    """What was asked, and the best so far of each case. No method but `wait` blocks for long.

    A transport run has its case twice: for the plan, and for the year-by-year yardstick.
    """

    kind: str
    about: dict[str, Any]
    settings: Settings
    inputs: Inputs  # the scenario as it stood
    variants: Sequence[Inputs]
    fingerprints: Sequence[str]
    results: tuple[Result, ...]
    state: State = "running"
    error: str | None = None
    version: str = field(default_factory=lambda: version_of("pipeplan"))
    started: float = field(default_factory=time.time)
    id: int | None = None  # in the workspace
    draws: Mapping[int, Result] = field(default_factory=dict)  # of a stress study, by number
    store: Callable[["Run"], None] = lambda _: None

    def __post_init__(self) -> None:
        self.progress: dict[int, Progress] = {}  # by case, in the order of solving
        self.to_solve, self.solved = len(self.results), 0
        self.scheduler: str | None = None  # of the cluster that takes its solves, if they are many
        self.unsaved: str | None = None  # why the workspace lacks the latest
        self._began: dict[int, float] = {}  # the cases that are being solved
        self._stop, self._saving = threading.Event(), threading.Lock()
        self._idle = threading.Event()
        self._idle.set()
        self._outcomes: dict[int, tuple[Result, Outcome | FlowOutcome]] = {}  # each with its source

    @classmethod
    def of(
        cls,
        kind: str,
        about: dict[str, Any],
        settings: Settings,
        inputs: Inputs,
        cases: Sequence[AnyCase],
    ) -> Self:
        """Return a run that has not begun."""
        variants = [inputs_of(case) for case in cases]
        fingerprints = [case.instance.fingerprint for case in cases]
        nothing = Result(Status.UNKNOWN, StopReason.CANCELLED, settings.engine, 0.0)
        run = cls(kind, about, settings, inputs, variants, fingerprints, (nothing,) * len(cases))
        run.cases = tuple(cases)
        return run

    @cached_property
    def cases(self) -> tuple[AnyCase, ...]:
        """What is solved. A stored run builds them again."""
        if self.inputs.transport:
            first = self.variants[0]
            return (flow_case_of(first.draft, "", uploaded(first.files)),) * len(self.variants)
        parts = [(scenario_of(each.draft, ""), uploaded(each.files)) for each in self.variants]
        cases = cases_of(parts)
        return tuple(map(unlimited.at_once, cases) if self.kind == unlimited.KIND else cases)

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        """The `any_outcomes` of a scenario of towns."""
        return tuple(each for each in self.any_outcomes if isinstance(each, Outcome))

    @property
    def flow_outcomes(self) -> tuple[FlowOutcome, ...]:
        """The `any_outcomes` of a transport scenario: the plan, and the year-by-year plan."""
        return tuple(each for each in self.any_outcomes if isinstance(each, FlowOutcome))

    @property
    def any_outcomes(self) -> tuple[Outcome | FlowOutcome, ...]:
        """Each case with its best so far, checked. It raises `InputError` if one does not hold."""
        for index, result in enumerate(self.results):
            if index not in self._outcomes or self._outcomes[index][0] is not result:
                case, checked = self.cases[index], self._checked(index, result)
                self._outcomes[index] = (
                    result,
                    (
                        FlowOutcome(case, checked)
                        if isinstance(case, FlowCase)
                        else Outcome(case, checked)
                    ),
                )
        return tuple(self._outcomes[index][1] for index in range(len(self.results)))

    @property
    def builds_alike(self) -> bool:
        """Whether its inputs still give the very problems that it solved."""
        return [case.instance.fingerprint for case in self.cases] == list(self.fingerprints)

    @property
    def missing(self) -> int:
        """How many solves of a study were cut short, or never begun."""
        unfinished = sum(each.stop_reason is StopReason.CANCELLED for each in self.results)
        return unfinished if len(self.results) > cases_in_a_plan(self.inputs) else 0

    @property
    def running(self) -> bool:
        """Whether this server is still at it, or has it waiting."""
        return not self._idle.is_set()

    @property
    def stopping(self) -> bool:
        """Whether Stop has been asked for."""
        return self._stop.is_set()

    @property
    def ahead(self) -> int:
        """How many runs must end before this one can begin."""
        return QUEUE.ahead_of(self)

    @property
    def seconds(self) -> dict[int, float]:
        """The time spent on each case that is being solved, as far as its worker tells."""
        return {index: time.monotonic() - began for index, began in self._began.items()}

    @property
    def kernels(self) -> Kernels:
        """Those that its solver needs."""
        return kernels_for(transport=self.inputs.transport)

    def is_yardstick(self, index: int) -> bool:
        """Tell whether a result is the year-by-year plan, which no better one may replace."""
        return self.inputs.transport and index > 0

    def asks_the_same(self, index: int, other: "Run", its_index: int) -> bool:
        """Tell whether one of its cases is, to the last digit, one of another run's."""
        pair = (self, index), (other, its_index)
        if len({(run.fingerprints[k], run.is_yardstick(k)) for run, k in pair}) > 1:
            return False
        try:
            return len({exact_digest(run.cases[k].instance) for run, k in pair}) == 1
        except InputError:  # the other cannot be built again, so nothing of it can be used
            return False

    def settings_for(self, index: int) -> Settings:
        """Return how a case is solved."""
        if not self.is_yardstick(index):
            return self.settings
        seconds = YARDSTICK_SHARE * self.settings.time_limit_s
        return self.settings.model_copy(update={"engine": "myopic", "time_limit_s": seconds})

    def job(self, index: int, starts: tuple[Plan, ...], bound: float | None = None) -> AnyJob:
        """Return the job of solving a case."""
        starts = () if self.is_yardstick(index) else starts
        return job_of(self.cases[index].instance, self.settings_for(index), starts, bound)

    def begin(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        """Join the queue, to solve the jobs whose results are not known."""
        QUEUE.join(self)
        self.to_solve -= len(known)
        self._idle.clear()
        threading.Thread(target=self._work, args=(jobs, known), daemon=True).start()
        self.save()

    def stop(self) -> None:
        """Ask the worker to end now, with the best plans so far."""
        self._stop.set()

    def wait(self, seconds: float | None = None) -> None:
        """Wait for the end."""
        self._idle.wait(seconds)

    def save(self) -> None:
        """Store the run as it stands. If that fails, it goes on in memory."""
        with self._saving:
            try:
                self.store(self)
                self.unsaved = None
            except StorageError as error:
                self.unsaved = str(error)

    def _work(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        ending: tuple[State, str | None] = "failed", "Pipeplan failed. Its terminal has the cause."
        try:
            # While the kernels compile, a worker would compile them too.
            while (self.ahead or self.kernels.is_compiling()) and not self._stop.wait(0.1):
                pass
            if not (self.stopping or self.kernels.is_compiled()):
                self.kernels.compile_to_cache(self._stop.is_set)  # here, so that pages can say so
            if not self.stopping:
                self._solve(jobs, known)
            ending = "finished", None
        except WorkersLostError as error:
            ending = "interrupted", str(error)
        except InputError as error:  # the cluster cannot be used
            ending = "interrupted", " ".join(map(str, error.problems))
        except SolverError as error:
            ending = "failed", str(error)
        except OSError as error:
            ending = "failed", f"The solver could not be started ({error.strerror})."
        finally:
            QUEUE.leave(self)
            self.state, self.error = ending
            try:
                self.save()
            finally:
                self._idle.set()

    def _solve(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        # A transport plan starts from its yardstick, so the two take turns.
        at_once = 1 if self.inputs.transport else self.to_solve
        pool = pool_for(at_once, self.settings, self.scheduler, NICENESS)
        results = solve_together(jobs, pool, self._stop, known, self._take_news, self._take_result)
        self.results = tuple(map(self._in_place_of_last, count(), results))

    def _take_news(self, index: int, now: Standing) -> None:
        self._began = self._began | {index: time.monotonic() - now.seconds}
        self._take(index, now.as_result(self.settings_for(index).engine))

    def _take_result(self, index: int, result: Result) -> None:
        self._take(index, result)
        self._began = {k: began for k, began in self._began.items() if k != index}
        self.solved += 1

    def _take(self, index: int, best: Result) -> None:
        best = self._in_place_of_last(index, best)
        self.results = (*self.results[:index], best, *self.results[index + 1 :])
        self.save()
        # Shown only once saved; and in a new dictionary, as a page may be reading the old one.
        self.progress = self.progress | {index: Progress(best.seconds, best.profit, best.bound)}

    def _in_place_of_last(self, index: int, new: Result) -> Result:
        """Return the result to keep. A half-made year-by-year plan replaces no whole one."""
        last = self.results[index]
        is_whole = last.plan is not None and last.stop_reason is not StopReason.CANCELLED
        if self.is_yardstick(index) and is_whole and new.stop_reason is StopReason.CANCELLED:
            return last
        if last.plan is not None and new.profit != last.profit and not self.is_yardstick(index):
            new = with_best_of(self.cases[index].instance, new, [last.plan])  # never lose a plan
        return _with_prices(new, last)

    def _checked(self, index: int, result: Result) -> Result:
        instance, plan = self.cases[index].instance, result.plan
        if instance.fingerprint != self.fingerprints[index]:  # the proof was of another problem
            unproven = Result(
                Status.UNKNOWN, StopReason.CANCELLED, result.engine, 0, bound=math.inf
            )
            result = with_best_of(instance, unproven, filter(None, [plan]))
        if plan is None or holds(instance, result):
            return result
        cause = f"The plan that Pipeplan {self.version} stored does not pass today's check."
        raise InputError(Problem("", "", cause, "Solve again."))


def cases_in_a_plan(inputs: Inputs) -> int:
    """Count the results of a run of the kind "plan"."""
    return 2 if inputs.transport else 1


def _with_prices(result: Result, earlier: Result) -> Result:
    """Keep earlier prices if a solve that began with a good bound had no time for its own."""
    return result if result.prices else replace(result, prices=earlier.prices)
