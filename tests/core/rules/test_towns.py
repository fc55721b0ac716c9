"""Edits of towns, by exhaustive search. A town earns ten times its demand in 2030, nine in 2031."""

import json

import pytest
from instances import exhaustive_optimum
from layers import TRUNK, case_from, finding, line, town

from pipeplan.core.case import varied
from pipeplan.core.formats.instance_file import write_instance
from pipeplan.core.rules.schema import TownEdit

ROAD = [TRUNK, line("candidate", (0, 0), (20, 0))]


def best(case):
    return exhaustive_optimum(json.loads(write_instance(case.instance)))


def road(far=None, **tables):
    """Near earns 1,000 for 100 of pipe, and Far 50 for another 100."""
    return case_from([town("Near", 10, 0), town("Far", 20, 0, 5, **(far or {}))], ROAD, **tables)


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
