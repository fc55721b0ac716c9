"""The engines `auto`, `search` and `scip`: which method runs when, and on which core."""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Lock

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock, OverdueError
from pipeplan.solver.result import Rule
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.bound.branching import Branching
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.bound.reduction import promising_part
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.heuristic import guided_plans
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.model import model_of, row_rules
from pipeplan.solver.steiner.parts import parts_of
from pipeplan.solver.steiner.proof import Part, Proof
from pipeplan.solver.steiner.search.strategy import Strategy
from pipeplan.solver.steiner.search.terrain import Terrain
from pipeplan.solver.steiner.sizing.levies import with_levies
from pipeplan.solver.steiner.sizing.town_bound import TownBound
from pipeplan.solver.steiner.tactics import DEFAULT, Tactics

# Sizes are columns of the MIP: the periods in which each arc may be built.
TINY = 150  # the MIP proves so few at once, whatever gap was asked for
COLUMNS_PER_SECOND = 100  # of the time that is left; the MIP proves no more
LP_COLUMNS_PER_SECOND = 1000  # likewise; its LP alone still gives a bound
WAIT_FOR_LP = 0.25  # times the time that is left
MOST_COLUMNS = 50_000
IDLE_BEFORE_SCIP = 20  # steps of the search; that engine starts then, whatever the size
QUICK_TO_PRICE = 20_000
TELLING_GAP = 0.01  # a bound this near has good prices, settled or not
LEAST_SHARE, MOST_SHARE = 1 / 16, 4  # of the time for branching, against that for searching
FLAT_PRICING = 0.08  # of the time, where the bound that sees sizes is to follow
TURNS_IN_A_PROOF = 0.15  # of the time for the MIP


def search_and_bound(
    graph: Graph, incumbent: Incumbent, settings: Settings, clock: Clock, tactics: Tactics = DEFAULT
) -> dict[Rule, float]:
    """Improve the incumbent until the gap is reached or the clock runs out. Return the prices."""
    if not len(graph.tail):
        incumbent.tighten(-math.inf if incumbent.plan is None else 0.0)
        return {}
    if settings.engine == "auto" and graph.allowed.sum() <= TINY:
        settings = settings.model_copy(update={"gap": 0.0})
    halt = Event()
    portfolio = _Portfolio(graph, incumbent, settings, tactics, clock.until(halt.is_set))
    # Threads finish in no fixed order, so a run that must repeat has only one.
    helpers = 0 if settings.work_limit else settings.cores - 1
    with ThreadPoolExecutor(max(helpers, 1)) as pool:
        try:
            futures = [pool.submit(portfolio.take_turns) for _ in range(helpers)]
            for future in futures:
                future.add_done_callback(lambda done: halt.set() if done.exception() else None)
            prices = portfolio.lead(alone=not helpers)
        finally:
            halt.set()
    for future in futures:
        future.result()
    return prices


