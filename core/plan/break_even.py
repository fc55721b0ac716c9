"""The demand at which pipe would serve a town for less than trucks."""

import networkx as nx
import numpy as np
import pandas as pd

from pipeplan.core.case.layout import CONNECTION
from pipeplan.core.case.peaks import peaks_of
from pipeplan.core.case.truck_plans import pipes_only
from pipeplan.core.case.trucks import HANDOVER, STATION, Trucking
from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.arrays import Floats

_NETWORK = -1  # all that the plan leaves supplied


def pipe_instead(outcome: Outcome) -> pd.DataFrame:
    """Set trucks against pipe for each town that trucks can reach, and that gets no pipe.

    The pipe takes the cheapest way from the finished network, for this town alone and whatever the
    limits. Both begin in the `period` of the station, or else the first open one. `pipe` and
    `trucks` are present costs at today's demand, and `demand` is the least at which the pipe costs
    no more: NaN if there is none.
    """
    case, towns = outcome.case, outcome.towns
    towns = towns[(towns["in_range"] | towns["trucked"]) & (towns["pipe_period"] == 0)]
    trucking, ways = Trucking(case.scenario, towns), _Ways(outcome)
    opens = min(case.scenario.locked_periods + 1, case.instance.periods)
    periods = towns["truck_period"].replace(0, opens).to_numpy()
    peaks, rows = peaks_of(case.scenario, towns), []
    for row, (town, demand, stands) in enumerate(towns[["demand", "station_in"]].itertuples()):
        t, way = periods[row] - 1, ways.to(town)
        station, haul = trucking.station[t] * np.isnan(stands), trucking.cost[row, t]
        if not way:
            rows.append((np.nan, np.nan, station + haul, np.nan))
            continue
        pipes, capacity, gas = ways.costs(way, t)
        # Trucking and the pipe's gas grow with the demand, and the station and the pipe do not.
        factors = np.where(pipes <= station, 0.0, np.inf)
        if haul > gas:
            factors = (pipes - station).clip(min=0) / (haul - gas)
        factors = factors[np.isfinite(factors)], capacity[np.isfinite(factors)]
        wins = factors[0][factors[0] * peaks[row] <= factors[1]] * demand
        now = pipes[capacity >= peaks[row]] + gas
        km = case.instance.length[way].sum()
        rows.append((km, _least(now), station + haul, _least(wins)))
    table = pd.DataFrame(rows, towns.index, ["km", "pipe", "trucks", "demand"], dtype=float)
    return table.assign(period=periods)


def _least(values: Floats) -> float:
    return float(values.min()) if len(values) else np.nan


class _Ways:
    """The cheapest way for a pipe from a plan's network to each node, as rows of the links."""

    def __init__(self, outcome: Outcome) -> None:
        self._case = case = outcome.case
        instance, links = case.instance, case.layout.links
        self._connects = (links["kind"] == CONNECTION).to_numpy()
        reached = instance.existing.copy()
        reached[[instance.node_index[k] for k in pipes_only(instance, outcome.plan).nodes]] = True
        ends = np.where(reached[instance.ends], _NETWORK, instance.ends).tolist()
        prices = np.fmin.reduce(instance.cost, axis=1).clip(min=0)
        usable = np.isfinite(prices) & ~links["kind"].isin([STATION, HANDOVER]).to_numpy()
        self._graph: nx.DiGraph[int] = nx.DiGraph()
        self._graph.add_node(_NETWORK)
        # Of parallel links, the cheapest comes last and stays.
        for link in sorted(np.flatnonzero(usable).tolist(), key=lambda link: -prices[link]):
            for tail, head in (ends[link], ends[link][::-1])[: 1 + instance.two_way[link]]:
                if head != _NETWORK:
                    self._graph.add_edge(tail, head, weight=prices[link], link=link)
        self._before = nx.dijkstra_predecessor_and_distance(self._graph, _NETWORK)[0]

    def to(self, town: str) -> list[int]:
        """Return the way to a town, its connection first; none if no route leads there."""
        node, way = self._case.instance.node_index[town], []
        while before := self._before.get(node):
            way.append(self._graph[before[0]][node]["link"])
            node = before[0]
        return way

    def costs(self, way: list[int], t: int) -> tuple[Floats, Floats, float]:
        """Return [size] twice: a way's present cost and its capacity; and the cost of its gas.

        The town's connection is left out, as trucks need it too.
        """
        case, sizing = self._case, self._case.instance.sizing
        rows, money = case.layout.links.iloc[way], case.money
        own = (
            rows["price"] * money.cost_factor[t] - rows["grant"] * money.grant_factor[t]
        ).to_numpy()
        connects = self._connects[way]
        gas = float(np.nansum((case.instance.cost[way, t] - own)[connects]))
        flat = own[~connects].sum()
        if sizing is None or not (pipes := [link for link in way if sizing.km[link]]):
            return np.array([flat]), np.array([np.inf]), gas
        extra = sizing.surcharge[pipes] * sizing.cost_factor[t]
        extra += sizing.running[pipes] * sizing.running_factor[t]
        # A route that is fixed to one size keeps it, and then limits all.
        fixed = np.isnan(extra).any(axis=1, keepdims=True)
        extra = np.where(fixed, np.nanmin(extra, axis=1, keepdims=True), extra)
        offered = np.where(np.isnan(sizing.surcharge[pipes]), 0, sizing.capacity)
        most = np.where(fixed, offered.max(axis=1, keepdims=True), sizing.capacity)
        return flat + extra.sum(axis=0), most.min(axis=0), gas
