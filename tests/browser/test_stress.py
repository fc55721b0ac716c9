"""A stress study in Chromium, on the three towns that are worked by hand in `futures.py`."""

import io
import zipfile

from futures import fork
from playwright.sync_api import expect

from pipeplan.core.workspace.workspace import Workspace


def test_from_a_scenario_with_no_plan_to_the_safe_projects_and_their_files(user, home):
    store = Workspace(home)
    store.mark_used(store.new_project("Tests", fork()))
    user.open("compare")
    user.page.get_by_role("tab", name="How bad can it get?").click()
    user.enter("Futures", 4)
    user.press("Test the plan")
    user.sees("Safe to commit in 2030: Trunk \N{EN DASH} Ash")
    expect(user.figure("Mean regret")).to_have_text("75")
    user.sees("Built in 90 % of futures or more")
    with zipfile.ZipFile(io.BytesIO(user.download("Download the whole study (zip)"))) as files:
        assert len(files.read("draws.csv").splitlines()) == 1 + 4
