"""Group a plan's links into branches: the projects that a board would decide on one by one.

A branch follows the heaviest flow outwards, and takes in the small spurs on its way. A large spur
is a branch of its own, and so is a large extension that is built in a later period.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.case.trucks import STATION, towns_of
from pipeplan.core.plan.outcome import Outcome

# Shares of the plan's new mains.
LARGE_SHARE = {"town": 0.02, "building": 0.05}
MOST_MAIN_SHARE = 0.2  # after which a branch with many towns makes way for the next
MANY_TOWNS = 12


@dataclass(eq=False)
class Branch:
    """Some links, from the supply outwards, and the towns that they connect."""

    parent: "Branch | None"  # the one that must be there first
    id: str = ""
    name: str = ""
    links: list[str] = field(default_factory=list)
    main: list[str] = field(default_factory=list)  # those of its links that are not spurs
    towns: list[str] = field(default_factory=list)
    km: float = 0.0


def branches_of(outcome: Outcome) -> list[Branch]:
    """Return the branches in order of building. Each link and each new town is in exactly one."""
    tree = _Tree(outcome)
    branches = tree.divided()
    names = _Names(outcome)
    for number, branch in enumerate(branches, start=1):
        branch.id, branch.name = f"P{number}", names.of(branch)
    for period, rows in outcome.links[outcome.links["kind"] == STATION].groupby("period"):
        years = outcome.case.scenario.horizon.label(int(str(period)))
        key, name = f"P{len(branches) + 1}", tr("Truck stations of {years}", years=years)
        branches.append(Branch(None, key, name, list(rows.index), [], list(towns_of(rows))))
    return branches


class _Tree:
    """The links of a plan, each by its position."""

    def __init__(self, outcome: Outcome) -> None:
        links, towns = outcome.links, outcome.towns
        towns = towns.drop(towns_of(links)[links["kind"] == STATION].tolist())
        links = links[links["kind"] != STATION]
        self.ids, self.start, self.end, self.km, self.period = (
            each.tolist()
            for each in (links.index, *(links[key] for key in ("start", "end", "km", "period")))
        )
        demand = towns["demand_connected"][towns["period"] > 0]
        self.demand = dict(zip(demand.index.tolist(), demand.tolist(), strict=True))
        self.order = range(len(links))  # each after the one that feeds it
        self.position = dict(zip(self.ids, self.order, strict=True))
        self.feeder = dict(zip(self.end, self.order, strict=True))
        self.onward: dict[str, list[int]] = defaultdict(list)
        for link in self.order:
            self.onward[self.start[link]].append(link)
        service = links["kind"].isin(outcome.case.network.scale.service_kinds)
        mains = links["km"].mask(service, 0).tolist()
        self.load = [0.0] * len(links)
        self.mains_km = [0.0] * len(links)  # of a link and all beyond it
        for link in reversed(self.order):
            beyond = self.onward.get(self.end[link], ())
            self.load[link] = self.demand.get(self.end[link], 0) + sum(
                map(self.load.__getitem__, beyond)
            )
            self.mains_km[link] = mains[link] + sum(map(self.mains_km.__getitem__, beyond))
        self.total_km = sum(mains)
        self.large_km = LARGE_SHARE[outcome.case.network.noun] * self.total_km

    def divided(self) -> list[Branch]:
        """Walk outwards, and begin a new branch wherever one is due."""
        owner: list[Branch] = []
        on_main: set[int] = set()
        loose = Branch(None)  # connections straight to the existing network
        for link in self.order:
            feeder = self.feeder.get(self.start[link])
            branch = None if feeder is None else owner[feeder]
            heaviest = feeder in on_main and link == self._heaviest(self.start[link])
            if branch is None and not self.mains_km[link]:
                branch = loose
            elif branch is None or self._begins_another(link, branch, heaviest=heaviest):
                branch, heaviest = Branch(branch), True
            owner.append(branch)
            branch.links.append(self.ids[link])
            branch.km += self.km[link]
            branch.towns += [self.end[link]] if self.end[link] in self.demand else []
            if heaviest:
                on_main.add(link)
                branch.main.append(self.ids[link])
        branches = self._in_order(list(dict.fromkeys(owner)))
        if first := [str(town) for town in self.demand if town not in self.feeder]:  # a free start
            branches = branches or [loose]
            branches[0].towns[:0] = first
        return branches

    def _heaviest(self, node: str) -> int:
        return max(self.onward[node], key=lambda k: (self.mains_km[k] > 0, self.load[k]))

    def _begins_another(self, link: int, branch: Branch, *, heaviest: bool) -> bool:
        beyond, large = self.mains_km[link], self.large_km
        if not beyond:
            return False
        if not heaviest:
            return beyond >= large or not branch.km  # or it shares only a tap
        long = branch.km >= MOST_MAIN_SHARE * self.total_km and len(branch.towns) >= MANY_TOWNS
        later = self.period[link] > self.period[self.position[branch.main[-1]]]
        node = self.start[link]
        at_a_stop = node in self.demand or len(self.onward[node]) > 1
        return (later or long) and at_a_stop and min(beyond, branch.km) >= large

    def _in_order(self, branches: list[Branch]) -> list[Branch]:
        """Sort by year and then by load, which puts each after the one that it depends on."""
        first = {branch: self.position[branch.links[0]] for branch in branches}
        return sorted(branches, key=lambda b: (self.period[first[b]], -self.load[first[b]]))


class _Names:
    def __init__(self, outcome: Outcome) -> None:
        network = outcome.case.network
        self.links, self.network = outcome.links[["start", "end", "kind", "route", "km"]], network
        self.towns = outcome.towns.filter(["name", "street", "demand_connected"])
        self.nodes, self.lines = (outcome.case.layout.nodes[key] for key in ("name", "line"))
        self.known = {*network.towns["name"].tolist(), *network.sources["name"]}
        self.taken: set[str] = set()

    def of(self, branch: Branch) -> str:
        """Name a branch by its ends; in a village, by its streets."""
        towns = self.towns.loc[branch.towns]
        if not branch.main:
            if len(towns) == 1:
                return tr("Connection of {name}", name=self._title(branch.towns[0]))
            streets = self._streets_served(towns)
            return (
                tr("Connections in {streets}", streets=streets)
                if streets
                else tr("Connections to the existing network")
            )
        main = self.links.loc[branch.main]
        largest = self._title(str(towns["demand_connected"].idxmax())) if len(towns) else ""
        if self.network.scale.has_roads:
            streets = self._streets_served(towns) or self._streets(main)
            if streets and streets not in self.taken:
                self.taken.add(streets)
                return streets
            streets = streets or tr("Main")
            return (
                tr("{streets} to {place}", streets=streets, place=largest) if largest else streets
            )
        first = main["start"].iloc[0]
        stops = [self.nodes[node] for node in (first, *main["end"])]
        origin = self.lines[first] or stops[0]
        last = next((name for name in stops[:0:-1] if name in self.known), largest or stops[-1])
        name = f"{origin} \N{EN DASH} {last}"
        if stops[0] not in self.known and not self.lines[first]:
            name = tr("Spur to {place}" if branch.parent else "Line to {place}", place=last)
        if largest and largest not in {last, origin}:
            name = tr(
                "{name}, via {place}" if largest in stops else "{name}, with {place}",
                name=name,
                place=largest,
            )
        return name

    def _title(self, town: str) -> str:
        name = str(self.towns["name"][town])
        return f"{tr(self.network.noun)} {town}" if name == town else name

    def _streets_served(self, towns: pd.DataFrame) -> str:
        """Name the two streets in which most of some buildings stand, the nearer one first."""
        if not self.network.scale.has_roads:
            return ""
        counts = towns["street"][towns["street"] != ""].value_counts(sort=False)
        return " \N{EN DASH} ".join(counts.index[counts.index.isin(counts.nlargest(2).index)])

    def _streets(self, main: pd.DataFrame) -> str:
        """Name the two streets along which a main runs farthest, in the order of its course."""
        roads = main[main["kind"] == "candidate line"]
        routes = [self.network.routes[route] for route in roads["route"]]
        names = [route.name for route in routes]
        nameless = [route.name for route in routes if re.fullmatch(r"(Line )?\d*", route.key)]
        km = roads["km"].groupby(names, sort=False).sum() if names else roads["km"]
        km = km[~km.index.isin(nameless)]
        return " \N{EN DASH} ".join(km.index[km.index.isin(km.nlargest(2).index)])
