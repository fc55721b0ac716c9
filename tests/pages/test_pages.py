"""The pages without a browser, on the valley that is worked by hand in `browser.py`."""

import copy
from types import SimpleNamespace

import pytest
from browser import PATIENCE_S, STEP_COST, TOWNS, YEARLY, open_valley

from pages import enter, finished, labelled, opened, plain, press, run, said, solved
from pipeplan.core.scenario import presets
from pipeplan.core.studies.split import Split
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.solver.settings import Settings

PAGES = ["data", "assumptions", "plan", "compare", "report"]


def budgets_of(scenario):
    return [(budget["periods"], budget["limit"]) for budget in scenario.draft["budgets"]]


@pytest.mark.parametrize("page", PAGES)
def test_every_page_opens_on_every_sample_and_asks_for_layers_without_one(page):
    app = opened(page)
    assert len(app.sidebar.selectbox[0].options) == len(presets.SAMPLES)
    for sample in (2, 3, 1):
        assert not run(app.sidebar.selectbox[0].select(sample)).error
    app = opened(page, OpenScenario(presets.blank()))
    assert "towns layer" in said([*app.error, *app.info])


@pytest.mark.parametrize("page", PAGES)
def test_looking_at_a_page_changes_nothing_so_no_plan_goes_stale(page):
    scenario = open_valley(horizon={"km_per_period": [15, 20]})
    del scenario.draft["budgets"]
    before = copy.deepcopy(scenario.draft)
    opened(page, scenario)
    assert scenario.draft == before


def test_a_sample_cannot_lose_its_layers():
    assert "Remove" not in [button.label for button in opened("data").button]
    assert "Remove" in [button.label for button in opened("data", open_valley()).button]


def test_choosing_the_column_cures_a_missing_one():
    app = opened("data", open_valley(TOWNS.replace(b"demand", b"size")))
    assert "No column could be taken for the demand" in said(app.error)
    run(labelled(app.selectbox, "Demand").select("size"))
    assert not app.error
    assert "4 towns, 1 served already" in said(app.markdown)


def test_a_status_can_be_given_another_meaning():
    app = opened("data", scenario := open_valley())
    run(labelled(app.selectbox, '"candidate" (1 line)').select("existing"))
    assert scenario.draft["pipelines"]["statuses"] == {"candidate": "existing"}


@pytest.mark.parametrize(
    ("preset", "expected"),
    [
        ("One budget", [([1, 2, 3], 900)]),
        ("Yearly", [([1], 300), ([2], 300), ([3], 300)]),
        ("Yearly with carry-forward", [([1], 300), ([1, 2], 600), ([1, 2, 3], 900)]),
        ("Every 2 years", [([1, 2], 600), ([3], 300)]),
    ],
)
def test_presets_rearrange_the_same_total_even_after_carry_forward(preset, expected):
    nested = [{"periods": [1], "limit": 100}, {"periods": [1, 2, 3], "limit": 900}]
    scenario = open_valley(horizon={"periods": 3}, economics={"cost_per_km": 1}, budgets=nested)
    press(opened("assumptions", scenario), preset)
    assert budgets_of(scenario) == expected


def test_a_budget_can_be_added_on_any_years_and_another_removed():
    scenario = open_valley(horizon={"periods": 3})
    app = press(opened("assumptions", scenario), "Add a budget")
    run(labelled(app.multiselect, "Years of budget 2").select(1))
    run(app.button(key="remove:budgets:0").click())
    assert budgets_of(scenario) == [([1, 3], 2_400_000)]
    assert labelled(app.multiselect, "Years of budget 1").value == [1, 3]
    assert "No budget covers 2031" in said(app.warning)


def test_the_free_customers_warning_goes_once_they_cost_something():
    app = opened("assumptions", open_valley())
    assert "Customers connect for free" in said(app.warning)
    assert not enter(app, "Cost per town", 1000).warning


def test_percentages_are_stored_as_fractions():
    scenario = open_valley()
    enter(opened("assumptions", scenario), "Discount rate", 7.63)
    assert scenario.draft["economics"]["discount_rate"] == 0.0763


