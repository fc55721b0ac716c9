"""The flat bound with levies, against exhaustive search and hand calculation."""

import os

import numpy as np
import pytest
from instances import instance_of, link, node
from sized_instances import (
    KINDS,
    random_sized_document,
    ringed_sized_document,
    sized_document,
    sized_optimum,
)

from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.model import model_of
from pipeplan.solver.steiner.search.trunks import Trunks
from pipeplan.solver.steiner.sizing import levies
from pipeplan.solver.steiner.sizing.catalogue import Catalogue
from pipeplan.solver.steiner.sizing.unfolding import Unfolded

COUNT = int(os.environ.get("SIZED_SEEDS", "12"))
SIZES = [{"name": "small", "capacity": 1}, {"name": "large", "capacity": 12}]


def parts_of(data):
    instance = instance_of(data)
    graph = Unfolded(instance, instance.sizing).graph()
    return Relaxation(graph, model_of(graph)), Catalogue(graph, graph.instance.sizing)


def street(houses):
    """A trunk to a corner, whose houses need its large size together and none alone."""
    nodes = [node("s", existing=True), node("corner")]
    links = [link("s", "corner", 10, surcharge=[0, 30])]
    for house in range(houses):
        nodes += [node(f"gate{house}"), node(f"house{house}", 20, peak=1)]
        links += [link("corner", f"gate{house}", 1), link(f"gate{house}", f"house{house}", 1)]
    return sized_document(1, nodes, links, SIZES)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(COUNT))
@pytest.mark.parametrize("draw", [random_sized_document, ringed_sized_document])
def test_the_bound_holds_at_any_prices_and_scales(draw, seed, kind, monkeypatch):
    data, random = draw(kind, seed), np.random.default_rng(seed)
    monkeypatch.setattr(levies, "FIRST_SCALE", random.uniform(1.2, 6))
    monkeypatch.setattr(levies, "GROUPS_PER_SCALE", random.choice([1, 24]))
    monkeypatch.setattr(levies, "SPUR", seed % 2)
    levied, optimum = levies.Levied(*parts_of(data)), sized_optimum(data)

    for height in (0, 0.2, 2):
        prices = random.uniform(0, height, len(levied.sizes))
        bound = levied.dual(prices, levied.windows).bound

        assert optimum is None or bound >= optimum - 1e-7 * max(1, abs(optimum))


def test_many_houses_pay_for_most_of_the_trunk_that_they_need_together():
    """Twelve earn 240 - 24 - 10 at the cheapest size, and 30 less in truth."""
    flat, catalogue = parts_of(street(12))

    chosen = levies.with_levies(flat, catalogue, Clock(Settings()))

    assert flat.dual(0 * flat.sizes, flat.windows).bound == pytest.approx(206)
    assert 176 - 1e-9 <= chosen.dual(0 * flat.sizes, flat.windows).bound < 191


def test_a_tree_along_trunks_takes_the_short_way_that_is_cheaper_at_the_large_size():
    """The long way costs 8, and 100 for its size, and the trunk 10 and 30."""
    data = street(12)
    data["nodes"].append(node("bend"))
    data["links"] += [
        link(*ends, 4, surcharge=[0, 50]) for ends in (("s", "bend"), ("bend", "corner"))
    ]
    flat, catalogue = parts_of(data)

    trunks = Trunks(catalogue, flat.model)
    start = trunks.start(0 * flat.sizes, np.random.default_rng(0), Clock(Settings()))

    nodes = catalogue.graph.plan(dict.fromkeys(start.arcs.tolist(), 0)).nodes
    assert "house0" in nodes
    assert "bend" not in nodes
