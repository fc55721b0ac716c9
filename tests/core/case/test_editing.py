"""From a change to the draft's tables, on the valley."""

import copy

import pytest
from browser import STEP_COST, STEP_KM, open_valley
from layers import findings_of

from pipeplan.core.base.errors import InputError
from pipeplan.core.case import editing


def edited(scenario, tables):
    scenario.draft |= tables
    return scenario.case()


def test_a_decision_replaces_the_last_one_but_keeps_the_figures():
    draft = {"town_edits": {"02": {"required_by": 2030, "grant": 5}, "03": {"year": 2031}}}
    before = copy.deepcopy(draft)
    tables = editing.towns_changed(draft, {"02": {"excluded": True}, "03": editing.CLEAR})
    assert tables == {"town_edits": {"02": {"excluded": True, "grant": 5}}}
    assert draft == before


def test_a_route_keeps_one_entry_however_often_it_is_edited():
    scenario = open_valley()
    for change in ({"excluded": True}, {"cost": 0}, {"year": 2031}):
        case = edited(
            scenario, editing.routes_changed(scenario.draft, scenario.case().network, {1: change})
        )
    assert len(scenario.draft["route_edits"]) == 1
    routes = editing.editable_routes(case)
    assert routes["edits"].tolist() == ["", "Fixed to 2031; Cost of R$ 0", ""]
    assert routes["figure"].tolist() == pytest.approx([STEP_COST, 0, STEP_COST])
    assert editing.routes_changed(scenario.draft, case.network, {1: editing.CLEAR}) == {
        "route_edits": []
    }


def test_demand_is_edited_before_the_factor_so_that_it_is_not_scaled_twice():
    scenario = open_valley(economics={"demand_factor": 2}, town_edits={"03": {"demand": 7}})
    assert editing.editable_towns(scenario.case())["figure"].to_dict() == {
        "02": 3000,
        "03": 7,
        "04": 100,
    }


def test_an_added_route_takes_its_own_edits_along_and_no_others():
    scenario = open_valley()
    for km in (None, 40):
        case = edited(
            scenario, editing.route_added(scenario.draft, (10, 0, "A"), (10.2, 0.1, ""), "By", km)
        )
    changes = {number: {"cost": number} for number in (0, 3, 4)}
    case = edited(scenario, editing.routes_changed(scenario.draft, case.network, changes))
    first = [
        edit for edit in editing.edits_in(scenario.draft, case) if edit.path == ("new_routes", 0)
    ]
    case = edited(scenario, editing.without(scenario.draft, first))
    assert [route.name for route in case.scenario.new_routes] == ["By 2"]
    assert [edit.cost for edit in case.scenario.route_edits] == [0, 4]


def test_locked_work_is_added_up_by_year():
    built = {
        "until": 2031,
        "routes": [{"year": 2030, "path": [[10, 0], [10.1, 0]], "spend": 100}],
        "towns": {"02": {"year": 2030, "spend": 20}, "03": {"year": 2031}},
        "taps": [{"year": 2030, "at": [10, 0], "spend": 3}],
    }
    rows = editing.built_by_year(built, "R$").to_numpy().tolist()
    assert rows == [["2030", pytest.approx(STEP_KM), 123, 1], ["2031", 0, 0, 1]]


def test_the_same_route_is_added_once_and_an_impossible_length_is_refused():
    scenario, ends = open_valley(), ((10.0, 0.0, "Ash"), (10.2, 0.0, "Cedar"))
    for _ in range(2):
        edited(scenario, editing.route_added(scenario.draft, *ends, "", None))
    assert len(scenario.draft["new_routes"]) == 1
    for km in (0, 20):
        with pytest.raises(InputError, match=r"its ends are 22\.3 km apart"):
            editing.route_added(scenario.draft, *ends, "", km)
    scenario.set(("new_routes", 0, "length_km"), 0)
    assert "Shorter than the straight line" in findings_of(scenario.case())
