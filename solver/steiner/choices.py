"""Solve apart for each choice of a few links from the supply, of which only so many may be built.

To swap one source for another is to turn the whole tree round, which the search seldom finds.
Every plan keeps to one of the choices, so the highest of their bounds holds for all.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from pipeplan.solver.clock import Clock
from pipeplan.solver.result import Plan, Rule
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.instance import Instance

MOST_CHOICES = 20
# Shares of what is left: for the whole problem, a first look at all choices, and the best of them.
WHOLE, FIRST_LOOK, LEADER = 0.1, 0.45, 0.7

Search = Callable[[Instance, Incumbent, Clock], dict[Rule, float]]


def choices_of(instance: Instance) -> list[list[int]]:
    """Return the links that each choice does without; none if there is no such quota."""
    for quota in instance.quotas:
        links = [instance.link_index[link] for link in quota.links]
        if (
            quota.max is not None
            and not quota.nodes
            and set(quota.links.values()) == {1}
            and len(set(quota.periods)) == instance.periods
            and instance.existing[instance.ends[links, 0]].all()
            and not instance.length[links].any()
            and float(quota.max).is_integer()
            and 0 < quota.max < len(links)
            and math.comb(len(links), int(quota.max)) <= MOST_CHOICES
        ):
            return [list(each) for each in combinations(links, len(links) - int(quota.max))]
    return []


def by_choice(
    instance: Instance, incumbent: Incumbent, clock: Clock, gap: float, search: Search
) -> dict[Rule, float]:
    """Improve the incumbent, and return the prices of the limits under its choice."""
    if not (choices := choices_of(instance)):
        return search(instance, incumbent, clock)
    of_the_whole = search(instance, incumbent, clock.part(WHOLE))
    clock = clock.until(lambda: incumbent.within(gap))
    if clock.expired:
        return of_the_whole
    race = _Race([_without(instance, links) for links in choices], incumbent, gap, search)
    return race.run(clock) or of_the_whole


class _Race:
    """Each choice has an incumbent of its own, which passes on what it learns."""

    def __init__(
        self, variants: list[Instance], incumbent: Incumbent, gap: float, search: Search
    ) -> None:
        self._variants, self._incumbent, self._gap, self._search = variants, incumbent, gap, search
        self._owns = [Incumbent(each, partial(self._pass_on, k)) for k, each in enumerate(variants)]
        self._prices: dict[int, dict[Rule, float]] = {}
        for own in self._owns:
            own.offer(Plan())
            own.offer(incumbent.plan or Plan())
            own.tighten(_bound(incumbent))

    def run(self, clock: Clock) -> dict[Rule, float]:
        """Look at every choice, and go on with those that may yet win. Return the best's prices."""
        numbers, first_look = range(len(self._owns)), clock.part(FIRST_LOOK)
        for number in numbers:
            self._take_turn(number, first_look.part(1 / (len(numbers) - number)))
        waiting = list(numbers)
        while waiting := [number for number in waiting if not self._is_settled(number)]:
            waiting.remove(leader := max(waiting, key=self._earned))
            self._take_turn(leader, clock.part(LEADER if waiting else 1))
        best = max(numbers, key=self._earned)
        self._take_turn(best, clock)  # the others may have left some time
        return self._prices.get(best, {})

    def _earned(self, number: int) -> float:
        return _profit(self._owns[number])

    def _is_settled(self, number: int) -> bool:
        own = self._owns[number]
        return _bound(own) <= self._incumbent.enough(self._gap) or own.within(self._gap)

    def _take_turn(self, number: int, clock: Clock) -> None:
        if not (clock := clock.until(partial(self._is_settled, number))).expired:
            self._prices[number] = self._search(self._variants[number], self._owns[number], clock)

    def _pass_on(self, number: int) -> None:
        plan = self._owns[number].plan
        if plan is not None and self._earned(number) > _profit(self._incumbent):
            self._incumbent.offer(plan)
        self._incumbent.tighten(max(map(_bound, self._owns)))


def _without(instance: Instance, links: list[int]) -> Instance:
    cost, spend = instance.cost.copy(), instance.spend.copy()
    cost[links] = spend[links] = np.nan
    return replace(instance, cost=cost, spend=spend)


def _profit(incumbent: Incumbent) -> float:
    return -math.inf if incumbent.profit is None else incumbent.profit


def _bound(incumbent: Incumbent) -> float:
    return -math.inf if incumbent.bound is None else incumbent.bound
