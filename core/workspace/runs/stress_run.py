"""The run of a stress study: its one case gives the plan, which is then tried in every draw."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipeplan.core.batch.choice import pool_for
from pipeplan.core.batch.solvers import AnyJob
from pipeplan.core.studies.stress.study import Stress
from pipeplan.core.studies.study import Study
from pipeplan.core.workspace.runs.run import NICENESS, Run
from pipeplan.solver.result import Result
from pipeplan.solver.status import StopReason


class StressRun(Run):
    """It goes on to the draws once its plan is found."""

    study: Stress

    @property
    def missing(self) -> int:
        """How many draws are not solved; none if the search for a plan to try has failed."""
        (chosen,) = self.results
        hopeless = chosen.plan is None and chosen.stop_reason is not StopReason.CANCELLED
        return 0 if hopeless else self.study.draws - len(self.draws)

    @property
    def has_plan(self) -> bool:
        """Whether the search for the plan to test is over."""
        return self.solved == self.to_solve

    def take_over(self, earlier: Run | None) -> None:
        """Keep the draws of an earlier run that asked the same of the same plan."""
        if isinstance(earlier, StressRun) and earlier.draws and _asked(earlier) == _asked(self):
            self.draws = {k: each for k, each in earlier.draws.items() if k <= self.study.draws}

    def _solve(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        super()._solve(jobs, known)
        if self.results[0].plan is None:
            return
        pool = pool_for(self.missing, self.settings, self.scheduler, NICENESS)
        trial = self.study.trial(self.outcomes[0], self.settings)
        for draw, result in trial.solve(set(self.draws), pool, self._stop):
            self.draws = {**self.draws, draw: result}  # a page may be reading the old one
            self.save()


def run_type(study: Study[Any]) -> type[Run]:
    """Return the kind of run that a study needs."""
    return StressRun if isinstance(study, Stress) else Run


def _asked(run: StressRun) -> object:
    """Return all that the result of a draw depends on."""
    settings, inputs = run.settings.model_dump(exclude={"time_limit_s", "threads"}), run.variants[0]
    scenario = inputs.draft | {"name": ""}, inputs.files, list(run.fingerprints)
    return scenario, run.results[0].plan, settings, run.study.seconds, run.version
