"""Each money rule, on one town of demand 100 and margin 2, at the end of a link that costs 50.

There are two yearly periods, valued over four years. Unless a test says so, nothing is discounted.
"""

import pytest
from layers import TRUNK, case_from, findings_of, line, town

DISCOUNTED = {"discount_rate": 0.25}  # years 0 to 4 count 1, 0.8, 0.64, 0.512 and 0.4096


def case_with(economics, columns=None, horizon=None, own_cost=None):
    return case_from(
        [town("A", 5, 0, **columns or {})],
        [TRUNK, line("candidate", (0, 0), (5, 0), cost_per_km=own_cost)],
        horizon={"evaluation_years": 4} | (horizon or {}),
        economics={"margin_per_demand": 2} | economics,
    )


def revenue(case):
    return case.instance.revenue[case.instance.node_index["A"]].tolist()


def money(case, link):
    index = case.instance.link_index[link]
    return [*case.instance.spend[index], *case.instance.cost[index]]


@pytest.mark.parametrize(
    ("economics", "expected"),
    [
        ({}, [800, 600]),
        (DISCOUNTED, [200 * 2.952, 200 * 1.952]),
        ({"take_up": 0.6}, [480, 360]),
        # Demand grows from year 0, connected or not: 200, 220, 242, 266.2.
        ({"demand_growth": 0.1}, [928.2, 728.2]),
        ({"ramp_up_years": 4}, [50 + 100 + 150 + 200, 50 + 100 + 150]),
        ({"ramp_up_years": 0}, [800, 600]),
        ({"commissioning_lag_years": 1}, [600, 400]),
        ({"commissioning_lag_years": 9}, [0, 0]),
        (
            DISCOUNTED | {"commissioning_lag_years": 1, "ramp_up_years": 2, "demand_growth": 0.1},
            [110 * 0.8 + 242 * 0.64 + 266.2 * 0.512, 121 * 0.64 + 266.2 * 0.512],
        ),
        ({"cost_inflation": 0.1, "upkeep_rate": 0.1, "asset_life_years": 2}, [800, 600]),
    ],
)
def test_what_a_town_earns_by_period(economics, expected):
    assert revenue(case_with(economics)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("economics", "spend", "cost"),
    [
        ({}, [50, 50], [50, 50]),
        (DISCOUNTED, [50, 50], [50, 40]),
        (DISCOUNTED | {"cost_inflation": 0.1}, [50, 55], [50, 44]),
        # Upkeep is 5 a year, from the year of building, and takes nothing from a budget.
        ({"upkeep_rate": 0.1}, [50, 50], [70, 65]),
        (DISCOUNTED | {"upkeep_rate": 0.1}, [50, 50], [50 + 5 * 2.952, 40 + 5 * 1.952]),
        ({"upkeep_rate": 0.1, "cost_inflation": 0.1}, [50, 55], [50 + 23.205, 55 + 18.205]),
        # Six and seven of ten years are left, credited in year 4.
        ({"asset_life_years": 10}, [50, 50], [20, 15]),
        (DISCOUNTED | {"asset_life_years": 10}, [50, 50], [50 - 30 * 0.4096, 40 - 35 * 0.4096]),
        # Built in year 0, it is renewed in year 3 with two thirds left; built in year 1, it lasts.
        ({"asset_life_years": 3}, [50, 50], [100 - 100 / 3, 50]),
        ({"asset_life_years": 3, "cost_inflation": 0.1}, [50, 55], [50 + 66.55 / 3, 55]),
    ],
)
def test_what_a_link_spends_and_costs_by_period(economics, spend, cost):
    assert money(case_with(economics), "L1") == pytest.approx(spend + cost)


def test_a_period_of_two_years_counts_from_its_first():
    case = case_with(DISCOUNTED, horizon={"years_per_period": 2})
    assert revenue(case) == pytest.approx([200 * 2.952, 200 * (0.64 + 0.512)])
    assert money(case, "L1") == pytest.approx([50, 50, 50, 32])


def test_a_connection_costs_per_town_and_per_unit_that_takes_up():
    case = case_with(DISCOUNTED | {"cost_per_town": 7, "cost_per_demand": 0.3, "take_up": 0.1})
    assert money(case, "connect:A") == pytest.approx([10, 10, 10, 8])
    assert "connect for free" not in findings_of(case)


def test_free_connections_are_warned_of():
    assert any(f.warning and "connect for free" in f.text for f in case_with({}).findings)


def test_a_row_overrules_every_default():
    defaults = {"take_up": 0.9, "demand_growth": 0.5, "cost_per_town": 99, "cost_per_demand": 9}
    own = {"take_up": 0.5, "demand_growth": 0, "cost_per_town": 0, "cost_per_demand": 2}
    case = case_with(defaults, own | {"margin_per_demand": 3}, own_cost=4)
    assert revenue(case) == pytest.approx([600, 450])
    assert money(case, "connect:A") == pytest.approx([100] * 4)
    assert money(case, "L1") == pytest.approx([20] * 4)


def test_a_blank_cell_takes_the_default():
    case = case_with({"take_up": 0.5}, {"take_up": "", "margin_per_demand": ""}, own_cost="")
    assert revenue(case) == pytest.approx([400, 300])
    assert money(case, "L1") == pytest.approx([50] * 4)
