"""Whatever instance a scenario may make can be read back from its file."""

import pytest
from layers import TRUNK, case_from, draft_of, line, problems_of, town
from small_cases import edit, road

from pipeplan.core.base import limits
from pipeplan.core.case import case as building
from pipeplan.core.formats.instance_file import read_instance, write_instance
from pipeplan.core.scenario.scenario_file import scenario_of

BUDGET = {"periods": [1], "limit": 500}
SUPPLY = {"year": 2030, "demand": 500}
TARGET = {"year": 2030, "towns": 1, "demand": 1}
SIZED = {
    "sizing": {"by": "capacity"},
    "pipe_sizes": [{"name": str(k), "capacity": 100 * k, "cost_per_km": k / 3} for k in (1, 2, 3)],
}


def test_a_scenario_may_have_as_many_budgets_as_an_instance_and_no_more():
    assert len(scenario_of(draft_of(budgets=[BUDGET] * 10_000), "s.toml").budgets) == 10_000
    assert problems_of(scenario_of, draft_of(budgets=[BUDGET] * 10_001), "s.toml") == [
        "s.toml, budgets: There are 10,001 budgets, over the limit of 10,000. Remove or merge some."
    ]


def test_rules_of_all_kinds_count_together_as_quotas(monkeypatch):
    regional = [BUDGET | {"regions": ["North"]}]
    draft = draft_of(supply_limits=[SUPPLY], targets=[TARGET] * 2, regional_budgets=regional)
    monkeypatch.setattr(limits, "MOST_RULES", 6)
    scenario_of(draft, "s.toml")
    monkeypatch.setattr(limits, "MOST_RULES", 5)
    assert "targets: There are 6 supply limits" in problems_of(scenario_of, draft, "s.toml")[0]


def test_a_route_that_is_too_long_for_its_year_is_a_quota_too(monkeypatch):
    monkeypatch.setattr(limits, "MOST_RULES", 1)
    tables = {"horizon": {"km_per_period": 6}, "route_edits": [edit(5, 0, year=2031)]}
    assert len(road(**tables).instance.quotas) == 1
    assert "2 quotas" in problems_of(road, supply_limits=[SUPPLY], **tables)[0]


@pytest.mark.parametrize(
    ("limit", "count"),
    [("NODES", 3), ("LINKS", 2), ("PERIOD_VALUES", 5 * 2), ("RULE_VALUES", 5 * 2 * 2)],
)
def test_a_scenario_and_its_instance_meet_a_limit_at_the_same_size(monkeypatch, limit, count):
    """The road joins the trunk and two towns, over two periods."""
    monkeypatch.setattr(limits, "MOST_UNCOUNTED_RULES", 1)
    monkeypatch.setattr(limits, f"MOST_{limit}", count)
    written = write_instance(road(budgets=[BUDGET] * 3).instance).encode()
    read_instance("instance.json", written)

    monkeypatch.setattr(limits, f"MOST_{limit}", count - 1)
    assert f"limit of {count - 1} " in problems_of(read_instance, "instance.json", written)[0]
    assert f"scenario is too large. It makes at least {count} " in "".join(
        problems_of(road, budgets=[BUDGET] * 3)
    )


def test_too_many_stages_are_refused_before_they_are_laid_out(monkeypatch):
    monkeypatch.setattr(limits, "MOST_LINKS", 10)
    monkeypatch.setattr(building, "lay_out", lambda *_: pytest.fail("It was laid out."))
    assert "links, over the limit of 10" in problems_of(road, horizon={"km_per_period": 1})[0]


@pytest.mark.parametrize("limit", ["JSON_VALUES", "FILE_BYTES"])
@pytest.mark.parametrize(
    ("name", "tables"),
    [
        ("T", {"horizon": {"periods": 100, "evaluation_years": 100}}),
        ("T", {"supply_limits": [SUPPLY] * 100}),
        ("T", SIZED),
        ("T" + ",[é" * 500, {"targets": [TARGET]}),
    ],
    ids=["periods", "quotas", "sizes", "long ids"],
)
def test_a_scenario_is_refused_if_its_instance_file_would_be(monkeypatch, limit, name, tables):
    towns = [town(f"{name}{k}", k, 0, 1 / 3) for k in range(1, 41)]
    lines = [TRUNK, line("candidate", (0, 0), (40, 0))]
    tables = tables | {"economics": {"discount_rate": 0.07, "cost_inflation": 0.03}}
    text = write_instance(case_from(towns, lines, **tables).instance)
    size = len(text) if limit == "FILE_BYTES" else sum(map(text.count, ",[{"))

    monkeypatch.setattr(limits, f"MOST_{limit}", size - 1)

    assert "Its instance.json could" in problems_of(case_from, towns, lines, **tables)[0]
