"""The fixed interfaces: commands, files and exit statuses, and the Python API."""

import gzip
import io
import json
import re
import signal
import sys

import pytest
from filelock import FileLock
from instances import document, link, node

import pipeplan
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.report import exports
from pipeplan.solver.mip import libraries
from pipeplan.solver.steiner import solve as steiner

# On the equator a degree is 111.319 km. A link costs that and earns its town 200 a year.
TOWNS = "id,name,lon,lat,demand\n01,Ash,1,0,200\n02,Birch,2,0,200\n"
SCENARIO = """
name = "{name}"
towns = {{ file = "towns.csv" }}
sources = {{ file = "sources.csv" }}
network = {{ generate_candidates = true, detour = 1 }}
horizon = {{ first_year = 2030, periods = 2, evaluation_years = 3 }}
economics = {{ margin_per_demand = 1, cost_per_km = 1, discount_rate = 0 }}
budgets = [{budgets}]
"""
POOLED_NPV, SPLIT_NPV = 600 + 600 - 222.639, 600 + 400 - 222.639


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "towns.csv").write_text(TOWNS)
    (tmp_path / "sources.csv").write_text("name,lon,lat\nPlant,0,0\n")
    for name, budgets in {
        "pooled": "{ periods = [1, 2], limit = 240 }",
        "split": "{ periods = [1], limit = 120 }, { periods = [2], limit = 120 }",
        "free": "",
        "wrong": "{ periods = [3], limit = -1 }",
    }.items():
        (tmp_path / f"{name}.toml").write_text(SCENARIO.format(name=name, budgets=budgets))
    return tmp_path


def read(path):
    return json.loads(path.read_text())


def test_solve_writes_every_file_and_check_accepts_them(run, folder):
    status, out, _ = run("solve split.toml --out plan --gap 0 --engine cbc --seed 3 --threads 1")

    result = read(folder / "plan/result.json")
    assert status == 0
    assert "proven best" in out
    assert (result["status"], result["engine"]) == ("optimal", "cbc")
    assert result["profit"] == pytest.approx(SPLIT_NPV, abs=1e-3)
    assert result["nodes"] == {"01": 1, "02": 2}
    names = {"instance.json", "links.csv", "towns.csv", "periods.csv", "map.html"}
    assert names <= {file.name for file in (folder / "plan").iterdir()}
    assert run("check plan/instance.json plan/result.json")[0] == 0
    assert run("solve plan/instance.json --out again")[0] == 0
    assert read(folder / "again/result.json")["profit"] == pytest.approx(result["profit"])


def test_check_names_every_broken_rule(run, folder):
    run("solve pooled.toml --out pooled")
    run("solve split.toml --out split")
    (folder / "result.json").write_text(
        json.dumps(read(folder / "pooled/result.json") | {"profit": 5})
    )

    status, _, err = run("check split/instance.json result.json")

    assert status == 1
    assert "Budget 1 (periods 1) is overspent" in err
    assert "The stated profit is 5" in err


def test_compare_gives_both_results_and_the_difference(run, folder):
    status, out, _ = run("compare pooled.toml split.toml --out both --time-limit 60")

    profits = [read(folder / "both" / side / "result.json")["profit"] for side in "ab"]
    assert status == 0
    assert profits == pytest.approx([POOLED_NPV, SPLIT_NPV], abs=1e-3)
    assert '"split" earns 200 less than "pooled"' in out


@pytest.mark.usefixtures("no_worker_this_time")
def test_the_budget_curve_is_written_for_programs_to_read(run, folder):
    status, out, _ = run("study budget-curve pooled.toml --factors 2,0.5,1 --time-limit 60 --out .")

    header, *rows = (folder / "curve.csv").read_bytes().decode("ascii").splitlines()
    assert (status, header) == (0, "factor,profit,bound")
    one, two = 600 - 111.31949079, 1200 - 222.63898159
    assert [[float(cell) for cell in row.split(",")] for row in rows] == [
        pytest.approx(row, abs=1e-7) for row in ([0.5, one, one], [1, two, two], [2, two, two])
    ]
    assert "50 % less budget" in out


@pytest.mark.parametrize(("factors", "expected"), [("0.5,1", 0), ("0.5", 3)])
@pytest.mark.usefixtures("no_worker_this_time")
def test_a_curve_is_status_3_only_if_no_point_has_a_plan(run, folder, factors, expected):
    with (folder / "pooled.toml").open("a") as scenario:
        scenario.write("town_edits.02.required_by = 2031\n")

    status, out, _ = run(f"study budget-curve pooled.toml --factors {factors} --out curve")

    assert status == expected
    assert "connect Birch" in out
    assert "0.5,,\n" in (folder / "curve/curve.csv").read_text()


