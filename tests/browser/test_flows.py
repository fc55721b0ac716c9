"""From uploaded tables to the flow map and its CSV."""

import io

import pandas as pd
from corridor import DEMAND, LINKS, PLACES
from playwright.sync_api import expect

from pipeplan.core.flows.maps import USES

SHOWN_COLOURS = """() => document.querySelector('.js-plotly-plot').data
    .filter(trace => trace.visible === true).map(trace => trace.line?.color)"""


def test_three_tables_become_a_flow_map_and_its_csv(user):
    page = user.page
    user.open("places", "Places and links")
    user.upload("Places", "stations.csv", PLACES.encode())
    user.upload("Links", "lines.csv", LINKS.encode())
    user.upload("Demand", "freight.csv", DEMAND.encode())

    user.go_to("Years and costs")
    user.enter("First year", 2030)
    user.enter("Years to plan", 3)
    user.enter("Discount rate", 0)
    user.enter("Asset life", 1)  # nothing is left at the end, as in the plan worked by hand
    user.press("Solve")
    expect(user.figure("Total cost")).to_have_text("€ 125")
    user.sees("Deciding year by year would cost € 72 more")

    expect(user.main.locator(".maplibregl-canvas")).to_be_visible()
    caption = user.main.locator(".annotation-text")
    expect(caption).to_have_text("2032")
    assert USES["Full"] in page.evaluate(SHOWN_COLOURS)
    user.main.locator(".slider-rail-touch-rect").click(position={"x": 5, "y": 10}, force=True)
    expect(caption).to_have_text("2030")
    assert USES["Full"] not in page.evaluate(SHOWN_COLOURS)

    page.get_by_role("tab", name="Routes of demand").click()
    flows = pd.read_csv(io.BytesIO(user.download("Download flows.csv")))
    last = flows.query("year == 2032 and origin == 'Ash'")
    assert dict(zip(last["link"], last["flow (t)"], strict=True)) == {
        "Road": 2,
        "Railway": 10,
        "Lane": 12,
    }

    # An address that names this scenario under the other section leads back to this one.
    page.goto(page.url.replace("/flows", "/plan"))
    user.sees("3 places, 2 existing links and 1 candidate")
