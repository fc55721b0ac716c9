"""Give a layout its money and its limits, which makes it an instance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeplan.core.case.economics import Money
from pipeplan.core.case.layout import Layout
from pipeplan.core.case.rules.conditions import (
    spent_in,
)
from pipeplan.core.case.rules.timing import Timing
from pipeplan.core.case.sizes import sizing_of
from pipeplan.core.case.supply.zones import Supply
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Floats
from pipeplan.solver.steiner.instance import Budget, Instance, Quota


def instance_from(
    scenario: Scenario,
    supply: Supply,
    layout: Layout,
    timing: Timing,
    quotas: Sequence[Quota],
) -> Instance:
    """Return the instance, as yet without trucks and locked pipe."""
    network = supply.network
    nodes, links, towns, horizon = layout.nodes, layout.links, network.towns, scenario.horizon
    money = Money(horizon, scenario.economics)
    new = towns[~towns["served"] & ~towns["excluded"]]
    revenue = np.zeros((len(nodes), horizon.periods))
    earned = money.revenue(new) + np.outer(new["grant"], money.grant_factor)
    revenue[nodes.index.get_indexer(new.index)] = earned
    cost, spend = link_money(layout, money)
    return Instance(
        node_ids=tuple(nodes.index.tolist()),
        revenue=revenue,
        existing=nodes["existing"].to_numpy(dtype=bool),
        can_start=nodes["can_start"].to_numpy(dtype=bool),
        node_required_by=np.array(timing.towns_due.reindex(nodes.index, fill_value=0), np.int64),
        link_ids=tuple(links.index.tolist()),
        ends=np.column_stack(
            [nodes.index.get_indexer(pd.Index(links[end])) for end in ("start", "end")]
        ),
        length=links["km"].to_numpy(dtype=float),
        cost=np.where(timing.allowed, cost, np.nan),
        spend=np.where(timing.allowed, spend, np.nan),
        link_required_by=timing.links_due,
        length_limits=np.array(horizon.km_limits, dtype=float),
        budgets=tuple(
            Budget(
                tuple(sorted(set(budget.periods))),
                max(budget.limit - spent_in(scenario, network, budget.periods), 0.0),
            )
            for budget in scenario.budgets
        ),
        quotas=tuple(quotas),
        sizing=sizing_of(scenario, supply, layout),
        one_way=tuple(links.index[links["one_way"].to_numpy(dtype=bool)].tolist()),
    )


def link_money(layout: Layout, money: Money) -> tuple[Floats, Floats]:
    """Return the present cost and the cash of each [link, period], allowed then or not."""
    prices, grants = (layout.links[key].to_numpy(dtype=float) for key in ("price", "grant"))
    cost = np.outer(prices, money.cost_factor) - np.outer(grants, money.grant_factor)
    if layout.purchases is not None:
        cost += layout.purchases
    return cost, np.outer(prices, money.spend_factor)
