"""A plan joined to its case: what is built and connected, in names, years and money."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.truck_plans import pipes_only
from pipeplan.core.plan import trucking
from pipeplan.core.plan.pressures import pipes_table
from pipeplan.core.plan.supplies import supply_cash, supply_headline
from pipeplan.core.plan.tax_words import named
from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.hydraulics import Fluid
from pipeplan.solver.result import Plan, Result

CONNECTED = {"town": marked("Towns connected"), "building": marked("Buildings connected")}


@dataclass(frozen=True, eq=False)
class Outcome:
    """A case and its result. Every table, chart and map starts here."""

    case: Case
    result: Result

    def __post_init__(self) -> None:
        object.__setattr__(self, "result", trucking.completed_result(self.case, self.result))

    @property
    def plan(self) -> Plan:
        """The plan; empty if there is none."""
        return self.result.plan or Plan()

    @property
    def currency(self) -> str:
        """The scenario's currency."""
        return self.case.scenario.economics.currency

    @property
    def is_sized(self) -> bool:
        """Whether the plan has chosen its pipe sizes, and pays for them."""
        return self.case.instance.sizing is not None

    @property
    def is_heat(self) -> bool:
        """Whether its pipes are sized for heat."""
        return bool(self.case.scenario.sizing and self.case.scenario.sizing.by == "heat")

    @property
    def fluid(self) -> Fluid | None:
        """The gas or the water, if its pressure is worked out."""
        return self.case.instance.sizing.fluid if self.case.instance.sizing else None

    @cached_property
    def links(self) -> pd.DataFrame:
        """The built links in order of building, each from the supply outwards.

        They have the layout's columns, and `period`, `spend` and `cost`, which is net of `grant`.
        With sizes, all money is that of the `size`, and `running` is what it loses each year.
        """
        instance = self.case.instance
        links = self.case.layout.links.loc[list(self.plan.links)].copy()
        links["period"] = periods = np.array(list(self.plan.links.values()), dtype=int)
        rows = np.array([instance.link_index[link] for link in self.plan.links], dtype=int)
        links["spend"] = instance.spend[rows, periods - 1]
        links["cost"] = instance.cost[rows, periods - 1]

        if sizing := instance.sizing:
            extras = instance.extras(self.plan)
            links["size"] = [self.plan.sizes.get(link, "") for link in self.plan.links]
            for key, part in (("price", "surcharge"), ("spend", "spend"), ("cost", "cost")):
                links[key] += [
                    getattr(extras[k], part) if k in extras else 0.0 for k in self.plan.links
                ]
            known = sizing.size_index
            links["running"] = sizing.running[
                rows, [known.get(size, 0) for size in links["size"].tolist()]
            ]
        first, second = self._depths(instance.ends[rows]).T
        start, end, backwards = links["start"], links["end"], first > second
        links = links.assign(start=start.mask(backwards, end), end=end.mask(backwards, start))
        order = np.lexsort((np.maximum(first, second), periods))
        return trucking.shown_links(self.case, links.iloc[order])

    def _depths(self, ends: Ints) -> Floats:
        """Count the links between the supply, or a free start, and each of their [link, 2] ends."""
        instance, nodes = self.case.instance, pd.unique(ends.ravel())
        periods = np.array([self.plan.nodes.get(instance.node_ids[k], 0) for k in nodes.tolist()])
        free = nodes[(periods == 1) & instance.can_start[nodes]][:1]
        starts = nodes[periods == 0] if (periods == 0).any() else free
        tree = coo_array((np.ones(len(ends)), tuple(ends.T)), (len(instance.node_ids),) * 2)
        return np.asarray(dijkstra(tree, directed=False, indices=starts, min_only=True)[ends])

    @cached_property
    def pipes(self) -> pd.DataFrame:
        """The `pipes_table` of a plan with sizes: loads, pressures and spare capacity."""
        return pipes_table(self.case.instance, pipes_only(self.case.instance, self.plan))

    @property
    def paths(self) -> "pd.Series[Any]":
        """The course of each of `links`, in the direction of the flow."""
        links = self.links
        turned = links["start"] != self.case.layout.links["start"].reindex(links.index)
        paths = links["path"].copy()
        paths[turned] = paths[turned].map(lambda path: path[::-1])
        return paths

    @cached_property
    def towns(self) -> pd.DataFrame:
        """All towns, with `period` (0 if none), `status`, `demand_connected` and `revenue`.

        `grant` is the cash received, and `revenue` includes its present value. `year` is that of
        the connection, also in a locked year.
        """
        case = self.case
        towns = case.network.towns.copy()
        towns["period"] = periods = trucking.first_periods(case, self.plan)
        connected = periods > 0
        planned = towns["period"].map(case.scenario.horizon.year).where(connected)
        towns["year"] = planned.fillna(towns["built_in"]).astype("Int64")
        towns["status"] = np.select(
            [towns["served"], connected, towns["excluded"], ~towns["reachable"]],
            [marked("served already"), marked("connected"), marked("excluded"), marked("no route")],
            marked("left out"),
        )
        rows = [case.instance.node_index[town] for town in towns.index.tolist()]
        towns["revenue"] = case.instance.revenue[rows, periods - 1] * connected
        towns["grant"] *= connected
        towns["demand_connected"] = case.money.demand_connected(towns) * connected
        return trucking.shown_towns(case, self.plan, towns)

    @cached_property
    def cash_flow(self) -> pd.DataFrame:
        """Cash by calendar year, with money out negative. `present value` sums to the NPV."""
        return self.cash_flow_of(self.links, self.towns)

    def cash_flow_of(self, links: pd.DataFrame, towns: pd.DataFrame) -> pd.DataFrame:
        """Return the part of `cash_flow` that is due to some rows of `links` and `towns`."""
        rules, towns = self.case.money, towns[towns["period"] > 0]
        margin = rules.margin(towns, towns["period"].to_numpy())
        invested = np.bincount(links["period"] - 1, links["price"], rules.horizon.periods)
        flows = pd.DataFrame(
            {marked("margin"): margin.sum(axis=0)}
            | {kind: 0.0 - invested @ outlay for kind, outlay in rules.outlays.items()},
            index=rules.horizon.first_year + rules.years,
        )
        if (sizing := self.case.instance.sizing) and sizing.running.any():
            lost = np.bincount(links["period"] - 1, links["running"], rules.horizon.periods)
            flows[marked("heat losses")] = 0.0 - lost @ rules.running
        flows = flows.assign(
            **supply_cash(self, links, towns), **trucking.trucking_cash(self.case, links)
        )
        if self.case.has_grants:
            granted = pd.concat([links[["period", "grant"]], towns[["period", "grant"]]])
            flows[marked("grants")] = (
                granted["grant"].to_numpy() @ rules.at_start[granted["period"] - 1]
            )
        if rules.economics.tax_rate:
            flows[marked("tax")] = 0.0 - rules.tax(
                {kind: flows[kind].to_numpy() for kind in flows.columns}
            )
        flows[marked("net cash")] = flows.sum(axis=1)
        flows[marked("present value")] = flows["net cash"] * rules.discount
        return flows.iloc[: rules.last_year + 1]

    @property
    def headline(self) -> dict[str, str]:
        """The main figures, with their units, under English keys to be shown by `tr`."""
        towns = self.towns
        demand = amount(towns["demand_connected"].sum())
        unit = tr(self.case.scenario.economics.demand_unit)
        connected = tr(
            "{count:,} of {total:,}",
            count=(towns["period"] > 0).sum(),
            total=(~towns["served"]).sum(),
        )
        return {
            named(marked("NPV"), self.case.scenario): money(
                self.result.profit or 0.0, self.currency
            ),
            marked("Investment"): money(self.links["spend"].sum(), self.currency),
            marked("New pipeline"): length(self.links["km"].sum()),
            CONNECTED[self.case.network.noun]: connected,
            **trucking.truck_headline(self.case, towns),
            marked("Demand connected"): f"{demand} {unit}",
            **supply_headline(self),
        }