def test_no_plan_is_status_3_with_the_reason(run, folder):
    data = document(1, [node("s", existing=True), node("a", required_by=1)], [link("s", "a", None)])
    (folder / "hopeless.json").write_text(json.dumps(data))

    status, _, err = run("solve hopeless.json --out plan")

    assert (status, read(folder / "plan/result.json")["status"]) == (3, "infeasible")
    assert 'connect node "a" by period 1' in err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve wrong.toml --out plan --gap 2", ["3 problems", "--gap", "limit", "Period 3"]),
        ("solve split.toml --out plan --time-limit 0", ["--time-limit"]),
        ("solve missing.toml --out plan", ["missing.toml", "no such file"]),
        ("solve towns.csv --out plan", ["towns.csv", ".toml"]),
        ("solve split.toml --out towns.csv", ["towns.csv", "cannot be written"]),
        ("solve split.toml --out .", ["towns.csv", "another folder"]),
        ("solve split.toml --out plan --engine magic", ["--engine"]),
        ("solve split.toml --out plan --periods 2", ["split.toml", "only for an STP file"]),
        ("solve split.toml", ["--out"]),
        ("study budget-curve split.toml --out c --factors 1,x --gap 2", ['"x"', "--gap"]),
        ("study budget-curve free.toml --out c", ["free.toml", "no budget"]),
        ("study budget-curve towns.csv --out c", ["towns.csv", ".toml"]),
        ("check towns.csv towns.csv", ["towns.csv", "JSON"]),
    ],
)
def test_bad_input_is_status_2_and_a_message(run, folder, command, words):
    status, out, err = run(command)

    assert (status, out) == (2, "")
    assert all(word in err for word in words), err
    assert (folder / "towns.csv").read_text() == TOWNS


def test_an_stp_file_is_solved_under_farias_rules_and_given_in_their_form(run, folder):
    """Two periods allow one link each. From 1, period 1 earns 2 * (5 + 4) and period 2 earns 3."""
    edges, prizes = "E 1 2 1\nE 2 3 1", "TP 1 5\nTP 2 4\nTP 3 3"
    text = (
        f"SECTION Graph\nNodes 3\nEdges 2\n{edges}\nEND\nSECTION Terminals\nTerminals 3\n{prizes}"
    )
    (folder / "path.stp.gz").write_bytes(gzip.compress(text.encode()))

    status, _, _ = run("solve path.stp.gz --out plan --periods 2 --budget per_period --gap 0")

    result = read(folder / "plan/result.json")
    assert (status, result["links"], result["profit"]) == (0, {"1": 1, "2": 2}, 18 + 3 - 2)
    assert result["objective"] == 2 * 12 - 19 == pytest.approx(result["objective_bound"], abs=1e-4)
    assert run("check plan/instance.json plan/result.json")[0] == 0


def test_the_python_api_does_the_same_job(folder):
    problem = pipeplan.load("split.toml")

    result = pipeplan.solve(problem, pipeplan.Settings(gap=0))
    pipeplan.export(problem, result, "plan")
    (_, pooled), _ = pipeplan.compare([pipeplan.load("pooled.toml"), problem])

    assert pipeplan.check(problem, result.plan).profit == pytest.approx(SPLIT_NPV, abs=1e-3)
    assert read(folder / "plan/result.json")["profit"] == result.profit
    assert pooled.profit == pytest.approx(POOLED_NPV, abs=1e-3)
    with pytest.raises(pipeplan.InputError) as refusal:
        pipeplan.load("wrong.toml")
    assert len(refusal.value.problems) == 2


def test_without_scip_only_that_engine_is_refused(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.setattr(libraries, "scip", libraries.scip.__wrapped__)

    status, _, error = run("solve split.toml --out plan --engine scip")

    assert status == 2
    assert 'Run "pip install pyscipopt"' in error
    assert run("solve split.toml --out plan --gap 0")[0] == 0


def test_a_second_ctrl_c_still_saves_the_plan(run, folder, monkeypatch):
    """One that ends the wait for the solver, and more of them while the files are written."""
    solve, write = steiner.solve, write_instance

    def insisting(*arguments):
        solve(*arguments)
        for _ in range(2):
            signal.raise_signal(signal.SIGINT)
        raise AssertionError("The second one did not end the wait.")

    def interrupted(instance):
        signal.raise_signal(signal.SIGINT)
        return write(instance)

    monkeypatch.setattr(steiner, "solve", insisting)
    monkeypatch.setattr(exports, "write_instance", interrupted)
    monkeypatch.setattr("pipeplan.cli.terminal.INSISTING_S", 0)
    assert run("solve split.toml --out plan")[0] == 0
    assert read(folder / "plan/result.json")["profit"] == pytest.approx(SPLIT_NPV, abs=1e-3)
    assert (folder / "plan/report.gpkg").exists()


@pytest.mark.parametrize("sign", ["~$report.xlsx", ".~lock.report.xlsx#"])
def test_a_result_that_is_open_in_a_spreadsheet_is_named_before_solving(
    run, folder, sign, monkeypatch
):
    (folder / "plan").mkdir()
    for name in ("report.xlsx", sign):
        (folder / "plan" / name).write_text("old")
    monkeypatch.setattr(steiner, "solve", None)
    status, _, said = run("solve split.toml --out plan")
    assert (status, "report.xlsx: It is open in another program" in said) == (2, True)


def test_a_folder_that_another_run_has_claimed_is_refused(run, folder):
    (folder / "plan").mkdir()
    with FileLock(folder / "plan/.pipeplan.lock"):
        status, _, said = run("solve split.toml --out plan")
    assert (status, "Another Pipeplan is writing here" in said) == (2, True)


def test_output_in_a_narrow_encoding_keeps_its_minus_and_gives_no_traceback(
    run, folder, monkeypatch
):
    path = folder / "split.toml"
    text = path.read_text().replace('"split"', '"Łódź"').replace("demand = 1,", "demand = 0,")
    path.write_text(text + "town_edits.01.required_by = 2031\n", "utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    assert run("solve split.toml --out plan")[0] == 0
    assert re.search(r"NPV: +-111\.3", written.getvalue().decode("cp1252"))
