"""instance.json: what it means, that it survives writing, and how its faults are put."""

import json
import math

import pytest
from instances import document, exhaustive_optimum, instance_of, link, node, random_document
from layers import problems_of

from pipeplan.core.formats.instance_file import write_instance

NODES = [node("r", existing=True), node("a", 9, 8)]


def small(**changes):
    return document(2, NODES, [link("r", "a", 3, None)]) | changes


def test_what_is_left_out_takes_its_documented_default():
    instance = instance_of(small(quotas=[{"periods": [1], "nodes": {"a": 2}}]))
    assert instance.revenue.tolist() == [[0, 0], [9, 8]]
    assert instance.can_start.tolist() == [True, True]
    assert instance.spend[0].tolist() == pytest.approx([3, math.nan], nan_ok=True)
    assert instance.length_limits.tolist() == [math.inf, math.inf]
    assert (instance.quotas[0].min, instance.quotas[0].max) == (None, None)


@pytest.mark.parametrize("seed", range(40))
def test_writing_keeps_every_value_that_was_read(seed):
    given = random_document(seed)
    written = json.loads(write_instance(instance_of(given)))
    for key in ("periods", "length_limits", "budgets", "quotas"):
        assert written[key] == given[key]
    plain = {"existing": False, "can_start": True}
    assert [plain | each for each in written["nodes"]] == [plain | each for each in given["nodes"]]
    for new, old in zip(written["links"], given["links"], strict=True):
        pairs = zip(old["cost"], old.get("spend", old["cost"]), strict=True)
        assert new == old | {"spend": [None if cost is None else cash for cost, cash in pairs]}


def test_an_instance_with_no_links_is_legal():
    assert exhaustive_optimum(json.loads(write_instance(instance_of(small(links=[]))))) == 0


def test_a_period_listed_twice_counts_once():
    instance = instance_of(
        small(budgets=[{"periods": [1, 1], "limit": 3}], quotas=[{"periods": [2, 2]}])
    )
    assert (instance.budgets[0].periods, instance.quotas[0].periods) == ((1,), (2,))


def test_a_whole_number_may_be_written_with_a_point():
    instance = instance_of(small(periods=2.0, budgets=[{"periods": [2.0], "limit": 3}]))
    assert instance.budgets[0].periods == (2,)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format": "pipeplan-result"}, "not an instance"),
        ({"version": 3}, "cannot read version 3. Upgrade"),
        ({"version": "1"}, 'version: "1" is not allowed. Use 1 or 2.'),
        ({"periods": 0}, "periods: 0 is not allowed. Use 1 or more"),
        ({"periods": 1.5}, "Use a whole number"),
        ({"budget": []}, 'Did you mean "budgets"?'),
        ({"nodes": [*NODES, 5]}, "nodes 3: 5 is not allowed"),
        ({"nodes": [*NODES, node("a")]}, 'node "a": This id is used more than once'),
        ({"nodes": [*NODES, node("b", 1)]}, 'node "b", revenue: The list has 1 value.'),
        ({"nodes": [*NODES, node("b", 1, math.nan)]}, "Use a finite number"),
        ({"nodes": [*NODES, node("b", required_by=0)]}, "Period 0 is outside"),
        ({"links": {}}, "Use a list"),
        ({"links": [link("r", "z", 1, 1)]}, 'There is no node "z"'),
        ({"links": [link("r", "a", 1, 1, length=-1)]}, "links 1, length: -1 is not allowed"),
        ({"links": [link("r", "a", 1, 1, spend=[1, None])]}, "null where the cost is not"),
        ({"links": [link("r", "a", 1, 1, spend=[])]}, "spend: The list has 0 values"),
        ({"length_limits": [1, 2, 3]}, "length_limits: The list has 3 values"),
        ({"quotas": [{"periods": [1], "links": {"z": 1}}]}, 'There is no link "z"'),
        ({"quotas": [{"periods": [1], "nodes": {"a": -1}}]}, "Use 0 or more"),
    ],
)
def test_each_fault_is_put_in_plain_words(changes, words):
    (problem,) = problems_of(instance_of, small(**changes))
    assert words in problem


def test_a_wrong_value_hides_no_other_fault():
    data = small(links=[link("r", "z", 1)], budgets=[{"periods": [3], "limit": -1}])
    assert [problem.split(": ")[0] for problem in problems_of(instance_of, data)] == [
        "instance.json, budgets 1, limit",
        'instance.json, link "rz", cost',
        "instance.json, budgets 1, periods",
        'instance.json, link "rz"',
    ]
