"""Solve under progress bars, keeping each result in the folder so that a command can go on."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import typer

from pipeplan.cli import terminal
from pipeplan.cli.console import BROKEN_PLAN, INTERRUPTED, NO_PLAN, say
from pipeplan.cli.progress_bars import Clocks, Count
from pipeplan.cli.terminal import Interrupts
from pipeplan.core.base.language import countable, marked, tr
from pipeplan.core.base.words import counted
from pipeplan.core.batch.choice import pool_for
from pipeplan.core.batch.pool import Here, WorkersLostError
from pipeplan.core.batch.related_jobs import solve_related
from pipeplan.core.batch.solve_journal import SolveJournal
from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.studies.stress.study import Stress
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.core.studies.study import Answer, Solved, Study
from pipeplan.solver.digest import exact_digest
from pipeplan.solver.result import Plan, Result, Standing
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import StopReason
from pipeplan.solver.steiner.solve import Job

AGAIN = marked("The same command goes on from there.")


class Solving:
    """The solves of one command."""

    def __init__(self, out: Path, scheduler: str | None, interrupts: Interrupts) -> None:
        self._journal, self._scheduler, self._interrupts = SolveJournal(out), scheduler, interrupts
        self.solved: list[Outcome] = []
        self._cut_short, self._status = "", INTERRUPTED

    def answer(
        self,
        study: Study[Any],
        case: Case,
        cases: Sequence[Case],
        settings: Settings,
        plan: Outcome | None,
    ) -> Answer | None:
        """Solve a study's cases. It has no answer if it was stopped before its first draw."""
        # A plan from a file has no bound, which only a solve can give. Draws need none.
        stands = plan and (plan.result.bound is not None or isinstance(study, Stress))
        own = study.settings(settings, plan) if plan else settings
        outcomes = self.outcomes(
            cases,
            own,
            (plan.plan, *study.starts(cases, plan)) if plan else (),
            plan if plan and stands and study.keeps(plan.result, own) else None,
            in_turn=study.sharpens,
        )
        draws: dict[int, Result] = {}
        if isinstance(study, Stress) and not (
            draws := self._draws(study.trial(outcomes[0], settings))
        ):
            return None
        answer: Answer = study.answer(Solved(case.scenario, outcomes, plan, settings, draws))
        return answer

    def outcomes(
        self,
        cases: Sequence[Case],
        settings: Settings,
        starts: tuple[Plan, ...] = (),
        plan: Outcome | None = None,
        *,
        in_turn: bool = False,
    ) -> list[Outcome]:
        """Solve some cases together, but for that of a plan, and those of an earlier command."""
        jobs = [Job(case.instance, settings, starts) for case in cases]
        known = {k: result for k, job in enumerate(jobs) if (result := self._journal.find(job))}
        self._say_what_is_kept(len(known), len(jobs), countable("plan"))
        if plan:
            own = exact_digest(plan.case.instance)
            known |= {
                k: plan.result for k, job in enumerate(jobs) if exact_digest(job.instance) == own
            }
        at_once = 1 if in_turn else len(jobs) - len(known)
        pool = pool_for(at_once, settings, self._scheduler) if at_once > 1 else Here()
        best = [known.get(index, terminal.nothing_yet(settings)) for index in range(len(jobs))]
        with self._interrupts.waiting(), Clocks(cases, settings, done=len(known)) as clocks:

            def take(index: int, news: Standing) -> None:
                best[index] = news.as_result(settings.engine)
                clocks.show(index, news)

            def keep(index: int, result: Result) -> None:
                best[index] = result
                self._journal.keep(jobs[index], result)
                clocks.end(index)

            try:
                best = solve_related(jobs, pool, self._interrupts.stop, known, take, keep)
            except WorkersLostError as error:
                raise WorkersLostError(f"{error} {tr(AGAIN)}") from error
        if self._interrupts.stop.is_set() and any(
            each.stop_reason is StopReason.CANCELLED for each in best
        ):
            self._cut_short = tr(
                "The study was interrupted, and its files hold what was found by then."
            )
        self.solved = list(map(Outcome, cases, best))
        return self.solved

    def end(self, *, has_answer: bool, breaks_a_rule: bool = False) -> NoReturn:
        """Exit with the command's status. One that was cut short says so."""
        if self._cut_short:
            say(f"{self._cut_short} {tr(AGAIN)}")
            raise typer.Exit(self._status)
        if breaks_a_rule:
            raise typer.Exit(BROKEN_PLAN)
        raise typer.Exit(0 if has_answer else NO_PLAN)

    def _draws(self, trial: Trial) -> dict[int, Result]:
        job, journal = trial.draws.job, self._journal
        found = (
            (k, journal.find(job(k), k)) for k in range(1, trial.count + 1) if not journal.is_new
        )
        results = {draw: result for draw, result in found if result}
        self._say_what_is_kept(len(results), trial.count, countable("draw"))
        pool = pool_for(trial.count - len(results), trial.settings, self._scheduler)
        try:
            with self._interrupts.waiting(), Count(trial.count, len(results)) as bar:
                for draw, result in trial.solve(set(results), pool, self._interrupts.stop):
                    journal.keep(job(draw), result, draw)
                    results[draw] = result
                    bar.advance()
        except WorkersLostError as error:
            say(str(error))
            self._status = NO_PLAN
        said = tr(
            "Stopped after {done:,} of {count:,} draws.", done=len(results), count=trial.count
        )
        self._cut_short = said if len(results) < trial.count else ""
        return results

    def _say_what_is_kept(self, found: int, count: int, noun: str) -> None:
        file = self._journal.file
        if found:
            say(
                tr(
                    "Solved already, and kept in {file}: {found:,} of {all}.",
                    file=file,
                    found=found,
                    all=counted(count, noun),
                )
            )
        if damaged := self._journal.take_damage():
            lines = counted(damaged, "damaged line")
            say(tr("Passed over in {file}: {lines}.", file=file, lines=lines))
