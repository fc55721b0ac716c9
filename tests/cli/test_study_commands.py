"""Every study is a command. The figures are those of the valley in `browser.py`."""

import json
from pathlib import Path

import pandas as pd
import pytest
from browser import POOLED_NPV, SPLIT_NPV, STEP_COST, YEARLY, open_valley
from futures import written

pytestmark = pytest.mark.usefixtures("no_worker")


@pytest.fixture(autouse=True)
def valley(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(budgets=YEARLY)


def write(**changes):
    written(open_valley(**changes), Path())


def page(name):
    return Path("out", name).read_text("utf-8").replace("\N{NO-BREAK SPACE}", " ")


def test_split_says_what_instalments_cost_and_which_town_waits(run):
    status, out, _ = run("study split scenario.toml --out out")
    assert (status, "R$ 500,000 less" in out, "R$ 500,000 less" in page("split.html")) == (
        0,
        True,
        True,
    )
    assert pd.read_csv("out/split.csv")["NPV"].tolist() == ["R$ 5.77 M", "R$ 5.27 M", "R$ 5.27 M"]
    assert pd.read_csv("out/split_moves.csv")["name"].tolist() == ["Cedar"]
    assert "Valley" in page("split_made_from.txt")
    assert "Solved already" in run("study split scenario.toml --out out")[2]


@pytest.mark.parametrize("town", ["", "--town dale", "--town 04 --by 2031"])
def test_why_not_forces_the_town_that_is_named_or_else_the_largest_left_out(run, town):
    """With money to spare, Dale earns 100,000 and its step costs 1,113,195."""
    write(budgets=[])
    status, out, _ = run(f"study why-not scenario.toml --out out {town}")
    assert (status, "Connecting Dale by 2031 costs R$ 1.01 M of NPV." in out) == (0, True)
    assert "Why not Dale?" in page("why_not.html")
    assert pd.read_csv("out/why_not_moves.csv")["name"].tolist() == ["Dale"]
    assert json.loads(page("plan/result.json"))["profit"] == pytest.approx(POOLED_NPV)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--town Elm", 'No town is called "Elm"'),
        ("--town Ash", "Ask about another town"),
        ("--town Cedar --by 2040", "Give a year within 2030"),
    ],
)
def test_why_not_refuses_what_cannot_be_asked(run, options, cause):
    status, _, said = run(f"study why-not scenario.toml --out out {options}")
    assert (status, cause in said) == (2, True)


def test_rules_prices_each_and_refuses_a_scenario_with_none(run):
    assert run("study rules scenario.toml --out out")[0] == 2
    write(budgets=YEARLY, town_edits={"03": {"excluded": True}})
    assert run("study rules scenario.toml --out out")[0] == 0
    assert pd.read_csv("out/rule_costs.csv")["effect on NPV (R$)"][0] == pytest.approx(
        STEP_COST - 4_500_000
    )
    assert "Exclusion of Cedar" in page("rules.html")


def test_demand_and_no_limits_are_commands_too(run):
    assert "R$ 1.52 M" in run("study demand scenario.toml --spread 0.5 --out out")[1]
    assert (
        "\n  --spread: 2.0 is not allowed"
        in run("study demand scenario.toml --spread 2 --out out")[2]
    )
    assert "we would connect 2 towns" in run("study no-limits scenario.toml --out out")[1]
    assert pd.read_csv("out/no_limits_links.csv")["year in the plan"].tolist() == [2030, 2031]


@pytest.mark.parametrize(("year", "status", "npv"), [(2031, 0, SPLIT_NPV), (2030, 1, POOLED_NPV)])
def test_an_own_plan_is_written_as_a_result_and_exits_1_if_it_breaks_a_rule(run, year, status, npv):
    Path("mine.csv").write_text(f"from,to,year\nsupply,Birch,2030\nBirch,Cedar,{year}\n")
    ended, out, _ = run("study own-plan scenario.toml mine.csv --out out")
    result = json.loads(page("result.json"))
    assert (ended, result["profit"]) == (status, pytest.approx(npv))
    assert result["nodes"] == {"02": 1, "03": year - 2029}
    assert (
        ("over the budget" in out) == ("over the budget" in page("own_plan.html")) == bool(status)
    )
    assert run("check out/instance.json out/result.json")[0] == status


def test_a_wrong_own_plan_is_refused_before_anything_is_solved(run):
    Path("mine.csv").write_text("from,to,year\nsupply,Elm,2030\n")
    status, _, said = run("study own-plan scenario.toml mine.csv --out out")
    assert (status, '"Elm" is not a place' in said, Path("out").exists()) == (2, True, False)


def test_a_plan_from_a_file_is_asked_about_as_thoroughly_as_our_own(run):
    write(budgets=[])
    run("solve scenario.toml --out given")
    out = run("study why-not scenario.toml --plan given/result.json --gap 0 --out out")[1]
    assert "costs R$ 1.01 M of NPV." in out
    assert "that is exact" in out
    assert "Not known" in run("study no-limits scenario.toml --plan given/result.json --out out")[1]


def test_an_own_plan_replaces_neither_a_solve_nor_its_own_input(run):
    run("solve scenario.toml --out solved")
    status, _, said = run("study own-plan scenario.toml solved/links.csv --out solved")
    assert (status, "an earlier solve's result" in said) == (2, True)
    assert [run("study own-plan scenario.toml solved/links.csv --out out")[0] for _ in "ab"] == [
        0,
        0,
    ]
    status, _, said = run("study own-plan scenario.toml out/own_links.csv --out out")
    assert (status, "one of its inputs" in said) == (2, True)


def test_a_study_with_no_plan_at_all_names_the_conflict(run):
    write(budgets=YEARLY, town_edits={"04": {"required_by": 2031}})
    status, _, said = run("study split scenario.toml --out out")
    assert (status, "connect Dale (id 04) by 2031" in said) == (3, True)
