"""Choose what to search next: from where, by which recipe, how hot and for how long."""

import logging
import threading
from collections import deque
from collections.abc import Iterator

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.result import Plan
from pipeplan.solver.status import LibraryError
from pipeplan.solver.steiner.bound.pricing import Guess
from pipeplan.solver.steiner.bound.trees import best_timing
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.model import unit_values
from pipeplan.solver.steiner.search.mixing import Mixer
from pipeplan.solver.steiner.search.recipes import (
    MELTING,
    POLISHING,
    RECIPES,
    RESTING,
    SIZED_RECIPES,
    TRIMMING,
    Phase,
    Recipe,
)
from pipeplan.solver.steiner.search.runs import NOTHING, Run, Start
from pipeplan.solver.steiner.search.terrain import Terrain
from pipeplan.solver.steiner.search.trunks import Trunks

SHORTEST, LONGEST = 4, 30_000  # steps in one search
NODES_PER_STEP = 300
UNTRIED, TRIAL = 8, 2  # the latest suggestions that are tried, and the steps for each
CITY, POLISHED = 5000, 0.85  # with so many links in the plan, this share of searches only polishes
GROWTH = 0.2  # the longest search takes this share of all the steps so far
FRESH = 0.6  # the share of searches that start from what the bound suggests
LOYALTY = 0.5  # the share of those that is reserved for the recipe that has done best lately
NOISE = 0.7  # on the shares of the arcs, so that each start follows them in another way
DIRECTNESS = -0.3, 0.5  # powers of ten
STEPS_PER_MIX, BLENDS_PER_MIX = 200, 3
MIX_SHARE = 0.05  # the most of the time that is left for one

_log = logging.getLogger(__name__)


