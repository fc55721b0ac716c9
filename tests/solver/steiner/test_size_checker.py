"""The checker prices sizes, and rejects each way in which they can fail."""

from dataclasses import replace

import pytest
from instances import instance_of, link, node
from sized_instances import GAS, WATER, sized_document

from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.checker import check
from pipeplan.solver.steiner.size_checker import pipes_of

SIZES = [{"name": "small", "capacity": 10}, {"name": "large", "capacity": 20}]


def chain(peaks=(6, 8), sizing=(), **rest):
    """The supply s, then towns a and b, and c on a link of length zero."""
    nodes = [node("s", existing=True), node("a", 50, 40, peak=peaks[0])]
    nodes += [node("b", 30, 20, peak=peaks[1]), node("c")]
    links = [
        link("s", "a", 10, 9, surcharge=[0, 4], running=[1, 2]),
        link("b", "a", 8, 7, surcharge=[0, 3]),
        link("b", "c", 0, 0, length=0),
        link("s", "b", 1, 1, surcharge=[None, 0]),
    ]
    factors = {"cost_factor": [1, 0.5], "spend_factor": [1.5, 2], "running_factor": [7, 6]}
    return instance_of(sized_document(2, nodes, links, SIZES, factors | dict(sizing), **rest))


def both(sa="large", ba="small"):
    return Plan({"a": 1, "b": 2}, {"sa": 1, "ba": 2}, sizes={"sa": sa, "ba": ba})


def facts(instance, plan):
    return [(breach.kind, *breach.facts) for breach in check(instance, plan).breaches]


def test_a_size_is_paid_for_at_the_factors_of_its_links_period():
    verdict = check(chain(), both(ba="large"))

    assert verdict.valid
    assert verdict.profit == 50 + 20 - (10 + 4 + 2 * 7) - (7 + 3 * 0.5)


def test_a_trunk_must_carry_the_towns_of_later_periods():
    assert facts(chain(), both(sa="small")) == [("overloaded", "sa", "a", 14, "small")]
    assert check(chain(), Plan({"a": 1}, {"sa": 1}, sizes={"sa": "small"})).valid


@pytest.mark.parametrize(("peak", "valid"), [(4.000009, True), (4.000011, False)])
def test_a_capacity_is_kept_to_a_millionth(peak, valid):
    assert check(chain((6, peak)), both(sa="small")).valid == valid


@pytest.mark.parametrize(
    ("peaks", "load"),
    [((6, 8), 14 * 0.81), ((0.1, 8), 8), ((0, 8), 8)],
    ids=["two towns", "no less than the largest", "a place with no peak does not count"],
)
def test_simultaneity_lowers_a_load(peaks, load):
    instance = chain(peaks, {"simultaneity": 0.62})

    assert [pipe.load for pipe in pipes_of(instance, instance.sizing, both())] == pytest.approx(
        [load, 8]
    )


def test_a_budget_counts_the_surcharge_in_cash_and_no_running_cost():
    """Period 1 spends 10 + 4 * 1.5, and period 2 spends 7 + 3 * 2."""
    budgets = [{"periods": [1], "limit": 16}, {"periods": [2], "limit": 12}]

    assert facts(chain(budgets=budgets), both(ba="large")) == [("overspent", 1, 13)]


def test_a_quota_weighs_the_surcharges_of_its_periods():
    quota = {"periods": [1], "links": {"sa": 5}, "surcharges": {"sa": 0.5, "ba": 9}, "max": 6}

    assert facts(chain(quotas=[quota]), both(ba="large")) == [("quota", 0, 5 + 0.5 * 4)]


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({}, 'Link "sb" is built, but has no size.'),
        ({"sb": "huge"}, 'Link "sb" has the size "huge", which is not in the instance.'),
        ({"sb": "small"}, 'Link "sb" may not have the size "small".'),
        ({"sb": "large", "bc": "small"}, 'Link "bc" has a size, but no length.'),
        ({"sb": "large", "sa": "small"}, 'Link "sa" has a size, but it is not built.'),
        ({"sb": "large", "zz": "small"}, 'Link "zz" has a size, but it is not built.'),
    ],
)
def test_a_plan_with_a_wrong_name_has_no_price(sizes, words):
    verdict = check(chain(), Plan({"b": 1, "c": 1}, {"sb": 1, "bc": 1}, sizes=sizes))

    assert (verdict.violations, verdict.profit) == ((words,), None)