class _Portfolio:
    """The methods of one solve. Making it finds a first plan and a first bound."""

    def __init__(
        self, graph: Graph, incumbent: Incumbent, settings: Settings, tactics: Tactics, clock: Clock
    ) -> None:
        self._graph, self._incumbent, self._settings = graph, incumbent, settings
        self._tactics, self._allowance = tactics, clock
        self._clock = clock.until(lambda: incumbent.within(settings.gap))
        # The prices are an answer of their own, so where that is quick they outlast the gap.
        self._pricing_clock = clock if graph.allowed.sum() <= QUICK_TO_PRICE else self._clock
        model = model_of(graph)
        clock.check()
        relaxation = Relaxation(graph, model, self._pricing_clock)
        clock.check()
        terrain = Terrain(graph, relaxation)
        self._strategy = Strategy(terrain, incumbent, settings.seed)
        self._by_towns: TownBound | None = None
        if terrain.catalogue and tactics.tolls:
            on_guess = self._strategy.suggest_shares
            self._by_towns = TownBound(terrain.catalogue, relaxation, incumbent, on_guess)
        if terrain.catalogue and tactics.levies:
            relaxation = with_levies(relaxation, terrain.catalogue, self._pricing_clock)
        clock.check()
        self._branching = Branching(graph, relaxation, incumbent, self._strategy.suggest)
        clock.check()
        self._pricing = self._branching.price(self._pricing_clock)
        self._strategy.search(self._clock)
        self._branching_now = Lock()
        self._share, self._credit = 1.0, 0.0
        self._reduced: tuple[float, list[Part]] | None = None  # for plans that earn more than that

    def lead(self, *, alone: bool) -> dict[Rule, float]:
        """Price the limits, and then take turns until the MIP is worth trying."""
        clock, searches = self._clock, alone and self._graph.allowed.sum() > TINY
        with self._branching_now:
            brief = clock.part(FLAT_PRICING)
            for rounds, _ in enumerate(self._pricing):
                if searches and rounds % 2 == 0 and not clock.expired:
                    self._strategy.search(clock)
                if self._by_towns and brief.expired:
                    break
            if self._by_towns:
                self._by_towns.prices = self._branching.root.prices / 2
                self._by_towns.rival = self._branching.root.bound
        with contextlib.suppress(OverdueError):  # the prices are known by now
            while not clock.expired:
                self._take_turn()
                if (parts := self._ripe_for_mip()) is not None:
                    self._prove(parts, alone=alone)
                    break
        rules, prices = row_rules(self._graph), self._branching.prices
        if prices is None and self._incumbent.within(TELLING_GAP):
            prices = self._branching.root.prices
        if self._by_towns and self._by_towns.bound < self._branching.root.bound:
            prices = self._by_towns.prices
        return {} if prices is None else dict(zip(rules, prices.tolist(), strict=False))

    def take_turns(self) -> None:
        """Take turns until the solve ends."""
        with contextlib.suppress(OverdueError):
            while not self._clock.expired:
                self._take_turn()

    def _take_turn(self) -> None:
        """Search once; then branch, if nobody else is, for longer the more that has paid."""
        clock, incumbent, before = self._clock, self._incumbent, self._clock.left
        self._strategy.search(clock)
        if not self._branching_now.acquire(blocking=False):
            return
        try:
            self._credit = min(self._credit, 0) + self._share * (before - clock.left)
            bound, splits = incumbent.bound, 0
            while self._credit > 0 and not clock.expired:
                before = clock.left
                if not self._tighten():
                    break
                self._credit, splits = self._credit - (before - clock.left), splits + 1
            if splits and bound is not None and (now := incumbent.bound) is not None:
                paid = bound - now > 0.003 * abs(bound - (incumbent.profit or 0))
                self._share = min(max(self._share * (4 if paid else 0.7), LEAST_SHARE), MOST_SHARE)
        finally:
            self._branching_now.release()

    def _tighten(self) -> bool:
        """Take a step with the best bound that has one left, and tell whether any had."""
        by_towns = self._by_towns
        if by_towns and not by_towns.is_widest:
            by_towns.widen(self._clock)
        elif by_towns and self._tactics.toll_splits and not by_towns.stuck:
            by_towns.branch(self._clock)
        elif next(self._pricing, True):  # it yields None for as long as it has rounds left
            if self._branching.stuck:
                return False
            self._branching.branch(self._clock)
        return True

    def _ripe_for_mip(self) -> list[Part] | None:
        """Return what the bound leaves, if that is small enough and the search has dried up."""
        clock, engine = self._clock, self._settings.engine
        if engine == "search" or clock.expired:
            return None
        if engine == "auto" and self._by_towns and self._graph.allowed.sum() > MOST_COLUMNS:
            return None  # a bound at the cheapest size rules out too little of it
        late = clock.seconds > WAIT_FOR_LP * clock.seconds_left
        if engine == "scip":
            return self._parts() if late or self._strategy.idle_steps >= IDLE_BEFORE_SCIP else None
        rate = LP_COLUMNS_PER_SECOND if late else COLUMNS_PER_SECOND
        most = min(max(rate * clock.seconds_left, TINY), MOST_COLUMNS)
        patience = (self._strategy.idle_steps + 15) * (100 if late else 10)  # in columns
        known = self._reduced[1] if self._reduced else [Part(self._graph)]
        if patience < min(most, _columns(known)) / 8:
            return None  # the plan is still improving, and reducing a large graph takes time
        parts = self._parts()
        return parts if _columns(parts) <= min(most, patience) else None

    def _parts(self) -> list[Part]:
        graph, root, tactics = self._graph, self._branching.root, self._tactics
        enough = self._incumbent.enough(self._settings.gap)
        if not self._reduced or self._reduced[0] != enough:
            graph = promising_part(graph, root, enough) if tactics.fixing else graph
            parts = [Part(graph)]
            if len(graph.starts) or parts[0].columns <= MOST_COLUMNS:  # or it would gain little
                parts = parts_of(graph, root.prices, enough, tactics, self._clock)
            self._reduced = enough, parts
        return self._reduced[1]

    def _prove(self, parts: list[Part], *, alone: bool) -> None:
        """Run the MIP, with a share of the time for turns from where its LP points."""
        clock = self._clock
        due = clock.left

        def take_turn(graph: Graph, built_by: Floats) -> None:
            nonlocal due
            clock.spend(1)
            if (before := clock.left) < due and not clock.expired:
                self._strategy.follow(next(guided_plans(graph, built_by)))
                if alone:
                    self._take_turn()
                due = clock.left - (before - clock.left) / TURNS_IN_A_PROOF

        proof = Proof(self._incumbent, self._settings, self._tactics, self._allowance, take_turn)
        if not proof.attempt(parts):
            self.take_turns()


def _columns(parts: list[Part]) -> int:
    return max(part.columns for part in parts)
