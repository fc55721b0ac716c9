"""The demand at which pipe would serve a town for less than trucks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeplan.core.case.layout import CONNECTION
from pipeplan.core.case.peaks import peaks_of
from pipeplan.core.case.truck_plans import pipes_only
from pipeplan.core.case.trucks import HANDOVER, STATION, Trucking
from pipeplan.core.plan.outcome import Outcome
from pipeplan.solver.arrays import Floats
from pipeplan.solver.on_demand import nx
from pipeplan.solver.steiner.instance import Sizing

_NETWORK = -1  # all that the plan leaves supplied


def pipe_instead(outcome: Outcome) -> pd.DataFrame:
    """Set trucks against pipe for each town that trucks can reach, and that gets no pipe.

    The pipe takes the cheapest way from the finished network, for this town alone and whatever the
    limits. It pays for the capacity that it needs, upstream too, but pressure is not checked.

    Both begin in the `period` of the station, or else the first open one. `pipe` and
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
        factors, most = (each[np.isfinite(factors)] for each in (factors, capacity))
        wins = factors[factors * peaks[row] <= most] * demand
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
        self._outcome = outcome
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
        """Return a way's present costs, the most peak that each carries, and the cost of its gas.

        The town's connection is left out, as trucks need it too.
        """
        case, sizing = self._case, self._case.instance.sizing
        rows, money = case.layout.links.iloc[way], case.money
        own = rows["price"] * money.cost_factor[t] - rows["grant"] * money.grant_factor[t]
        connects = self._connects[way]
        gas = float(np.nansum((case.instance.cost[way, t] - own.to_numpy())[connects]))
        flat = float(own[~connects].sum())
        if sizing is None:
            return np.array([flat]), np.array([np.inf]), gas
        new = [(_extras(sizing, link, t), sizing.capacity) for link in way if sizing.km[link]]
        pipes = [*new, *self._upstream(sizing, way[-1])]
        peaks = np.unique(np.concatenate([[np.inf], *(room for _, room in pipes)]))
        totals = np.full(len(peaks), flat)
        for extra, room in pipes:
            totals += np.where(room >= peaks[:, None], extra, np.inf).min(axis=1)
        return totals[np.isfinite(totals)], peaks[np.isfinite(totals)], gas

    def _upstream(self, sizing: Sizing, first: int) -> Iterator[tuple[Floats, Floats]]:
        """Yield, for each pipe that would feed a link, what each size costs more, and its room."""
        instance, plan, pipes = self._case.instance, self._outcome.plan, self._outcome.pipes
        ends = [instance.node_ids[end] for end in instance.ends[first]]
        key = next(iter(pipes.index[pipes["end"].isin(ends)]), "")
        while key:
            if key in plan.sizes:
                extra = _extras(sizing, instance.link_index[key], plan.links[key] - 1)
                more = (extra - extra[sizing.size_index[plan.sizes[key]]]).clip(min=0)
                yield more, sizing.capacity - pipes["load"][key]
            elif np.isfinite(spare := pipes["spare"][key]) and key not in plan.links:  # locked
                yield np.zeros(1), np.array([spare])
            key = pipes["before"][key]


def _extras(sizing: Sizing, link: int, t: int) -> Floats:
    """Return the present cost that each size adds to a link; infinite if it is not to be had."""
    extra = sizing.surcharge[link] * sizing.cost_factor[t]
    extra += sizing.running[link] * sizing.running_factor[t]
    return np.where(np.isnan(extra), np.inf, extra)
