"""The Lagrangian bound of a task, and the openings that it rules out."""

import math

from pipeplan.solver.flows.task import Task
from pipeplan.solver.flows.volume import Volume

STEPS_A_REPORT = 50


class Dual:
    """No design outside of the volume's windows is cheaper than `cutoff`."""

    def __init__(self, task: Task) -> None:
        self._incumbent, self._gap = task.incumbent, task.settings.gap
        self.volume = Volume(task.network, task.windows, task.threads)
        self.cutoff = math.inf
        self._report()

    def raise_bound(self, task: Task, steps: int) -> None:
        """Take some steps, while the task's time lasts."""
        for _ in range(0, steps, STEPS_A_REPORT):
            if task.clock.expired:
                return
            self.volume.ascend(STEPS_A_REPORT, self._incumbent.cost, task.clock)
            self._report()

    def narrow(self) -> None:
        """Rule out every opening that would lift the bound above the best design."""
        self.cutoff = self._incumbent.cutoff(self._gap)
        self.volume.narrow(self.volume.best.windows(self.cutoff))

    def _report(self) -> None:
        self._incumbent.at_least(min(self.volume.best.bound, self.cutoff))
