"""Find the links that a person means by an id, or by the two places that they join."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted, examples, length
from pipeplan.core.case.case import Case
from pipeplan.core.case.layout import CONNECTION, GATE, TAP
from pipeplan.core.scenario.headers import plain
from pipeplan.core.studies.own_plan.languages import in_english, is_waypoint, without_stage
from pipeplan.solver.on_demand import nx

_STAGE = re.compile(r"(.+)\.(\d{1,3})of([1-9]\d{0,2})")
_SUPPLY_WORDS = {"supply", "network", "existing", "existing_network", "grid", "rede", "red", "netz"}


class NotFoundError(LookupError):
    """Nothing fits, or too much does. The arguments are the cause and the cure."""


class Way(NamedTuple):
    """Some routes from one place to another, and what had to be assumed to find them."""

    routes: list[str]
    ends: tuple[str, str]
    remark: str = ""


def stage_of(link: str) -> tuple[str, int, int]:
    """Return a link's route, its stage and the number of stages."""
    found = _STAGE.fullmatch(link)
    if found and not link.startswith(("connect:", "connect@")):
        return found[1], int(found[2]), int(found[3])
    return link, 1, 1


def _key(name: str) -> str:
    return plain(in_english(name))


def whole_routes(case: Case) -> pd.DataFrame:
    """Return every link with its stages joined, by the route's id. `links` lists the stages."""
    links = case.layout.links
    grouped = links.assign(links=links.index).groupby([stage_of(k)[0] for k in links.index])
    firsts = dict.fromkeys(["name", "kind", "start", "route"], "first")
    routes = grouped.agg(firsts | {"end": "last", "km": "sum", "price": "sum"})
    stages = defaultdict(list)
    for link in links.index:
        stages[stage_of(link)[0]].append(link)
    routes = routes.loc[list(stages)]
    own = zip(routes["route"], routes["name"], strict=True)
    names = [name if route < 0 else case.network.routes[route].name for route, name in own]
    return routes.assign(name=names, links=pd.Series(stages, dtype=object))


