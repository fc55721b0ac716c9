"""The Lagrangian bound of a task, and the openings that it rules out."""

import math

import numpy as np

from pipeplan.solver.flows.network import is_capacitated
from pipeplan.solver.flows.task import Task
from pipeplan.solver.flows.volume import Volume

STEPS_A_REPORT = 50
FIRST_CUTS = 5  # reports, until which the openings mean little
PAYS = 0.005  # of the gap; after a search for cuts that gains less, the next waits twice as long


class Dual:
    """No design outside of the volume's windows is cheaper than `cutoff`."""

    def __init__(self, task: Task, *, cutting: bool = False) -> None:
        self._incumbent, self._gap = task.incumbent, task.settings.gap
        self.volume = Volume(task.network, task.windows, task.threads)
        self.cutoff = math.inf
        self._random = np.random.default_rng(task.settings.seed)
        self._due = FIRST_CUTS if cutting and is_capacitated(task.network) else math.inf
        self._wait, self._mark = 1, -math.inf
        self._report()

    def raise_bound(self, task: Task, steps: int) -> None:
        """Take some steps, while the task's time lasts."""
        for _ in range(0, steps, STEPS_A_REPORT):
            if task.clock.expired:
                return
            self._due -= 1
            if self._due < 0:
                self._cut(task)
            self.volume.ascend(STEPS_A_REPORT, self._incumbent.cost, task.clock)
            self._report()

    def narrow(self) -> None:
        """Rule out every opening that would lift the bound above the best design."""
        self.cutoff = self._incumbent.cutoff(self._gap)
        self.volume.narrow(self.volume.best.windows(self.cutoff))

    def _cut(self, task: Task) -> None:
        bound = self.volume.best.bound
        has_paid = bound - self._mark > PAYS * (self._incumbent.cost - bound)
        self._wait, self._mark = 1 if has_paid else 2 * self._wait, max(bound, self._mark)
        self._due = self._wait - 1
        self.volume.cut(self._random, task.clock)

    def _report(self) -> None:
        self._incumbent.at_least(min(self.volume.best.bound, self.cutoff))
