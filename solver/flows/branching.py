"""Branch on when a link opens, with the Lagrangian bound in each branch."""

import heapq
import itertools
import math

import numpy as np

from pipeplan.solver.flows.explorer import improved
from pipeplan.solver.flows.network import Windows
from pipeplan.solver.flows.task import Task
from pipeplan.solver.flows.volume import Volume

STEPS = 60, 90  # before and after the search for cuts
OVERSHOOT = 1.02  # of the best design's cost: a branch must be able to pass it
MOST_BYTES = 300e6  # of the open branches
SPLITS_A_DESIGN = 8


class Branching:
    """The open branches, the lowest bound first. No design outside them beats `cutoff`."""

    def __init__(self, task: Task, volume: Volume, cutoff: float) -> None:
        self._task, self._cutoff, self._order = task, cutoff, itertools.count()
        self._random = np.random.default_rng(task.settings.seed)
        self._open = [(volume.best.bound, next(self._order), volume)]
        self._most, self._splits = MOST_BYTES / volume.bytes, 0

    def run(self) -> None:
        """Split until the time is out, or until it cannot."""
        while self._can_split and not self._task.clock.expired:
            self._split()

    @property
    def _can_split(self) -> bool:
        """Whether the lowest branch has something left to decide, and there is room for more."""
        if not 0 < len(self._open) < self._most:
            return False
        windows = self._open[0][2].windows
        return bool((windows.earliest < windows.latest).any())

    def _split(self) -> None:
        """Replace the lowest branch by two, and report the bound."""
        task = self._task
        bound, _, volume = heapq.heappop(self._open)
        for windows in _halves(task, volume) if bound < task.cutoff else ():
            self._examine(volume.fork(), windows, bound)
        self._cutoff = min(self._cutoff, task.cutoff)
        task.incumbent.at_least(min(self._open[0][0] if self._open else math.inf, self._cutoff))
        self._splits += 1
        if self._splits % SPLITS_A_DESIGN == 0 and not task.clock.expired:
            improved(task, volume.shares, volume.shares)

    def _examine(self, volume: Volume, windows: Windows, bound: float) -> None:
        task, target = self._task, OVERSHOOT * self._task.incumbent.cost
        volume.narrow(windows)
        volume.rouse()
        volume.ascend(STEPS[0], target, task.clock)
        if (bound := max(bound, volume.best.bound)) < task.cutoff:
            volume.cut(self._random, task.clock)
            volume.ascend(STEPS[1], target, task.clock)
        if (bound := max(bound, volume.best.bound)) < task.cutoff:
            volume.narrow(volume.best.windows(task.cutoff))
            heapq.heappush(self._open, (bound, next(self._order), volume))


def _halves(task: Task, volume: Volume) -> tuple[Windows, Windows]:
    """Split on whether a link is open by a period, where both answers move the most rent."""
    rent, shares, windows = task.network.rent, volume.shares, volume.windows
    opening = (rent * (1 - shares))[::-1].cumsum(axis=0)[::-1]
    closing = (rent * shares).cumsum(axis=0)
    score = np.where(windows.undecided(len(rent)), opening * closing, -1)
    period, link = np.unravel_index(score.argmax(), score.shape)
    earliest, latest = windows.earliest.copy(), windows.latest.copy()
    earliest[link], latest[link] = period + 1, period
    return Windows(windows.earliest, latest), Windows(earliest, windows.latest)
