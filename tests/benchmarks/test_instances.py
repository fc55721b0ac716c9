"""The generators behind the benchmarks."""

import numpy as np

from pipeplan.benchmarks.instances import complete_graph


def test_a_complete_graph_has_the_sizes_of_the_thesis_and_repeats():
    """Table 5.9 lists 4,950 edges for 100 nodes, of which about a tenth have a prize."""
    first, again, other = (complete_graph(100, seed, 3, "one").instance for seed in (1, 1, 2))
    distance = np.zeros((100, 100))
    distance[*first.ends.T] = distance[*first.ends.T[::-1]] = first.length

    assert (len(np.unique(first.ends, axis=0)), np.count_nonzero(first.revenue[:, 0])) == (4950, 10)
    assert (distance[:, None] <= distance[:, :, None] + distance + 0.02).all()
    assert first.fingerprint == again.fingerprint != other.fingerprint
