"""A transport scenario with everything derived from it, down to the instance."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.files import Files
from pipeplan.core.base.findings import Finding, Item, found, located
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import validated
from pipeplan.core.layers.idle_keys import note_idle_keys
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.scenario.scenario_file import Draft
from pipeplan.core.scenario.slots import layer_spec
from pipeplan.core.scenario.transport import TRANSPORT_SPECS, Costs, FlowScenario
from pipeplan.core.transport.demand import FIRST_YEAR, read_demand
from pipeplan.core.transport.links import read_links
from pipeplan.core.transport.places import read_places
from pipeplan.solver.arrays import Floats
from pipeplan.solver.flows.instance import FlowInstance
from pipeplan.solver.on_demand import nx


@dataclass(frozen=True, eq=False, repr=False)
class FlowCase:
    """A transport scenario that is ready to solve. Its tables are in the instance's order."""

    scenario: FlowScenario
    places: pd.DataFrame
    links: pd.DataFrame
    demand: pd.DataFrame
    instance: FlowInstance
    findings: tuple[Finding, ...]
    files: Files

    def uncapacitated(self) -> "FlowCase":
        """Return the same case with no limit on any link."""
        links = self.links.assign(capacity=np.inf)
        return replace(self, links=links, instance=self.instance.uncapacitated())


Transport = FlowCase | FlowInstance


def flow_case_of(draft: Draft, name: str, files: Files) -> FlowCase:
    """Build a case, or raise as many problems of the scenario and its tables as can be found."""
    faults, tables = Faults(), {}
    with faults.gathering():
        scenario = validated(FlowScenario, draft, name)
    for role in TRANSPORT_SPECS:
        if spec := layer_spec(draft, (role,)):
            with _reading(role, faults):
                tables[role] = open_layer(spec, files)
                note_idle_keys(tables[role], spec)
    faults.raise_any()
    with _reading("places", faults):
        places = read_places(tables["places"], scenario.places)
    faults.raise_any()
    costs, calendar = scenario.economics, scenario.horizon.calendar
    with _reading("links", faults):
        links = read_links(tables["links"], scenario.links, places, scenario.network, costs)
    with _reading("demand", faults):
        growth = costs.demand_growth
        demand = read_demand(tables["demand"], scenario.demand, places, calendar, growth)
    faults.raise_any()
    limits.check_flow_size(name, len(places), len(links), len(demand), len(calendar))
    notes = (note for table in tables.values() for note in table.notes)
    findings = (*notes, *_unreached(places, links, demand), *_about_time(scenario, links))
    instance = _instance(scenario, places, links, demand)
    return FlowCase(scenario, places, links, demand, instance, findings, files)


def discount(costs: Costs, years: int) -> Floats:
    """Return the present value of 1 in each year, and then at the end of the last."""
    return np.asarray((1 + costs.discount_rate) ** -np.arange(years + 1.0))


def life_left(costs: Costs, years: int) -> Floats:
    """Return the share of its cost that a link opened in each year is still worth at the end."""
    if not costs.asset_life_years:
        return np.zeros(years)
    return np.asarray((1 - np.arange(years, 0, -1) / costs.asset_life_years).clip(0))


@contextlib.contextmanager
def _reading(role: str, faults: Faults) -> Iterator[None]:
    """Note a block's problems, and give their questions the table's place in the draft."""

    def placed(fault: Fault) -> Fault:
        if not (question := fault.question) or question.key == FIRST_YEAR:
            return fault
        return replace(fault, question=replace(question, key=(role, *question.key)))

    try:
        yield
    except InputError as error:
        faults.found += map(placed, error.problems)


def _instance(
    scenario: FlowScenario, places: pd.DataFrame, links: pd.DataFrame, demand: pd.DataFrame
) -> FlowInstance:
    def positions(pairs: pd.DataFrame) -> np.ndarray:
        return places.index.get_indexer(pd.Index(pairs.to_numpy().ravel())).reshape(-1, 2)

    costs, years = scenario.economics, scenario.horizon.years
    worth = discount(costs, years)
    opening = worth[:-1] - worth[-1] * life_left(costs, years)
    return FlowInstance(
        node_ids=tuple(places.index),
        link_ids=tuple(links.index),
        ends=positions(links[["start", "end"]]),
        two_way=links["two_way"].to_numpy(bool),
        existing=links["existing"].to_numpy(bool),
        capacity=links["capacity"].to_numpy(float),
        opening_cost=np.outer(links["opening_cost"].to_numpy(float), opening),
        unit_cost=links["unit_cost"].to_numpy(float),
        commodity_ids=tuple(" > ".join(pair) for pair in demand.index),
        trips=positions(demand.index.to_frame()),
        demand=np.ascontiguousarray(demand.to_numpy(float)),
        weight=worth[:-1],
    )


def _unreached(
    places: pd.DataFrame, links: pd.DataFrame, demand: pd.DataFrame
) -> Iterator[Finding]:
    alone = places[~places.index.isin([*links["start"], *links["end"]])]
    items = located(alone["name"], alone[["lon", "lat"]].to_numpy())
    yield from found("Places", tr("No link reaches {}."), items, "place")
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(places.index)
    usable = links[links["capacity"] > 0]
    graph.add_edges_from(zip(usable["start"], usable["end"], strict=True))
    back = usable[usable["two_way"]]
    graph.add_edges_from(zip(back["end"], back["start"], strict=True))
    reach = {origin: nx.descendants(graph, origin) for origin in demand.index.unique(0)}
    names = places["name"]
    cut_off = [
        Item(tr("{origin} to {destination}", origin=names[a], destination=names[b]))
        for a, b in demand.index
        if b not in reach[a]
    ]
    text = tr("No chain of links leads the right way for {}, so there can be no plan.")
    yield from found("Demand", text, cut_off, "pair", warning=True)


def _about_time(scenario: FlowScenario, links: pd.DataFrame) -> Iterator[Finding]:
    if links["existing"].all():
        yield Finding(tr("Every link exists already, so the plan can only choose routes."))
        return
    life, horizon = scenario.economics.asset_life_years, scenario.horizon
    end = horizon.calendar[-1]
    if not life:
        text = tr(
            "Nothing after {end} counts, so a link opens only if it is needed or repays its whole "
            "cost by then. Late openings are therefore too few. Set an asset life to credit what "
            "the links are still worth at the end.",
            end=end,
        )
        yield Finding(text, warning=True)
    elif life < horizon.years:
        text = tr(
            "Links last {life} years, less than the plan, but no renewal is counted.", life=life
        )
        yield Finding(text, warning=True)
    else:
        yield Finding(
            tr(
                "Nothing after {end} counts, but a new link is credited with what is left of its "
                "{life} years of life. Demand that grows after {end} may call for other links.",
                end=end,
                life=life,
            )
        )
