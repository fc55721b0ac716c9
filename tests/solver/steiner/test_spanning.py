import networkx as nx
import numpy as np

from pipeplan.solver.steiner.spanning import spanning_tree


def test_a_terminal_takes_its_shortest_way_and_the_rest_the_lightest_edges():
    # From the root, 3, terminal 0 is at 0.5 directly, and at 0.3 + 0.3 through 1. Nothing joins 2.
    ends, weight = np.array([[3, 0], [3, 1], [1, 0], [0, 1]]), np.array([0.5, 0.3, 0.31, 0.9])
    assert sorted(spanning_tree(ends, weight, 3, np.array([0, 2]))) == [(3, 0), (3, 1)]
    assert spanning_tree(ends, weight, 3, np.array([], int)) == [(3, 1), (1, 0)]


def test_an_edge_may_weigh_nothing_and_a_graph_have_no_edge():
    ends, terminals = np.array([[0, 1], [1, 2]]), np.array([0])
    assert spanning_tree(ends, np.zeros(2), 2, terminals) == [(2, 1), (1, 0)]
    assert spanning_tree(ends[:0], np.zeros(0), 2, terminals) == []


def test_it_agrees_with_networkx():
    for seed in range(30):
        random = np.random.default_rng(seed)
        ends, weight = random.integers(20, size=(45, 2)), random.random(45)
        terminals, graph = random.choice(19, 5, replace=False), nx.empty_graph(20)
        graph.add_weighted_edges_from((*ends[k].tolist(), weight[k]) for k in np.argsort(-weight))
        graph = graph.subgraph(nx.node_connected_component(graph, 19)).copy()
        if wanted := [each for each in terminals.tolist() if each in graph]:
            for edge in nx.approximation.steiner_tree(
                graph, [19, *wanted], method="mehlhorn"
            ).edges:
                graph.edges[edge]["weight"] -= 1
        expected = nx.bfs_edges(nx.minimum_spanning_tree(graph), 19)
        assert set(spanning_tree(ends, weight, 19, terminals)) == set(expected)
