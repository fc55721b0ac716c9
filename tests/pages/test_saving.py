"""Saving, the Projects menu and the login, without a browser."""

import pytest
from browser import TOWNS, open_valley
from saved import again
from streamlit.testing.v1 import AppTest

from pages import enter, labelled, opened, press, run, said, solved
from pipeplan.cli.serving import serve
from pipeplan.core.base.errors import InputError
from pipeplan.core.scenario.presets import SAMPLES
from pipeplan.core.workspace.storage.database import StorageError
from pipeplan.core.workspace.workspace import FILE, Workspace
from pipeplan.pages.widgets.shell.login import is_admitted

RATE = "economics", "discount_rate"


def with_menu(app):
    app.session_state.projects_menu = True
    return run(app)


def in_menu(app, label):
    button = labelled(with_menu(app).button, label)
    app.session_state.projects_menu = True
    return run(button.click())


def listed(app):
    return app.sidebar.selectbox[0].options


def test_an_edit_is_on_the_disk_when_the_page_says_so(home):
    app = enter(opened("assumptions", scenario := open_valley()), "Discount rate", 5)
    assert "All changes saved" in said(app.sidebar.caption)
    assert again(Workspace(home), scenario).get(RATE) == 0.05


def test_a_failed_save_is_said_and_can_be_tried_again(home, monkeypatch):
    def fail(*_):
        raise StorageError("The disk is full.")

    app = opened("assumptions", scenario := open_valley())
    with monkeypatch.context() as full:
        full.setattr(Workspace, "write", fail)
        enter(app, "Discount rate", 5)
        assert "not saved" in said(app.error)
        assert "All changes saved" not in said(app.sidebar.caption)
    assert not press(app, "Try to save again").error
    assert again(Workspace(home), scenario).get(RATE) == 0.05


def test_a_damaged_workspace_is_left_alone_and_the_page_says_that_nothing_is_kept(home):
    (home / FILE).write_bytes(damaged := b"Not a database" * 100)
    app = opened("data")
    assert "will not be kept" in said(app.error)
    assert len(listed(app)) == len(SAMPLES)
    assert (home / FILE).read_bytes() == damaged


def test_a_tab_is_told_when_another_changed_the_same_field(home):
    app = opened("assumptions", scenario := open_valley())
    other = again(Workspace(home), scenario)
    other.set(RATE, 0.03)
    other.sync()
    enter(app, "Discount rate", 5)
    assert "economics, discount rate" in said(app.warning)
    assert labelled(app.text_input, "Discount rate").value == "3"
    press(app, "Use mine instead")
    assert again(Workspace(home), scenario).get(RATE) == 0.05


def test_an_upload_starts_a_project_and_leaves_the_sample_as_it_was():
    app = opened("data")
    run(app.file_uploader[0].upload("mine.csv", TOWNS))
    assert listed(app)[len(SAMPLES) :] == ["My scenario \N{MIDDLE DOT} My project"]
    assert "4 towns" in said(app.markdown)
    assert "123 towns" in said(run(app.sidebar.selectbox[0].select(1)).markdown)


def test_a_scenario_is_duplicated_deleted_and_brought_back():
    app = in_menu(opened("assumptions", open_valley()), "Duplicate")
    both = [f"{name} \N{MIDDLE DOT} Tests" for name in ("Valley", "Valley (2)")]
    assert listed(app) == both
    assert listed(in_menu(app, "Delete the scenario")) == both[:1]
    assert listed(press(app, "Undo")) == both


def test_an_earlier_run_opens_with_the_figures_that_it_had():
    app = opened("assumptions", scenario := open_valley())
    solved(scenario)
    in_menu(enter(app, "Discount rate", 5), "Open it as a scenario")
    assert labelled(app.text_input, "Discount rate").value == "0"
    assert scenario.get(RATE) == 0.05


@pytest.mark.parametrize(
    ("user", "admitted"),
    [
        ({"email": "Ann@Gas.example"}, True),
        ({"email": "bob@heat.example", "email_verified": True}, True),
        ({"email": "bob@heat.example", "email_verified": False}, False),
        ({"email": "eve@gas.example"}, False),
        ({"email": "eve@notheat.example"}, False),
        ({"email": "@heat.example"}, False),
        ({}, False),
    ],
)
def test_only_listed_people_are_admitted(user, admitted):
    assert is_admitted(user, ["ann@gas.example", "@heat.example"]) is admitted


def test_a_visitor_who_has_not_logged_in_sees_nothing_else():
    def page():
        import streamlit as st  # noqa: PLC0415

        from pipeplan.pages.widgets.shell.login import require_login  # noqa: PLC0415

        require_login(["@gas.example"])
        st.text("The projects")

    app = run(AppTest.from_function(page))
    assert ([button.label for button in app.button], len(app.text)) == (["Log in"], 0)


def test_a_login_that_is_not_set_up_serves_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="--allow"):
        serve(allowed=["nobody"])
