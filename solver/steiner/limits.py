"""Length limits, budgets and quotas as one kind of row."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.result import Rule
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.instance import Instance


@dataclass(frozen=True)
class Limit:
    """A range for what the nodes connected and links built in some periods use of a resource.

    Both ends include the tolerance of the model, so a bound holds for every plan that passes.
    """

    rule: Rule  # of its upper end
    resource: int  # limits with the same number have the same uses
    periods: Bools  # [period]
    node_use: Floats  # [node]
    link_use: Floats  # [link, period]
    lower: float
    upper: float
    surcharge_use: Floats | None = None  # [link, period]: of each unit of a size's surcharge

    @property
    def ends(self) -> list[tuple[Rule, float, float]]:
        """The rule, sign and value of each finite end, such that sign * use <= sign * value."""
        both = (self.rule, 1.0, self.upper), (Rule("quota_min", self.rule.index), -1.0, self.lower)
        return [end for end in both if np.isfinite(end[2])]

    @property
    def only_fills(self) -> bool:
        """Whether building more never frees any of the resource."""
        return bool((self.link_use >= 0).all())


def limits_of(instance: Instance) -> tuple[Limit, ...]:
    """List every length limit, budget and quota."""
    shape = instance.cost.shape
    no_nodes = np.zeros(len(instance.node_ids))
    length = np.broadcast_to(instance.length[:, None], shape)
    spend = np.nan_to_num(instance.spend)

    def during(periods: Iterable[int]) -> Bools:
        return np.isin(np.arange(1, instance.periods + 1), list(periods))

    lengths = [
        Limit(
            Rule("length", period - 1),
            0,
            during([period]),
            no_nodes,
            length,
            -np.inf,
            _widened(limit, +1),
        )
        for period, limit in enumerate(instance.length_limits.tolist(), start=1)
        if np.isfinite(limit)
    ]
    budgets = [
        Limit(
            Rule("budget", index),
            1,
            during(budget.periods),
            no_nodes,
            spend,
            -np.inf,
            _widened(budget.limit, +1),
            np.broadcast_to(instance.sizing.spend_factor, shape) if instance.sizing else None,
        )
        for index, budget in enumerate(instance.budgets)
    ]
    weights = [(quota.nodes, quota.links, quota.surcharges) for quota in instance.quotas]

    def of_links(weights: Mapping[str, float]) -> Floats:
        return np.broadcast_to(_dense(weights, instance.link_index)[:, None], shape)

    quotas = [
        Limit(
            Rule("quota_max", index),
            2 + weights.index((quota.nodes, quota.links, quota.surcharges)),
            during(quota.periods),
            _dense(quota.nodes, instance.node_index),
            of_links(quota.links),
            _widened(quota.min or None, -1),  # weights are never negative: a minimum of 0 is none
            _widened(quota.max, +1),
            of_links(quota.surcharges) if quota.surcharges else None,
        )
        for index, quota in enumerate(instance.quotas)
    ]
    return (*lengths, *budgets, *quotas)


def _widened(limit: float | None, direction: int) -> float:
    if limit is None:
        return direction * np.inf
    return limit + direction * LIMIT_TOLERANCE * max(1.0, limit)


def _dense(weights: Mapping[str, float], index: Mapping[str, int]) -> Floats:
    dense = np.zeros(len(index))
    dense[[index[name] for name in weights]] = list(weights.values())
    return dense
