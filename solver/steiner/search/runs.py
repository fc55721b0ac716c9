"""One phase of a search: from a start, down a range of temperatures, to its best plan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.model import requirements
from pipeplan.solver.steiner.search.annealing import Step, search
from pipeplan.solver.steiner.search.ordering import Orders, orders_for
from pipeplan.solver.steiner.search.pipes import afresh
from pipeplan.solver.steiner.search.recipes import Loop, Phase
from pipeplan.solver.steiner.search.state import NONE, empty_state
from pipeplan.solver.steiner.search.terrain import Terrain

# A step of work is about ten milliseconds, between two looks at the clock.
MOVES_PER_STEP = 8192
JOBS_PER_STEP = 60_000
MEMBERS_PER_STEP = 4000  # a larger tree takes several steps for a single schedule
STEPS_PER_OFFER = 64
NOTHING = np.zeros(0, np.int64)


class Start(NamedTuple):
    """A tree to begin with, which may be over its limits, and what the bound suggests."""

    arcs: Ints
    periods: Ints
    prices: Floats
    guide: Ints  # a spanning tree, along which to look for more
    sizes: Ints = NOTHING  # of the arcs, if they have any yet


class Run:
    """A tree under search, which offers the incumbent whatever beats it."""

    def __init__(
        self, terrain: Terrain, start: Start, seed: int, incumbent: Incumbent, clock: Clock
    ) -> None:
        self._terrain, self._start, self._incumbent, self._clock = terrain, start, incumbent, clock
        self._cost = terrain.typical_cost(start.arcs, start.periods, start.prices)
        state, self._pipes = (
            empty_state(terrain.model, terrain.targets, seed),
            afresh(terrain.pipes),
        )
        if terrain.catalogue:
            state = state._replace(amounts=state.amounts.copy())
        self._state = state
        state.rows["price"], state.rows["grain"] = start.prices, terrain.grains
        if requirements(terrain.graph):
            state.rows["price"][-1], state.rows["firm"][-1] = 1e3 * self._cost, True
        self._orders = orders_for(len(state.nodes), terrain.model.limits)
        if len(start.sizes):
            state.nodes["wish"][state.head[start.arcs]] = start.sizes
        search(
            state,
            self._pipes,
            self._orders,
            start.arcs,
            start.periods,
            Step(heat=1e-3 * self._cost),
        )

    @property
    def value(self) -> float:
        """The profit of its best plan; minus infinity if it has none."""
        return float(self._state.tally["best"][0])

    def best(self) -> Start:
        """Return its best plan, or else its last tree, as a start."""
        nodes = self._state.nodes
        arcs, periods, sizes = self._state.best.T
        if self.value == -np.inf:
            arcs, periods, sizes = (nodes[k].astype(np.int64) for k in ("arc", "period", "size"))
        built = arcs != NONE
        return self._start._replace(arcs=arcs[built], periods=periods[built], sizes=sizes[built])

    def anneal(self, phase: Phase, steps: int) -> None:
        """Search for some steps."""
        refreshes, stride = 0, 1 + len(self._start.arcs) // MEMBERS_PER_STEP
        if phase.loop is not Loop.MOVE:
            steps = max(steps // stride, 1)
        for done in self._progress(steps, STEPS_PER_OFFER * stride):
            heat = self._cost * phase.hot * (phase.cold / phase.hot) ** done
            moves, schedules = MOVES_PER_STEP, 0
            if phase.loop is not Loop.MOVE:
                if refreshes <= done * min(steps // 8, 8) * 0.99:
                    refreshes, self._orders = refreshes + 1, self._fresh_orders(phase.loop)
                effort = (len(self._orders.reserve) + 50) * self._terrain.effort_per_job
                moves, schedules = 0, JOBS_PER_STEP // effort + 1
            step = Step(moves, schedules, heat, phase.kink ** (1 - 0.7 * done), phase.pace)
            search(self._state, self._pipes, self._orders, NOTHING, NOTHING, step)

    def _progress(self, steps: int, steps_per_offer: int) -> Iterator[float]:
        """Yield the share done before each step; that is more if the clock is running out."""
        clock = self._clock
        allowance = max(clock.left, 1e-9)
        for step in range(1, steps + 1):
            yield min(max(step / steps, 1 - clock.left / allowance), 1.0)
            clock.spend(1)
            if clock.expired:
                break
            if step % steps_per_offer == 0:
                self._offer()
        self._offer()

    def _offer(self) -> None:
        profit = self._incumbent.profit
        if self.value > (-np.inf if profit is None else profit + 1e-9 * abs(profit)):
            best = self.best()
            self._incumbent.offer(self._terrain.plan(best.arcs, best.periods, best.sizes))

    def _fresh_orders(self, loop: Loop) -> Orders:
        arcs, prices = self._state.nodes["arc"], self._state.rows["price"]
        gain, load = self._terrain.gains_and_loads(prices, self._cost)
        reserve = self._terrain.reserve(arcs[arcs != NONE], self._start.guide, prices)
        return self._orders._replace(
            anchored=loop is Loop.REPACK, reserve=reserve, gain=gain, load=load
        )
