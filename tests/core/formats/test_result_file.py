"""result.json: what is written, and which claims in it are checked."""

import json

import pytest
from instances import document, instance_of, link, node
from layers import problems_of

from pipeplan.core.formats.result_file import check_result, write_result
from pipeplan.solver.result import Plan, Result, Rule
from pipeplan.solver.status import Status, StopReason

INSTANCE = instance_of(document(1, [node("r", existing=True), node("a", 9)], [link("r", "a", 3)]))
PLAN = {"nodes": {"a": 1}, "links": {"ra": 1}}  # it earns 9 - 3


def checked(data):
    return check_result(INSTANCE, "result.json", json.dumps(data).encode())


def test_a_written_result_has_the_fixed_keys_and_passes_the_check():
    result = Result(
        Status.FEASIBLE,
        StopReason.TIME_LIMIT,
        "cbc",
        1.5,
        Plan(**PLAN),
        6,
        8,
        prices={Rule("budget", 0): 0.5},
    )
    data = json.loads(write_result(result))
    assert data == PLAN | {
        "format": "pipeplan-result",
        "version": 1,
        "status": "feasible",
        "stop_reason": "time_limit",
        "engine": "cbc",
        "profit": 6,
        "bound": 8,
        "gap": 0.25,
        "seconds": 1.5,
        "prices": [{"limit": "budget", "number": 1, "per_unit": 0.5}],
    }
    assert (checked(data).profit, checked(data).violations) == (6, ())


def test_a_result_with_no_plan_is_not_taken_for_the_empty_plan():
    data = json.loads(
        write_result(Result(Status.INFEASIBLE, StopReason.PROVED, "cbc", 0), {"conflicts": ["Why"]})
    )
    assert (data["profit"], data["gap"], data["conflicts"]) == (None, None, ["Why"])
    assert "holds no plan" in checked(data).violations[0]


def test_another_program_may_give_only_the_plan_and_keys_of_its_own():
    assert checked(PLAN | {"author": "someone"}).violations == ()


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({"profit": 7}, "stated profit is 7, but the plan earns 6"),
        ({"bound": 5}, "below the plan's profit"),
        ({"status": "optimal", "bound": 8}, "does not meet the profit"),
        ({"status": "optimal"}, "does not meet the profit"),
        ({"status": "infeasible"}, "but the result holds a plan"),
    ],
)
def test_a_false_claim_is_a_violation(claims, words):
    (violation,) = checked(PLAN | claims).violations
    assert words in violation


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([], "Use a table"),
        ({"nodes": {}}, "links: This is missing"),
        (PLAN | {"nodes": {"a": "1"}}, "Use a whole number"),
        (PLAN | {"version": 2}, "Upgrade"),
    ],
)
def test_a_malformed_result_is_bad_input(data, words):
    assert words in problems_of(checked, data)[0]
