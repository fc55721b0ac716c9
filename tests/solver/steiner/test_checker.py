"""The checker rejects each kind of broken plan, and names the rule."""

import pytest
from instances import document, instance_of, link, node

from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.checker import check

GOOD = Plan({"a": 1, "b": 2}, {"sa": 1, "ab": 2})


def triangle(a=None, ab=None, **rest):
    """The source s, and towns a and b, all linked; sb may not be built in period 1."""
    nodes = [node("s", existing=True), node("a", 50, 30, **(a or {})), node("b", 40, 20)]
    links = [
        link("s", "a", 10, 9, length=3, spend=[12, 12]),
        link("a", "b", 8, 7, length=4, **(ab or {})),
        link("s", "b", None, 5),
    ]
    return instance_of(document(2, nodes, links, **rest))


def test_a_good_plan_is_priced_by_period():
    verdict = check(triangle(), GOOD)

    assert verdict.valid
    assert verdict.profit == 50 + 20 - 10 - 7


@pytest.mark.parametrize(
    ("nodes", "links", "words"),
    [
        ({"z": 1}, {}, 'Node "z" is not in the instance'),
        ({}, {"zz": 1}, 'Link "zz" is not in the instance'),
        ({"a": 3}, {"sa": 3}, "period 3, outside 1 to 2"),
        ({"a": 0}, {"sa": 0}, "period 0, outside 1 to 2"),
        ({"b": 1}, {"sb": 1}, '"sb" may not be built in period 1'),
        ({"a": 1, "b": 2}, {"sa": 1, "ab": 2, "sb": 2}, "closes a loop in period 2"),
        ({"a": 1, "b": 1}, {"ab": 1}, '"ab" is not joined to the network'),
        ({"a": 2, "b": 2}, {"sa": 2, "ab": 1}, '"ab" is not joined to the network'),
        ({"a": 1}, {}, "the links never reach it"),
        ({"a": 1}, {"sa": 2}, "listed in period 1, but the links reach it in period 2"),
        ({"a": 2}, {"sa": 1}, "listed in period 2, but the links reach it in period 1"),
        ({}, {"sa": 1}, '"a" is not listed'),
        ({"s": 1}, {}, "it exists already"),
    ],
)
def test_a_plan_that_is_no_growing_tree_is_rejected(nodes, links, words):
    assert words in " ".join(check(triangle(), Plan(nodes, links)).violations)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"length_limits": [3, 3.9]}, "Period 2 builds a length of 4, over its limit of 3.9"),
        ({"budgets": [{"periods": [1], "limit": 11}]}, "overspent: 12 against a limit of 11"),
        ({"budgets": [{"periods": [1, 2], "limit": 18}]}, "overspent: 19 against"),
        ({"quotas": [{"periods": [1], "nodes": {"a": 1, "b": 5}, "min": 2}]}, "sums to 1, under"),
        ({"quotas": [{"periods": [2], "nodes": {"b": 2}, "links": {"ab": 2}, "max": 3}]}, "over"),
        ({"ab": {"required_by": 1}}, 'Link "ab" is required by period 1'),
    ],
)
def test_a_plan_outside_a_limit_is_rejected(rules, words):
    (violation,) = check(triangle(**rules), GOOD).violations

    assert words in violation


@pytest.mark.parametrize("plan", [Plan(), Plan({"a": 2}, {"sa": 2})])
def test_a_required_node_may_be_neither_late_nor_missing(plan):
    (violation,) = check(triangle(a={"required_by": 1}), plan).violations

    assert 'Node "a" is required by period 1' in violation


@pytest.mark.parametrize(("limit", "valid"), [(19 - 1e-5, True), (19 - 1e-4, False)])
def test_limits_have_a_tolerance_of_a_millionth(limit, valid):
    assert check(triangle(budgets=[{"periods": [1, 2], "limit": limit}]), GOOD).valid is valid


@pytest.mark.parametrize(
    ("nodes", "links", "valid"),
    [
        ({}, {}, True),
        ({"a": 1}, {}, True),
        ({"a": 1, "b": 2}, {"ab": 2}, True),
        ({"a": 2}, {}, False),  # the start is in period 1
        ({"b": 1, "a": 2}, {"ab": 2}, False),  # b cannot start
        ({"a": 1, "c": 1}, {}, False),  # two starts
    ],
)
def test_an_unrooted_plan_has_one_free_start(nodes, links, valid):
    places = [node("a"), node("b", can_start=False), node("c")]
    instance = instance_of(document(2, places, [link("a", "b", 1, 1)]))

    assert check(instance, Plan(nodes, links)).valid is valid


def test_a_link_between_existing_nodes_is_a_loop():
    nodes = [node("s", existing=True), node("t", existing=True)]
    instance = instance_of(document(1, nodes, [link("s", "t", -5)]))

    assert "closes a loop" in check(instance, Plan({}, {"st": 1})).violations[0]
