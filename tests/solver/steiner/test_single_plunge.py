"""Depth-first branching alone, with no reductions to do its work, against exhaustive search."""

import itertools
import math

import numpy as np
import pytest

from pipeplan.solver.steiner.single.plunge import Plunge
from pipeplan.solver.steiner.single.problem import TreeGraph


def knot(seed, towns=8, junctions=6):
    """Towns that only junctions join, at costs so alike that the ascent leaves a gap."""
    rng = np.random.default_rng(seed)
    pairs = [
        (town, towns + each) for town in range(towns) for each in rng.permutation(junctions)[:3]
    ]
    prize = np.r_[
        np.inf, rng.choice([14, 25, np.inf], towns - 1, p=[0.2, 0.1, 0.7]), [0] * junctions
    ]
    cost = rng.uniform(10, 12, len(pairs)).round(seed % 3)
    return TreeGraph(prize, np.array(pairs), cost, constant=5.0)


def least_loss(problem):
    """Join each set of nodes that holds the required ones, by Kruskal's method."""
    edges, best = sorted(zip(problem.cost.tolist(), problem.ends.tolist(), strict=True)), math.inf
    for inside in itertools.product(*({True, each} for each in problem.required.tolist())):
        piece = {node: node for node, is_in in enumerate(inside) if is_in}
        loss = problem.constant + problem.prize[~np.array(inside)].sum()
        for cost, (one, other) in edges:
            if one in piece and other in piece and (old := piece[one]) != piece[other]:
                piece = {node: piece[other] if at == old else at for node, at in piece.items()}
                loss += cost
        if len(set(piece.values())) == 1:
            best = min(best, loss)
    return best


@pytest.mark.parametrize("seed", range(30))
def test_it_finds_the_best_tree_and_keeps_it_in_an_open_branch_until_then(seed):
    problem = knot(seed)
    optimum, plunge, best = least_loss(problem), Plunge(problem, 0.0), 1e9

    while plunge.depth:
        if tree := plunge.step(best - 1e-9):
            best = tree.loss
        if best > optimum + 1e-9:
            assert any(
                floor <= optimum + 1e-9 and least_loss(branch) == pytest.approx(optimum)
                for branch, floor in plunge.branches()
            )

    assert best == pytest.approx(optimum)


def test_a_required_node_out_of_reach_leaves_no_tree():
    problem = TreeGraph(np.array([np.inf, 1.0, np.inf]), np.array([[0, 1]]), np.ones(1))
    plunge = Plunge(problem, 0.0)

    assert (plunge.step(1e9), plunge.depth) == (None, 0)
