"""Cases worked by hand, and how a solve starts, reports and stops."""

from dataclasses import replace
from threading import Event

import psutil
import pytest
from instances import (
    document,
    exhaustive_optimum,
    instance_of,
    link,
    node,
    region_document,
    ringed_document,
)

from pipeplan.core.batch.pool import Here
from pipeplan.core.batch.related_jobs import solve_related
from pipeplan.solver.result import Plan, Rule
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import SolverError, Status, StopReason
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.incumbent import Incumbent
from pipeplan.solver.steiner.referee import Referee
from pipeplan.solver.steiner.solve import Job, solve
from pipeplan.solver.steiner.tactics import Tactics

SOURCE = node("s", existing=True)
PROOF = Settings(gap=0)
ENGINES = ["auto", "search", "scip", "highs", "cbc", "gsec"]


def solved(*parts, **rest):
    return solve(Job(instance_of(document(*parts, **rest)), PROOF))


def chain(budgets):
    nodes = [SOURCE, node("a", 40, 20), node("b", 300, 150)]
    links = [link("s", "a", 60, 60), link("a", "b", 50, 50)]
    return instance_of(document(2, nodes, links, budgets=budgets))


SPLIT = [{"periods": [1], "limit": 70}, {"periods": [2], "limit": 70}]
POOLED = [{"periods": [1, 2], "limit": 140}]


@pytest.fixture(scope="module")
def hard():
    return instance_of(region_document(seed=1, towns=120, periods=5))


@pytest.mark.parametrize(
    ("budgets", "profit", "second"), [(SPLIT, 40 + 150 - 110, 2), (POOLED, 40 + 300 - 110, 1)]
)
def test_split_budgets_delay_the_far_town(budgets, profit, second):
    result = solve(Job(chain(budgets), PROOF))

    assert (result.status, result.stop_reason) == (Status.OPTIMAL, StopReason.PROVED)
    assert (result.profit, result.gap) == (profit, pytest.approx(0, abs=1e-6))
    assert result.plan.nodes == {"a": 1, "b": second}


def test_an_unrooted_plan_may_start_between_the_towns():
    """With 2 km a period on a-s-t-b (1, 2, 1 km), only s-t first reaches both towns."""
    nodes = [node("a", 10, 10), node("s"), node("t"), node("b", 10, 10)]
    links = [link("a", "s", 1, 1), link("s", "t", 1, 1, length=2), link("t", "b", 1, 1)]

    result = solved(2, nodes, links, length_limits=[2, 2])

    assert (result.profit, result.plan.links) == (17, {"st": 1, "as": 2, "tb": 2})


def test_a_rich_ring_must_pay_for_its_way_from_the_source():
    """Without the cuts, the ring would feed itself and earn 90 - 3."""
    nodes = [SOURCE, node("a", 30), node("b", 30), node("c", 30)]
    links = [link("s", "a", 50), link("a", "b", 1), link("b", "c", 1), link("c", "a", 1)]

    assert solved(1, nodes, links).profit == 90 - 52


def test_a_requirement_out_of_reach_is_named_with_the_limit_in_its_way():
    nodes = [SOURCE, node("a", required_by=1), node("island", required_by=2)]
    budgets = [{"periods": [2], "limit": 99}, {"periods": [1], "limit": 5}]

    result = solved(2, nodes, [link("s", "a", 6, 6)], budgets=budgets)

    assert (result.status, result.plan, result.bound) == (Status.INFEASIBLE, None, None)
    assert result.conflicts == ((Rule("node", 1), Rule("budget", 1)), (Rule("node", 2),))


def test_requirements_that_clash_are_named_without_the_innocent():
    """The budget pays for a or b; c is free."""
    nodes = [SOURCE, *(node(name, required_by=1) for name in "abc")]
    links = [link("s", "a", 6), link("s", "b", 6), link("s", "c", 0)]

    result = solved(1, nodes, links, budgets=[{"periods": [1], "limit": 10}], length_limits=[9])

    assert result.conflicts == ((Rule("node", 1), Rule("node", 2), Rule("budget", 0)),)


