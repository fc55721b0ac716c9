"""The bound that sees sizes, against exhaustive search and hand calculation."""

import os
from dataclasses import replace

import numpy as np
import pytest
from instances import instance_of, link, node
from sized_instances import (
    GAS,
    KINDS,
    random_sized_document,
    ringed_sized_document,
    sized_document,
    sized_optimum,
)

from pipeplan.solver.clock import Clock
from pipeplan.solver.settings import Settings
from pipeplan.solver.steiner.bound.dual import Relaxation
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.model import model_of
from pipeplan.solver.steiner.sizing.catalogue import Catalogue
from pipeplan.solver.steiner.sizing.descent import Descent, Pace
from pipeplan.solver.steiner.sizing.town_bound import TownBound
from pipeplan.solver.steiner.sizing.unfolding import Unfolded

COUNT = int(os.environ.get("SIZED_SEEDS", "6"))


def parts_of(data):
    instance = instance_of(data)
    graph = Unfolded(instance, instance.sizing).graph()
    return Catalogue(graph, graph.instance.sizing), Relaxation(graph, model_of(graph))


def bound_of(data, splits):
    """With no plan to hold it up, nothing hides a bound that falls too far."""
    catalogue, relaxation = parts_of(data)
    incumbent, clock = Incumbent(catalogue.graph.instance), Clock(Settings())
    bound = TownBound(catalogue, relaxation, incumbent, lambda *_: None)
    while not bound.is_widest:
        bound.widen(clock)
    for _ in range(splits):
        if not bound.stuck:
            bound.branch(clock)
    return -np.inf if incumbent.bound is None else incumbent.bound


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(COUNT))
@pytest.mark.parametrize("draw", [random_sized_document, ringed_sized_document])
def test_no_bound_cuts_off_the_optimum(draw, seed, kind):
    data = draw(kind, seed)
    optimum = sized_optimum(data)

    bound = bound_of(data, splits=4)

    assert optimum is None or bound >= optimum - 1e-7 * max(1, abs(optimum))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(COUNT))
def test_the_bound_holds_for_any_tolls_in_circles_of_any_size(seed, kind):
    data, random = ringed_sized_document(kind, seed), np.random.default_rng(seed)
    catalogue, relaxation = parts_of(data)
    prices = random.uniform(0, 1, len(relaxation.model.limits))
    by_pressure = catalogue.sizing.fluid is not None
    descent = Descent(catalogue, relaxation, prices, 6 * (1 + seed % 6), by_pressure=by_pressure)
    start = descent.start()
    point = replace(start, tolls=start.tolls * random.lognormal(0, 1, start.tolls.shape))

    found = descent.descend(point, descent.market, Pace(30), Clock(Settings()), lambda _: False)

    assert found.bound >= sized_optimum(data) - 1e-7


def test_two_towns_pay_for_the_large_trunk_that_they_need_together():
    """Each fits the small size alone. Both earn 40 - 2 - 10 - 6, where the flat bound is 28."""
    sizes = [{"name": "small", "capacity": 10}, {"name": "large", "capacity": 20}]
    nodes = [node("s", existing=True), node("j"), node("a", 20, peak=8), node("b", 20, peak=8)]
    links = [link("s", "j", 10, surcharge=[0, 6]), link("j", "a", 1), link("j", "b", 1)]

    assert bound_of(sized_document(1, nodes, links, sizes), 0) == pytest.approx(22, rel=0.01)


def test_a_far_town_pays_for_its_pressure():
    """200 km of 12 in would leave no pressure, so one link is of 32 in: 137 - 40 - 30, not 97."""
    sizes = [{"name": "12 in", "inner_mm": 305}, {"name": "32 in", "inner_mm": 787}]
    nodes = [node("s", existing=True), node("a"), node("b", 137, peak=75_000)]
    links = [
        link("s", "a", 20, length=100, surcharge=[0, 50]),
        link("a", "b", 20, length=100, surcharge=[0, 30]),
    ]
    data = sized_document(1, nodes, links, sizes, {"fluid": GAS | {"min_bar": 20}})

    # Without splits, 0.28 of the second link may be wide: the loss is 5,356 against 4,601 bar².
    assert bound_of(data, splits=0) == pytest.approx(97 - 0.284 * 30, rel=0.02)
    assert 67 <= bound_of(data, splits=6) < 97 - 0.284 * 50  # with the second link narrow