def test_sizes_for_a_flat_instance_are_not_passed_over():
    assert "the instance has no sizes" in check(replace(chain(), sizing=None), both()).violations[0]


def test_a_loop_is_named_without_loads():
    plan = Plan({"a": 1, "b": 1}, {"sa": 1, "ba": 1, "sb": 1})
    plan = replace(plan, sizes=dict.fromkeys(plan.links, "large"))

    assert [kind for kind, *_ in facts(chain(), plan)] == ["loop"]


@pytest.mark.parametrize(("min_bar", "low"), [(47.61, []), (47.63, ["a"])])
def test_gas_pressure_is_named_only_where_it_first_gives_out(min_bar, low):
    """100 km of 305 mm leave 47.618 bar at 75,000 normal m³/h."""
    nodes = [node("s", existing=True), node("a"), node("b", peak=75_000)]
    links = [link("s", "a", 1, length=100), link("a", "b", 1, length=0)]
    sizes, fluid = [{"name": "12 in", "inner_mm": 305}], GAS | {"min_bar": min_bar}
    instance = instance_of(sized_document(1, nodes, links, sizes, {"fluid": fluid}))

    found = facts(instance, Plan({"a": 1, "b": 1}, {"sa": 1, "ab": 1}, sizes={"sa": "12 in"}))

    assert found == [("low_pressure", name, pytest.approx(47.618, abs=5e-4)) for name in low]


@pytest.mark.parametrize(("supply_m", "found"), [(0, [("low_pressure", "a", 1.099905)]), (10, [])])
def test_water_must_get_over_a_hill_though_the_town_lies_low(supply_m, found):
    """With no flow, 50 m take 4.900095 of the 6 bar, and 40 m leave 2.08."""
    nodes = [node("s", existing=True, height=supply_m), node("a", height=50), node("b")]
    links = [link("s", "a", 1), link("a", "b", 1)]
    sizes = [{"name": "main", "inner_mm": 100}]
    instance = instance_of(sized_document(1, nodes, links, sizes, {"fluid": WATER}))
    plan = Plan({"a": 1, "b": 1}, {"sa": 1, "ab": 1}, sizes={"sa": "main", "ab": "main"})

    assert facts(instance, plan) == [pytest.approx(each) for each in found]


def beyond_a_laid_pipe(peaks, new_peak, simultaneity=1):
    """A small pipe is laid from s to the towns p and q. Town a hangs on p, and b on s."""
    nodes = [node("s", existing=True), node("a", 9, peak=new_peak), node("b", 9, peak=1)]
    nodes += [node(name, existing=True, peak=peak) for name, peak in zip("pq", peaks, strict=True)]
    laid = [
        {"from": "s", "to": "p", "length": 1, "size": "small"},
        {"from": "p", "to": "q", "length": 0},
    ]
    links = [link("p", "a", 1, length=0), link("s", "b", 1, length=0)]
    sizing = {"laid": laid, "simultaneity": simultaneity}
    return instance_of(sized_document(1, nodes, links, SIZES, sizing))


def test_what_is_added_must_fit_through_a_laid_pipe():
    plan = Plan({"a": 1}, {"pa": 1})

    assert facts(beyond_a_laid_pipe((4, 3), 3), plan) == []
    assert facts(beyond_a_laid_pipe((4, 3), 4), plan) == [("overloaded", "", "p", 11, "small")]


def test_an_overfull_laid_pipe_does_not_stop_a_plan_that_leaves_it_alone():
    assert check(beyond_a_laid_pipe((8, 8), 1), Plan({"b": 1}, {"sb": 1})).valid


def test_one_more_small_town_does_not_cure_an_overfull_laid_pipe():
    """Its load is 14 * 0.75 = 10.5, and would be 14.1 * 2 / 3 = 9.4. The solvers close it."""
    found = facts(beyond_a_laid_pipe((7, 7), 0.1, 0.5), Plan({"a": 1}, {"pa": 1}))

    assert found == [("overloaded", "", "p", 10.5, "small")]