def test_an_instance_with_nothing_to_build_has_the_empty_plan():
    result = solved(1, [SOURCE], [])

    assert (result.status, result.plan, result.profit, result.gap) == (Status.OPTIMAL, Plan(), 0, 0)


def test_a_start_is_kept_and_one_that_does_not_fit_is_passed_over():
    best, too_dear = (Plan({"a": 1, "b": t}, {"sa": 1, "ab": t}) for t in (2, 1))
    stopped = Event()
    stopped.set()

    result = solve(Job(chain(SPLIT), PROOF, (too_dear, best)), cancel=stopped)

    assert result.plan == best


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.slow
def test_the_time_limit_leaves_a_checked_plan_and_no_process(hard, engine):
    news = []

    result = solve(Job(hard, Settings(engine=engine, time_limit_s=1.5, gap=0)), news.append)

    assert (result.status, result.stop_reason) == (Status.FEASIBLE, StopReason.TIME_LIMIT)
    assert check(hard, result.plan).profit == result.profit < result.bound
    profits, bounds = [each.profit for each in news], [each.bound for each in news]
    assert (profits, bounds) == (sorted(profits), sorted(bounds, reverse=True))
    assert (profits[-1], bounds[-1]) == (result.profit, result.bound)
    assert not [child for child in psutil.Process().children() if "cbc" in child.name()]


@pytest.mark.parametrize("engine", ENGINES)
def test_stop_keeps_the_best_plan(hard, engine):
    stop = Event()

    def on_progress(news):
        if news.profit:
            stop.set()

    result = solve(Job(hard, Settings(engine=engine, time_limit_s=600, gap=0)), on_progress, stop)

    assert result.stop_reason is StopReason.CANCELLED
    assert result.profit > 0


def test_the_solve_ends_at_the_gap_asked_for(hard):
    result = solve(Job(hard, Settings(time_limit_s=600, gap=0.5)))

    assert result.stop_reason is StopReason.GAP_REACHED
    assert 0 < result.gap <= 0.5


@pytest.mark.parametrize(
    ("engine", "steps"), [("cbc", 2), ("highs", 2), ("search", 120), ("auto", 120)]
)
@pytest.mark.slow
def test_a_work_limit_repeats_exactly_on_any_number_of_cores(hard, engine, steps):
    options = {"engine": engine, "work_limit": steps, "time_limit_s": 0.001, "gap": 0, "seed": 7}

    first, second = (
        replace(solve(Job(hard, Settings(**options, threads=threads))), seconds=0)
        for threads in (1, 2)
    )

    assert first == second
    assert first.stop_reason is StopReason.WORK_LIMIT


@pytest.mark.slow
def test_a_work_limit_repeats_exactly_inside_the_tree():
    instance = instance_of(region_document(seed=1, towns=25, periods=4))
    job = Job(instance, Settings(engine="scip", work_limit=150, gap=0))

    first, second = (replace(solve(job), seconds=0) for _ in range(2))

    assert first == second
    assert first.stop_reason is StopReason.WORK_LIMIT


def test_an_error_in_any_thread_ends_the_solve(hard):
    def fail(news):
        if news.profit and news.gap < 0.2:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve(Job(hard, Settings(time_limit_s=600, gap=0)), fail)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_engines_agree_beyond_exhaustive_search(seed):
    data = region_document(seed, towns=16, periods=3)
    data["nodes"][0]["existing"] = seed % 2 == 0
    instance = instance_of(data)

    exact = solve(Job(instance, Settings(engine="cbc", gap=0, time_limit_s=600)))
    found = solve(Job(instance, Settings(engine="search", gap=0, work_limit=250)))

    assert exact.status is Status.OPTIMAL
    assert found.profit == pytest.approx(exact.profit)
    for engine in ("scip", "highs"):
        settings = Settings(engine=engine, gap=0, time_limit_s=600)
        other = solve(Job(instance, settings, tactics=Tactics(heuristic=False)))
        assert (other.status, other.profit) == (Status.OPTIMAL, pytest.approx(exact.profit))
    assert found.bound >= exact.profit - 1e-6