def test_wrong_entries_are_named_as_on_screen_and_stay():
    wrong = {"economics": {"margin_per_demand": -1}, "horizon": {"periods": 1}}
    app = opened("assumptions", open_valley(budgets=[{"periods": [1, 2], "limit": -5}], **wrong))
    listed = said(app.main.error)
    assert "3 things to put right" in listed
    for place in ("limit of budget 1", "yearly margin", "years of budget 1"):
        assert f"Assumptions page, {place}:" in listed
    assert "Some are outside the plan" in listed
    assert "3 things" in said(app.sidebar.caption)
    assert labelled(app.text_input, "Limit").value == "-5"
    assert "2031 (outside the plan)" in labelled(app.multiselect, "Years of budget 1").options


def test_a_negative_km_limit_survives_being_spread_over_the_years():
    app = opened("assumptions", open_valley(horizon={"km_per_period": -5}))
    press(app, "Set a km limit for each year")
    assert labelled(app.text_input, "Most pipe in 2031").value == "-5"
    assert "most pipe" in said(app.main.error)


def test_km_limits_follow_the_number_of_years():
    scenario = open_valley(horizon={"km_per_period": [15, 20]})
    assert not enter(opened("assumptions", scenario), "Length of the plan", 3).error
    assert scenario.draft["horizon"]["km_per_period"] == [15, 20, 20]


def test_a_bad_scenario_file_is_explained_and_replaces_nothing():
    scenario = open_valley()
    app = opened("assumptions", scenario)
    run(app.file_uploader[0].upload("mine.toml", b"name = "))
    assert "mine.toml, line 1: This is not valid TOML" in said(app.error)
    assert scenario.draft["name"] == "Valley"


def test_field_labels_hold_no_escapes_for_a_screen_reader_to_spell_out():
    app = opened("data", open_valley())
    assert "Longest tie-in (km)" in [field.label for field in app.text_input]


def test_the_plan_shows_its_figures_and_says_when_it_is_out_of_date():
    scenario = solved(open_valley(budgets=YEARLY))
    app = opened("plan", scenario)
    assert plain(labelled(app.metric, "NPV").value) == "R$ 5.27 M"
    assert "proven best" in said(app.success)
    assert "has changed" not in said(app.warning)
    scenario.set(("budgets", 0, "limit"), 1)
    assert "has changed" in said(run(app).warning)


def test_a_plan_that_builds_nothing_says_so():
    app = opened("plan", solved(open_valley(economics={"margin_per_demand": 1})))
    assert "builds nothing" in said(app.info)


def test_an_impossible_requirement_is_named_on_both_pages():
    towns = b"id,name,lon,lat,demand,required_by\n04,Dale,10.3,0,100,2031\n"
    scenario = solved(open_valley(towns))
    assert "connect Dale (id 04) by 2031" in said(opened("plan", scenario).error)
    scenario.ask(Split(), Settings(time_limit_s=PATIENCE_S))
    assert "connect Dale (id 04) by 2031" in said(opened("compare", finished(scenario)).error)


def test_compare_explains_when_there_is_nothing_to_split():
    app = press(opened("compare", open_valley(budgets=[])), "Compare")
    assert "no budget that could be split" in said(app.error)


def test_other_pages_say_why_solve_is_off():
    scenario = open_valley()
    scenario.runs["plan"] = SimpleNamespace(
        running=True, state="running", unsaved=None, kind="plan"
    )
    app = opened("assumptions", scenario)
    assert labelled(app.button, "Solve").disabled
    assert "Solving: plan" in said(app.sidebar.caption)


@pytest.mark.parametrize(
    ("path", "typed", "button", "expected"),
    [
        (("budgets", 0, "limit"), 600, "Yearly", [([1], 300), ([2], 300)]),
        (("horizon", "km_per_period"), 40, "Set a km limit", [40, 40]),
    ],
)
def test_a_button_uses_what_was_typed_just_before_the_page_could_redraw(
    path, typed, button, expected
):
    scenario = open_valley(economics={"cost_per_km": 1})
    app = opened("assumptions", scenario)
    scenario.set(path, typed)
    press(app, button)
    assert (budgets_of(scenario) if path[0] == "budgets" else scenario.get(path)) == expected


