"""The solves of a command, kept in its folder of results."""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path

from pydantic import ValidationError

from pipeplan.core.batch.journal import Journal
from pipeplan.core.batch.solvers import AnyJob, holds
from pipeplan.core.formats.result_record import ResultRecord
from pipeplan.solver.digest import exact_digest
from pipeplan.solver.result import Result
from pipeplan.solver.status import StopReason

FILE = "solves.jsonl"


class SolveJournal:
    """Gives a result back only for the very job that it answers, and only if it passes the checker.

    Where a job ran, and on how many cores, makes no difference.
    """

    def __init__(self, folder: Path) -> None:
        self._journal = Journal(folder / FILE)
        self.is_new = not self._journal.answers
        self.file, self._damaged = self._journal.file, self._journal.damaged

    def take_damage(self) -> int:
        """Count the lines that were of no use, since this was last asked."""
        damaged, self._damaged = self._damaged, 0
        return damaged

    def find(self, job: AnyJob, draw: int = 0) -> Result | None:
        """Return the result of a job that has been solved."""
        if (answer := self._journal.answers.get(_key(job, draw))) is None:
            return None
        try:
            result = ResultRecord.model_validate(answer).result()
            if result.plan is None or holds(job.instance, result):
                return result
        except ValidationError:
            pass
        self._damaged += 1
        return None

    def keep(self, job: AnyJob, result: Result, draw: int = 0) -> None:
        """Store a result, unless its solve was cut short."""
        if result.stop_reason is not StopReason.CANCELLED:
            self._journal.keep(_key(job, draw), ResultRecord.of(result).model_dump(mode="json"))


def _key(job: AnyJob, draw: int) -> str:
    settings = job.settings.model_dump(exclude={"threads"})
    starts = [(plan.nodes, plan.links, *filter(None, [plan.sizes])) for plan in job.starts]
    asked = version("pipeplan"), exact_digest(job.instance), settings, starts, draw
    return hashlib.sha256(json.dumps(asked, sort_keys=True, default=int).encode()).hexdigest()
