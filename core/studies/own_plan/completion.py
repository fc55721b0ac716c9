"""Complete a listed plan with what a person would not list: connections, taps and free pipe."""

from collections import Counter, defaultdict

import numpy as np

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.case.case import Case
from pipeplan.core.case.layout import CONNECTION, GATE, TAP
from pipeplan.core.studies.own_plan.link_finder import LinkFinder
from pipeplan.core.studies.own_plan.plan_table import Listing
from pipeplan.solver.on_demand import nx
from pipeplan.solver.result import Plan

_PIPES = "candidate line", "tie-in", "generated route"


def completed(case: Case, finder: LinkFinder, listing: Listing) -> tuple[Plan, list[str]]:
    """Return the plan that a listing means, and sentences on what was added, moved or left out."""
    growth = _Growth(case, finder, listing)
    for period in range(1, case.instance.periods + 1):
        growth.advance(period)
    growth.prune()
    return growth.plan(), growth.notes()


class _Growth:
    """The network as it grows. Listed pipes keep their years, and the rest follows them."""

    def __init__(self, case: Case, finder: LinkFinder, listing: Listing) -> None:
        self.case, self.finder, self.listing = case, finder, listing
        links, nodes = case.layout.links, case.layout.nodes
        self.kind: dict[str, str] = dict(zip(links.index, links["kind"], strict=True))
        self.ends = {str(key): (a, b) for key, a, b in links[["start", "end"]].itertuples()}
        self.implied = set(links.index[(links["km"] == 0) & ~links["kind"].isin(_PIPES)])
        self.pipes = {k: t for k, t in listing.links.items() if k not in self.implied}
        self.built = dict(self.pipes)
        self.supply = set(nodes.index[nodes["existing"]])
        self.start = [] if self.supply else self._free_start()
        self.due = self._earliest()
        self.reached = dict.fromkeys([*sorted(self.supply), *self.start])  # in order

    def advance(self, period: int) -> None:
        """Spread the supply along a period's pipes, and through whatever else is due."""
        laid = self._onward([k for k, t in self.built.items() if t <= period])
        ready = self._onward([k for k, t in self.due.items() if t <= period])
        # Pipes come first, so that nothing is added which would close a loop with them.
        waiting = list(self.reached)
        self._spread(list(waiting), laid, waiting)
        for node in waiting:
            for link, other in ready.get(node, ()):
                backwards = self.kind[link] in {CONNECTION, GATE} and other == self.ends[link][0]
                if other not in self.reached and not (backwards and self.supply):
                    self.built[link] = period
                    self.reached[other] = None
                    waiting.append(other)
                    self._spread([other], laid, waiting)

    def prune(self) -> None:
        """Take out the taps and free pipe that lead nowhere, and build the rest when needed."""
        towns, instance = set(self.case.network.towns.index), self.case.instance
        optional = [k for k in self.built if k in self.implied and self.kind[k] != CONNECTION]
        first_use: dict[str, int] = {}
        for link, period in self.built.items():
            if link not in self.implied or self.kind[link] == CONNECTION:
                for node in self.ends[link]:
                    first_use[node] = min(period, first_use.get(node, period))
        order = {node: k for k, node in enumerate(self.reached)}
        for link in sorted(optional, key=lambda k: -max(order[end] for end in self.ends[k])):
            near, far = sorted(self.ends[link], key=order.__getitem__)
            required = instance.link_required_by[instance.link_index[link]]
            if far not in towns and not (required and link in self.listing.links):
                if far not in first_use:
                    del self.built[link]
                    continue
                wanted = min(first_use[far], self.listing.links.get(link, first_use[far]))
                self.built[link] = max(self.built[link], wanted)
            first_use[near] = min(self.built[link], first_use.get(near, self.built[link]))

    def plan(self) -> Plan:
        """Return the links, with each node in the period in which the supply reaches it."""
        reached, nodes = set(self.supply) | set(self.start), dict.fromkeys(self.start, 1)
        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(reached)
        for period in range(1, self.case.instance.periods + 1):
            graph.add_edges_from(self.ends[k] for k, t in self.built.items() if t == period)
            for layer in nx.bfs_layers(graph, sorted(reached)):
                nodes |= {node: period for node in layer if node not in reached}
            reached |= set(nodes)
        return Plan(nodes, self.built)

    def notes(self) -> list[str]:
        """Say where the plan differs from the listing."""
        listed, names = self.listing.links, self.case.layout.links["name"]
        added = [k for k in self.built if k not in listed]
        ends = {self.finder.names[node] for k in self.pipes for node in self.ends[k]}
        towns = self.case.network.towns
        found = {
            tr("Not listed, so added in the year that the pipe arrives: {}."): [
                k for k in added if self.kind[k] == CONNECTION
            ],
            tr("Not listed, so added when the pipes need them: {}."): [
                k for k in added if self.kind[k] != CONNECTION
            ],
            tr("Moved to suit the years of the pipes: {}."): [
                k for k in listed if self.built.get(k, listed[k]) != listed[k]
            ],
            tr("Left out, as no listed pipe reaches or uses them: {}."): [
                k for k in listed if k not in self.built
            ],
        }
        notes = [text.format(examples(names[keys])) for text, keys in found.items() if keys]
        if barred := [name for name in towns["name"][towns["excluded"]] if name in ends]:
            notes.append(
                tr(
                    "Excluded in this scenario, so passed by unserved: {names}.",
                    names=examples(barred),
                )
            )
        if self.start:
            name = self.finder.names[self.start[0]]
            notes.append(
                tr("There is no existing network, so the plan starts at {name}.", name=name)
            )
        return notes

    def _earliest(self) -> dict[str, int]:
        """Return the first period in which each implied link may be added."""
        listing, instance = self.listing, self.case.instance
        # In a file that lists connections, another is meant only where a pipe ends or is named.
        uses = Counter(node for link in listing.links for node in self.ends[link])
        chosen = [k for k in self.pipes if not instance.link_required_by[instance.link_index[k]]]
        wanted = {
            *listing.named,
            *(node for k in chosen for node in self.ends[k] if uses[node] == 1),
        }
        due, bypassed = {}, self._bypassed() | self._passed_sites()
        piped = {node for link in self.pipes for node in self.ends[link]}
        sites = set(self.finder.openings["end"])
        listed_towns = {self.ends[k][1] for k in listing.links if self.kind[k] == CONNECTION}
        bypassed |= {k for k in self.implied if self.ends[k][1] in listed_towns}  # by other zones
        for link in sorted(self.implied, key=lambda k: (k not in listing.links, k)):
            allowed = np.flatnonzero(~np.isnan(instance.cost[instance.link_index[link]])) + 1
            node = self.ends[link][0]
            if link in listing.links and self.kind[link] != TAP:
                due[link] = listing.links[link]
            elif not len(allowed) or link in listing.declined or link in bypassed:
                continue
            elif self.kind[link] != CONNECTION or (
                self.finder.site(node) in wanted
                if listing.lists_connections
                else node in piped or self.finder.site(node) not in self.supply | sites
            ):
                due[link] = int(allowed[0])
        return due

    def _bypassed(self) -> set[str]:
        """Return the unlisted taps on later lines at which the pipes bring a supply anyway."""
        links, later = self.case.layout.links, self.case.network.places["later"].to_numpy()
        taps = links["place"][links["kind"] == TAP]
        unlisted = {str(k) for k, place in taps.items() if later[place]} - self.listing.links.keys()
        graph = nx.Graph(self.ends[k] for k in (*self.pipes, *(self.implied - unlisted)))
        layers = nx.bfs_layers(graph, [node for node in graph if node in self.supply])
        fed = {node for layer in layers for node in layer}
        return {link for link in unlisted if self.ends[link][1] in fed}

    def _passed_sites(self) -> set[str]:
        """Open one site for each run of pipes with no supply: one listed, or where a row starts."""
        openings, listing = self.finder.openings["end"], self.listing
        if openings.empty:
            return set()
        gates = {link for link in self.implied if self.kind[link] == GATE}
        joined: nx.utils.UnionFind[str] = nx.utils.UnionFind()
        joined.union("", *self.supply)
        for link in {*self.pipes, *self.implied} - gates - set(openings.index):
            if self.kind[link] != CONNECTION:
                joined.union(*self.ends[link])
        rank = {site: k for k, site in enumerate(dict.fromkeys(listing.origins))}
        passed = set()
        for link, site in sorted(
            openings.items(), key=lambda k: (k[0] not in listing.links, rank.get(k[1], len(rank)))
        ):
            if joined[site] == joined[""] and link not in listing.links:
                passed.add(str(link))
            joined.union("", site)
        return passed

    def _free_start(self) -> list[str]:
        """Start where the earliest row does."""
        can_start = self.case.layout.nodes["can_start"]
        first = min(self.listing.links.values(), default=0)
        earliest = [k for k, period in self.listing.links.items() if period == first]
        ends = [node for link in earliest for node in self.ends[link]]
        named = [site for site in self.listing.origins if site in ends]
        return [node for node in (*named, *ends) if can_start[node]][:1]

    def _onward(self, links: list[str]) -> dict[str, list[tuple[str, str]]]:
        onward = defaultdict(list)
        for link in links:
            one, other = self.ends[link]
            onward[one].append((link, other))
            onward[other].append((link, one))
        return onward

    def _spread(
        self, nodes: list[str], laid: dict[str, list[tuple[str, str]]], newly: list[str]
    ) -> None:
        for node in nodes:
            for _, other in laid.get(node, ()):
                if other not in self.reached:
                    self.reached[other] = None
                    nodes.append(other)
                    newly.append(other)
