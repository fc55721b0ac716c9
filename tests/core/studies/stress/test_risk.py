"""The figures of a stress study, on the three towns that are worked by hand in `futures.py`."""

from dataclasses import replace
from threading import Event

import pytest
from futures import ROADS, TOWNS, approx, fork, study_of, tried
from layers import TRUNK, line, problems_of, town
from small_cases import solved

from pipeplan.core.batch.pool import Here
from pipeplan.core.plan.locking import built_until
from pipeplan.core.report.exports import made
from pipeplan.core.studies.stress import commitment_wording, figures, files, tables, wording
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.tornado import tornado

BUDGET = [{"periods": [1, 2], "limit": 600}]


def verdicts(found):
    return tables.projects_table(found)["verdict"].tolist()


@pytest.mark.parametrize(("count", "seed"), [(2, 0), (2, 1), (20, 2)])
def test_two_equally_likely_futures(count, seed):
    """At half, the plan earns 700 - 500 = 200, and Ash alone would earn 300.

    At one and a half it earns 2,100 - 500 = 1,600, and with Cedar it would earn 1,650.
    """
    found = tried(fork(), count, seed)
    spread, regret = found.risk.spread, found.risk.regret
    assert spread == approx((200, 200, 200, 900, 1600, 1600, 0))
    assert regret == approx((count, (100 + 50) / 2, 100, (100 + 50) / 2))
    assert [(each.safe_towns, each.then, each.safe) for each in found.projects] == [
        (("Ash",), 1, True),
        ((), 0.5, False),
    ]
    assert verdicts(found) == ["safe to commit", "depends on the future"]
    assert found.sure_towns == []
    assert "That is 200 of the 500 planned for then." in commitment_wording.safe_in_words(found)
    links = tables.links_table(found).set_index("name")
    assert links["in 2030"].to_dict() == {"Ash road": 100, "Birch road": 50, "Cedar road": 50}
    assert links["year in the plan"].isna().tolist() == [False, False, True]


def test_a_lower_bar_makes_more_projects_safe():
    found = Commitment(tried(fork()).risk, agreement=0.5)
    assert verdicts(found) == ["safe to commit"] * 2
    assert found.all_safe_together == 0.5


def test_regret_leaves_out_the_future_in_which_the_budget_breaks():
    """At 70 %, the plan earns 1,400 - 350, and Cedar would add 200 - 175.

    At 130 % it spends 650 of 600 and earns 750, more than the best that is allowed: 1,000 - 260.
    """
    risk = tried(fork({"cost_per_km": [0.7, 1.3]}, budgets=BUDGET)).risk
    by_cost = risk.draws.sort_values("cost_per_km")
    assert by_cost["plan_profit"].tolist() == approx([1050, 750])
    assert by_cost["best_profit"].tolist() == approx([1075, 740])
    assert risk.regret == approx((1, 25, 25, 25))
    assert tables.limits_table(risk).to_numpy().tolist() == [
        ["budget of 600 for 2030\N{EN DASH}2031", 50, "50"]
    ]
    assert "over the 1 future in which the plan keeps" in wording.regret_in_words(risk)


def test_each_budget_has_its_own_chance():
    budgets = [*BUDGET, {"periods": [1, 2], "limit": 700}]
    regional = [{"regions": ["East"], "periods": [1, 2], "limit": 210}]
    scenario = fork({"cost_per_km": [1.1, 1.3]}, budgets=budgets, regional_budgets=regional)
    risk = tried(scenario).risk
    assert risk.limits["chance"].tolist() == [0.5, 0, 1]  # of 550 or 650, Ash takes 220 or 260
    assert risk.limits["most"].tolist() == approx([50, 0, 50])
    assert risk.regret is None


def test_demand_breaks_a_supply_limit_or_misses_a_target():
    """The plan supplies 70 or 210. At half, all three towns together have only 80."""
    rules = {"supply_limits": [{"year": 2031, "demand": 200}]}
    found = tried(fork(**rules, targets=[{"year": 2031, "demand": 100}]))
    assert found.risk.limits.to_numpy().tolist() == [[0.5, approx(10)], [0.5, approx(30)]]
    assert "In 1 future, no plan can meet" in wording.precision_in_words(found.risk)
    assert [each.then for each in found.projects] == [0.5, 0]
    assert files.stress_writers(found)["draws.csv"]().decode().count(",,\n") == 1


def test_the_chance_of_a_loss():
    risk = tried(fork({"margin": [0.25, 1]})).risk
    assert (risk.spread.worst, risk.spread.chance_of_loss) == (approx(350 - 500), 0.5)


def test_the_worst_tenth_is_the_mean_of_its_draws():
    risk = tried(fork({"shape": "even", "demand": [0.5, 1.5]}), 30).risk
    least = sorted(risk.draws["demand"])[:3]
    assert risk.spread.worst_tenth == approx(1400 * sum(least) / 3 - 500)
    assert risk.spread.low == approx(1400 * least[-1] - 500)


