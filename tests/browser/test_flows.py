"""From uploaded tables to the flow map and its CSV."""

import io

import pandas as pd
from corridor import DEMAND, LINKS, PLACES
from playwright.sync_api import expect

from pipeplan.core.transport.maps import USES

# Whether the map engine draws lines of a colour, once the years can be played.
IS_DRAWN = """([colour, wanted]) => {
    const plot = document.querySelector('.js-plotly-plot');
    const map = plot?._fullLayout?.map?._subplot?.map;
    if (!map?.loaded() || !plot._transitionData?._frames.length) return false;
    const lines = map.queryRenderedFeatures().filter(each => each.layer.type === 'line');
    const colours = lines.map(each => map.getPaintProperty(each.layer.id, 'line-color'));
    return colours.includes(colour) === wanted;
}"""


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

    page.wait_for_function(IS_DRAWN, arg=[USES["Full"], True])
    user.slide_to("2030")
    page.wait_for_function(IS_DRAWN, arg=[USES["Full"], False])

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
