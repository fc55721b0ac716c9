"""The heuristics, the local searches and the generator, on cases worked by hand."""

import numpy as np
import pytest
from transport import transport

from pipeplan.solver.clock import Clock
from pipeplan.solver.flows import lagrange
from pipeplan.solver.flows.generator import extended
from pipeplan.solver.flows.incumbent import Incumbent
from pipeplan.solver.flows.network import network_of
from pipeplan.solver.flows.search import Search
from pipeplan.solver.flows.solve import Job, solve
from pipeplan.solver.flows.task import Tactics, Task
from pipeplan.solver.settings import Settings

INF = np.inf
# The old link costs 3 a unit, so the new one saves 2 a unit: 2, 2, 20 and 20.
BYPASS = transport(
    [("A", "B", 3, INF, [0] * 4, "existing"), ("A", "B", 1, INF, [40, 35, 30, 25])],
    [("A", "B", [1, 1, 10, 10])],
)


def solved(instance, engine):
    return solve(Job(instance, Settings(engine=engine, gap=0)))


def task_with(instance, schedule):
    settings = Settings(gap=0)
    task = Task.of(network_of(instance), Incumbent(instance), settings, Clock(settings), Tactics())
    task.offer(np.array(schedule))
    return task


def test_year_by_year_never_sees_that_two_years_pay_for_a_link():
    myopic, best = solved(BYPASS, "myopic"), solved(BYPASS, "auto")

    assert (myopic.plan.links, myopic.profit, myopic.stop_reason) == ({}, -66, "finished")
    assert (best.plan.links, best.profit) == ({"L2": 3}, -(30 + 6 + 20))


def test_select_and_time_weighs_a_link_by_the_growth_to_come():
    # Growth is 10 / 5.5, so period 3 saves 36.4 against 30 w + 25 (1 - w), with w = 20 / 73.
    assert solved(BYPASS, "select-and-time").plan.links == {"L2": 3}


def test_select_and_time_keeps_every_link_when_the_peaks_do_not_fit_together():
    links = [("A", "B", 1, 10, [2, 1]), ("B", "C", 1, 10, [2, 1])]
    peaks = transport(links, [("A", "B", [10, 0]), ("A", "C", [0, 10])])

    assert solved(peaks, "select-and-time").plan.links == {"L1": 1, "L2": 2}


def test_the_single_arc_search_postpones_while_the_rent_exceeds_the_saving():
    task = task_with(BYPASS, [0, 0])

    lagrange.single_arc(task, np.array([True, False]))
    assert task.incumbent.plan.links == {"L2": 1}
    lagrange.single_arc(task, np.array([True, True]))
    assert task.incumbent.plan.links == {"L2": 3}


def test_openings_shift_by_four_periods_back_and_nine_on():
    windows = lagrange.shifts(np.array([2, 7, 15, 20]), 20)

    assert windows.earliest.tolist() == [0, 3, 11, 20]
    assert windows.latest.tolist() == [11, 16, 19, 20]


def test_fixing_frees_the_openings_nearest_to_a_half():
    shares = np.array([[0, 0.1], [0.2, 0.45], [0.6, 0.9], [1, 1]])

    windows = lagrange.most_doubtful(shares, 0.25)

    assert np.argwhere(windows.undecided(4)).tolist() == [[1, 1], [2, 0]]
    assert windows.latest.tolist() == [3, 2]


def test_the_search_trades_a_link_that_it_can_neither_drop_nor_add_to():
    two = transport(
        [("A", "B", 0, INF, [20, 10]), ("A", "B", 0, INF, [8, 4])], [("A", "B", [1, 1])]
    )
    search = Search(task_with(two, [0, 2]), np.array([0, 2]))

    search.descend(np.arange(2))

    assert (search.schedule.tolist(), search.cost) == ([2, 0], 8)


def test_mending_opens_the_cheapest_whole_path_when_the_old_one_is_full():
    links = [("A", "C", 1, 5, [1, 1]), ("A", "C", 1, 5, [90, 80])]
    links += [("A", "B", 1, 5, [9, 8]), ("B", "C", 1, 5, [9, 8])]
    instance = transport(links, [("A", "C", [5, 7])])
    search = Search(task_with(instance, [0] * 4), np.array([0, 2, 2, 2]))

    search.mend()

    assert search.schedule.tolist() == [0, 2, 1, 1]


@pytest.mark.parametrize(("noise", "spread"), [("low", 0.1), ("high", 0.5)])
def test_generated_demand_follows_the_logistic_curve(noise, spread):
    single = transport([("A", "B", 1, 5, [100])], [("A", "B", [1e6])] * 500)

    made = extended(single, 20, noise, seed=3)

    curve = [0.500123, 0.768941, 1, 1.499955]  # 0.5 + 1 / (1 + e^(10 - t)) at 1, 9, 10 and 20
    luck = made.demand[:, [0, 8, 9, 19]] / curve / 1e6 - 1
    assert luck.min(axis=0) == pytest.approx(-spread, rel=0.05)
    assert luck.max(axis=0) == pytest.approx(spread, rel=0.05)
    assert made.opening_cost.tolist() == [list(range(400, 0, -20))]
    assert made.fingerprint == extended(single, 20, noise, seed=3).fingerprint
    assert made.fingerprint != extended(single, 20, noise, seed=4).fingerprint
