"""The language of the commands and of the Python API."""

import pytest

import pipeplan
from pipeplan.core.base.language import language
from pipeplan.core.batch.solvers import SAID_BY_THE_SOLVER
from pipeplan.solver.compilation import NOTICE
from pipeplan.solver.digest import exact_digest

SCENARIO = """
towns = { file = "towns.csv" }
sources = { file = "sources.csv" }
network = { generate_candidates = true, detour = 1 }
horizon = { first_year = 2030, periods = 2, evaluation_years = 3 }
economics = { margin_per_demand = 1, cost_per_km = 1, discount_rate = 0 }
targets = [{ year = 2031, towns = 1 }]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "towns.csv").write_text("id,name,lon,lat,demand\n1,Ash,1,0,200\n")
    (tmp_path / "sources.csv").write_text("lon,lat\n0,0\n")
    (tmp_path / "a.toml").write_text(SCENARIO)
    return tmp_path


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("solve no.toml --out o --language PT_br", "Há 1 problema"),
        ("compare no.toml no.toml --out o --language pt", "Há 1 problema"),
        ("check no.toml no.json --language DE", "1 Problem in der Eingabe"),
        ("study split no.toml --out o --language de", "1 Problem in der Eingabe"),
        ("solve a.toml --out o --language fr", 'no language "fr". Use one of: en, pt-BR, de.'),
        ("app --language fr", '--language: Pipeplan has no language "fr".'),
    ],
)
def test_errors_are_in_the_language_of_the_option(run, command, said):
    status, out, errors = run(command)
    assert (status, out, language()) == (2, "", "en")
    assert said in errors


def test_a_plan_of_one_language_is_checked_in_another(run):
    assert "Die Ergebnisse liegen in o." in run("solve a.toml --out o --language de")[1]
    assert "Seu lucro é 488,68" in run("check a.toml o/result.json --language pt-BR")[1]


def test_an_export_is_wholly_in_its_language(folder):
    english, german = pipeplan.load("a.toml"), pipeplan.load("a.toml", language="de")
    assert exact_digest(english.instance) == exact_digest(german.instance)
    ((compared, result),) = pipeplan.compare([german])
    pipeplan.export(german, result, "loaded")
    pipeplan.export(english, result, "asked", language="de")
    pipeplan.export(compared, result, "back", language="en")
    pipeplan.export(english, result, "english")

    def findings(name):
        return (folder / name / "findings.csv").read_text("utf-8")

    assert findings("asked") == findings("loaded") != findings("english") == findings("back")


def test_the_catalogues_have_the_notice_of_the_solver():
    assert NOTICE in SAID_BY_THE_SOLVER