def test_pooled_is_never_worse_than_split_even_with_no_time():
    best_split = Plan({"a": 1, "b": 2}, {"sa": 1, "ab": 2})
    stopped = Event()
    stopped.set()
    jobs = [Job(chain(POOLED)), Job(chain(SPLIT), starts=(best_split,))]

    pooled, split = solve_related(jobs, Here(), stopped)

    assert pooled.profit >= split.profit == 80


def test_an_error_inside_the_tree_is_not_taken_for_a_proof(monkeypatch):
    monkeypatch.setattr(Referee, "judge", lambda *_: 1 / 0)

    with pytest.raises(ZeroDivisionError):
        solve(Job(chain(SPLIT), Settings(engine="gsec", gap=0)))


@pytest.mark.parametrize("engine", ["scip", "highs", "cbc", "gsec"])
def test_a_plan_within_the_gap_is_not_called_optimal(engine):
    """A budget of 10 buys a and b (200.5), or c (195.5), which is within 5 % and comes first."""
    nodes = [SOURCE, node("a", 105), node("b", 105.5), node("c", 201.5)]
    links = [link("s", "a", 5), link("s", "b", 5), link("s", "c", 6)]
    instance = instance_of(document(1, nodes, links, budgets=[{"periods": [1], "limit": 10}]))

    result = solve(Job(instance, Settings(engine=engine, gap=0.05)))

    assert result.bound >= 200.5
    assert result.gap <= 0.05


@pytest.mark.parametrize(("revenue", "bound"), [(9, 4), (9.5, 4.7)])
def test_a_bound_is_rounded_down_only_where_all_money_is_whole(revenue, bound):
    incumbent = Incumbent(instance_of(document(1, [SOURCE, node("a", revenue)], [])))

    incumbent.tighten(4.7)

    assert incumbent.bound == bound


@pytest.mark.parametrize(("small", "huge"), [(1, 1e12), (0.001, 1e9)])
def test_a_huge_town_that_never_pays_does_not_hide_a_small_one(small, huge):
    nodes = [SOURCE, node("a", 7 * small), node("z", huge)]

    result = solved(1, nodes, [link("s", "a", 2 * small), link("s", "z", 2 * huge)])

    assert result.profit == pytest.approx(5 * small)


@pytest.mark.parametrize("engine", ["scip", "highs", "cbc", "gsec"])
@pytest.mark.slow
def test_a_profit_that_a_library_cannot_see_beside_a_huge_amount_is_not_called_optimal(engine):
    data = ringed_document(0)
    times = data["periods"]
    data["nodes"] += [node("y", *[0] * times), node("z", *[1e12] * times)]
    data["links"] += [link("a", "y", *[1e12 + 3] * times, length=0, spend=[0] * times)]
    data["links"] += [link("y", "z", *[0] * times, length=0)]
    for each in data["nodes"][-2:]:
        each["can_start"] = False

    job = Job(instance_of(data), Settings(engine=engine, gap=0), tactics=Tactics(heuristic=False))
    result = solve(job)

    assert result.bound >= exhaustive_optimum(data) - 1e-3
    assert (result.status, result.stop_reason) == (Status.FEASIBLE, StopReason.PRECISION)


def test_a_bound_below_a_checked_plan_is_an_error_and_never_a_proof():
    incumbent = Incumbent(chain(SPLIT))
    incumbent.offer(Plan({"a": 1, "b": 2}, {"sa": 1, "ab": 2}))

    with pytest.raises(SolverError, match="checked plan earns 80"):
        incumbent.tighten(79)
