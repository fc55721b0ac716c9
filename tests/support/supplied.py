"""Scenarios whose sources have terms, and their best plans by trying everything.

    West ---- 10 km ---- Ash ---- 10 km ---- Elm ---- 20 km ---- East

A town earns ten times its demand if connected in 2030, and nine times in 2031. A km costs 10.
"""

import math
import random
from itertools import combinations, product

from layers import as_csv, at, case_from, line, town

from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.solve import Job, solve

TERMS = "capacity", "cost", "price_per_demand", "first_year", "supply_bar"
ROAD = [line("candidate", (0, 0), (40, 0), name="Road")]


def source(name, east_km, north_km=0, **terms):
    lon, lat = at(east_km, north_km)
    return {"name": name, "lon": f"{lon:.12f}", "lat": f"{lat:.12f}"} | terms


def supplied(towns, lines, sources, keys=None, **tables):
    """Build a case in which each column of the sources is named for its key."""
    named = {key: key for key in TERMS if any(key in each for each in sources)}
    spec = {"file": "sources.csv"} | named | (keys or {})
    return case_from(towns, lines, files={"sources.csv": as_csv(sources)}, sources=spec, **tables)


def two_ends(west=None, east=None, keys=None, **tables):
    towns = [town("Ash", 10, 0, 100), town("Elm", 20, 0, 60)]
    sources = [source("West", 0, **west or {}), source("East", 40, **east or {})]
    return supplied(towns, ROAD, sources, keys, **tables)


def proven(case):
    return Outcome(case, solve(Job(case.instance, Settings(gap=0, threads=1))))


class Tiny:
    """A seeded scenario, and what it means, in words that owe nothing to the layout."""

    def __init__(self, seed, *, sized):
        rng = random.Random(seed)
        spots = {"A": (0, 0), "B": (20, 9), "C": (9, -8), "X": (8, 3), "Y": (17, -2), "Z": (3, 11)}
        pairs = ["AX", "BY", "XY", "XZ", *rng.sample(["AZ", "BZ", "AC", "BX"], 1), "CY"]
        self.spots, self.pairs = spots, pairs
        self.demand = {name: rng.randrange(20, 100) for name in "XYZ"}
        self.sources = {
            name: {
                "cost": rng.choice([0, 60, 250]),
                "price_per_demand": rng.choice([0.1, 0.1, 0.3, 0.5]),
                "first_year": rng.choice([2030, 2030, 2031]),
                "capacity": rng.choice(["", 70, 120]),
            }
            for name in "ABC"
        }
        self.at_most, self.enforced = rng.choice([None, 1, 2]), rng.random() < 0.7
        self.budget, self.tap = rng.choice([350, 600, 2000]), rng.choice([0, 15])
        self.sizes = [(90, 10), (300, 24)] if sized else [(math.inf, 10)]

    def case(self):
        keys = {"enforce_capacity": self.enforced} | (
            {"at_most": self.at_most} if self.at_most else {}
        )
        sizes = [{"name": str(c), "capacity": c, "cost_per_km": p} for c, p in self.sizes]
        return supplied(
            [town(name, *self.spots[name], demand) for name, demand in self.demand.items()],
            [line("candidate", self.spots[a], self.spots[b], name=a + b) for a, b in self.pairs],
            [source(name, *self.spots[name], **terms) for name, terms in self.sources.items()],
            keys,
            economics={"cost_per_tap": self.tap},
            budgets=[{"periods": [1, 2], "limit": self.budget}],
            **({"pipe_sizes": sizes, "sizing": {"by": "capacity"}} if sizes[1:] else {}),
        )

    def best(self):
        """Give each source a tree and some towns. Nothing is gained by waiting."""
        profits = [0.0]
        for trio in product(*(list(self._networks(name)) for name in self.sources)):
            used = [each for each in trio if each]
            towns = [name for each in used for name in each["towns"]]
            spend = sum(each["spend"] for each in used)
            fits = len(used) <= (self.at_most or 3) and spend <= self.budget
            if fits and len(towns) == len(set(towns)) and not self._meet(used):
                profits.append(sum(each["earns"] for each in used) - spend)
        return max(profits)

    def _capacity(self, name):
        return (self.enforced and self.sources[name]["capacity"]) or math.inf

    def _alike(self, one, other):
        prices = {self.sources[name]["price_per_demand"] for name in (one, other)}
        return len(prices) == 1 and self._capacity(one) == self._capacity(other) == math.inf

    def _meet(self, used):
        """Sources on the same terms share one network, which has no loop and no twin pipes."""
        pairs = combinations(used, 2)
        return any(
            self._alike(a["name"], b["name"]) and a["places"] & b["places"] for a, b in pairs
        )

    def _is_there(self, name):
        terms = self.sources[name]
        return not (terms["cost"] or terms["first_year"] > 2030 or self.at_most)

    def _ways(self, way, goal):
        if way[-1] == goal:
            yield way
            return
        for pair in (pair for pair in self.pairs if way[-1] in pair):
            step = pair.replace(way[-1], "")
            barred = step in self.sources and self._is_there(step) and self._alike(way[0], step)
            if step not in way and not barred:
                yield from self._ways(way + step, goal)

    def _networks(self, name):
        yield None
        terms = self.sources[name]
        for towns in (each for count in (1, 2, 3) for each in combinations(self.demand, count)):
            volume = sum(self.demand[each] for each in towns)
            for ways in product(*(self._ways(name, each) for each in towns)):
                loads = {}
                for way in ways:
                    for k in range(1, len(way)):
                        loads[way[k - 1 : k + 1]] = (
                            loads.get(way[k - 1 : k + 1], 0) + self.demand[way[-1]]
                        )
                places = set("".join(ways))
                if len(loads) == len(places) - 1 and volume <= self._capacity(name):
                    pipes = sum(
                        math.dist(self.spots[a], self.spots[b])
                        * min(price for most, price in self.sizes if load <= most)
                        for (a, b), load in loads.items()
                    )
                    years = 2040 - terms["first_year"]
                    yield {
                        "name": name,
                        "towns": towns,
                        "places": places,
                        "spend": pipes + terms["cost"] + self.tap,
                        "earns": volume * years * (1 - terms["price_per_demand"]),
                    }
