"""One scenario as a planner works on it: its inputs, its runs, and where both are saved."""

import contextlib
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, cast

from pipeplan.core.batch.solvers import AnyJob
from pipeplan.core.case.case import Case
from pipeplan.core.plan.locking import still_to_do
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.transfer import transferred
from pipeplan.core.problems.problem import AnyCase
from pipeplan.core.studies.study import Solve, Study
from pipeplan.core.workspace.editing import layer_choices, sizes, town_ids, years
from pipeplan.core.workspace.editing.inputs import Inputs, Path
from pipeplan.core.workspace.editing.undo import History
from pipeplan.core.workspace.runs.freshness import why_changed, why_out_of_date
from pipeplan.core.workspace.runs.run import Run
from pipeplan.core.workspace.runs.stress_run import StressRun, run_type
from pipeplan.core.workspace.stored_scenario import StoredScenario
from pipeplan.core.workspace.workspace import Workspace
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status, StopReason

# Among the runs: the last solve, if it found no plan and so an earlier one stands as "plan".
FRUITLESS = "solve with no plan"


@dataclass(eq=False, repr=False)
class OpenScenario(Inputs):
    """Unless it is `stored`, it lives in memory alone."""

    runs: dict[str, Run] = field(default_factory=dict)  # the latest of each kind
    stored: StoredScenario | None = None

    def __post_init__(self) -> None:
        self.history = History(self)
        self._lock = threading.RLock()  # a page's last run may still be saving as the next begins

    @classmethod
    def opened(cls, workspace: Workspace, scenario: int) -> "OpenScenario":
        """Return a saved scenario."""
        stored = StoredScenario(workspace, scenario)
        saved = stored.saved.copy()
        opened = cls(saved.draft, saved.files, saved.attachments, stored=stored)
        opened.runs = _with_the_last_plan(stored, workspace.runs.latest(scenario))
        return opened

    @property
    def key(self) -> str:
        """What tells this scenario from the others."""
        return str(self.stored.id if self.stored else id(self))

    @property
    def busy(self) -> bool:
        """Whether a run is going on."""
        return any(run.running for run in self.runs.values())

    def busy_with(self, kind: str) -> bool:
        """Tell whether a run of some kind is going on."""
        return kind in self.runs and self.runs[kind].running

    def changed_since(self, kind: str) -> bool:
        """Tell whether the scenario is no longer the one that a run solved."""
        return bool(why_changed(self.runs[kind], self))

    def why_out_of_date(self, kind: str) -> str:
        """Say why the last run of a kind no longer holds; or else give ""."""
        return why_out_of_date(self.runs[kind], self, self.runs)

    def enter(self, path: Path, value: object) -> None:
        """Change a value as the planner does: whatever hangs on it follows."""
        with self._lock:
            before = self.copy()
            if path == years.PERIODS and isinstance(value, int):
                years.set_periods(self, value)
            else:
                self.set(path, value)
            sizes.follow(before, self, path)
            if path[0] == "towns":
                town_ids.follow_towns(before, self)

    def upload_files(self, role: str, contents: Mapping[str, bytes]) -> None:
        """Take a layer's files. Choices, ticks and edits stay as far as they fit."""
        with self._lock:
            before = self.copy()
            super().upload_files(role, contents)
            layer_choices.carry_over(before, self, role)
            if role == "towns":
                town_ids.follow_towns(before, self)
            if role == "sources" and not before.file_of(role):
                self.draft[role].setdefault("enforce_capacity", True)

    @contextlib.contextmanager
    def changing(self, summary: str) -> Iterator[None]:
        """Make what a block changes one step that can be undone, under a name."""
        with self._lock:
            self.history.note(self)
            yield
            self.history.note(self, summary)

    def undo(self) -> bool:
        """Take back the last change. Tell whether another tab has left all of it to take back."""
        with self._lock:
            self.history.note(self)
            return self.history.last is None or self.history.undo(self)

    def latest(self) -> Inputs:
        """Return the scenario with the edits of all tabs. Any thread may ask."""
        with self._lock:
            return self.stored.latest(self) if self.stored else self.copy()

    def sync(self) -> None:
        """Save what is new here, and take in the edits and runs of other tabs."""
        with self._lock:
            self.history.note(self)
            if not self.stored:
                return
            try:
                self.stored.sync(self)
            finally:
                self.history.pass_over(self)
        for run in self.runs.values():
            if run.unsaved:
                run.save()
        self.runs = self.latest_runs()

    def latest_runs(self) -> dict[str, Run]:
        """Return the runs with those of other tabs. Any thread may ask."""
        runs = dict(self.runs)
        if not self.stored:
            return runs
        unsaved = {run.kind: run for run in runs.values() if run.unsaved}
        stored = self.stored.workspace.runs.latest(self.stored.id)
        return _with_the_last_plan(self.stored, runs | stored | unsaved)

    def solve(self, settings: Settings) -> None:
        """Start looking for a plan."""
        self.ask(self.problem.solve, settings)

    def ask(self, study: Study[Any], settings: Settings, plan: Outcome | None = None) -> None:
        """Start a study, perhaps about a plan."""
        cases = study.cases(case := cast("Case", self.any_case()))
        if plan:
            self.start(study, cases, study.settings(settings, plan), study.starts(cases, plan))
        else:
            self.start(study, cases, settings, self._carried_over(case, cases[0]))

    def _carried_over(self, case: AnyCase, variant: AnyCase) -> list[Plan]:
        """Fit the plan to a study's finer stages, or the study might report a worse one."""
        run = self.runs.get("plan")
        if not (run and isinstance(case, Case) and isinstance(variant, Case)):
            return []
        plan, is_current = run.results[0].plan, run.fingerprints[0] == case.instance.fingerprint
        if (
            plan is None
            or not is_current
            or variant.layout.links.index.equals(case.layout.links.index)
        ):
            return []
        return [transferred(plan, case, variant)]

    def start(
        self,
        study: Study[Any],
        cases: Sequence[AnyCase],
        settings: Settings,
        starts: Sequence[Plan] = (),
        *,
        afresh: bool = False,
    ) -> None:
        """Queue a run. `afresh`, it solves even the cases that have a plan already."""
        run = run_type(study).of(study, settings, self.copy(), cases)
        plans = self._plans(starts)
        if isinstance(first := cases[0], Case) and first.scenario.built:
            # A plan from before the lock still fits for its later years.
            plans = (*plans, *(still_to_do(plan, first.instance) for plan in plans))
        jobs = [run.job(index, plans) for index in range(len(cases))]
        known = self._known(run)  # they stand until it does better, also if stopped in the queue
        run.results = tuple(known.get(k, result) for k, result in enumerate(run.results))
        if known and isinstance(run, StressRun):
            run.take_over(self.runs.get(study.kind))
        run.starts = tuple(starts)
        kept = {k: each for k, each in known.items() if study.keeps(each, settings)}
        self._begin(run, jobs, {} if afresh else kept)

    def resume(self, kind: str) -> None:
        """Solve what the last run of a kind left unfinished, as it would have."""
        last = self.runs[kind]
        run = type(last).of(last.study, last.settings, last.inputs, last.rebuilt)
        if last.builds_alike:
            run.results = last.results
        if isinstance(run, StressRun):
            run.take_over(last)
        known = {
            k: each
            for k, each in enumerate(run.results)
            if each.stop_reason is not StopReason.CANCELLED or run.draws
        }
        plans = () if run.draws else self._plans()  # draws are of one plan, which must stay
        self._begin(run, [run.job(k, plans, r.bound) for k, r in enumerate(run.results)], known)

    def go_on(self, kind: str, seconds: float) -> None:
        """Give the last run of a kind more time, from its best plans and bounds."""
        last = self.runs[kind]
        gap = last.settings.gap
        sought = (each for k, each in enumerate(last.results) if not last.study.is_yardstick(k))
        reached = all(each.gap is not None and each.gap <= gap for each in sought)
        changes = {"time_limit_s": seconds, "gap": 0.0 if reached else gap}
        # With the same seed, the search would only repeat itself.
        settings = last.settings.model_copy(update=changes | {"seed": last.settings.seed + 1})
        run = Run.of(last.study, settings, last.inputs, last.rebuilt)
        if last.builds_alike:
            run.results = last.results
        plans = self._plans()
        jobs = [run.job(k, plans, each.bound) for k, each in enumerate(run.results)]
        ended = {StopReason.FINISHED, StopReason.GAP_REACHED}
        if seconds <= last.settings.time_limit_s:  # it would start over, and be cut short again
            ended.add(StopReason.TIME_LIMIT)
        known = {
            k: each
            for k, each in enumerate(run.results)
            if _proven(each)
            or (run.study.is_yardstick(k) and each.plan is not None and each.stop_reason in ended)
        }
        self._begin(run, jobs, known)

    def _plans(self, first: Iterable[Plan] = ()) -> tuple[Plan, ...]:
        results = (result for run in self.runs.values() for result in run.results)
        plans = [*first, *(result.plan for result in results if result.plan is not None)]
        return tuple(plan for k, plan in enumerate(plans) if plan not in plans[:k])

    def _known(self, run: Run) -> dict[int, Result]:
        """Find a run's results among those that are proven, or on show."""
        goes_on = isinstance(run, StressRun) or run.study.sharpens
        shown = {Solve.kind, run.kind} if goes_on else {Solve.kind}
        # The plan on the Plan page comes last, and so stands, unless only another would be kept.
        earlier = sorted(self.runs.values(), key=lambda each: (each.kind == "plan", each.started))
        found = [
            (own, result)
            for each in earlier
            for k, result in enumerate(each.results)
            if result.plan is not None and (each.kind in shown or _proven(result))
            for own in range(len(run.results))
            if run.asks_the_same(own, each, k)
        ]
        return dict(sorted(found, key=lambda pair: run.study.keeps(pair[1], run.settings)))

    def _begin(self, run: Run, jobs: list[AnyJob], known: dict[int, Result]) -> None:
        if self.stored:
            run.store = partial(self.stored.workspace.runs.save, self.stored.id)
            run.keep_cases = self.stored.workspace.runs.keep_cases
            run.scheduler = self.stored.workspace.scheduler()
        run.begin(jobs, known)
        if run.kind in self.runs:
            self.runs[run.kind].stop()  # once replaced, nobody could
        self.runs[run.kind] = run
        if run.kind == "plan":
            self.runs.pop(FRUITLESS, None)


def _with_the_last_plan(stored: StoredScenario, runs: dict[str, Run]) -> dict[str, Run]:
    """Let a solve that has found no plan stand beside the last that did, and not in its place."""
    runs.pop(FRUITLESS, None)
    last = runs.get("plan")
    if not last or last.state == "running" or last.results[0].plan is not None:
        return runs
    earlier = stored.workspace.runs.last_with_a_plan(stored.id)
    return runs | {"plan": earlier, FRUITLESS: last} if earlier and earlier.results else runs


def _proven(result: Result) -> bool:
    return result.status in {Status.OPTIMAL, Status.INFEASIBLE}
