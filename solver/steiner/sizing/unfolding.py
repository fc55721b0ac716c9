"""An instance with sizes as the solvers take it.

The pipes that are laid already become links that are required, free and of a fixed size, so that
every existing node is at the supply's pressure. What each link's sizes cost at the least becomes
part of its own cost, so that the instance without its sizes is as tight a relaxation as it can be.
"""

from dataclasses import replace

import numpy as np

from pipeplan.solver.arrays import Bools
from pipeplan.solver.result import Plan
from pipeplan.solver.status import LIMIT_TOLERANCE
from pipeplan.solver.steiner.graph import Graph, directed, renumbered
from pipeplan.solver.steiner.instance import Instance, Sizing
from pipeplan.solver.steiner.size_checker import pipes_of


class Unfolded:
    """The solvers' instance, and the translation of plans to and from it."""

    def __init__(self, given: Instance, sizing: Sizing) -> None:
        self._given = given
        pipes = pipes_of(given, sizing, Plan())
        most = sizing.fluid.most_loss if sizing.fluid else np.inf
        overfull = {
            pipe.first
            for pipe in pipes
            if pipe.loss > most * (1 + LIMIT_TOLERANCE)
            or (
                pipe.size is not None
                and pipe.load > sizing.capacity[pipe.size] * (1 + LIMIT_TOLERANCE)
            )
        }
        closed = [pipe.end for pipe in pipes if pipe.first in overfull]
        self._laid = laid = [pipe for pipe in pipes if pipe.first not in overfull]
        prefix = "+" * (1 + max(map(len, given.link_ids), default=0))  # like no other id
        self._ids = [f"{prefix}{number}" for number in range(len(laid))]
        self._nodes = [given.node_ids[pipe.end] for pipe in laid]
        self._sizes = {
            name: sizing.sizes[pipe.size].name
            for name, pipe in zip(self._ids, laid, strict=True)
            if pipe.size is not None
        }
        barred = np.asarray(np.isin(given.ends, closed).any(axis=1, keepdims=True))
        self.instance = self._with_laid(_at_the_least(given, sizing, barred))

    def graph(self) -> Graph:
        """Return its graph, in which a laid pipe is the only way to its end."""
        graph = directed(renumbered(self.instance))
        instance, first = graph.instance, len(self._given.link_ids)
        fed_by = np.full(graph.root + 1, -1)
        fed_by[instance.ends[first:, 1]] = np.arange(first, len(instance.link_ids))
        only = np.where(graph.link >= first, graph.link, -1) == fed_by[graph.head]
        links_at = np.bincount(instance.ends.ravel(), minlength=graph.root)
        dead_end = np.append(links_at == 1, False)[graph.tail]  # nothing else leads there
        return graph.restricted_to(graph.allowed & (only & ~dead_end)[:, None])

    def unfold(self, plan: Plan) -> Plan:
        """Add the laid pipes to a plan of the given instance."""
        nodes = dict.fromkeys(self._nodes, 1) | dict(plan.nodes)
        links = dict.fromkeys(self._ids, 1) | dict(plan.links)
        return Plan(nodes, links, sizes=self._sizes | dict(plan.sizes))

    def fold(self, plan: Plan) -> Plan:
        """Take them out again."""
        given = self._given
        return Plan(
            {n: t for n, t in plan.nodes.items() if not given.existing[given.node_index[n]]},
            {link: t for link, t in plan.links.items() if link in given.link_index},
            sizes={link: size for link, size in plan.sizes.items() if link in given.link_index},
        )

    def _with_laid(self, instance: Instance) -> Instance:
        laid, sizing = self._laid, instance.sizing
        if not laid or sizing is None:
            return instance
        fed = np.isin(np.arange(len(instance.node_ids)), [pipe.end for pipe in laid])
        at_once = np.tile(np.where(np.arange(instance.periods), np.nan, 0), (len(laid), 1))
        own = np.arange(len(sizing.sizes)) == np.array([[pipe.size or 0] for pipe in laid])
        gone = set(self._nodes)
        return replace(
            instance,
            revenue=instance.revenue * ~fed[:, None],
            existing=instance.existing & ~fed,
            node_required_by=instance.node_required_by * ~fed,
            link_ids=(*instance.link_ids, *self._ids),
            ends=np.vstack([instance.ends, [(pipe.start, pipe.end) for pipe in laid]]),
            length=np.append(instance.length, np.zeros(len(laid))),
            cost=np.vstack([instance.cost, at_once]),
            spend=np.vstack([instance.spend, at_once]),
            link_required_by=np.append(instance.link_required_by, np.ones(len(laid), np.int64)),
            quotas=tuple(
                replace(quota, nodes={n: w for n, w in quota.nodes.items() if n not in gone})
                for quota in instance.quotas
            ),
            sizing=replace(
                sizing,
                km=np.append(sizing.km, [pipe.km for pipe in laid]),
                surcharge=np.vstack([sizing.surcharge, np.where(own, 0, np.nan)]),
                running=np.vstack([sizing.running, np.zeros(own.shape)]),
            ),
        )


def _at_the_least(instance: Instance, sizing: Sizing, barred: Bools) -> Instance:
    """Move each link's least running cost into its own cost, and bar some links."""
    offered = np.isfinite(sizing.surcharge) & (sizing.km > 0)[:, None]
    least = np.where(offered, sizing.running, np.inf).min(axis=1, keepdims=True)
    barred = barred | (np.isinf(least) & (sizing.km > 0)[:, None])
    least[np.isinf(least)] = 0
    return replace(
        instance,
        cost=np.where(barred, np.nan, instance.cost + least * sizing.running_factor),
        spend=np.where(barred, np.nan, instance.spend),
        sizing=replace(sizing, running=np.where(offered, sizing.running - least, 0), laid=()),
    )
