"""A plan's projects and their pipe sizes, in the valley of tests/support/browser.py."""

import pytest
from browser import STEP_COST, STEP_KM, TOWNS, open_valley, planned

from pipeplan.core.plan import branch_tables
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.scenario.sizing import PipeSize

SMALL = PipeSize(name="Small", capacity=5000, cost_per_km=80_000)
LARGE = PipeSize(name="Large", capacity=10_000, cost_per_km=150_000)
IN_TURN = {"02": 1, "03": 2}


def appraised(periods, sizes=(), towns=TOWNS, **changes):
    return Appraisal(planned(open_valley(towns, **changes).case(), periods), sizes)


def test_a_line_built_at_once_is_one_project():
    """It is 1,426,390 down after 2030, then earns 800,000 for nine years: 1.783 years' worth.

    At 55 %, nine years are worth (1 - 1.55^-9) / 0.55 = 1.783.
    """
    appraisal = appraised({"02": 1, "03": 1})
    (row,) = branch_tables.branches_table(appraisal).rename(columns=str).to_dict("records")
    assert row == pytest.approx(
        row
        | {
            "name": "Ash \N{EN DASH} Cedar",
            "length (km)": 2 * STEP_KM,
            "towns connected": 2,
            "investment (R$)": 2 * STEP_COST,
            "NPV (R$)": 8_000_000 - 2 * STEP_COST,
            "payback year": 2032,
            "break-even margin per unit (R$)": 2 * STEP_COST / 80_000,
            "peak demand carried (people)": 8000,
        }
    )
    assert row["IRR (%)"] == pytest.approx(55.0, abs=0.01)


def test_a_later_extension_is_a_project_that_the_first_one_carries():
    appraisal = appraised(IN_TURN)
    figures = appraisal.figures
    assert figures[["parent", "years"]].to_numpy().tolist() == [["", "2030"], ["P1", "2031"]]
    assert figures["npv"].tolist() == pytest.approx([3e6 - STEP_COST, 4.5e6 - STEP_COST])
    assert figures["npv_onward"]["P1"] == pytest.approx(7.5e6 - 2 * STEP_COST)
    assert appraisal.carried[[2030, 2031]].to_numpy().tolist() == [[3000, 8000], [0, 5000]]
    spent = branch_tables.investment_table(appraisal)[["2030", "2031"]].to_numpy()
    assert spent.ravel().tolist() == pytest.approx([STEP_COST, 0, 0, STEP_COST])


def test_demand_carried_follows_take_up_ramp_and_growth():
    economics = {"take_up": 0.5, "ramp_up_years": 2, "demand_growth": 0.1}
    carried = appraised(IN_TURN, economics=economics).carried.loc["P1", [2030, 2031, 2032]]
    assert carried.tolist() == pytest.approx([750, (1500 + 1250) * 1.1, 4000 * 1.21])


def test_a_large_spur_is_a_project_and_a_small_one_is_not():
    towns = TOWNS + b"05,Elm,10.1,0.1,2000,no\n06,Fir,10.1,-0.1,10,no\n"
    scenario = open_valley(towns, budgets=[])
    links = b"from,to,km\n01,02,10\n02,03,10\n02,05,10\n02,06,0.1\n"
    scenario.upload("pipelines", "links.csv", links)
    appraisal = Appraisal(planned(scenario.case(), dict.fromkeys(["02", "03", "05", "06"], 1)))
    assert appraisal.figures[["name", "parent", "town_names", "peak"]].to_numpy().tolist() == [
        ["Ash \N{EN DASH} Cedar", "", "Cedar, Birch, Fir", 10_010],
        ["Birch \N{EN DASH} Elm", "P1", "Elm", 2000],
    ]
    assert appraisal.figures["npv"].tolist() == pytest.approx([8_010_000 - 2_010_000, 1_000_000])


def test_a_project_that_pays_only_through_others_is_named():
    appraisal = appraised(IN_TURN, towns=TOWNS.replace(b"3000", b"300"))
    assert "only through the projects that depend on them: P1." in (
        branch_tables.in_a_sentence(appraisal)
    )
    assert "Does not pay back by 2039." in appraisal.figures["remark"]["P1"]


def test_projects_add_up_to_the_plan_with_every_kind_of_money():
    economics = {
        "discount_rate": 0.07,
        "cost_inflation": 0.02,
        "upkeep_rate": 0.01,
        "asset_life_years": 7,
        "cost_per_town": 1000,
        "cost_per_tap": 500,
        "demand_factor": 1.2,
    }
    edits = {
        "town_edits": {"03": {"grant": 50_000}},
        "route_edits": [{"at": [10.05, 0], "grant": 70_000}],
    }
    appraisal = appraised(IN_TURN, economics=economics, **edits)
    assert appraisal.figures["npv"].sum() == pytest.approx(appraisal.outcome.result.profit)
    assert [flows["grants"].sum() for flows in appraisal.flows.values()] == [70_000, 50_000]


def test_at_the_break_even_margin_the_npv_is_zero():
    """Birch alone at 10 %: ten years are worth 6.759024, and a grant covers 100,000."""
    changes = {"economics": {"discount_rate": 0.1}, "town_edits": {"02": {"grant": 100_000}}}
    margin = appraised({"02": 1}, **changes).break_even
    assert margin == pytest.approx((STEP_COST - 100_000) / 3000 / 6.759024)


def test_each_project_gets_the_cheapest_size_that_carries_its_peak():
    appraisal = appraised(IN_TURN, [LARGE, SMALL])
    assert appraisal.figures["size"].tolist() == ["Large", "Small"]
    assert appraisal.figures["extra"].tolist() == pytest.approx([STEP_COST / 2, -STEP_COST / 5])
    assert branch_tables.sizing_warnings(appraisal) == [
        (
            "P1, Ash \N{EN DASH} Birch: needs Large, and costs R$ 556,597 more than the R$ 1.11 M "
            "assumed. Its NPV would be R$ 1.33 M."
        )
    ]


def test_a_line_narrows_on_its_way_and_no_size_may_be_large_enough():
    figures = appraised({"02": 1, "03": 1}, [SMALL, LARGE]).figures
    assert figures["sizes"]["P1"] == "Large: 11.1 km; Small: 11.1 km"
    (warning,) = branch_tables.sizing_warnings(appraised(IN_TURN, [SMALL]))
    assert "is large enough. It carries up to 8,000 people, and the largest takes 5,000" in warning


def test_a_stated_cost_is_scaled_by_the_size_and_not_replaced():
    stated = [{"at": [10.05, 0], "cost": 300_000}]
    for price, extra in ((100_000, 0), (150_000, 150_000)):
        sizes = [PipeSize(name="Only", capacity=9000, cost_per_km=price)]
        assert appraised({"02": 1}, sizes, route_edits=stated).figures["extra"][
            "P1"
        ] == pytest.approx(extra)
