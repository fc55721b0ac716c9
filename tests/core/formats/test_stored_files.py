"""Files written by earlier releases still open, and mean the same."""

from pathlib import Path

import pytest
from small_cases import solved

from pipeplan.core.case.case import load_case
from pipeplan.core.formats.instance_file import read_instance
from pipeplan.core.formats.result_file import check_result

V1 = Path(__file__).parents[2] / "fixtures" / "v1"


def test_a_version_1_scenario_opens():
    instance = load_case(V1 / "scenario.toml").instance
    ash = instance.node_index["007"]
    # 100 x 0.5 x 3 a year, after a year of lag and a year at half: 8.5 years, or 6.5.
    assert instance.revenue[ash].tolist() == pytest.approx([1275, 975])
    assert instance.node_required_by[ash] == 1
    assert instance.existing[instance.node_index["008"]]
    # The tap, the connection (4 + 0.1 x 50), and a tenth of a degree at 20 a km.
    assert sorted(instance.spend[:, 0]) == pytest.approx([6, 9, 222.63898])
    # Ten years of upkeep add 0.1, and thirty years left of forty take off 0.75.
    assert sorted(instance.cost[:, 0]) == pytest.approx([2.1, 3.15, 77.92364])


def test_a_version_1_scenario_with_rules_opens():
    """2030 is locked. Cedar earns 2 x 40 a year from 2031, and Elm 2 x 10 from 2032."""
    case = load_case(V1 / "rules" / "scenario.toml")
    assert [budget.limit for budget in case.instance.budgets] == [500 - 120 - 7 - 3]
    assert [(quota.min, quota.max) for quota in case.instance.quotas] == [
        (None, 400 - 200),
        (1, None),
        (50, None),
        (None, 300),
    ]
    outcome = solved(case)
    assert outcome.towns["period"].to_dict() == {"01": 0, "02": 2, "03": 0, "04": 3}
    # The edited road less its grant; the new route and its tap; the two connections.
    assert outcome.result.profit == pytest.approx(720 + 15 + 160 - (90 - 20) - (60 + 7) - 2 * 3)
    assert not [each.text for each in case.findings if each.warning]


def test_a_version_1_instance_and_its_result_open():
    instance = read_instance("instance.json", (V1 / "instance.json").read_bytes())
    verdict = check_result(instance, "result.json", (V1 / "result.json").read_bytes())
    assert verdict.violations == ()
    assert verdict.profit == 70 + 32 - 20 - 9
