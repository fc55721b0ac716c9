"""What every method is handed."""

from dataclasses import dataclass, replace
from typing import Literal

from pipeplan.solver.arrays import Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.flows.incumbent import Incumbent
from pipeplan.solver.flows.network import ArcArrays, Windows, is_capacitated
from pipeplan.solver.flows.routing import Router
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import SolverError

CutRule = Literal["regular", "mw1", "mw2", "mw3", "fsz"]
STEP_S = 0.05  # about what a step of work takes
URGENCIES = (1e3, 1e6)  # for routings that fit only at a price far above any path's


@dataclass(frozen=True)
class Tactics:
    """Variants for the benchmarks to compare. They are not settings."""

    cuts: CutRule = "fsz"
    fractional_cuts: bool = True  # the paper cuts off integer solutions only
    lagrangian_start: bool = True  # for Benders; the paper starts from select-and-time


@dataclass(frozen=True)
class Task:
    """A network whose demand can be carried, and the means of one solve."""

    network: ArcArrays
    router: Router
    incumbent: Incumbent
    settings: Settings
    clock: Clock
    tactics: Tactics

    @classmethod
    def of(
        cls,
        network: ArcArrays,
        incumbent: Incumbent,
        settings: Settings,
        clock: Clock,
        tactics: Tactics,
    ) -> "Task":
        """Return a task whose clock also expires once the gap is proven."""
        until_proven = clock.until(lambda: incumbent.within(settings.gap))
        return cls(network, Router(network, clock), incumbent, settings, until_proven, tactics)

    @property
    def threads(self) -> int:
        """How many cores may be used."""
        return 1 if self.settings.work_limit else self.settings.cores

    @property
    def cutoff(self) -> float:
        """Only designs that are cheaper than this matter."""
        return self.incumbent.cutoff(self.settings.gap)

    @property
    def seconds_left(self) -> float:
        """The time that is left, or what the work that is left stands for."""
        return min(self.clock.seconds_left, self.clock.work_left * STEP_S)

    @property
    def windows(self) -> Windows:
        """Every schedule but those in which one opening costs more than the best design."""
        widest, opening = Windows.widest(self.network), self.network.rent[::-1].cumsum(axis=0)
        return Windows((opening > self.incumbent.cost).sum(axis=0), widest.latest)

    def part(self, share: float) -> "Task":
        """Return the task with a share of the time that is left."""
        return replace(self, clock=self.clock.part(share))

    def offer(self, schedule: Ints) -> bool:
        """Route a schedule and offer its design. Return whether it carries everything."""
        routings = self.router.route_all(schedule)
        for period in range(len(routings)):
            for urgency in URGENCIES if is_capacitated(self.network) else ():
                if not routings[period].complete:
                    router = Router(self.network, self.clock, urgency)
                    routings[period] = router.route(period, schedule <= period)
            if not routings[period].complete:
                return False
        self.incumbent.take(self.network, routings)
        return True

    def insist(self, schedule: Ints) -> None:
        """Offer a schedule that is known to carry everything."""
        if not self.offer(schedule):
            cause = "Capacities and demands differ too little for the solver to tell them apart."
            raise SolverError(f"{cause} Round the figures to six digits.")
