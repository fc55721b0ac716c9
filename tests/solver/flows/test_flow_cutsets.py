"""The cuts for large links, and branching with them, against exhaustive search and by hand."""

import itertools
import math
import os

import numpy as np
import pytest
from transport import least_cost, random_transport, routing_cost, transport

from pipeplan.solver.clock import Clock
from pipeplan.solver.flows import portfolio
from pipeplan.solver.flows.cuts import Cuts
from pipeplan.solver.flows.network import Windows, network_of
from pipeplan.solver.flows.solve import Job, solve
from pipeplan.solver.flows.volume import Volume
from pipeplan.solver.settings import Settings

SEEDS = range(int(os.environ.get("FLOW_SEEDS", "8")))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_set_of_links_that_carries_the_demand_meets_every_cut(seed):
    instance, random = random_transport(seed, periods=1), np.random.default_rng(seed)
    network = network_of(instance)
    found = [
        Cuts.none(network).renewed(network, random.random((1, 6)) ** 2, random, Clock(Settings()))
        for _ in range(5)
    ]

    for opened in map(np.array, itertools.product([0.0, 1.0], repeat=6)):
        new = np.flatnonzero(opened * ~instance.existing).tolist()
        if routing_cost(instance, 0, new) < math.inf:
            assert all(cuts.lack(opened).max(initial=0) <= 1e-9 for cuts in found)


def test_a_demand_just_over_one_link_pays_for_two_whole_ones():
    """The LP opens 1.1 links of 100 for 11 tonnes, and the cut makes that two."""
    network = network_of(transport([("A", "B", 0, 10, [100])] * 3, [("A", "B", [11])]))
    volume, clock = Volume(network, Windows.widest(network), 1), Clock(Settings())
    volume.ascend(500, 200, clock)
    assert 105 < volume.best.bound <= 110 + 1e-6

    volume.cut(np.random.default_rng(0), clock)
    volume.ascend(500, 210, clock)

    assert 195 < volume.best.bound <= 200 + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_no_bound_of_the_branching_is_above_the_least_cost(seed, monkeypatch):
    for name, value in ("TINY", 0), ("IDLE_ROUNDS", 0), ("_has_large_links", lambda *_: True):
        monkeypatch.setattr(portfolio, name, value)
    instance, bounds = random_transport(seed, links=5), []

    result = solve(
        Job(instance, Settings(gap=0, threads=1)), lambda news: bounds.append(news.bound)
    )

    if (optimum := least_cost(instance)) == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, -result.profit) == ("optimal", pytest.approx(optimum))
        assert -min(bounds) <= optimum + 1e-6
