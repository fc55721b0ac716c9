"""Typing into tables, on the valley that is worked by hand in `browser.py`."""

import json

import pytest
from browser import POOLED_NPV, STEP_COST, TOWNS, open_valley

from pages import opened, press, run, said, solved

BIRCH, CEDAR, DALE = range(3)


def in_the_table(scenario, kind="towns"):
    app = opened("data", scenario)
    app.session_state.data_view, app.session_state.table_of = "Edit in a table", kind
    return run(app)


def table_with(app, column):
    return next(each for each in app.dataframe if each.proto.id and column in each.value)


def typed(app, rows, column="grant"):
    """Send all that has been typed into a table, as the browser does. `AppTest` has no way to."""
    states = app._tree.get_widget_states()  # noqa: SLF001
    edits = {"edited_rows": rows, "added_rows": [], "deleted_rows": []}
    states.widgets.add(id=table_with(app, column).proto.id, string_value=json.dumps(edits))
    app._run(states)  # noqa: SLF001
    assert not app.exception
    return app


def test_a_typed_demand_is_planned_with_and_the_file_stays():
    """Cedar's 5,000 people become 4,000.5, who earn 999,500 less over ten years."""
    scenario = open_valley()
    app = typed(in_the_table(scenario), {CEDAR: {"demand": "4000,5"}})
    assert scenario.draft["town_edits"] == {"03": {"demand": 4000.5}}
    assert scenario.files["towns.csv"] == TOWNS
    assert table_with(app, "grant").value["figure"].tolist() == [3000, 4000.5, 100]
    profit = solved(scenario).runs["plan"].results[0].profit
    assert profit == pytest.approx(POOLED_NPV - 999_500)


def test_a_paste_is_one_step_and_undoing_it_gives_a_new_table():
    scenario = open_valley()
    app = in_the_table(scenario)
    first = table_with(app, "grant").proto.id
    typed(app, {BIRCH: {"grant": "2.000.000", "required_by": "2031"}, DALE: {"excluded": True}})
    edits = {"02": {"grant": 2_000_000, "required_by": 2031}, "04": {"excluded": True}}
    assert scenario.draft["town_edits"] == edits
    assert table_with(app, "grant").proto.id == first  # so the cursor stays where it is
    press(app, "Undo")
    assert "town_edits" not in scenario.draft
    assert table_with(app, "grant").proto.id != first


def test_an_emptied_cell_goes_back_to_the_layer_and_a_zero_is_an_entry():
    scenario = open_valley(town_edits={"02": {"demand": 1}, "04": {"excluded": True}})
    rows = {BIRCH: {"demand": None}, CEDAR: {"demand": "0"}, DALE: {"excluded": False}}
    typed(in_the_table(scenario), rows)
    assert scenario.draft["town_edits"] == {"03": {"demand": 0}}


@pytest.mark.parametrize(("text", "why"), [("1.500", "two ways"), ("-1", "not allowed")])
def test_a_wrong_cell_is_named_and_nothing_of_its_paste_is_taken(text, why):
    scenario = open_valley()
    app = typed(in_the_table(scenario), {BIRCH: {"demand": "7"}, CEDAR: {"demand": text}})
    assert said(app.error).startswith("Cedar")
    assert why in said(app.error)
    assert "town_edits" not in scenario.draft


def test_a_routes_cost_is_typed_likewise():
    scenario = open_valley()
    app = typed(in_the_table(scenario, "routes"), {1: {"cost": "5"}})
    costs = table_with(app, "cost").value["figure"].tolist()
    assert costs == pytest.approx([STEP_COST, 5, STEP_COST])
    assert table_with(app, "cost").value["name"][1] == "Valley (Birch \N{EN DASH} Cedar)"


def test_a_tick_marks_a_town_as_served():
    scenario = open_valley()
    typed(opened("data", scenario), {1: {"Served": True}}, "Served")
    assert scenario.draft["towns"]["served_ids"] == ["02"]
