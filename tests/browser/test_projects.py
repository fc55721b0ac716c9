"""Saved work in Chromium: a reload, a second tab, and a project that travels."""

import contextlib
import re
from http.client import HTTPConnection

from browser import User, open_valley
from playwright.sync_api import expect
from saved import hard_scenario, saved

from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.core.workspace.workspace import Workspace

KEY = "A" * 22 + "=="  # any 16 bytes, in base 64


def open_menu(user, tab):
    user.press("Projects")
    user.page.get_by_role("tab", name=tab).click()


def test_a_run_and_an_edit_outlast_a_reload_and_a_closed_tab(user, home):
    saved(workspace := Workspace(home), hard_scenario())
    user.open("assumptions")
    user.enter("Discount rate", 6)
    user.enter("Time limit", 3600)
    user.enter("Good enough within", 0)
    user.press("Solve")
    progress = re.compile(r"Best NPV so far: R\$\s[1-9]")
    expect(user.main.get_by_text(progress)).to_be_visible()
    user.page.reload()
    expect(user.main.get_by_text(progress)).to_be_visible()
    expect(user.field("Time limit")).to_have_value("3600")

    later = User(user.page.context.new_page(), user.url)
    user.page.close()
    later.page.goto(f"{later.url}/plan")
    later.press("Stop and keep the best plan")
    expect(later.figure("NPV")).to_have_text(re.compile(r"R\$\s[1-9]"))
    later.enter("Time limit", 1)
    later.press("Search up to 1 second more")
    expect(later.main.get_by_role("progressbar")).to_be_visible()
    expect(later.figure("NPV")).to_be_visible()
    second, first = workspace.runs.history(1, 9)
    assert second.results[0].profit >= first.results[0].profit > 0
    assert first.inputs.get(("economics", "discount_rate")) == 0.06


def test_a_project_exported_and_imported_into_an_empty_workspace_has_the_same_result(
    user, home, another_dashboard
):
    saved(workspace := Workspace(home), open_valley())
    user.open("plan")
    user.press("Solve")
    expect(user.figure("NPV")).to_have_text("R$ 5.77 M")
    open_menu(user, "This project")
    content = user.download("Export the project")

    url, other_home = another_dashboard
    colleague = User(user.page, url)
    colleague.open("plan")
    open_menu(colleague, "New or import")
    file = {"name": "p.pipeplan", "mimeType": "application/zip", "buffer": content}
    colleague.page.locator("input[accept*=pipeplan]").set_input_files(file)
    expect(colleague.figure("NPV")).to_have_text("R$ 5.77 M")
    expect(colleague.main.get_by_text("has changed since")).to_have_count(0)
    theirs = Workspace(other_home)
    imported = OpenScenario.opened(theirs, max(theirs.entries()))  # after the samples
    assert imported.runs["plan"].results == OpenScenario.opened(workspace, 1).runs["plan"].results


def test_the_dashboard_answers_only_to_this_computers_own_names(dashboard):
    def status(name):
        with contextlib.closing(HTTPConnection(dashboard.removeprefix("http://"))) as server:
            headers = {"Host": name, "Origin": f"http://{name}", "Connection": "Upgrade"}
            headers |= {"Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
            server.request("GET", "/_stcore/stream", headers=headers | {"Sec-WebSocket-Key": KEY})
            return server.getresponse().status

    assert (status("localhost"), status("elsewhere.example")) == (101, 403)