class LinkFinder:
    """The network as a person sees it: whole routes between sites, with no taps or connections."""

    def __init__(self, case: Case) -> None:
        self.routes = routes = whole_routes(case)
        nodes = case.layout.nodes
        self.names: dict[str, str] = dict(zip(nodes.index, nodes["name"], strict=True))
        fittings = routes["kind"].isin([CONNECTION, TAP, GATE])
        gates = routes["end"][routes["kind"] == GATE]
        # A site stays a place of its own, since a pipe may pass it without opening it.
        opening = (routes["kind"] == GATE) | ((routes["kind"] == TAP) & routes["start"].isin(gates))
        hanging = routes[fittings & ~opening]
        self._upstream = dict(zip(hanging["end"], hanging["start"], strict=True))
        self._hangs_on: dict[str, list[str]] = defaultdict(list)  # a place in each zone
        for start, town in routes.loc[routes["kind"] == CONNECTION, ["start", "end"]].to_numpy():
            self._hangs_on[town].append(start)
        self.openings = routes[opening & ~routes["end"].isin(routes["start"][opening])]
        self._supply = set(nodes.index[nodes["existing"]])
        self._behind_gates = set(routes["start"][opening])
        self._sites_to_open = set(self.openings["end"])
        self._sites: dict[str, set[str]] = defaultdict(set)
        for node, name, line in nodes[["name", "line"]].itertuples():
            for label in {_key(name), _key(line or name)}:
                self._sites[label].add(self.site(node))
        self._graph: nx.MultiGraph[str] = nx.MultiGraph()
        for route, start, end, price in routes[~fittings][["start", "end", "price"]].itertuples():
            self._graph.add_edge(self.site(start), self.site(end), route, price=price)
        # Where a drawn route branches off another, a way may leave that one part of the way along.
        self._links = links = case.layout.links
        jointed = [k for k, route in enumerate(case.network.routes) if route.joints]
        parts = links[links["route"].isin(jointed)]
        for link, start, end, price in parts[["start", "end", "price"]].itertuples():
            self._graph.add_edge(self.site(start), self.site(end), link, price=price)
        one_way = links["end"][links.index.isin(case.instance.one_way) & (links["route"] >= 0)]
        self._dead_ends = {self.site(node) for node in one_way}  # no main runs through them
        self._towns = set(case.network.towns.index)
        # A spreadsheet takes the zeros off an id such as 007.
        self._unpadded: dict[str, set[str]] = defaultdict(set)
        for town in self._towns:
            self._unpadded[town.lstrip("0")].add(self.site(town))

    def site(self, node: str) -> str:
        """Return the node at which a town's connection, or a tap, leaves the routes."""
        while node in self._upstream:
            node = self._upstream[node]
        return node

    def sites(self, label: str) -> set[str]:
        """Return the sites that an id or a name may stand for."""
        if label in self._towns:
            copies = {self.site(node) for node in self._hangs_on.get(label, [label])}
            if known := {site for site in copies if site in self._graph or site in self._supply}:
                return known
            label = self.names[label]  # an excluded town stands apart from its junction
        found = self._sites.get(_key(label)) or self._unpadded.get(label.lstrip("0"), set())
        found = {site for site in found if site in self._graph or site in self._supply} or found
        found = found - self._behind_gates or found
        supply = self._supply | self._sites_to_open
        return found or (supply if plain(label) in _SUPPLY_WORDS else set())

    def is_supplied(self, label: str) -> bool:
        """Tell whether a place is on the existing network."""
        return bool(self.sites(label) & self._supply)

    def links_of(self, key: str) -> list[str]:
        """Return the stages of a route, or a single link."""
        return list(self.routes["links"].get(key, [key]))

    def joins(self, route: str, labels: list[str]) -> bool:
        """Tell whether each label is an end of a route, or the end of a stage."""
        links = self.links_of(route)
        ends = {self.site(self._links[end][k]) for k in links for end in ("start", "end")}
        return all(is_waypoint(label) or self.sites(label) & ends for label in labels)

    def is_called(self, route: str, name: str) -> bool:
        """Tell whether a name is that of a route, or of one of its stages."""
        # A file may be an export with other stages, whose names are then all that tells of them.
        return _key(without_stage(name)) == _key(self.routes["name"][route])

    def between(self, start: str, end: str) -> Way:
        """Return the route between two places; if there is none, the cheapest chain of routes."""
        firsts, lasts = (self._known(label) for label in (start, end))
        direct = sorted(
            (facts["price"], route, one, other)
            for one, other, route, facts in self._graph.edges(firsts, keys=True, data=True)
            if other in lasts
        )
        # A name that several towns share is clear enough if only one of them fits.
        self._refuse_namesakes(start, {each[2] for each in direct} or firsts)
        self._refuse_namesakes(end, {each[3] for each in direct} or lasts)
        if direct:
            _, route, one, other = direct[0]
            remark = tr(
                "{route} was taken, the cheapest of {count} routes", route=route, count=len(direct)
            )
            remark = remark if len(direct) > 1 else ""
            return Way([route], (one, other), remark)
        if lasts <= self._supply:
            firsts, lasts = lasts, firsts
        if lasts <= self._supply:
            for label in (end, start):  # a town that stands on a line needs only its connection
                towns = {label} | {t for t in self._towns if plain(self.names[t]) == plain(label)}
                if unserved := sorted(
                    t for t in towns & self._upstream.keys() if self.site(t) in self._supply
                ):
                    return Way([f"connect:{unserved[0]}"], (unserved[0], unserved[0]))
            raise NotFoundError(tr("Both ends are on the existing network."), tr("Remove the row."))
        if firsts <= self._supply and not self._leads_to(firsts, min(lasts)):
            firsts = self._supply  # no route leaves the existing network just there
        return self._chain(firsts, min(lasts))

    def _leads_to(self, firsts: set[str], last: str) -> bool:
        return last in self._graph and bool(firsts & nx.node_connected_component(self._graph, last))

    def _chain(self, firsts: set[str], last: str) -> Way:
        graph = nx.restricted_view(self._graph, self._dead_ends - firsts - {last}, [])
        try:
            path = nx.multi_source_dijkstra(graph, firsts & set(graph), last, weight="price")[1]
        except (nx.NetworkXNoPath, ValueError):
            cure = tr("Add a route between them on the Data page.")
            raise NotFoundError(tr("No possible route joins these two places."), cure) from None
        sites = [str(site) for site in path]
        if firsts <= self._supply:  # new pipe between two supplied places would only close a loop
            sites = sites[max(k for k, site in enumerate(sites) if site in self._supply) :]
        steps = (self._graph[one][other] for one, other in pairwise(sites))
        routes = [min((facts["price"], str(key)) for key, facts in s.items())[1] for s in steps]
        km = length(self._links["km"][[k for key in routes for k in self.links_of(key)]].sum())
        passed = examples(self.names[site] for site in sites[1:-1] if site in self._towns)
        remark = tr(
            "no route joins them directly, so the cheapest way was taken: {routes} ({length}) "
            "from {start} by way of {towns}"
            if passed
            else "no route joins them directly, so the cheapest way was taken: {routes} "
            "({length}) from {start}",
            routes=counted(len(routes), "route"),
            length=km,
            start=self.names[sites[0]],
            towns=passed,
        )
        return Way(routes, (sites[0], last), remark)

    def _known(self, label: str) -> set[str]:
        if sites := self.sites(label):
            return sites
        cure = tr(
            'Give its name or id as in the towns layer, or "supply" for the existing network.'
        )
        raise NotFoundError(tr('"{label}" is not a place in this scenario.', label=label), cure)

    def _refuse_namesakes(self, label: str, sites: set[str]) -> None:
        if len(sites) > 1 and not sites <= self._supply | self._sites_to_open:
            ids = examples(sorted(town for town in self._towns if self.site(town) in sites))
            cure = (
                tr("Give the id of the one that you mean: {ids}.", ids=ids)
                if ids
                else tr("Give the link's id.")
            )
            raise NotFoundError(tr('Several places are called "{label}".', label=label), cure)
