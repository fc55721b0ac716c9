"""Loading a whole scenario, and listing everything that is wrong with it at once."""

import pytest
from layers import TRUNK, as_csv, case_from, draft_of, findings_of, line, problems_of, town

from pipeplan.core.base.files import uploaded
from pipeplan.core.case.case import case_of, load_case
from pipeplan.core.scenario import presets
from pipeplan.core.scenario.scenario_file import write_draft


def test_the_problems_of_the_scenario_and_of_every_layer_come_together():
    towns = [
        town("A", 1, 1, -5, required_by=2001),
        town("A", 2, 2, required_by=2030, excluded="yes"),
    ]
    problems = problems_of(
        case_from,
        towns,
        [line("odd", (0, 0), (1, 1), cost_per_km=-1)],
        [{"name": "Plant", "lon": 0}],
        towns={"name": "title"},
        budgets=[{"periods": [3], "limit": -1}],
    )
    assert [problem.split(": ")[0] for problem in problems] == [
        "scenario.toml, budgets 1, limit",
        "scenario.toml, budgets 1, periods",
        'towns.csv, row 2, column "id"',
        'towns.csv, row 3, column "id"',
        'towns.csv, column "title"',
        'towns.csv, row 2, column "demand"',
        'towns.csv, row 2, column "required_by"',
        'towns.csv, row 3, column "required_by"',
        'lines.geojson, column "status"',
        'lines.geojson, feature 1, column "cost_per_km"',
        "sources.csv",
    ]


@pytest.mark.parametrize("wrong", [{"min_demnd": 5}, {"min_demand": -5}, {"where": 5}])
def test_a_wrong_key_of_a_layer_does_not_hide_its_columns_problems(wrong):
    draft = draft_of(towns={"file": "towns.csv"} | wrong, network={"generate_candidates": True})
    files = uploaded({"towns.csv": as_csv([town("A", 1, 1, -5)])})
    assert [each.split(":")[0] for each in problems_of(case_of, draft, "s.toml", files)] == [
        f"s.toml, towns, {next(iter(wrong))}",
        'towns.csv, row 2, column "demand"',
    ]


def test_a_wrong_value_is_not_reported_again_as_missing():
    towns = {"file": "towns.csv", "demand_each": -5}
    draft = draft_of(towns=towns, network={"generate_candidates": True})
    files = uploaded({"towns.csv": b"name,lon,lat\nAsh,10,0\n"})
    (problem,) = problems_of(case_of, draft, "s.toml", files)
    assert problem.startswith("s.toml, towns, demand_each: -5 is not allowed")


def test_having_nothing_to_build_is_listed_with_the_other_problems():
    problems = problems_of(case_from, [town("A", 1, 1, -5)])
    assert len(problems) == 2
    assert "generate_candidates = true" in problems[1]


@pytest.mark.parametrize(
    "key", ["towns", "pipelines", "network", "horizon", "economics", "budgets"]
)
@pytest.mark.parametrize("value", [5, "text", [5]])
def test_a_value_in_place_of_a_table_is_a_problem_and_no_crash(key, value):
    draft = draft_of(network={"generate_candidates": True}) | {key: value}
    files = uploaded({"towns.csv": as_csv([town("A", 1, 1)])})
    assert problems_of(case_of, draft, "s.toml", files)[0].startswith(f"s.toml, {key}")


@pytest.mark.parametrize("path", ["../gis/towns.csv", "..\\gis\\towns.csv"])
def test_paths_count_from_the_scenario_file(path, tmp_path):
    for folder in ("gis", "plans"):
        (tmp_path / folder).mkdir()
    scenario = tmp_path / "plans" / "s.toml"
    draft = draft_of(towns={"file": path}, network={"generate_candidates": True})
    scenario.write_text(write_draft(draft))
    assert "towns.csv: There is no such file" in problems_of(load_case, scenario)[0]

    (tmp_path / "gis" / "towns.csv").write_bytes(as_csv([town("0012", 1, 1)]))
    assert load_case(scenario).instance.node_ids == ("0012",)


def test_limits_reach_the_instance_and_years_with_no_budget_are_warned_of():
    horizon = {"periods": 4, "km_per_period": [5, 0, 7, 8]}
    budgets = [{"periods": [4, 1, 1], "limit": 9}]
    case = case_from([town("A", 1, 1)], [TRUNK], horizon=horizon, budgets=budgets)
    assert case.instance.length_limits.tolist() == [5, 0, 7, 8]
    assert [(each.periods, each.limit) for each in case.instance.budgets] == [((1, 4), 9)]
    assert "No budget covers 2031\N{EN DASH}2032" in findings_of(case)


@pytest.mark.parametrize("preset", presets.ECONOMICS)
def test_a_blank_scenario_needs_only_a_towns_layer_with_one_served(preset):
    draft = presets.blank() | {"towns": {"file": "t.csv"}} | presets.preset(preset)
    files = uploaded({"t.csv": as_csv([town("A", 0, 0, served="yes"), town("B", 10, 0)])})
    assert case_of(draft, "", files).instance.length.tolist() == pytest.approx([0, 11.5])
