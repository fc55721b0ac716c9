"""What is typed is read right, stays within reach, and can be taken back."""

import ast
import re
from importlib.resources import files
from pathlib import Path

import pytest
from browser import TOWNS, YEARLY, open_valley, planned
from saved import saved

from pages import enter, labelled, opened, plain, press, run, said, solved
from pipeplan.core.scenario.labels import _labels, on_screen
from pipeplan.core.workspace.workspace import FILE, Workspace


@pytest.mark.parametrize(
    ("label", "typed", "key", "stored"),
    [
        ("Yearly margin", "67,5", "margin_per_demand", 67.5),
        ("Pipe cost", "2.000.000", "cost_per_km", 2_000_000),
        ("Discount rate", "7,125", "discount_rate", 0.07125),
    ],
)
def test_numbers_are_read_as_people_type_them(label, typed, key, stored):
    enter(opened("assumptions", scenario := open_valley()), label, typed)
    assert scenario.draft["economics"][key] == stored


def test_an_unclear_number_is_asked_about_and_nothing_is_solved_meanwhile():
    app = enter(opened("assumptions", scenario := open_valley()), "Pipe cost", "1.500")
    assert "Type 1500 or 1.5" in said(app.error)
    assert labelled(app.text_input, "Pipe cost").value == "1.500"
    assert "still shows" in said(press(app, "Solve").error)
    assert (scenario.draft, scenario.runs) == (open_valley().draft, {})


def test_a_wrong_value_hides_no_field_and_is_named_in_the_screens_words():
    scenario = open_valley()
    scenario.set(("towns", "min_demand"), -1)
    app = enter(opened("data", scenario), "Least demand", "1e6")
    assert 'Lower "Least demand".' in said(app.error)
    assert not enter(app, "Least demand", 0).error


def test_no_message_of_the_core_shows_a_key_on_the_screen():
    keys = re.compile(
        r"`\w+`|\b\w+ = (true|\")|" + "|".join(rf"\b{k}\b" for k in _labels() if "_" in k)
    )
    shown = []
    for folder in ("readers", "layers", "network"):
        for path in Path(str(files("pipeplan.core") / folder)).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            docs = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
            texts = [n.value for n in nodes if isinstance(n, ast.Constant) and id(n) not in docs]
            shown += [on_screen(t) for t in texts if isinstance(t, str) and t.endswith(".")]
    shown = [re.sub(r"\{\w+[^{}]*\}", "{}", text) for text in shown]  # values are filled in
    assert len(shown) > 200
    assert [text for text in shown if " " in text and keys.search(text)] == []


@pytest.mark.parametrize(
    ("page", "button"),
    [
        ("assumptions", "District heat"),
        ("assumptions", "One budget"),
        ("assumptions", "Remove budget"),
        ("data", "Remove"),
    ],
)
def test_one_undo_takes_back_whatever_a_button_did(page, button):
    scenario = open_valley(budgets=YEARLY)
    app = press(opened(page, scenario), button)
    assert not scenario.equals(open_valley(budgets=YEARLY))
    press(app, "Undo")
    assert scenario.equals(open_valley(budgets=YEARLY))


def test_the_budget_buttons_share_out_the_most_that_can_be_spent():
    scenario = open_valley(budgets=[*YEARLY, {"periods": [1, 2], "limit": 2_000_000}])
    press(opened("assumptions", scenario), "One budget")
    assert scenario.draft["budgets"] == [{"periods": [1, 2], "limit": 2_000_000}]


def test_figures_typed_on_a_sample_go_along_with_the_first_upload():
    enter(opened("assumptions"), "Yearly margin", "1,4")
    app = opened("data")
    run(app.file_uploader[0].upload("mine.csv", TOWNS))
    own = app.session_state.open_scenarios[app.session_state.scenario_id]
    assert own.file_of("towns") == "mine.csv"
    assert own.get(("economics", "margin_per_demand")) == 1.4
    assert own.get(("economics", "demand_unit")) == "m³/year"
    assert "Its economics are as you had set them" in said(app.info)


def test_a_solve_with_no_plan_leaves_the_last_one_on_show_and_in_the_report():
    scenario = open_valley()
    opened("plan", scenario)
    solved(scenario)
    scenario.set(("town_edits",), {"04": {"required_by": 2030}})
    app = opened("plan", solved(scenario))
    assert "No plan can meet all the requirements" in said(app.error)
    assert plain(labelled(app.metric, "NPV").value) == "R$ 5.77 M"
    assert "Out of date" in said(app.warning)
    assert labelled(opened("report", scenario).metric, "NPV")
    scenario.set(("town_edits",), None)
    assert not run(app).error


def test_after_an_early_stop_it_is_not_said_that_no_town_pays():
    scenario = open_valley()
    opened("plan", scenario)
    solved(scenario).runs["plan"].results = (planned(scenario.case(), {}, room=6e6).result,)
    app = opened("plan", scenario)
    assert "pays" not in said([*app.info, *app.warning])
    assert "before it had found anything to build" in said(app.warning)


def test_a_damaged_workspace_is_restored_by_one_button(home):
    saved(workspace := Workspace(home))
    workspace.backup.refresh()
    (home / FILE).write_bytes(b"Not a database" * 100)
    app = press(opened("data"), "Restore the backup")
    assert not app.error
    assert "4 towns" in said(app.markdown)
