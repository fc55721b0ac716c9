"""The tables and the cash flow, against the valley that is worked by hand in `browser.py`."""

from dataclasses import replace

import pandas as pd
import pytest
from browser import SPLIT_NPV, STEP_COST, STEP_KM, TOWNS, YEARLY, open_valley, planned

from pipeplan.core.plan import tables
from pipeplan.solver.result import Rule

SPLIT = {"02": 1, "03": 2}


@pytest.fixture
def outcome():
    return planned(open_valley(budgets=YEARLY, horizon={"km_per_period": 15}).case(), SPLIT)


def test_headline_has_units_and_counts_only_new_towns(outcome):
    assert outcome.headline == {
        "NPV": "R$ 5.27 M",
        "Investment": "R$ 2.23 M",
        "New pipeline": "22.3 km",
        "Towns connected": "2 of 3",
        "Demand connected": "8,000 people",
    }


def test_links_run_from_the_supply_though_the_line_was_drawn_towards_it(outcome):
    table = tables.links_table(outcome)
    assert table[["from", "to", "year"]].to_numpy().tolist() == [
        ["Ash", "Birch", 2030],
        ["Birch", "Cedar", 2031],
    ]
    assert table["length"].tolist() == pytest.approx([STEP_KM] * 2)
    assert table["investment"].tolist() == pytest.approx([STEP_COST] * 2)


def test_towns_not_connected_have_no_year_and_earn_nothing(outcome):
    table = tables.towns_table(outcome)
    assert table["name"].tolist() == ["Birch", "Cedar", "Dale", "Ash"]
    assert table["status"].tolist() == ["connected", "connected", "left out", "served already"]
    assert table["year"].tolist() == [2030, 2031, pd.NA, pd.NA]
    assert table["present margin"].tolist() == [3_000_000, 4_500_000, 0, 0]


def test_towns_say_why_they_could_not_be_connected():
    towns = TOWNS.replace(b"served\n", b"served,excluded\n").replace(b"no\n", b"no,no\n")
    towns = towns.replace(b"yes\n", b"yes,no\n").replace(b"100,no,no", b"100,no,yes")
    case = open_valley(towns + b"05,Elm,11,1,70,no,no\n").case()
    status = tables.towns_table(planned(case, SPLIT))["status"]
    assert (status["04"], status["05"]) == ("excluded", "no route")


def test_periods_add_up_to_the_npv(outcome):
    table = tables.periods_table(outcome)
    assert table["NPV"].tolist() == pytest.approx([3e6 - STEP_COST, 4.5e6 - STEP_COST])
    assert table["NPV"].sum() == pytest.approx(SPLIT_NPV)
    assert table["length limit"].tolist() == [15, 15]


def test_periods_of_several_years_are_named_by_calendar_years():
    case = open_valley(horizon={"years_per_period": 3}).case()
    table = tables.periods_table(planned(case, SPLIT))
    assert table[["year", "last year"]].to_numpy().tolist() == [[2030, 2032], [2033, 2035]]


def test_each_price_stands_beside_its_own_limit_and_is_blank_where_unknown(outcome):
    prices = {Rule("budget", 1): 0.4, Rule("length", 0): 900}
    priced = replace(outcome, result=replace(outcome.result, prices=prices))
    budgets = tables.budgets_table(priced)["estimated NPV of 1 more"]
    lengths = tables.periods_table(priced)["estimated NPV of 1 km more"]
    assert (budgets.fillna(-1).tolist(), lengths.fillna(-1).tolist()) == ([-1, 0.4], [900, -1])


def test_overlapping_budgets_each_count_the_spend_of_their_years():
    nested = [YEARLY[0], {"periods": [1, 2], "limit": 2_400_000}]
    table = tables.budgets_table(planned(open_valley(budgets=nested).case(), SPLIT))
    assert table["spent"].tolist() == pytest.approx([STEP_COST, 2 * STEP_COST])
    assert table["left"].tolist() == pytest.approx([86_805.09, 173_610.18])


def test_cash_flow_is_discounted_from_the_first_year():
    case = open_valley(economics={"discount_rate": 0.25}, horizon={"evaluation_years": 3}).case()
    table = tables.cash_flow_table(planned(case, SPLIT))
    assert table["year"].tolist() == [2030, 2031, 2032]
    assert table["margin"].tolist() == [300_000, 800_000, 800_000]
    assert table["present value"].tolist() == pytest.approx(
        [300_000 - STEP_COST, (800_000 - STEP_COST) * 0.8, 800_000 * 0.64]
    )


@pytest.mark.parametrize("life", [None, 3, 40])
@pytest.mark.parametrize("years_per_period", [1, 2])
def test_cash_flow_adds_up_to_the_checkers_npv_under_every_money_rule(life, years_per_period):
    economics = {
        "discount_rate": 0.07,
        "take_up": 0.6,
        "demand_growth": 0.02,
        "ramp_up_years": 3,
        "commissioning_lag_years": 1,
        "cost_inflation": 0.04,
        "upkeep_rate": 0.015,
        "asset_life_years": life,
        "cost_per_town": 50_000,
        "cost_per_demand": 20,
        "cost_per_tap": 70_000,
    }
    horizon = {"years_per_period": years_per_period}
    outcome = planned(open_valley(economics=economics, horizon=horizon, budgets=[]).case(), SPLIT)
    assert outcome.cash_flow["present value"].sum() == pytest.approx(outcome.result.profit)
    assert -outcome.cash_flow["investment"].sum() == pytest.approx(
        # A tap, a step and Birch's 1,800 customers; then a step and Cedar's 3,000, dearer by then.
        (70_000 + STEP_COST + 86_000) + (STEP_COST + 110_000) * 1.04**years_per_period
    )


def test_an_empty_plan_with_no_budget_still_has_every_table():
    outcome = planned(open_valley(budgets=[]).case(), {})
    rows = {name: len(table(outcome)) for name, table in tables.TABLES.items()}
    assert rows == {"towns": 4, "links": 0, "periods": 2, "budgets": 0, "cash_flow": 10}
    assert outcome.headline["NPV"] == "R$ 0"
