"""The baselines do what their names say, on cases in which they go wrong."""

import pytest
from instances import document, instance_of, link, node

from pipeplan.benchmarks.methods import measure

# One link a period. "far" is rich but two links away; "near" pays at once.
NODES = [node("s", existing=True), node("near", 20, 10), node("halfway"), node("far", 100, 50)]
LINKS = [link("s", "near", 1, 1), link("s", "halfway", 1, 1), link("halfway", "far", 1, 1)]


@pytest.mark.parametrize(
    ("method", "profit"), [("auto", 50 - 2), ("tree, then order", 50 - 2), ("year by year", 20 - 1)]
)
def test_year_by_year_never_builds_towards_a_far_town(method, profit):
    instance = instance_of(document(2, NODES, LINKS, length_limits=[1, 1]))

    assert measure(method, instance, seconds=600, threads=1)["profit"] == profit


def test_the_final_tree_ignores_when_its_towns_earn():
    """It is chosen on period 1's revenues, for which "far" is best; by period 2 that is worth 5."""
    nodes = [*NODES[:3], node("far", 100, 5)]
    instance = instance_of(document(2, nodes, LINKS, length_limits=[1, 1]))

    assert measure("tree, then order", instance, seconds=600, threads=1)["profit"] == 5 - 2
