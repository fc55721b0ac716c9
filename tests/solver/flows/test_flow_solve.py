"""What every engine owes its caller: limits, Stop, starts, and a reason when there is no design."""

import sys
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from instances import instance_of, random_document
from transport import random_transport, transport

from pipeplan.solver.clock import Clock
from pipeplan.solver.flows.checker import check
from pipeplan.solver.flows.solve import Job, solve
from pipeplan.solver.result import Plan, Shortfall
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import MissingEngineError
from pipeplan.solver.steiner import solve as steiner

INF = np.inf
ENGINES = "auto", "mip", "myopic", "select-and-time", "lagrange", "benders"
HARD = random_transport(1, nodes=8, links=40, commodities=14, periods=4)


def hard(engine):
    return HARD.uncapacitated() if engine == "benders" else HARD


def test_demand_that_cannot_be_carried_is_given_by_commodity_and_period():
    links = [("A", "B", 1, 10, [1] * 3), ("B", "C", 1, 4, [1] * 3)]
    demands = [("A", "B", [10, 12, 1]), ("B", "C", [4, 4, 4.5]), ("C", "A", [0, 0, 3])]

    result = solve(Job(transport(links, demands)))

    assert (result.status, result.stop_reason, result.bound) == ("infeasible", "proved", None)
    assert result.shortfalls == (
        Shortfall("AB", 2, 2, has_route=True),
        Shortfall("BC", 3, 0.5, has_route=True),
        Shortfall("CA", 3, 3, has_route=False),
    )


def test_a_demand_is_split_where_one_link_is_too_small():
    links = [("A", "B", 1, 6, [5]), ("B", "A", 4, 6, [5], "two-way")]

    result = solve(Job(transport(links, [("A", "B", [10])])))

    assert result.plan.flows == (
        (1, "AB", "L1", pytest.approx(6)),
        (1, "AB", "L2", pytest.approx(-4)),
    )
    assert result.profit == pytest.approx(-(10 + 6 + 16))


@pytest.mark.parametrize(("opening", "period"), [([7, 7, 7], 3), ([5, 4, 9], 2), ([3, 4, 9], 1)])
def test_a_link_opens_as_late_as_is_cheapest(opening, period):
    instance = transport([("A", "B", 1, INF, opening)], [("A", "B", [0, 0, 1])])

    assert solve(Job(instance)).plan.links == {"L1": period}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("links", [[], [("A", "B", 1, 5, [3, 2])]])
def test_nothing_to_carry_costs_nothing(engine, links):
    instance = transport(links, [("A", "B", [0, 0]), ("A", "A", [4, 4])])

    result = solve(Job(instance, Settings(engine=engine)))

    assert (result.status, result.profit, result.gap, result.plan.links) == ("optimal", 0, 0, {})


@pytest.mark.parametrize("engine", ENGINES)
def test_a_work_limit_repeats_exactly(engine):
    # HiGHS counts all that it does before it branches as one step.
    instance = random_transport(1, nodes=6, links=16) if engine == "mip" else hard(engine)
    job = Job(instance, Settings(engine=engine, gap=0, work_limit=4))

    one, other = (replace(solve(job), seconds=0) for _ in range(2))

    assert one == other
    assert check(job.instance, one.plan).valid


@pytest.mark.parametrize("engine", ENGINES)
def test_stop_leaves_a_design_and_a_bound(engine):
    stop = Event()

    result = solve(Job(hard(engine), Settings(engine=engine, gap=0)), lambda _: stop.set(), stop)

    assert (result.status, result.stop_reason) == ("feasible", "cancelled")
    assert check(hard(engine), result.plan).valid
    assert result.profit < result.bound < 0


def test_a_start_is_routed_anew_and_an_earlier_bound_is_kept():
    links = [("A", "B", 1, INF, [90]), ("A", "B", 2, INF, [5])]
    start = Plan({}, {"L2": 1, "gone": 1})
    job = Job(transport(links, [("A", "B", [1])]), Settings(gap=0), (start,), bound=-7)
    seen = []

    result = solve(job, seen.append)

    assert (result.status, result.profit) == ("optimal", -7)
    assert {each.bound for each in seen} == {-7}


def test_an_engine_of_the_wrong_problem_is_refused_with_the_right_ones():
    with pytest.raises(MissingEngineError, match=r"not for transport flows.*lagrange"):
        solve(Job(HARD, Settings(engine="cbc")))
    with pytest.raises(MissingEngineError, match=r"not for connecting towns.*cbc"):
        steiner.solve(steiner.Job(instance_of(random_document(0)), Settings(engine="mip")))
    with pytest.raises(MissingEngineError, match="--uncapacitated"):
        solve(Job(HARD, Settings(engine="benders")))


def test_a_part_of_the_clock_ends_first_and_spends_from_the_whole():
    whole = Clock(Settings(work_limit=10))
    part = whole.part(0.3)

    part.spend(3)

    assert (part.expired, whole.expired, whole.work_left) == (True, False, 7)


def test_no_instance_needs_a_kernel_compiled_again():
    for seed in range(3):
        instance = random_transport(seed, periods=1 + seed, commodities=1 + seed)
        solve(Job(instance, Settings(engine="lagrange", work_limit=10)))
        solve(Job(instance.uncapacitated(), Settings(engine="benders")))

    modules = [
        each for name, each in sys.modules.items() if name.startswith("pipeplan.solver.flows")
    ]
    everything = [each for module in modules for each in vars(module).values()]
    kernels = [each for each in everything if getattr(each, "targetoptions", {}).get("nogil")]
    assert {len(each.signatures) for each in kernels} == {1}


@pytest.mark.parametrize("engine", ENGINES[:-1])
def test_one_unit_too_many_for_a_million_opens_the_second_link(engine):
    links = [("A", "B", 1, 1e6, [10]), ("A", "B", 1, 1e6, [1e6])]

    result = solve(Job(transport(links, [("A", "B", [1e6 + 1])]), Settings(engine=engine, gap=0)))

    assert result.profit == pytest.approx(-(10 + 1e6 + 1e6 + 1))


@pytest.mark.parametrize("engine", ["auto", "mip", "benders"])
@pytest.mark.parametrize(("unit_cost", "opening"), [(5, 1e12), (1e8, 1)])
def test_a_prohibitive_cost_does_not_spoil_the_proof(engine, unit_cost, opening):
    links = [("A", "B", 1, INF, [20]), ("A", "B", 3, INF, [10])]
    instance = transport([*links, ("A", "B", unit_cost, INF, [opening])], [("A", "B", [1])])

    result = solve(Job(instance, Settings(engine=engine)))

    assert result.profit == -13
    assert result.gap <= 0.005


def test_a_heuristic_that_had_to_hurry_says_so():
    assert solve(Job(HARD, Settings(engine="myopic", work_limit=1))).stop_reason == "work_limit"


def test_a_needless_link_is_dropped_even_within_the_gap():
    links = [("A", "B", 1000, INF, [0], "existing"), ("A", "B", 999, INF, [3])]

    result = solve(Job(transport(links, [("A", "B", [1])]), Settings(gap=0.01)))

    assert (result.plan.links, result.stop_reason) == ({}, "gap_reached")
