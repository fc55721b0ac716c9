"""The scenario file: its defaults, its round trip and how its faults are put."""

import math
import re
import tomllib
from pathlib import Path

import pytest
from layers import draft_of, problems_of

from pipeplan.core.scenario import layers, rules, towns
from pipeplan.core.scenario.scenario_file import read_draft, scenario_of, write_draft

ROOT = Path(__file__).parents[3]


def test_what_is_left_out_takes_its_fixed_default():
    read = scenario_of(draft_of() | {"horizon": {"first_year": 2030, "periods": 2}}, "")
    assert read.network.model_dump() == {
        "snap_m": 10,
        "served_within_km": None,
        "tie_in_km": 0,
        "generate_candidates": False,
        "join_crossings": False,
        "detour": 1.15,
    }
    assert read.network.served_distance_km == 0.01
    assert (read.horizon.years_per_period, read.horizon.evaluation_years) == (1, 30)
    assert read.horizon.km_limits == [math.inf, math.inf]


def test_a_written_scenario_reads_back_the_same():
    """The name comes last in the draft, where TOML would count it into the table before."""
    draft = read_draft("s.toml", (ROOT / "tests/fixtures/v1/scenario.toml").read_bytes())
    del draft["name"]
    draft["name"] = 'São "Paulo" \\ 2'
    assert tomllib.loads(write_draft(draft)) == draft


def test_a_syntax_error_names_its_line():
    (problem,) = problems_of(read_draft, "s.toml", b'name = "A"\nlimit = 1,5\n')
    assert problem.startswith("s.toml, line 2: This is not valid TOML")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"version": 2}, "Upgrade"),
        ({"budget": []}, 'Did you mean "budgets"?'),
        (
            {"economics": {"takeup": 1}},
            'economics, takeup: This key is unknown. Did you mean "take',
        ),
        ({"economics": {"discount_rate": 8}}, "Write 5 % as 0.05"),
        ({"economics": {"cost_per_km": "2 M"}}, "no quotes or units"),
        ({"economics": {"cost_per_km": math.inf}}, "a finite number"),
        ({"pipelines": {}}, "pipelines, file: This is missing"),
        ({"pipelines": {"file": "p", "statuses": {"a": "old"}}}, "'existing', 'candidate' or"),
        ({"network": {"detour": 0.15}}, "Use 1 or more"),
        ({"horizon": {"periods": True}}, "a whole number"),
        ({"horizon": {"km_per_period": -1}}, "a length in km of 0 or more"),
        ({"horizon": {"km_per_period": [1]}}, "one for each of the 2 periods"),
        ({"horizon": {"years_per_period": 6}}, "10 years end before the 12 years"),
        ({"budgets": [{"periods": [], "limit": 1}]}, "at least one entry"),
        ({"budgets": [{"periods": [0], "limit": 1}]}, "Period 0 is outside"),
        ({"budgets": [{"periods": [2030], "limit": 1}]}, "Use a period from 1 to 2"),
        ({"budgets": [{"periods": [1], "limit": -1}]}, "budgets 1, limit: -1 is not allowed"),
    ],
)
def test_each_fault_is_put_in_plain_words(tables, words):
    (problem,) = problems_of(scenario_of, draft_of(**tables), "s.toml")
    assert words in problem


def test_periods_are_named_by_their_calendar_years():
    horizon = towns.Horizon(first_year=2030, periods=4, years_per_period=2)
    assert horizon.label(4, 1, 2) == "2030\N{EN DASH}2033, 2036\N{EN DASH}2037"


def test_the_reference_names_every_key():
    parts = [part for module in (towns, layers, rules) for part in vars(module).values()]
    keys = {key for part in parts for key in getattr(part, "model_fields", ())}
    assert {"margin_km", "budgets", "until"} < keys
    page = (ROOT / "docs/reference/input.md").read_text(encoding="utf-8")
    assert keys - set(re.findall(r"`\[*(\w+)\]*`", page)) == set()
