"""Good trees, quickly: shortest paths, then a spanning tree of their nodes, then pruning."""

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import kernel
from pipeplan.solver.steiner.single.problem import Arcs, Tree, TreeGraph


def first_tree(problem: TreeGraph) -> Tree:
    """Grow a tree from the richest node, with no bound to guide it."""
    arcs = problem.arcs()
    return tree_by_paths(problem, arcs, int(problem.prize.argmax()), problem.cost[arcs.edge])


def tree_by_paths(problem: TreeGraph, arcs: Arcs, root: int, weight: Floats) -> Tree:
    """Join every prize that can be reached by the arcs of finite weight, and keep what pays."""
    nodes = np.append(arcs.head[grow(arcs, weight, problem.prize > 0, root)], root)
    tree = tree_among(problem, arcs, nodes)
    while len(tree.nodes) < len(nodes):
        nodes, tree = tree.nodes, tree_among(problem, arcs, tree.nodes)
    return tree


def pruned_paths(problem: TreeGraph, arcs: Arcs, root: int, weight: Floats) -> Tree:
    """Like `tree_by_paths`, but prune first: nodes that do not pay would mislead the next tree."""
    paths = grow(arcs, weight, problem.prize > 0, root)
    top, kept = prune(arcs, paths, problem.cost[arcs.edge], problem.prize.copy(), root)
    return tree_among(problem, arcs, np.append(arcs.head[kept], top))


def tree_among(problem: TreeGraph, arcs: Arcs, nodes: Ints) -> Tree:
    """Return the best subtree of a minimum spanning tree of some connected nodes."""
    inside = np.zeros(len(problem.prize), dtype=bool)
    inside[nodes] = True
    cost, root = problem.cost[arcs.edge], int(nodes[problem.prize[nodes].argmax()])
    spanning = grow(arcs, np.where(inside[arcs.head], cost, np.inf), inside, root)
    top, kept = prune(arcs, spanning, cost, problem.prize.copy(), root)
    return problem.tree(np.append(arcs.head[kept], top), arcs.edge[kept])


@kernel
def grow(arcs: Arcs, weight: Floats, wanted: Bools, root: int) -> Ints:
    """Keep joining the nearest wanted node by a shortest path. List the arcs, parents first."""
    distance, way_in = np.full(len(wanted), np.inf), np.empty(len(wanted), np.int64)
    tree, count = np.empty(len(wanted), np.int64), 0
    heap = np.empty(2 * len(weight) + 1, ENTRY)
    size, distance[root] = push(heap, 0, 0.0, root), -1.0  # which marks a node of the tree
    while size:
        key, node = heap[0].key, heap[0].value
        size = pop(heap, size)
        if key > max(distance[node], 0.0):
            continue
        if wanted[node] and distance[node] >= 0:
            start = count
            while distance[node] >= 0:
                distance[node], tree[count] = -1.0, way_in[node]
                size, count = push(heap, size, 0.0, node), count + 1
                node = arcs.tail[way_in[node]]
            for step in range((count - start) // 2):
                one, other = start + step, count - 1 - step
                tree[one], tree[other] = tree[other], tree[one]
            continue
        if size + len(weight) >= len(heap):  # a node is queued anew as the tree comes nearer
            full, heap = heap, np.empty(2 * len(heap), ENTRY)
            for entry in range(size):
                heap[entry] = full[entry]
        for back in range(arcs.first_in[node], arcs.first_in[node + 1]):
            arc, far = arcs.twin[back], arcs.tail[back]
            if key + weight[arc] < distance[far]:
                distance[far], way_in[far] = key + weight[arc], arc
                size = push(heap, size, distance[far], far)
    return tree[:count]


@kernel
def prune(arcs: Arcs, tree: Ints, cost: Floats, worth: Floats, root: int) -> tuple[int, Ints]:
    """Return the top and the arcs of a tree's best subtree (strong pruning, Johnson et al.)."""
    for arc in tree[::-1]:
        worth[arcs.tail[arc]] += max(worth[arcs.head[arc]] - cost[arc], 0.0)
    top = root
    for arc in tree:
        if worth[arcs.head[arc]] > worth[top]:
            top = arcs.head[arc]
    inside, count = np.zeros(len(worth), np.bool_), 0
    inside[top] = True
    for arc in tree:
        if inside[arcs.tail[arc]] and worth[arcs.head[arc]] > cost[arc]:
            inside[arcs.head[arc]], tree[count] = True, arc
            count += 1
    return top, tree[:count]
