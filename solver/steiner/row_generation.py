"""Solve the directed-cut model with CBC, adding its cuts as they are found to be broken."""

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock, OverdueError
from pipeplan.solver.mip.cbc import Cbc
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.formulation import Formulation
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.heuristic import guided_plans
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.separation import fractional_cuts, integer_cuts

STALLED_ROUNDS = 8  # of cuts that do not move the LP bound, before branching takes over


def row_generation(graph: Graph, incumbent: Incumbent, settings: Settings, clock: Clock) -> None:
    """Improve the incumbent's plan and bound until the gap is reached or the clock runs out."""
    if clock.expired or incumbent.within(settings.gap):
        return
    try:
        formulation = clock.wait_for(lambda: Formulation(graph))
        program = clock.wait_for(formulation.program)
    except OverdueError:
        return
    with Cbc(program, clock, settings.seed) as cbc:
        loop = _Loop(formulation, cbc, incumbent, settings.gap, clock)
        # Restarting the integer program for every cut finds no valid plan for 60 towns in a
        # minute. After the cheap LP rounds it seldom needs a second one.
        loop.cut_the_relaxation()
        loop.cut_integer_solutions()


class _Loop:
    """Every round solves a relaxation, so every round's bound is valid."""

    def __init__(
        self, formulation: Formulation, cbc: Cbc, incumbent: Incumbent, gap: float, clock: Clock
    ) -> None:
        self.formulation, self.graph, self.cbc = formulation, formulation.graph, cbc
        self.incumbent, self.gap, self.clock = incumbent, gap, clock

    @property
    def finished(self) -> bool:
        return self.clock.expired or self.incumbent.within(self.gap)

    def cut_the_relaxation(self) -> None:
        stalled, last_bound = 0, -float("inf")
        while not self.finished and stalled < STALLED_ROUNDS:
            answer = self.cbc.relax()
            self.incumbent.tighten(-answer.bound)
            if answer.values is None:
                return
            built_by = self.formulation.built_by(answer.values)
            self.follow(built_by)
            if self.finished or not (cuts := fractional_cuts(self.graph, built_by, self.clock)):
                return
            self.cbc.add(self.formulation.cuts(cuts))
            moved = answer.bound - last_bound > 1e-5 * abs(answer.bound)
            stalled, last_bound = 0 if moved else stalled + 1, answer.bound

    def cut_integer_solutions(self) -> None:
        incumbent, formulation = self.incumbent, self.formulation
        gap = self.gap
        while not self.finished:
            start = None if incumbent.plan is None else formulation.values(incumbent.plan)
            answer = self.cbc.solve(start, gap, lambda bound: incumbent.tighten(-bound))
            if answer.values is None:
                incumbent.tighten(-answer.bound)
                continue
            profit = incumbent.offer(formulation.plan(answer.values))
            # The checker's profit is exact, where CBC's is rounded.
            incumbent.tighten(profit if answer.optimal and profit is not None else -answer.bound)
            if profit is not None:
                gap /= 2  # CBC measures the gap otherwise, and may stop just short of ours
                continue
            built_by = formulation.built_by(answer.values)
            self.follow(built_by)
            if cuts := integer_cuts(self.graph, built_by):
                self.cbc.add(formulation.cuts(cuts))
            else:  # over a limit by less than CBC's tolerance
                self.cbc.add(formulation.exclusion(answer.values))

    def follow(self, built_by: Floats) -> None:
        for plan in guided_plans(self.graph, built_by):
            self.incumbent.offer(plan)
            if self.clock.expired:
                return
