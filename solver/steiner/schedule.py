"""Give the arcs of a tree their periods, within the limits."""

import heapq

import numpy as np

from pipeplan.solver.arrays import Bools, Floats
from pipeplan.solver.steiner.graph import START, Graph

ROUNDS = 4


def schedule(graph: Graph, tree: list[int], priority: Floats | Bools) -> dict[int, int]:
    """Build a tree's arcs as early as they fit, and drop the branches that lose money.

    The tree lists parents first. Deadlines go first, then low `priority[node]`, then the best
    return on the limits. Return the period, from 0, of each arc that is built.
    """
    jobs = _Jobs(graph, tree)
    keys = list(
        zip(jobs.deadline, priority[graph.head[tree]].tolist(), jobs.horn_ranks(), strict=True)
    )
    wanted = jobs.paying({job: int(jobs.gain[job].argmax()) for job in range(len(tree))})
    kept: dict[int, int] = {}
    # A branch that is begun and never pays crowds others out, so try again without it.
    for _ in range(ROUNDS):
        placed = jobs.first_fit(set(wanted), keys)
        kept = jobs.paying(placed)
        if len(kept) == len(placed):
            break
        wanted = {job: t for job, t in wanted.items() if job in kept or job not in placed}
    return {tree[job]: period for job, period in kept.items()}


class _Jobs:
    """The arcs of a tree as jobs, each of which must follow its parent."""

    def __init__(self, graph: Graph, tree: list[int]) -> None:
        instance, heads = graph.instance, graph.head[tree]
        job_into = {head: job for job, head in enumerate(heads.tolist())}
        self.parent = [job_into.get(tail, -1) for tail in graph.tail[tree].tolist()]
        self.allowed = graph.allowed[tree]
        self.gain = np.where(self.allowed, instance.revenue[heads] - graph.cost[tree], -np.inf)
        self.use = np.zeros((len(tree), instance.periods, len(graph.limits)))
        for row, limit in enumerate(graph.limits):
            self.use[:, :, row] = graph.use(limit)[tree]
        self.upper = np.array([limit.upper for limit in graph.limits])
        self.lower = np.array([limit.lower for limit in graph.limits])

        links = graph.link[tree]
        link_due = np.where(links == START, 0, np.append(instance.link_required_by, 0)[links])
        due = np.stack([instance.node_required_by[heads], link_due])
        self.deadline: list[float] = np.where(due > 0, due, np.inf).min(axis=0).tolist()
        for job in reversed(range(len(tree))):
            if (parent := self.parent[job]) >= 0:
                self.deadline[parent] = min(self.deadline[parent], self.deadline[job])

    def horn_ranks(self) -> list[float]:
        """Rank jobs by the best gain per unit of the limits that each leads to (Horn's rule).

        Each job absorbs the best groups below it for as long as they improve its ratio.
        """
        gains = self.gain.max(axis=1).tolist()
        loads = ((self.use.clip(min=0) / self.upper).sum(axis=(1, 2)) + 1e-9).tolist()
        below: list[list[tuple[float, int]]] = [[] for _ in gains]
        for job in reversed(range(len(gains))):
            groups = below[job]
            while groups and -groups[0][0] > gains[job] / loads[job]:
                _, best = heapq.heappop(groups)
                gains[job] += gains[best]
                loads[job] += loads[best]
            heapq.heappush(groups, (-gains[job] / loads[job], job))
            if (parent := self.parent[job]) >= 0:
                few, many = sorted((below[parent], groups), key=len)
                for group in few:
                    heapq.heappush(many, group)
                below[parent] = many
        return [-gain / load for gain, load in zip(gains, loads, strict=True)]

    def first_fit(self, wanted: set[int], keys: list[tuple[float, float, float]]) -> dict[int, int]:
        """Place each job, lowest key first, in the first period after its parent with room."""
        children: dict[int, list[int]] = {}
        for job in sorted(wanted):
            children.setdefault(self.parent[job], []).append(job)
        placed: dict[int, int] = {}
        room = self.upper.copy()
        ready = sorted((keys[job], job) for job in children.get(-1, []))
        while ready:
            _, job = heapq.heappop(ready)
            fits = self.allowed[job] & (self.use[job] <= room).all(axis=1)
            fits[: placed.get(self.parent[job], 0)] = False
            if fits.any():
                placed[job] = period = int(fits.argmax())
                room -= self.use[job, period]
                for child in children.get(job, []):
                    heapq.heappush(ready, (keys[child], child))
        return placed

    def paying(self, placed: dict[int, int]) -> dict[int, int]:
        """Drop the branches that lose money, unless a deadline or a minimum needs them."""
        worth = {job: float(self.gain[job, period]) for job, period in placed.items()}
        use = {job: self.use[job, period].copy() for job, period in placed.items()}
        spare = sum(use.values(), -self.lower)
        dropped = set()
        for job in sorted(placed, reverse=True):
            needed = self.deadline[job] < np.inf or ((use[job] > spare) & (use[job] > 0)).any()
            if worth[job] <= 0 and not needed:
                dropped.add(job)
                spare -= use[job]
            elif (parent := self.parent[job]) >= 0:
                worth[parent] += worth[job]
                use[parent] += use[job]
        kept: dict[int, int] = {}
        for job in sorted(placed.keys() - dropped):
            if self.parent[job] < 0 or self.parent[job] in kept:
                kept[job] = placed[job]
        return kept
