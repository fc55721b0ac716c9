"""Ljubić's reduction tests, with Uchoa's (2006) distances, which count the prizes on the way.

Each test keeps at least one best tree, and they are applied one at a time, so ties do no harm.
None removes the node with the largest prize. That covers the one tree which their proofs overlook,
a single node: it is no better than the richest alone, and in a rooted problem it is not valid.

The *detour* between two nodes is the least, over paths, of the dearest stretch of the path, where
a stretch costs its edges less the prizes inside it. Two pieces of a forest that hold those nodes
can be joined for no more: by a stretch that runs from one piece to another.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import Records, inner, kernel
from pipeplan.solver.steiner.single.problem import Origin, TreeGraph

NONE = -1
MOST_DEGREE = 4  # of the degree test, which tries every subset of a node's edges
VISITS = 5_000  # between two looks at the clock

NODE = np.dtype(
    [
        ("prize", np.float64),
        ("first", np.int64),  # of its half-edges, which are linked in a list
        ("gone", np.bool_),
        ("waits", np.bool_),  # to be visited
        ("seen", np.int64),  # the last search that reached it, to which the other fields belong
        ("settled", np.bool_),
        ("hop", np.int64),  # the first half-edge of its path
        ("stretch", np.float64),  # the dearest of that path's stretches that go on from it
        ("dearest", np.float64),  # the dearest of them all
        ("via", np.int64),  # the first half-edge of its detour
        ("detour", np.float64),
    ],
    align=True,
)
# Halves 2e and 2e + 1 are edge e. One that is gone has an infinite cost.
HALF = np.dtype([("to", np.int64), ("next", np.int64), ("cost", np.float64)], align=True)
_COUNTS = "edges", "changes", "richest", "search", "front", "waiting"
TALLY = np.dtype([("constant", np.float64), *((name, np.int64) for name in _COUNTS)], align=True)


class _Bench(NamedTuple):
    nodes: Records
    halves: Records
    tally: Records  # one record
    needs: Ints
    queue: Ints  # a ring of the nodes that wait
    star: Ints  # the half-edges of the node that is being visited
    heap: Records
    apart: Floats  # the detours between that node's neighbours
    reach: int  # the edges that a search for detours looks at, beyond its source's; 1 or more


def reduced(problem: TreeGraph, reach: int, clock: Clock) -> TreeGraph:
    """Apply the tests to each node, and again wherever something has changed."""
    count, edges = len(problem.prize), len(problem.cost)
    if not count:
        return problem
    bench = _Bench(
        nodes := np.zeros(count, NODE),
        halves := np.empty(2 * (edges + MOST_DEGREE * count), HALF),
        np.zeros(1, TALLY),
        np.empty((3 * MOST_DEGREE * count, 2), np.int64),
        np.arange(count),
        np.empty(count, np.int64),
        np.empty(count + reach + 1, ENTRY),
        np.empty((MOST_DEGREE, MOST_DEGREE)),
        reach,
    )
    nodes["prize"], nodes["first"], nodes["waits"] = problem.prize, NONE, True
    tally = bench.tally[0]
    tally["richest"], tally["waiting"] = problem.prize.argmax(), count
    _lay_out(bench, problem.ends, problem.cost)
    while _visit_some(bench):
        clock.check()
    halves = halves[: 2 * tally["edges"]]
    stays, cost = ~nodes["gone"], halves["cost"][::2]
    ends = halves["to"].reshape(-1, 2)
    changed = TreeGraph(np.where(stays, nodes["prize"], 0), ends, cost)
    left = changed.part(stays, cost < np.inf)
    kept = np.flatnonzero(np.concatenate([stays, cost < np.inf]))
    origin = Origin(problem.origin, problem.size, kept, bench.needs[: tally["changes"]].copy())
    return replace(left, constant=problem.constant + float(tally["constant"]), origin=origin)


@kernel
def _lay_out(bench: _Bench, ends: Ints, cost: Floats) -> None:
    for edge in range(len(cost)):
        _add_edge(bench.nodes, bench.halves, bench.tally, ends[edge, 0], ends[edge, 1], cost[edge])


@kernel
def _visit_some(bench: _Bench) -> bool:
    """Visit the nodes that have waited longest, and tell whether more wait."""
    tally = bench.tally[0]
    for _ in range(VISITS):
        if not tally.waiting:
            return False
        node = bench.queue[tally.front]
        tally.front, tally.waiting = (tally.front + 1) % len(bench.queue), tally.waiting - 1
        bench.nodes[node].waits = False
        if not bench.nodes[node].gone:
            _visit(bench, node)
    return True


@inner
def _visit(bench: _Bench, node: int) -> None:
    degree = _gather_star(bench, node)
    prize, cheapest = bench.nodes[node].prize, NONE
    least, most = np.inf, 0.0
    for half in bench.star[:degree]:
        cost, other = bench.halves[half].cost, bench.nodes[bench.halves[half].to].prize
        if cost < least or (cost == least and other >= cost):
            least, cheapest = cost, half
        most = max(most, cost)
        if other == np.inf and cost <= prize < np.inf:
            # A tree without it loses nothing by taking it on, so it may as well be required.
            prize = bench.nodes[node].prize = np.inf
            for each in bench.star[:degree]:
                _wake(bench, bench.halves[each].to)
    removable = node != bench.tally[0].richest
    if degree and least <= min(prize, bench.nodes[bench.halves[cheapest].to].prize):
        # Minimum adjacency. A tree with one end may as well have both; and then this edge, in
        # place of the one by which its path between them leaves this node.
        _merge(bench, node, cheapest, degree)
    elif removable and degree == 1 and prize > least:
        _merge(bench, node, cheapest, degree)  # a leaf that pays is built with its neighbour
    elif not (
        removable and degree <= MOST_DEGREE and prize <= least and _degree_test(bench, node, degree)
    ):
        _least_cost_test(bench, node, degree, most)


@inner
def _least_cost_test(bench: _Bench, node: int, degree: int, most: float) -> None:
    """Remove each edge of a node that costs at least a detour between its ends."""
    _find_detours(bench, node, node, most)
    for half in bench.star[:degree]:
        other = bench.nodes[bench.halves[half].to]
        if other.detour <= bench.halves[half].cost and bench.halves[other.via].cost < np.inf:
            _remove_edge(bench, half)


@inner
def _degree_test(bench: _Bench, node: int, degree: int) -> bool:
    """Replace a node that is no use as a leaf by edges through it, if it is none as a fork.

    It is none if detours join any three or more of its neighbours as cheaply as it does.
    """
    halves, star, apart, prize = bench.halves, bench.star, bench.apart, bench.nodes[node].prize
    total, needed = -prize, 0
    for half in star[:degree]:
        total += halves[half].cost
    for one in range(degree - 1):
        _find_detours(bench, halves[star[one]].to, node, total)
        for other in range(one + 1, degree):
            far = bench.nodes[halves[star[other]].to]
            found = min(far.detour, far.dearest) if far.seen == bench.tally[0].search else np.inf
            apart[one, other] = apart[other, one] = found
            needed += halves[star[one]].cost + halves[star[other]].cost - prize < found
    if needed > degree or _is_useful_fork(bench, degree, prize):
        return False
    for one in range(degree):
        for other in range(one):
            here, there = halves[star[one]], halves[star[other]]
            cost = here.cost + there.cost - prize
            if cost < apart[one, other]:
                edge = _add_edge(bench.nodes, halves, bench.tally, here.to, there.to, cost)
                for item in (node, _item(bench, star[one]), _item(bench, star[other])):
                    _note(bench, len(bench.nodes) + edge, item)
    for half in star[:degree]:
        _remove_edge(bench, half)
    bench.nodes[node].gone = True
    bench.tally[0].constant += prize
    return True


@inner
def _is_useful_fork(bench: _Bench, degree: int, prize: float) -> bool:
    """Compare each subset of the star, as bits, with the spanning tree of its detours."""
    for subset in range(7, 1 << degree):
        saving, size = prize, 0
        for one in range(degree):
            if subset >> one & 1:
                saving, size = saving - bench.halves[bench.star[one]].cost, size + 1
        if size < 3:
            continue
        joined = subset & -subset
        while joined != subset:
            least, nearest = np.inf, 0
            for one in range(degree):
                for other in range(degree):
                    crosses = joined >> one & (subset ^ joined) >> other & 1
                    if crosses and bench.apart[one, other] <= least:
                        least, nearest = bench.apart[one, other], other
            saving, joined = saving + least, joined | 1 << nearest
        if saving > 0:
            return True
    return False


@inner
def _find_detours(bench: _Bench, source: int, avoided: int, most: float) -> None:
    """Search near a node. A detour that it finds does not begin with the edge straight there."""
    nodes, halves, heap, tally = bench.nodes, bench.halves, bench.heap, bench.tally[0]
    tally.search += 1
    nodes[source].settled, nodes[source].stretch, nodes[source].dearest = False, 0.0, 0.0
    size, looks = push(heap, 0, 0.0, source), 0
    while size and looks < bench.reach:
        node = heap[0].value
        size, here = pop(heap, size), nodes[node]
        half = NONE if here.settled else here.first
        here.settled = True
        while half != NONE and looks < bench.reach and size < len(heap):
            arc, hop = halves[half], half if node == source else here.hop
            half, looks = arc.next, looks + (node != source)
            stretch, far = here.stretch + arc.cost, nodes[arc.to]
            if stretch > most or arc.to in (source, avoided):
                continue
            if far.seen != tally.search:
                far.seen, far.settled = tally.search, False
                far.stretch = far.dearest = far.detour = np.inf
            dearest, stretch = max(here.dearest, stretch), max(stretch - far.prize, 0.0)
            if dearest < far.detour and halves[hop].to != arc.to:
                far.detour, far.via = dearest, hop
            if not far.settled and dearest + stretch < far.dearest + far.stretch:
                far.dearest, far.stretch, far.hop = dearest, stretch, hop
                size = push(heap, size, dearest + stretch, arc.to)


@inner
def _gather_star(bench: _Bench, node: int) -> int:
    """List a node's edges, less loops and the dearer of parallel ones, and return how many."""
    nodes, halves, star, tally = bench.nodes, bench.halves, bench.star, bench.tally[0]
    tally.search += 1
    half, degree = nodes[node].first, 0
    while half != NONE:
        arc, far = halves[half], nodes[halves[half].to]
        if arc.cost == np.inf:
            pass
        elif arc.to != node and far.seen != tally.search:
            far.seen, far.hop, star[degree] = tally.search, degree, half
            degree += 1
        elif arc.to != node and arc.cost < halves[star[far.hop]].cost:
            _remove_edge(bench, star[far.hop])
            star[far.hop] = half
        else:
            _remove_edge(bench, half)
        half = arc.next
    nodes[node].first = NONE
    for half in star[:degree]:
        halves[half].next, nodes[node].first = nodes[node].first, half
    return degree


