"""Routes too long for one period are cut into stages."""

import numpy as np
import pytest
from layers import TRUNK, at, case_from, findings_of, line, town

from pipeplan.core.case.staging import stages


def budget(limit, *periods):
    return {"periods": list(periods), "limit": limit}


def staged(**tables):
    """Return a case with one route: 30 km, at 10 a km."""
    return case_from([town("A", 30, 0)], [TRUNK, line("candidate", (0, 0), (30, 0))], **tables)


@pytest.mark.parametrize(
    ("tables", "count"),
    [
        ({}, 1),
        ({"horizon": {"km_per_period": 30}}, 1),
        ({"horizon": {"km_per_period": 29}}, 2),
        ({"horizon": {"km_per_period": [100, 12]}}, 3),
        ({"horizon": {"km_per_period": [0, 20]}}, 2),  # a pause is no limit to fit
        ({"budgets": [budget(1000, 1), budget(80, 2)]}, 4),
        ({"budgets": [budget(80, 1, 2)]}, 1),
        ({"budgets": [budget(310, 2)], "economics": {"cost_inflation": 0.1}}, 2),  # 330 by then
    ],
)
def test_stages_fit_the_tightest_period_and_add_up_to_the_route(tables, count):
    instance = staged(**tables).instance
    assert instance.length.tolist() == pytest.approx([30 / count] * count)
    assert instance.spend[:, 0].sum() == pytest.approx(300)


def test_stages_form_a_chain_from_the_trunk_to_the_town():
    case = staged(horizon={"km_per_period": 12})
    starts, ends = (case.layout.links[key].tolist() for key in ("start", "end"))
    assert case.layout.nodes["existing"][starts].tolist() == [True, False, False]
    assert ends == [*starts[1:], "A"]
    assert "cut into stages: 1 route" in findings_of(case)


def test_a_token_limit_gives_a_hundred_stages_and_a_warning():
    case = staged(budgets=[budget(0.01, 1)])
    assert len(case.instance.link_ids) == 100
    assert "at most 100 stages" in findings_of(case)


def test_a_stage_keeps_the_bends_of_its_part():
    first, second = stages(np.array([at(0, 0), at(2, 0), at(2, 6)]), 2)
    assert first == pytest.approx(np.array([at(0, 0), at(2, 0), at(2, 2)]))
    assert second == pytest.approx(np.array([at(2, 2), at(2, 6)]))


def test_a_stage_across_the_date_line_ends_on_it():
    first, _ = stages(np.array([[179.0, 0], [-179.0, 0]]), 2)
    assert first[-1].tolist() == pytest.approx([180, 0])
