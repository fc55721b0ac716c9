"""What a future makes of the parts of an instance that are due to trucks."""

from dataclasses import dataclass, replace

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.steiner.instance import Instance, Quota


@dataclass(frozen=True, eq=False)
class Trucked:
    """The towns with a station on offer or locked. Money is [town, period], in the forecast."""

    town: Ints  # among all towns
    node: Ints  # the town's own
    gas: Ints  # the node at which its station ends
    station: Ints  # the link; -1 if it is locked
    margin: Floats
    trucking: Floats
    mains: Floats  # the part of the connection cost that follows the demand
    of_demand: frozenset[int]  # the quotas that count it

    def in_future(self, instance: Instance, all_demand: Floats, margin: float) -> Instance:
        """Mend an instance whose towns and connections have been scaled as if all had pipe."""
        revenue, cost = instance.revenue.copy(), instance.cost.copy()
        demand = all_demand[self.town, None]
        earned = (demand * margin - 1) * self.margin
        trucking, mains = (demand - 1) * self.trucking, (demand - 1) * self.mains
        locked = self.station < 0
        changes = ~locked & (self.gas != self.node)
        revenue[self.node[locked]] += (trucking - earned)[locked]
        cost[self.station[~locked & ~changes]] += trucking[~locked & ~changes]
        before = revenue[self.gas[changes]]
        gain = before + (earned - trucking - mains)[changes]
        # Gas must stay worth having as early as can be, or pipe without it would be overvalued.
        share = np.maximum.accumulate(gain[:, ::-1], axis=1)[:, ::-1].clip(min=0)
        revenue[self.gas[changes]] = share
        revenue[self.node[changes]] -= share - before
        cost[self.station[changes]] += share - gain - mains[changes]
        factors = demand[changes, 0].clip(min=0).tolist()
        nodes = {instance.node_ids[k]: f for k, f in zip(self.gas[changes], factors, strict=True)}
        links = {
            instance.link_ids[k]: f for k, f in zip(self.station[changes], factors, strict=True)
        }
        quotas = tuple(
            _scaled(quota, nodes, links) if index in self.of_demand else quota
            for index, quota in enumerate(instance.quotas)
        )
        return replace(instance, revenue=revenue, cost=cost, quotas=quotas)


def _scaled(quota: Quota, nodes: dict[str, float], links: dict[str, float]) -> Quota:
    return replace(
        quota,
        nodes={key: weight * nodes.get(key, 1) for key, weight in quota.nodes.items()},
        links={key: weight * links.get(key, 1) for key, weight in quota.links.items()},
    )