def test_naming_the_coordinate_system_cures_a_layer_that_has_none():
    # In Web Mercator, 10.1 degrees east is 6,378,137 m x pi x 10.1 / 180 = 1,124,326.86 m.
    app = opened("data", scenario := open_valley(b"name,x,y,demand\nBirch,1124326.86,0,3000\n"))
    assert "towns.csv" in said(app.main.error)
    assert not run(labelled(app.text_input, "Coordinate system").input("EPSG:3857")).error
    towns = scenario.case().network.towns
    assert towns["lon"].tolist() == pytest.approx([10.1])


def test_what_is_ambiguous_is_asked_and_the_answer_kept():
    scenario = open_valley(TOWNS.replace(b"000,", b".000,").replace(b",100,", b",1.000,"))
    app = opened("data", scenario)
    assert "decimal mark or a thousands mark" in said(app.error)
    assert not run(labelled(app.selectbox, "towns.csv:").select(".")).error
    assert scenario.case().network.towns["demand"].tolist() == [9, 3, 5, 1]


def test_a_question_about_the_demand_table_is_answered_there():
    scenario = open_valley()
    scenario.upload("demand", "sales.csv", b"id,demand\n01,1\n02,2\n02,3\n03,4\n04,5\n")
    run(labelled(opened("data", scenario).selectbox, "sales.csv:").select("sum"))
    assert scenario.case().network.towns["demand"].tolist() == [1, 5, 4, 5]


def test_a_column_of_lists_is_filtered_by_one_entry():
    scenario = open_valley(TOWNS.replace(b"Ash", b'"Ash, Elm"').replace(b"Birch", b"Elm"))
    app = run(labelled(opened("data", scenario).multiselect, "Use only some rows").select("name"))
    run(labelled(app.multiselect, "Keep where name includes").select("Elm"))
    assert list(scenario.case().network.towns.index) == ["01", "02"]


def test_buildings_are_offered_the_street_settings():
    houses = "id,lon,lat,demand\n" + "".join(f"{k},10.0{k:03},0.0002,9\n" for k in range(5, 40, 5))
    scenario = open_valley(houses.encode(), network={"tie_in_km": 50, "generate_candidates": True})
    app = press(opened("data", scenario), "Use street settings")
    assert scenario.draft["network"] == {
        "snap_m": 1,
        "tie_in_km": 0.1,
        "generate_candidates": False,
    }
    assert "Use street settings" not in [button.label for button in app.button]


def test_the_planner_says_which_pieces_have_a_supply():
    scenario = open_valley()
    lines = 'name,status,wkt\nA,existing,"LINESTRING (9 0, 10 0)"\n'
    lines += 'B,existing,"LINESTRING (10.2 0, 10.3 0)"\n'
    scenario.upload("pipelines", "lines.csv", lines.encode())
    app = run(labelled(opened("data", scenario).checkbox, "Every piece").uncheck())
    assert scenario.case().network.pieces["supplied"].tolist() == [True, False]
    run(labelled(app.multiselect, "Pieces with a supply").select("B"))
    assert scenario.case().network.pieces["supplied"].all()


def test_a_terrain_cost_can_be_changed():
    scenario = open_valley()
    lake = b'wkt\n"POLYGON ((10.1 -1, 10.2 -1, 10.2 1, 10.1 1, 10.1 -1))"'
    scenario.upload_terrain({"lake.csv": lake}, {"cost_factor": 2})
    enter(opened("data", scenario), "Pipe costs", 4)
    assert sorted(scenario.case().instance.spend[:, 0] / STEP_COST) == pytest.approx(
        [1, 1, 4], abs=1e-3
    )


def test_existing_lines_with_no_town_served_are_questioned():
    scenario = open_valley(b"id,lon,lat,demand\n02,10.1,0,3000\n")
    app = opened("data", scenario)
    assert "no town is marked as served" in said(app.warning)
    assert "marked as served" not in said(enter(app, "Served already within", 0).warning)
