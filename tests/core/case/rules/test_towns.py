"""Edits of towns, by exhaustive search. A town earns ten times its demand in 2030, nine in 2031."""

import pytest
from layers import finding
from small_cases import best, road

from pipeplan.core.case.case import varied
from pipeplan.core.scenario.rules import TownEdit


@pytest.mark.parametrize(
    ("columns", "edits", "profit"),
    [
        ({}, {"Far": {"required_by": 2031}}, 850),
        ({}, {"Far": {"year": 2031}}, 845),
        ({}, {"Near": {"year": 2031}, "Far": {"year": 2030}}, 750),
        ({}, {"Near": {"excluded": True}, "Far": {"demand": 30}}, 100),
        ({}, {"Far": {"grant": 70}}, 920),
        ({}, {"Near": {"year": 2040}}, 0),
        ({"excluded": "yes"}, {"Far": {"required_by": 2030}}, 850),
        ({"excluded": "yes"}, {"Far": {"excluded": False, "demand": 30}}, 1100),
        ({"required_by": 2030}, {"Far": {"excluded": True}}, 900),
        ({"required_by": 2030}, {"Far": {"grant": 10}}, 860),
    ],
)
def test_an_edit_overrules_the_layer(columns, edits, profit):
    assert best(road(columns, town_edits=edits)) == pytest.approx(profit)


def test_the_factor_scales_edited_demand_too_and_leaves_the_cached_network_alone():
    case = road(economics={"demand_factor": 2}, town_edits={"Far": {"demand": 30}})
    assert case.network.towns["demand"].tolist() == [200, 60]
    assert road().network.towns["demand"].tolist() == [100, 5]


def test_a_required_town_keeps_the_graph():
    base = road()
    edits = {"town_edits": {"Far": TownEdit(required_by=2031)}}
    (forced,) = varied(base, [base.scenario.model_copy(update=edits)])
    assert forced.instance.node_ids == base.instance.node_ids
    assert forced.instance.link_ids == base.instance.link_ids


def test_edits_without_effect_are_reported():
    case = road({"served": "yes"}, town_edits={"Far": {"grant": 1}, "Gone": {"excluded": True}})
    assert "id Gone" in finding(case, "Edits that find no town").text
    assert "Far" in finding(case, "Edited, but served").text
