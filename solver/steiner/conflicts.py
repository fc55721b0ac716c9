"""Explain an infeasible instance by small sets of rules that cannot hold together."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from pipeplan.solver.arrays import Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.result import Rule
from pipeplan.solver.steiner.graph import Graph, directed
from pipeplan.solver.steiner.instance import Instance
from pipeplan.solver.steiner.reachability import reachable_part


def conflicts(
    instance: Instance, proven_infeasible: Callable[[Instance], bool], clock: Clock
) -> tuple[tuple[Rule, ...], ...]:
    """Name each requirement that is out of reach, or else one set that clashes.

    A rule is dropped from a set only on a proof that the rest clash too. So when time runs out
    the set is still a true conflict, if not the smallest.
    """
    rules = _rules(instance)
    limits = [rule for rule in rules if not rule.is_requirement]

    def beyond_reach(kept: Collection[Rule]) -> bool:
        return bool(out_of_reach(reachable_part(directed(_keeping(instance, kept)))))

    if alone := out_of_reach(reachable_part(directed(instance))):
        return tuple((rule, *_essential([rule], limits, beyond_reach, clock)) for rule in alone)
    clash = _essential([], rules, lambda kept: proven_infeasible(_keeping(instance, kept)), clock)
    return (tuple(clash),)


def out_of_reach(graph: Graph) -> list[Rule]:
    """List the required nodes and links that no path can reach by their deadlines."""
    instance = graph.instance
    nodes = [
        Rule("node", node)
        for node in np.flatnonzero((instance.node_required_by > 0) & ~instance.existing).tolist()
        if not graph.reachable[node, instance.node_required_by[node] - 1]
    ]
    links = [
        Rule("link", link)
        for link in np.flatnonzero(instance.link_required_by).tolist()
        if not graph.allowed[graph.link == link, : instance.link_required_by[link]].any()
    ]
    return nodes + links


def _essential(
    kept: list[Rule], doubtful: Sequence[Rule], clash: Callable[[list[Rule]], bool], clock: Clock
) -> list[Rule]:
    """Given that `kept` and `doubtful` clash, return the doubtful rules that the clash needs."""
    if not doubtful or clock.expired:
        return list(doubtful)
    if clash(kept):
        return []
    if len(doubtful) == 1:
        return list(doubtful)
    first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
    of_second = _essential([*kept, *first], second, clash, clock)
    return _essential(kept + of_second, first, clash, clock) + of_second


def _rules(instance: Instance) -> list[Rule]:
    quotas = list(enumerate(instance.quotas))
    return [
        *(Rule("node", node) for node in np.flatnonzero(instance.node_required_by).tolist()),
        *(Rule("link", link) for link in np.flatnonzero(instance.link_required_by).tolist()),
        *(Rule("quota_min", index) for index, quota in quotas if quota.min),
        *(Rule("quota_max", index) for index, quota in quotas if quota.max is not None),
        *(Rule("budget", index) for index in range(len(instance.budgets))),
        *(Rule("length", t) for t in np.flatnonzero(np.isfinite(instance.length_limits)).tolist()),
    ]


def _keeping(instance: Instance, rules: Collection[Rule]) -> Instance:
    """Return the instance with only these rules and no money at stake, so any plan is optimal."""

    def kept(kind: str) -> list[int]:
        return [rule.index for rule in rules if rule.kind == kind]

    def deadlines(kind: str, required_by: Ints) -> Ints:
        return np.where(np.isin(np.arange(len(required_by)), kept(kind)), required_by, 0)

    limited = np.isin(np.arange(instance.periods), kept("length"))
    return replace(
        instance,
        revenue=instance.revenue * 0,
        cost=instance.cost * 0,
        sizing=instance.sizing
        and replace(
            instance.sizing,
            cost_factor=np.zeros(instance.periods),
            running_factor=np.zeros(instance.periods),
        ),
        node_required_by=deadlines("node", instance.node_required_by),
        link_required_by=deadlines("link", instance.link_required_by),
        length_limits=np.where(limited, instance.length_limits, np.inf),
        budgets=tuple(instance.budgets[index] for index in kept("budget")),
        quotas=tuple(
            replace(
                quota,
                min=quota.min if index in kept("quota_min") else None,
                max=quota.max if index in kept("quota_max") else None,
            )
            for index, quota in enumerate(instance.quotas)
        ),
    )