def test_a_project_is_safe_as_far_as_its_sure_town():
    """Dale lies 20 km behind Ash, and earns 150 at half."""
    towns, road = [TOWNS[0], town("D", 40, 0, 30, name="Dale", region="East")], (20, 0)
    found = tried(fork(towns=towns, roads=[ROADS[0], line("candidate", road, (40, 0))]))
    assert verdicts(found) == ["safe as far as Ash"]
    assert found.sure_towns == ["Ash"]
    assert commitment_wording.safe_in_words(found).startswith(
        "No project of 2030 is safe to commit"
    )


def test_a_safe_spur_comes_with_the_part_of_the_trunk_that_it_needs():
    """Past Ash, the trunk goes on to Dale for 1,000, and Dale earns 750 at half. Elm is sure."""
    more = [town("D", 120, 0, 150, name="Dale"), town("E", 20, 10, 50, name="Elm")]
    roads = [ROADS[0], line("candidate", (20, 0), (120, 0)), line("candidate", (20, 0), (20, 10))]
    found = tried(fork(towns=[TOWNS[0], *more], roads=roads))
    assert "Elm (P2), with the 20 km of P1 on the way there. That is 300 of the 1,300" in (
        commitment_wording.safe_in_words(found)
    )


def test_a_scenario_with_nothing_to_build_has_every_file():
    found = tried(fork(towns=[each | {"served": 1} for each in TOWNS], roads=[TRUNK]))
    assert set(made(files.stress_writers(found))) == set(files.NAMES)


def test_a_project_that_may_have_to_wait_is_not_safe():
    """With dear pipe, 2030's budget of 520 has room for Ash alone, and Birch follows in 2031."""
    budgets = [{"periods": [year], "limit": 520} for year in (1, 2)]
    found = tried(fork({"cost_per_km": [1, 1.1]}, budgets=budgets))
    assert verdicts(found) == ["safe to commit", "needed, but the year may move"]


def test_the_first_period_is_the_first_that_is_not_locked():
    budgets = [{"periods": [year], "limit": 310} for year in (1, 2)]
    scenario = fork({"demand": [0.9, 1.1]}, budgets=budgets)
    scenario.set(("built",), built_until(plan := solved(scenario.case()), 2030))
    assert commitment_wording.safe_in_words(tried(scenario)).startswith("Safe to commit in 2031: ")
    scenario.set(("built",), built_until(plan, 2031))
    assert "nothing is left to commit" in wording.sentences(tried(scenario))[4]


def test_the_tornado_moves_one_factor_at_a_time():
    """Connections cost 1 a unit, so demand is worth 900 in Ash and 360 in Birch."""
    spans = {"margin": [0.9, 1], "cost_per_km": [1, 1.5], "regions": {"West": [0.5, 1]}}
    spans |= {"demand": [0.8, 1.2], "towns": {"A": [0, 1], "C": [0, 2]}}
    bars = tornado(study_of(fork(spans, economics={"cost_per_demand": 1}))).set_index("name")
    assert list(bars[["at_low", "at_high"]].round(2).itertuples()) == [
        ("Demand of Ash", -900, 0),
        ("Demand everywhere", -252, 252),
        ("Cost per km", 0, -250),
        ("Demand in West", -180, 0),
        ("Margin", -140, 0),
    ]


def test_a_stored_draw_that_claims_too_much_is_refused():
    study = study_of(fork())
    results = dict(study.solve((), Here(), Event()))
    results[2] = replace(results[2], profit=5000, bound=5000)
    assert "draw 2 does not pass" in problems_of(Risk.of, study, results)[0]


def test_the_map_has_each_pipe_in_the_class_of_its_share():
    drawn = figures.frequency_map(tried(fork())).data
    pipes = [each for each in drawn if each.mode == "lines" and each.showlegend is False]
    assert {each.line.width: (len(each.lon) - 1) // 3 for each in pipes} == {4.5: 1, 3.5: 2}


@pytest.mark.parametrize("tables", [{}, {"economics": {"margin_per_demand": 0}}])
def test_users_text_stays_text_and_an_empty_plan_has_every_file(tables):
    towns = [TOWNS[0] | {"name": "=<i>Ash"}, *TOWNS[1:]]
    found = tried(fork({"town_demand": [0.9, 1.1]}, towns=towns, **tables))
    written = made(files.stress_writers(found))
    charts = figures.tornado_chart(found.risk.trial), figures.spread_chart(found.risk)
    assert set(written) == set(files.NAMES)
    assert b"<i>Ash" not in written["stress_map.html"]
    for figure in (*charts, figures.frequency_map(found, "when")):
        assert "<i>Ash" not in str(figure.to_dict())
