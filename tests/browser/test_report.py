"""The hand-over and the planner's own plan, in Chromium."""

import io
import zipfile

from playwright.sync_api import expect
from saved import saved, with_plan

from pipeplan.core.workspace.workspace import Workspace


def test_an_export_is_edited_valued_and_kept_over_a_reload(user, home):
    with_plan(saved(Workspace(home)))
    user.open("report")
    report = user.page.context.new_page()
    report.set_content(user.download("Report for the board").decode())
    expect(report.get_by_role("img", name="Map of the plan")).to_be_visible()
    expect(report.get_by_text("add up to the NPV of R$ 5.77 M")).to_be_visible()
    report.emulate_media(media="print")
    drawn = report.get_by_role("img", name="Map of the plan").bounding_box()
    assert drawn["y"] + drawn["height"] < 265 * 96 / 25.4  # it is on the first page
    report.close()

    user.main.get_by_text("semicolons and decimal commas").click()
    user.go_to("Data")
    user.go_to("Report")
    links = zipfile.ZipFile(io.BytesIO(user.download("CSV tables"))).read("links.csv")
    assert b"Birch;Cedar;2030;1;11,131949;" in links

    user.go_to("Compare")
    user.page.get_by_role("tab", name="Your own plan").click()
    user.upload("Your own plan", "mine.csv", links.replace(b"Cedar;2030", b"Cedar;2031"))
    user.page.reload()
    user.page.get_by_role("tab", name="Your own plan").click()
    user.sees("500,000 less than Pipeplan's plan")
