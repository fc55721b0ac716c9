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

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import uploaded
from pipeplan.core.base.language import language as language_in_use
from pipeplan.core.base.language import speaking, tr
from pipeplan.core.batch.choice import pool_for
from pipeplan.core.batch.pool import WorkersLostError
from pipeplan.core.batch.related_jobs import solve_related
from pipeplan.core.batch.solvers import AnyJob, holds, with_best_of
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.problems.problem import AnyCase
from pipeplan.core.studies.study import Solve, Solved, Study
from pipeplan.core.workspace.editing.inputs import Inputs, inputs_of
from pipeplan.core.workspace.runs.queue import QUEUE
from pipeplan.core.workspace.storage.database import StorageError
from pipeplan.core.workspace.storage.records import Fetch, State
from pipeplan.core.workspace.storage.snapshot import case_in
from pipeplan.solver.compilation import Kernels
from pipeplan.solver.digest import exact_digest
from pipeplan.solver.result import Plan, Result, Standing
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Progress, SolverError, Status, StopReason

NICENESS = 10  # of its workers: the pages come first


@dataclass(eq=False, repr=False)
class Run:
    """What was asked, and the best so far of each case. No method but `wait` blocks for long."""

    study: Study[Any]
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
    snapshots: list[dict[str, str]] | None = None  # the digests of each case's parts
    built_as: str = ""  # the fingerprint of its inputs when those were taken
    fetch: Fetch = dict[str, bytes]().__getitem__
    store: Callable[["Run"], None] = lambda _: None
    keep_cases: Callable[["Run"], None] = lambda _: None
    language: str = field(default_factory=language_in_use)  # of its snapshots and its error

    def __post_init__(self) -> None:
        self.progress: dict[int, Progress] = {}  # by case, in the order of solving
        self.starts: tuple[Plan, ...] = ()  # that its study made
        self.to_solve, self.solved = len(self.results), 0
        self.scheduler: str | None = None  # of the cluster that takes its solves, if they are many
        self.unsaved: str | None = None  # why the workspace lacks the latest
        self._began: dict[int, float] = {}  # the cases that are being solved
        self._stop, self._saving = threading.Event(), threading.Lock()
        self._idle = threading.Event()
        self._idle.set()
        # These hold words, so they are kept by language.
        self._cases: dict[str, tuple[AnyCase, ...]] = {}
        self._rebuilt: dict[str, tuple[AnyCase, ...]] = {}
        self._outcomes: dict[str, dict[int, tuple[Result, Outcome]]] = {}  # each with its source
        self._answers: dict[str, tuple[object, Any]] = {}  # likewise

    @classmethod
    def of(
        cls, study: Study[Any], settings: Settings, inputs: Inputs, cases: Sequence[AnyCase]
    ) -> Self:
        """Return a run that has not begun."""
        variants = [inputs_of(case) for case in cases]
        nothing = Result(Status.UNKNOWN, StopReason.CANCELLED, settings.engine, 0.0)
        run = cls(study, settings, inputs, variants, _fingerprints(cases), (nothing,) * len(cases))
        run.as_made = run._rebuilt[run.language] = tuple(cases)
        return run

    @property
    def kind(self) -> str:
        """That of its study."""
        return self.study.kind

    @property
    def cases(self) -> tuple[AnyCase, ...]:
        """What was solved: in the language in use, if its inputs still give the same."""
        if (code := language_in_use()) not in self._cases:
            anew = code != self.language and self.builds_alike
            self._cases[code] = self.rebuilt if anew else self.as_made
        return self._cases[code]

    @cached_property
    def as_made(self) -> tuple[AnyCase, ...]:
        """Its cases in its own language. A run with no snapshots has to build them again."""
        if not self.snapshots:
            return self.rebuilt
        parts = ({name: self.fetch(k) for name, k in each.items()} for each in self.snapshots)
        return tuple(map(case_in, parts, self.variants))

    @property
    def rebuilt(self) -> tuple[AnyCase, ...]:
        """What its inputs give today. Only these are ever solved, since a file may be forged."""
        if (code := language_in_use()) not in self._rebuilt:
            parts = [(each.draft, uploaded(each.files)) for each in self.variants]
            cases = self.inputs.problem.cases_of(parts)
            self._rebuilt[code] = tuple(map(self.study.as_solved, cases))
        return self._rebuilt[code]

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        """Each case with its best so far, checked. It raises `InputError` if one does not hold."""
        known = self._outcomes.setdefault(language_in_use(), {})
        for index, result in enumerate(self.results):
            if index not in known or known[index][0] is not result:
                outcome = self.inputs.problem.outcome(
                    self.cases[index], self._checked(index, result)
                )
                known[index] = result, outcome
        return tuple(known[index][1] for index in range(len(self.results)))

    def answer(self, plan: Outcome | None = None) -> Any:  # noqa: ANN401  # as its study has it
        """Return what the best so far says, perhaps about a plan."""
        known = self._answers.get(language_in_use(), (None, None))
        if known[0] != (sources := (self.outcomes, plan, len(self.draws))):
            asked_of = self.inputs.problem.validated(self.inputs.draft, "")
            solved = Solved(asked_of, sources[0], plan, self.settings, self.draws)
            known = self._answers[language_in_use()] = sources, self.study.answer(solved)
        return known[1]

    @property
    def is_as_solved(self) -> bool:
        """Whether its cases are the very ones that it solved, so that its proofs hold."""
        return _fingerprints(self.cases) == list(self.fingerprints)

    @property
    def builds_alike(self) -> bool:
        """Whether its inputs still give those."""
        try:
            return _fingerprints(self.rebuilt) == list(self.fingerprints)
        except InputError:
            return False

    @property
    def has_variants(self) -> bool:
        """Whether it solves several scenarios, and not just one plan."""
        return len(self.results) > 1 and not isinstance(self.study, Solve)

    @property
    def missing(self) -> int:
        """How many solves of a study were cut short, or never begun."""
        unfinished = sum(each.stop_reason is StopReason.CANCELLED for each in self.results)
        return unfinished if self.has_variants else 0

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
        return self.inputs.problem.solver.kernels

    def asks_the_same(self, index: int, other: "Run", its_index: int) -> bool:
        """Tell whether one of its cases is, to the last digit, one of another run's."""
        pair = (self, index), (other, its_index)
        if len({(run.fingerprints[k], run.study.is_yardstick(k)) for run, k in pair}) > 1:
            return False
        try:
            return len({exact_digest(run.as_made[k].instance) for run, k in pair}) == 1
        except InputError:  # the other cannot be built again, so nothing of it can be used
            return False

    def settings_for(self, index: int) -> Settings:
        """Return how a case is solved."""
        return self.study.settings_for(index, self.settings)

    def job(self, index: int, starts: tuple[Plan, ...], bound: float | None = None) -> AnyJob:
        """Return the job of solving a case."""
        starts = () if self.study.is_yardstick(index) else starts
        return self.inputs.problem.solver.job(
            self.cases[index].instance, self.settings_for(index), starts, bound
        )

    def begin(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        """Join the queue, to solve the jobs whose results are not known."""
        QUEUE.join(self)
        self.to_solve -= len(known)
        self._idle.clear()
        self._thread(self._work, jobs, known).start()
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

    def _thread(self, work: Callable[..., None], *arguments: object) -> threading.Thread:
        return threading.Thread(target=speaking(self.language)(work), args=arguments, daemon=True)

    def _work(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        ending: tuple[State, str | None] = (
            "failed",
            tr("Pipeplan failed. Its terminal has the cause."),
        )
        keeping = self._thread(self._save_with_cases)
        try:
            keeping.start()
            while self.ahead and not self._stop.wait(0.1):
                pass
            if not self.stopping:
                self._solve(jobs, known)
            ending = "finished", None
        except WorkersLostError as error:
            ending = "interrupted", str(error)
        except InputError as error:  # the cluster cannot be used
            ending = "interrupted", " ".join(map(str, error.problems))
        except SolverError as error:
            ending = "failed", tr(str(error))
        except OSError as error:
            ending = (
                "failed",
                tr("The solver could not be started ({reason}).", reason=error.strerror),
            )
        finally:
            QUEUE.leave(self)
            keeping.join()
            self.state, self.error = ending
            try:
                self.save()
            finally:
                self._idle.set()

    def _save_with_cases(self) -> None:
        self.save()
        if self.id is not None:
            self.keep_cases(self)

    def _solve(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        in_turn = self.study.sharpens or not self.has_variants  # a plan starts from its yardstick
        at_once = 1 if in_turn else self.to_solve
        pool = pool_for(at_once, self.settings, self.scheduler, NICENESS)
        results = solve_related(jobs, pool, self._stop, known, self._take_news, self._take_result)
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
        if self.study.is_yardstick(index) and is_whole and new.stop_reason is StopReason.CANCELLED:
            return last
        if (
            last.plan is not None
            and new.profit != last.profit
            and not self.study.is_yardstick(index)
        ):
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
        cause = tr(
            "The plan that Pipeplan {version} stored does not pass today's check.",
            version=self.version,
        )
        raise InputError(Fault("", "", cause, tr("Solve again.")))


def _fingerprints(cases: Sequence[AnyCase]) -> list[str]:
    return [case.instance.fingerprint for case in cases]


def _with_prices(result: Result, earlier: Result) -> Result:
    """Keep earlier prices if a solve that began with a good bound had no time for its own."""
    return result if result.prices else replace(result, prices=earlier.prices)
