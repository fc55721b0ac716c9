"""What every page has: tabs that outlast a reload, a sample's banner, and a quiet log."""

import inspect
import logging

import pytest
from browser import open_valley, planned
from streamlit.runtime import app_session

from pages import enter, finished, labelled, opened, press, run, said, unopened, working_on
from pipeplan.core.plan.wording import details
from pipeplan.core.scenario import presets
from pipeplan.core.workspace.editing.from_sample import has_real_towns
from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.pages.widgets.common.state import workspace
from pipeplan.pages.widgets.shell.welcome import is_news


@pytest.mark.parametrize(
    ("page", "key", "tab"),
    [("compare", "compare_tab", "Low or high demand?"), ("data", "layer_tab", "Routes")],
)
def test_a_reload_opens_the_tab_in_the_address(page, key, tab):
    app = unopened(page, open_valley())
    app.query_params[key] = tab
    assert run(app).session_state[key] == tab


def test_only_the_samples_with_real_towns_credit_them():
    real = [name for name in presets.SAMPLES if has_real_towns(Inputs(*presets.sample(name)))]
    assert real == ["parana", "ten_towns", "review"]


def test_a_sample_does_not_ask_who_is_served():
    app = opened("data", open_valley(b"name,lon,lat,demand\nAsh,10.1,0,5\n"))
    assert "marked as served" in said(app.warning)
    with workspace().database.writing() as db:
        db.execute("UPDATE projects SET sample = 1")
    assert "invented places" in said(run(app).info)
    assert "marked as served" not in said(app.warning)


def test_only_a_sample_starts_with_a_short_time_limit():
    """The short limit must not follow the planner into a project of their own."""
    app = opened("plan")
    assert labelled(app.text_input, "Time limit").value == "3"
    run(working_on(app, open_valley()))
    assert labelled(app.text_input, "Time limit").value == "60"
    assert "time_limit_s" not in app.query_params


def test_only_a_sample_starts_with_short_futures():
    for scenario, seconds in (None, "0.5"), (open_valley(), "5"):
        app = unopened("compare", scenario)
        app.query_params["compare_tab"] = "How bad can it get?"
        assert labelled(run(app).text_input, "Seconds for each").value == seconds


def test_a_sample_searches_on_for_a_minute_unless_a_limit_is_typed(monkeypatch):
    monkeypatch.setattr("streamlit.switch_page", lambda _: None)  # only a browser can follow it
    app = press(opened("plan"), "Solve")
    (sample,) = app.session_state.open_scenarios.values()
    assert finished(sample).runs["plan"].settings.time_limit_s == 3
    assert labelled(run(app).button, "Search up to 60 seconds more")
    assert labelled(enter(app, "Time limit", 7).button, "Search up to 7 seconds more")


def test_the_log_leaves_out_late_requests_for_progress_and_nothing_else():
    late = "The fragment with id %s does not exist anymore - "
    assert late in inspect.getsource(app_session)
    assert not is_news(logging.makeLogRecord({"msg": late}))
    assert is_news(logging.makeLogRecord({"msg": "Discarding rerun request after shutdown"}))


def test_the_details_of_a_plan_are_in_words():
    outcome = planned(open_valley().case(), {"02": 1}, room=5)
    said_first = details(outcome.case, outcome.result).splitlines()[0]
    assert said_first == "Status: valid, not proven best; stopped by: the time limit; engine: cbc"
