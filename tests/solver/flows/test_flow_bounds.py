"""The Lagrangian relaxation and the Benders cuts, against linear programs and hand calculation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from transport import random_transport, transport

from pipeplan.solver.clock import Clock
from pipeplan.solver.flows import volume
from pipeplan.solver.flows.benders import subproblem
from pipeplan.solver.flows.benders.master import Master, first_cuts
from pipeplan.solver.flows.formulation import formulate
from pipeplan.solver.flows.network import Windows, network_of
from pipeplan.solver.flows.relaxation import Relaxed, appraise
from pipeplan.solver.flows.ties import ties_of
from pipeplan.solver.mip.highs import Highs
from pipeplan.solver.settings import Settings

INF = np.inf


def lagrangian_bound(instance, target, *, steps=1000, threads=1):
    network = network_of(instance)
    ascent = volume.Volume(network, Windows.widest(network), threads)
    ascent.ascend(steps, target, Clock(Settings()))
    return ascent.best.bound


def lp_bound(instance):
    network = network_of(instance)
    model = formulate(network, Windows.widest(network))
    return Highs(model.program, Clock(Settings()), 0).relax().bound + model.openings.constant


def one_way(seed):
    instance = random_transport(seed, nodes=5, links=18, commodities=6)
    return replace(instance, two_way=np.zeros(18, bool), capacity=instance.capacity + 6)


def test_an_arc_is_filled_as_a_linear_program_would():
    random = np.random.default_rng(0)
    for capacity in *random.integers(1, 40, 40), INF:
        demand, rise = random.integers(0, 6, 15), random.integers(-3, 8, 15)
        arc = transport([("A", "B", 2, capacity, [9])], [("A", "B", [each]) for each in demand])
        network, net_rent = network_of(arc), np.zeros((1, 1))
        potentials = np.array([[np.zeros(15), rise]])

        appraise(network, ties_of(network), potentials, np.zeros(1, np.int64), net_rent, 0, 1)

        box = [(0, each) for each in demand]
        best = linprog(2 - rise, np.ones((1, 15)), [min(capacity, 999)], bounds=box)
        assert net_rent[0, 0] == pytest.approx(9 + best.fun)


def test_a_link_opens_when_the_rest_of_the_horizon_pays_most():
    # From periods 1 to 4 on, and never, it would cost 1, -4, -1, -3 and 0.
    net_rent, everything = np.array([[5.0], [-3], [2], [-3]]), Windows(np.array([0]), np.array([4]))

    relaxed = Relaxed.of(100, net_rent, everything)

    assert (relaxed.bound, relaxed.schedule.tolist()) == (pytest.approx(96), [1])
    under_98 = relaxed.windows(98)
    assert (under_98.earliest.tolist(), under_98.latest.tolist()) == ([1], [3])


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_the_volume_algorithm_nearly_reaches_the_lp_and_never_passes_it(seed):
    lp = lp_bound(one_way(seed))

    assert 0.99 * lp <= lagrangian_bound(one_way(seed), 1.2 * lp) <= lp + 1e-6


def test_threads_share_the_periods_without_changing_the_bound(monkeypatch):
    monkeypatch.setattr(volume, "WORK_FOR_A_THREAD", 1)
    alone, shared = (lagrangian_bound(one_way(1), 900, steps=8, threads=n) for n in (1, 3))

    assert shared == pytest.approx(alone)


def test_ties_keep_a_ring_from_opening_by_halves():
    pairs = ("A", "B"), ("B", "C"), ("C", "A")
    ring = transport(
        [(*pair, 0, INF, [10], "two-way") for pair in pairs], [(*pair, [1]) for pair in pairs]
    )

    assert lp_bound(ring) == pytest.approx(15)
    assert 19.8 <= lagrangian_bound(ring, 30) <= 20 + 1e-9  # any two of the links


def test_the_first_cuts_ask_for_a_way_out_a_way_in_and_the_vital_arc():
    links = [("A", "B", 1), ("B", "C", 1), ("A", "C", 7), ("A", "B", 2)]
    network = network_of(transport([(*each, INF, [1]) for each in links], [("A", "C", [1])]))

    rows = Master(network, Windows.widest(network)).rows(first_cuts(network)).toarray()

    # Without B-C the detour is 7 - 2 = 5, of the 11 that the last column stands for.
    assert rows == pytest.approx(np.array([[1, 0, 1, 1, 0], [0, 1, 1, 0, 0], [0, 1, 0, 0, 11 / 5]]))


def test_rounding_noise_in_the_potentials_is_no_cut():
    links = [(*pair, 0, INF, [0], "existing") for pair in ("AB", "BC")] + [("A", "C", 0, INF, [7])]
    network = network_of(transport(links, [("A", "C", [1])]))
    cut = 0, np.array([subproblem.OPTIMALITY]), np.array([[0, 0.2, 0.9]])

    assert Master(network, Windows.widest(network)).rows([cut]).shape[0] == 0


class Dual:
    """The paper's subproblems for one commodity, over potentials and then the arcs' multipliers."""

    def __init__(self, seed):
        instance = replace(one_way(seed).uncapacitated(), trips=np.array([[0, 2]] * 6))
        self.network = network = network_of(instance)
        self.cost, nodes, random = network.cost[:, 0], np.eye(5), np.random.default_rng(seed)
        self.room = 1.0 * (random.random(len(self.cost)) < 0.2)
        self.room[:5] = 1  # the ring
        self.rise = nodes[network.ends[1]] - nodes[network.ends[0]]
        self.rows, self.trip = np.hstack([self.rise, -np.eye(len(self.cost))]), nodes[2] - nodes[0]
        self.box = [(None, None)] * 5 + [(0, None)] * len(self.cost)

    def at(self, openings):
        return np.append(self.trip, -openings)

    def ours(self, method):
        ones = np.ones(6)
        kinds, levels = subproblem.choose_cuts(
            self.network, method, self.room, 0 * ones, ones, ones > 0
        )
        priced = kinds[0] == subproblem.OPTIMALITY
        multipliers = np.maximum(self.rise @ levels[0] - self.cost * priced, 0)
        return np.append(levels[0], multipliers), priced


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6])
@pytest.mark.parametrize("method", [subproblem.TWO_SOLVES, subproblem.ONE_SOLVE])
def test_a_pareto_optimal_cut_is_tight_and_best_at_the_core_point(seed, method):
    dual = Dual(seed)
    here = dual.at(dual.room)
    core = dual.at(np.where(dual.room, 1 - subproblem.EPSILON, subproblem.EPSILON))
    distance = -linprog(-here, dual.rows, dual.cost, bounds=dual.box).fun
    best = linprog(-core, dual.rows, dual.cost, [here], [distance], bounds=dual.box)

    cut, _ = dual.ours(method)

    assert here @ cut == pytest.approx(distance)
    if best.status != 3:  # unbounded where an arc is the only way
        assert core @ cut == pytest.approx(-best.fun)


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6])
@pytest.mark.parametrize("connected", [True, False])
def test_the_normalised_cut_is_the_deepest(seed, connected):
    dual = Dual(seed)
    dual.room *= connected
    rows, total = np.column_stack([dual.rows, -dual.cost]), [[0] * 5 + [1] * (len(dual.cost) + 1)]
    goal, box = np.append(-dual.at(dual.room), 0), [*dual.box, (0, None)]
    best = linprog(goal, rows, 0 * dual.cost, total, [1], bounds=box)

    cut, priced = dual.ours(subproblem.NORMALISED)

    assert dual.at(dual.room) @ cut / (cut[5:].sum() + priced) == pytest.approx(-best.fun)
