"""A scenario is called looser only if it allows every plan of the other, for no less."""

import pytest
from browser import YEARLY, open_valley

from pipeplan.core.case.case import cases_of
from pipeplan.core.plan.dominance import is_looser


def looser_each_way(first, second):
    cases = [open_valley(**changes).case() for changes in (first, second)]
    a, b = (case.instance for case in cases_of([(each.scenario, each.files) for each in cases]))
    return is_looser(a, b), is_looser(b, a)


@pytest.mark.parametrize(
    "tighter",
    [
        {"budgets": YEARLY},
        {"horizon": {"km_per_period": 20}},
        {"economics": {"demand_factor": 0.8}},
        {"town_edits": {"03": {"required_by": 2031}}},
        {"town_edits": {"03": {"year": 2031}}},
        {"town_edits": {"03": {"excluded": True}}},
        {"supply_limits": [{"year": 2031, "demand": 4000}]},
        {"targets": [{"year": 2031, "towns": 2}]},
    ],
)
def test_each_kind_of_rule_tightens(tighter):
    assert looser_each_way({}, tighter) == (True, False)


@pytest.mark.parametrize(
    "other",
    [
        {"budgets": [], "targets": [{"year": 2031, "towns": 3}]},
        {"budgets": YEARLY, "town_edits": {"04": {"grant": 1}}},
        {"budgets": YEARLY[:1]},  # leaves the second year open
        {"horizon": {"periods": 3}},
    ],
)
def test_one_gain_and_one_loss_prove_nothing(other):
    assert looser_each_way({}, other) == (False, False)


def test_an_exclusion_tightens_under_a_quota_but_not_if_it_cancels_a_deadline():
    limit = {"supply_limits": [{"year": 2031, "demand": 4000}]}
    excluded = {"town_edits": {"03": {"excluded": True}}}
    assert looser_each_way(limit, limit | excluded) == (True, False)
    assert looser_each_way({"town_edits": {"03": {"required_by": 2031}}}, excluded) == (
        False,
        False,
    )
