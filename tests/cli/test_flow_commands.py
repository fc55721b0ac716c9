"""The commands and the Python API, on transport flows."""

import json
from pathlib import Path

import pytest
from corridor import corridor

import pipeplan
from pipeplan.core.scenario.scenario_file import write_draft

# Arc 1 is dear to use, and holds 10. Arc 2 is cheap to use, holds 5, and is dear in period 1.
# Period 1: arc 1, 10 + 4 x 3. Period 2 needs arc 2 as well: 20 + 5 x 1 + 7 x 3. In all, 68.
# With no capacities, arc 2 alone costs 50 + 16, arc 1 alone 10 + 48, and both 30 + 12 + 12 = 54.
DOW = "2 2 1 2\n1 2 3 10 10 9\n1 2 1 5 50 20\n1 2 4 12\n"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    draft, files = corridor()
    for name, content in files.items():
        Path(name).write_bytes(content)
    Path("corridor.toml").write_text(write_draft(draft), encoding="utf-8")
    Path("a.dow").write_text(DOW)


def result():
    return json.loads(Path("out/result.json").read_text())


def test_a_dow_file_gives_the_fixed_files_which_pass_the_check(run):
    status, out, _ = run("solve a.dow --out out --gap 0")
    assert (status, result()["status"], result()["links"]) == (0, "optimal", {"1": 1, "2": 2})
    assert [result()["objective"], result()["objective_bound"]] == pytest.approx([68, 68])
    assert out.split()[:3] == ["Total", "cost:", "68"]
    header, *rows = Path("out/flows.csv").read_text().splitlines()
    assert header == "period,commodity,arc,amount"
    assert [float(cell) for row in rows for cell in row.split(",")] == pytest.approx(
        [1, 1, 1, 4, 2, 1, 1, 7, 2, 1, 2, 5]
    )
    assert run("check a.dow out/result.json")[:2] == (
        0,
        "The plan keeps every rule. Its cost is 68.\n",
    )


def test_a_design_with_no_capacities_passes_only_the_check_with_none(run):
    assert run("solve a.dow --out out --gap 0 --uncapacitated --engine mip")[0] == 0
    assert result()["objective"] == pytest.approx(54)
    assert run("check a.dow out/result.json --uncapacitated")[0] == 0
    Path("out/result.json").write_text(json.dumps(result() | {"objective": 50}))
    status, _, said = run("check a.dow out/result.json")
    assert status == 1
    assert "carries 12 in period 2, but has a capacity of 5" in said
    assert "The stated cost is 50, but the plan costs 54." in said


def test_demand_that_cannot_be_carried_is_listed_and_the_old_routing_goes(run):
    run("solve a.dow --out out")
    Path("a.dow").write_text(DOW.replace("4 12", "4 18"))
    status, _, said = run("solve a.dow --out out")
    assert (status, result()["status"], result()["objective"]) == (3, "infeasible", None)
    assert "Commodity 1: 3 in period 2, for lack of capacity." in said
    assert Path("out/shortfalls.csv").read_text().splitlines()[1] == "2,1,3.0,capacity"
    assert not Path("out/flows.csv").exists()
    assert run("check a.dow out/result.json")[0] == 1


def test_a_scenario_gives_its_tables_and_map_and_passes_the_check(run):
    status, out, said = run("solve corridor.toml --out out --gap 0")
    assert (status, result()["links"]) == (0, {"3": 1})  # the railway is in row 3
    assert "€ 125" in out
    assert "Warning: Nothing after 2032 counts" in said
    names = {"costs", "findings", "flows", "loads", "made_from", "map", "openings", "result"}
    assert {path.stem for path in Path("out").iterdir()} == names
    assert run("check corridor.toml out/result.json")[1].endswith("Its cost is 125.\n")


def test_the_results_never_replace_a_table_of_the_scenario(run):
    Path("demand.csv").rename("flows.csv")
    scenario = Path("corridor.toml")
    scenario.write_bytes(scenario.read_bytes().replace(b"demand.csv", b"flows.csv"))
    status, _, said = run("solve corridor.toml --out .")
    assert (status, "would replace this file" in said) == (2, True)


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("compare corridor.toml a.dow --out out", "Only scenarios of towns can be compared."),
        ("study budget-curve corridor.toml --out out", "Only a scenario of towns"),
        ("solve a.dow --out out --engine cbc", 'The engine "cbc" is not for transport flows.'),
        ("solve a.dow --out out --periods 2", "only for an STP file"),
        ("check a.dow a.dow", "JSON"),
    ],
)
def test_what_does_not_apply_is_refused(run, command, said):
    status, _, errors = run(command)
    assert (status, said in errors) == (2, True)


def test_a_scenario_that_does_not_say_its_problem_is_told_to(run):
    scenario = Path("corridor.toml")
    scenario.write_bytes(scenario.read_bytes().replace(b'problem = "transport"', b""))
    assert 'has problem = "transport"' in run("solve corridor.toml --out out")[2]


def test_the_python_api_takes_transport_flows():
    problem = pipeplan.load("corridor.toml", uncapacitated=True)  # 60 + 33 by rail + 24
    solved = pipeplan.solve(problem, pipeplan.Settings(gap=0))
    assert pipeplan.check(problem, solved.plan).profit == pytest.approx(-117)
    assert not pipeplan.check(pipeplan.load("corridor.toml"), solved.plan).valid
    with pytest.raises(pipeplan.InputError, match="cannot be compared"):
        pipeplan.compare([problem])


def test_a_single_period_file_is_given_a_horizon(run):
    Path("one.dow").write_text("TITLE\n2 1 1\n1 2 2.5 900 100 1 1\n1 2 400\n")

    assert run("extend one.dow --periods 4 --seed 7 --out made")[0] == 0

    head, arc, commodity = Path("made/one_4_low_7.dow").read_text().splitlines()
    assert (head, arc) == ("2 1 1 4", "1 2 2.5 900 80 60 40 20")
    on_the_curve = [1, 2, 307.6, 400, 492.4, 552.3]  # 400 x (0.5 + 1 / (1 + e^(2 - t)))
    assert [*map(int, commodity.split())] == pytest.approx(on_the_curve, rel=0.102)
    assert run("solve made/one_4_low_7.dow --out out")[0] == 0
    status, _, said = run("extend a.dow --out made")
    assert (status, "It has 2 periods already." in said) == (2, True)
