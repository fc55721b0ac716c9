"""The run of a stress study: its one case gives the plan, which is then tried in every draw."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from pipeplan.core.batch.choice import pool_for
from pipeplan.core.solvers import AnyJob
from pipeplan.core.stress.risk import Risk
from pipeplan.core.stress.study import Study
from pipeplan.core.workspace.run import NICENESS, Run
from pipeplan.solver.result import Result
from pipeplan.solver.status import StopReason

KIND = "stress"


class StressRun(Run):
    """`about` has the number of `draws`, and the `seconds` for each."""

    @cached_property
    def study(self) -> Study:
        """Ask for it only once the plan is chosen."""
        (chosen,) = self.outcomes
        settings = self.settings.model_copy(update={"time_limit_s": self.about["seconds"]})
        return Study(chosen, chosen.case.scenario.stress, self.about["draws"], settings)

    @cached_property
    def risk(self) -> Risk:
        """What its draws say. Ask for it only once the run has ended."""
        return Risk.of(self.study, self.draws)

    @property
    def missing(self) -> int:
        """How many draws are not solved; none if the search for a plan to try has failed."""
        (chosen,) = self.results
        hopeless = chosen.plan is None and chosen.stop_reason is not StopReason.CANCELLED
        return 0 if hopeless else int(self.about["draws"]) - len(self.draws)

    @property
    def has_plan(self) -> bool:
        """Whether the search for the plan to test is over."""
        return self.solved == self.to_solve

    def take_over(self, earlier: Run | None) -> None:
        """Keep the draws of an earlier run that asked the same of the same plan."""
        if isinstance(earlier, StressRun) and earlier.draws and _asked(earlier) == _asked(self):
            self.draws = {k: each for k, each in earlier.draws.items() if k <= self.about["draws"]}

    def _solve(self, jobs: Sequence[AnyJob], known: Mapping[int, Result]) -> None:
        super()._solve(jobs, known)
        if self.results[0].plan is None:
            return
        pool = pool_for(self.missing, self.settings, self.scheduler, NICENESS)
        for draw, result in self.study.solve(set(self.draws), pool, self._stop):
            self.draws = {**self.draws, draw: result}  # a page may be reading the old one
            self.save()


def _asked(run: Run) -> object:
    """Return all that the result of a draw depends on."""
    settings, inputs = run.settings.model_dump(exclude={"time_limit_s", "threads"}), run.variants[0]
    scenario = inputs.draft | {"name": ""}, inputs.files, list(run.fingerprints)
    return scenario, run.results[0].plan, settings, run.about["seconds"], run.version
