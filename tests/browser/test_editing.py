"""Editing with the mouse, on the valley that is worked by hand in `browser.py`."""

import pytest
from playwright.sync_api import expect
from saved import saved

from pipeplan.core.workspace.workspace import Workspace

MAP = "plot._fullLayout.map._subplot.map"


def open_editor(user, home):
    saved(Workspace(home))
    user.open()
    user.page.get_by_role("tab", name="Edit the map").click()
    drawn(user)


def drawn(user):
    plot = user.page.get_by_role("figure", name="Map to pick from")
    expect(plot).to_have_attribute("aria-busy", "false")
    return plot


def pixel(user, lon, lat=0):
    (plot := drawn(user)).scroll_into_view_if_needed()
    box, at = plot.bounding_box(), plot.evaluate(f"plot => {MAP}.project([{lon}, {lat}])")
    return box["x"] + at["x"], box["y"] + at["y"]


def drag(user, *corners):
    first, *others = [pixel(user, *corner) for corner in corners]
    user.page.mouse.move(*first)
    user.page.mouse.down()
    for point in others:
        user.page.mouse.move(*point, steps=4)
    user.page.mouse.up()


def middle(user):
    return drawn(user).evaluate(f"plot => {MAP}.getCenter().toArray()")


def choose(user, text):
    user.main.get_by_text(text, exact=True).first.click()
    user.sees(text)


def test_towns_in_a_lasso_are_excluded_and_the_view_stays(user, home):
    """Without Cedar and Dale, Birch earns 3,000,000 less one step of 1,113,195."""
    open_editor(user, home)
    before = middle(user)
    drag(user, (10.15, 0.02), (10.15, 0.06))
    drawn(user).evaluate(
        f"plot => new Promise(go => {MAP}.isMoving() ? {MAP}.once('idle', () => go()) : go())"
    )
    panned = middle(user)
    assert panned != pytest.approx(before, abs=0.01)

    choose(user, "Draws a lasso")
    expect(drawn(user).locator(".maplibregl-canvas")).to_have_css("cursor", "crosshair")
    drag(user, (10.15, 0.02), (10.31, 0.02), (10.31, -0.02), (10.15, -0.02))
    user.sees("2 towns picked")
    choose(user, "Exclude")
    expect(user.field("By the year")).to_have_count(0)
    user.press("Apply")
    user.sees("Your edits (2)")
    expect(drawn(user)).to_contain_text("Excluded by you")
    assert middle(user) == pytest.approx(panned)
    user.press("Solve")
    expect(user.figure("NPV")).to_have_text("R$ 1.89 M")


def test_clicks_pick_a_route_and_the_ends_of_a_new_one(user, home):
    """With the step to Birch excluded, a bypass of 23 km to Cedar earns 5 M less 2.3 M."""
    open_editor(user, home)
    choose(user, "Routes")
    user.sees("Or click routes")
    user.page.mouse.click(*pixel(user, 10.03))
    user.sees("1 route picked")
    choose(user, "Exclude")
    expect(user.field("By the year")).to_have_count(0)
    user.press("Apply")
    user.sees("Your edits (1)")

    choose(user, "Ends of a new route")
    for lon, asked in ((10.002, "first end"), (10.198, "other end")):
        user.sees(asked)
        user.page.mouse.click(*pixel(user, lon))
    user.sees("To Cedar")
    user.enter("Length (km)", 23)
    user.press("Add the route")
    user.sees("Your edits (2)")
    user.press("Solve")
    expect(user.figure("NPV")).to_have_text("R$ 2.7 M")
