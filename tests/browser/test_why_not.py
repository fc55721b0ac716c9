"""Why not this town? In Chromium, on the valley that is worked by hand in `browser.py`."""

from browser import open_valley

from pipeplan.core.workspace.workspace import Workspace

# Where a point of the equator is on the screen, once the map can tell that a town lies there.
PIXEL = """lon => {
    const map = document.querySelector('.js-plotly-plot')?._fullLayout?.map?._subplot?.map;
    if (!map?.loaded() || !map.queryRenderedFeatures(map.project([lon, 0])).length) return null;
    const box = map.getCanvas().getBoundingClientRect(), { x, y } = map.project([lon, 0]);
    return [box.left + x, box.top + y];
}"""


def click_on(user, name, lon):
    x, y = user.page.wait_for_function(PIXEL, arg=lon, polling=200).json_value()
    label = user.page.locator(".hovertext", has_text=name)
    for _ in range(100):  # Plotly reports a click only on the point that it is describing
        user.page.mouse.move(x - 30, y)
        user.page.mouse.move(x, y, steps=3)
        user.page.wait_for_timeout(300)
        if label.count():
            break
    user.page.mouse.click(x, y)


def test_a_click_on_a_town_says_what_connecting_it_would_cost(user, home):
    # With money for three steps, Dale still earns only 100,000 for its 1,113,194.91.
    store, scenario = (
        Workspace(home),
        open_valley(budgets=[{"periods": [1, 2], "limit": 3_400_000}]),
    )
    store.mark_used(store.new_project("Tests", scenario))
    user.open("plan")
    user.press("Solve")
    user.sees("Download everything")

    click_on(user, "Dale", 10.3)
    user.sees("Every town that moves")
    user.sees("Connecting Dale by 2031 costs R$ 1.01 M of NPV.")
    user.sees("By itself it does not pay")
    user.sees("A contribution of R$ 1.01 M paid in 2030")
    user.page.reload()
    user.sees("Connecting Dale by 2031 costs R$ 1.01 M of NPV.")

    click_on(user, "Cedar", 10.2)  # on the map of the answer
    user.sees("Cedar is connected in 2030. In present value it earns R$ 5 M, against R$ 1.11 M")
    user.press("Back to the whole plan")
    user.sees("Play")