class Strategy:
    """Makes one search after another. Several threads may call `search` at once."""

    def __init__(self, terrain: Terrain, incumbent: Incumbent, seed: int) -> None:
        self._terrain, self._incumbent = terrain, incumbent
        self._random = np.random.default_rng(seed)
        self._lock = threading.Lock()
        self._general = Start(NOTHING, NOTHING, 0 * terrain.grains, NOTHING)  # for all plans
        self._suggested = deque([self._general], maxlen=16)
        self._untried: deque[Start] = deque(maxlen=UNTRIED)
        self._latest = self._general  # where the last fresh search ended
        self._recipes = SIZED_RECIPES if terrain.catalogue else RECIPES
        self._lately = {
            recipe: deque([-np.inf], maxlen=4) for recipe in (*self._recipes, POLISHING)
        }
        self._mixer = terrain.catalogue and Mixer(terrain.model, terrain.catalogue)
        self._trunks = Trunks(terrain.catalogue, terrain.model) if terrain.catalogue else None
        self._next_mix, self._mixes = STEPS_PER_MIX, 0
        self._blend: Start | None = None  # of the branches, and yet to be searched from
        self._shares: deque[tuple[Floats, Floats]] = deque(maxlen=4)  # prices, and arcs built
        self._searches = self._steps = 0
        self.idle_steps = 0  # since the last better plan

    def suggest(self, guess: Guess, windows: Ints) -> None:
        """Take note of a tree and prices that the bound has come upon."""
        start = self._timed(guess.tree, guess.prices, windows)
        with self._lock:
            if self._shares:  # beside them, what is best at the cheapest size misleads
                return
            if windows is self._terrain.windows:
                self._general = start
                self._suggested.clear()
            self._suggested.append(start)
            if guess.nearest is not None:
                self._untried.append(Start(*guess.nearest, guess.prices, guess.tree))

    def suggest_shares(self, prices: Floats, built: Floats) -> None:
        """Take note of prices and of the share of each [arc, period], from a bound with sizes."""
        start = Start(NOTHING, NOTHING, prices, self._terrain.following(built))
        with self._lock:
            self._shares.append((prices, built))
            self._general = start
            self._suggested = deque([start], maxlen=self._suggested.maxlen)

    def follow(self, plan: Plan) -> None:
        """Take note of a plan that an LP points to, which need not keep the limits."""
        with self._lock:
            self._suggested.append(self._from_plan(plan, self._general))

    def search(self, clock: Clock) -> None:
        """Make one search."""
        self._try_suggestions(clock)
        before = self._incumbent.profit
        with self._lock:
            random = np.random.default_rng(self._random.integers(2**63))
            fresh = before is None or self._searches < len(RECIPES) or random.random() < FRESH
            recipe = self._recipe(random, fresh=fresh)
            start = self._fresh_start(random, recipe) if fresh else self._known_start(random)
            # A bound that sees the sizes is a better guide than the trunks.
            trunks = self._trunks if fresh and not self._shares and self._blend is None else None
            along_trunks = trunks is not None and trunks.are_worth_trying(random)
            steps = self._length(random)
            if self._blend is not None:
                start, self._blend, recipe, fresh = self._blend, None, RESTING, False
                steps = max(steps, STEPS_PER_MIX // 4)
            self._searches, self._steps = self._searches + 1, self._steps + steps

        value, phases = -np.inf, recipe
        if trunks and along_trunks:
            start, phases = trunks.start(start.prices, random, clock), (TRIMMING, *recipe)
        for phase in _varied(phases, random, desperate=before is None):
            run = Run(self._terrain, start, int(random.integers(2**63)), self._incumbent, clock)
            run.anneal(phase, max(round(phase.share * steps), 1))
            start, value = run.best(), run.value
            if self._mixer and value > -np.inf:
                self._mixer.add(start)
            if clock.expired:
                break
        self._mix(clock)

        with self._lock:
            if fresh:
                self._lately[recipe].append(value)
                self._latest = start
            if trunks:
                trunks.note(value, followed=along_trunks)
            self.idle_steps = 0 if self._incumbent.profit != before else self.idle_steps + steps

    def _try_suggestions(self, clock: Clock) -> None:
        """Repack each briefly. Where limits are hard to meet, a lucky start beats a long search."""
        for _ in range(UNTRIED):
            with self._lock:
                if not self._untried or clock.expired:
                    return
                start, seed = self._untried.pop(), int(self._random.integers(2**63))
            before = self._incumbent.profit
            Run(self._terrain, start, seed, self._incumbent, clock).anneal(TRIMMING, TRIAL)
            if self._incumbent.profit != before:
                self.idle_steps = 0

    def _mix(self, clock: Clock) -> None:
        """Now and then, put the branches of many plans together: by LP, and more rarely by MIP."""
        with self._lock:
            mixer, plan = self._mixer, self._incumbent.plan
            if not (mixer and plan and plan.links) or self._steps < self._next_mix:
                return
            self._next_mix, self._mixes = self._steps + STEPS_PER_MIX, self._mixes + 1
        try:
            self._blend = mixer.blend(self._general, clock)
            if self._mixes % BLENDS_PER_MIX == 0:
                best = mixer.mix(self._from_plan(plan, self._general), clock.part(MIX_SHARE))
                if best is not None:
                    self._incumbent.offer(self._terrain.plan(best.arcs, best.periods, best.sizes))
        except LibraryError as error:
            _log.warning("%s The solve goes on with the plan that it has.", error)

    def _recipe(self, random: np.random.Generator, *, fresh: bool) -> Recipe:
        if self._links >= CITY and random.random() < POLISHED:
            return POLISHING
        if self._searches < 3 * len(RECIPES):
            return self._recipes[self._searches % len(RECIPES)]
        shuffled = [self._recipes[index] for index in random.permutation(len(RECIPES))]
        if fresh and random.random() < LOYALTY:
            return max(shuffled, key=lambda recipe: max(self._lately[recipe]))
        return shuffled[0]

    def _length(self, random: np.random.Generator) -> int:
        """Draw a number of steps, so that searches of every length get a like share of the time."""
        shortest = SHORTEST
        if self._mixer and self._searches:  # with sizes, small moves must get round the whole tree
            shortest += self._terrain.graph.root // NODES_PER_STEP
        elif self._links >= CITY:  # the first searches go by poor prices
            shortest += self._links // NODES_PER_STEP * min(self._searches, 6) // 6
        steps = min(shortest + int(GROWTH * self._steps), LONGEST)
        while steps > 8 * shortest and random.random() < 0.65:
            steps //= 2
        return steps

    @property
    def _links(self) -> int:
        plan = self._incumbent.plan
        return len(plan.links) if plan else 0

    def _fresh_start(self, random: np.random.Generator, recipe: Recipe) -> Start:
        if recipe is MELTING and not self._terrain.model.rooted and random.random() < 0.7:
            return self._general._replace(arcs=NOTHING, periods=NOTHING)
        if self._shares and (len(self._suggested) == 1 or random.random() < 0.7):
            prices, built = self._shares[-min(random.geometric(0.6), len(self._shares))]
            noisy = built * random.lognormal(0, NOISE, (len(built), 1))
            guide = self._terrain.following(noisy)
            arcs, periods = self._terrain.rounded(guide, built, random.uniform(0.25, 0.75))
            return Start(arcs, periods, prices, guide)
        if self._mixer and not self._shares and (not self._searches or random.random() < 0.8):
            tree = self._terrain.direct(10 ** random.uniform(*DIRECTNESS))
            return self._timed(tree, self._general.prices, self._terrain.windows)
        return self._suggested[-min(random.geometric(0.25), len(self._suggested))]

    def _known_start(self, random: np.random.Generator) -> Start:
        plan = self._incumbent.plan
        if plan is None or random.random() < 0.3:
            return self._latest
        return self._from_plan(plan, self._general if random.random() < 0.5 else self._latest)

    def _timed(self, tree: Ints, prices: Floats, windows: Ints) -> Start:
        model = self._terrain.model
        periods = best_timing(model, tree, unit_values(model, prices), windows)
        built = tree[periods[model.head[tree]] < model.signs.shape[1]]
        return Start(built, periods[model.head[built]], prices, tree)

    def _from_plan(self, plan: Plan, prices_from: Start) -> Start:
        built = self._terrain.graph.arcs(plan)
        arcs, periods = (np.fromiter(each, np.int64) for each in (built, built.values()))
        catalogue = self._terrain.catalogue
        sizes = np.array(catalogue.numbered(plan, list(built)) if catalogue else [], np.int64)
        return prices_from._replace(arcs=arcs, periods=periods, sizes=sizes)


def _varied(recipe: Recipe, random: np.random.Generator, *, desperate: bool) -> Iterator[Phase]:
    """Yield a recipe's phases, somewhat hotter or colder, and bolder while there is no plan."""
    heat = 2 ** random.uniform(-1, 1)
    for phase in recipe:
        hot, kink, pace = heat * phase.hot, phase.kink, phase.pace
        if phase is MELTING[0] and (desperate or random.random() < 0.2):
            hot *= 30 ** random.random()  # over barriers that are far above a typical link
        if desperate and random.random() < 0.5:
            kink, pace = 1.0, max(pace, 0.1)  # the limits become walls that rise quickly
        yield phase._replace(hot=hot, cold=heat * phase.cold, kink=kink, pace=pace)