@inner
def _merge(bench: _Bench, node: int, along: int, degree: int) -> None:
    """Fuse a node with a neighbour, and pay for the edge between them."""
    nodes, halves, tally = bench.nodes, bench.halves, bench.tally[0]
    heir = halves[along].to
    nodes[heir].prize += nodes[node].prize - halves[along].cost
    tally.constant += halves[along].cost
    if nodes[heir].prize > nodes[tally.richest].prize or node == tally.richest:
        tally.richest = heir
    _note(bench, heir, node)
    _note(bench, heir, _item(bench, along))
    _remove_edge(bench, along)
    for half in bench.star[:degree]:
        halves[half ^ 1].to = heir
        halves[half].next, nodes[heir].first = nodes[heir].first, half
        _wake(bench, halves[half].to)
    nodes[node].gone = True


@inner
def _add_edge(
    nodes: Records, halves: Records, tally: Records, one: int, other: int, cost: float
) -> int:
    edge = tally[0].edges
    tally[0].edges += 1
    for half, start, end in ((2 * edge, other, one), (2 * edge + 1, one, other)):
        halves[half].to, halves[half].cost = end, cost
        halves[half].next, nodes[start].first = nodes[start].first, half
    return int(edge)


@inner
def _remove_edge(bench: _Bench, half: int) -> None:
    for each in (half | 1, half & ~1):
        bench.halves[each].cost = np.inf
        _wake(bench, bench.halves[each].to)


@inner
def _wake(bench: _Bench, node: int) -> None:
    tally = bench.tally[0]
    if not bench.nodes[node].waits:
        bench.nodes[node].waits = True
        bench.queue[(tally.front + tally.waiting) % len(bench.queue)] = node
        tally.waiting += 1


@inner
def _item(bench: _Bench, half: int) -> int:
    return len(bench.nodes) + (half >> 1)


@inner
def _note(bench: _Bench, item: int, needed: int) -> None:
    tally = bench.tally[0]
    bench.needs[tally.changes, 0], bench.needs[tally.changes, 1] = item, needed
    tally.changes += 1
