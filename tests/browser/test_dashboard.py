"""The dashboard in Chromium. The valley and its figures are worked by hand in `browser.py`."""

import csv
import io
import re

import geopandas as gpd
import pytest
from browser import PIPES, STEP_COST, STEP_KM, TOWNS
from playwright.sync_api import expect

BLUE, ORANGE, PALE = "#0072B2", "#E69F00", "unlimited"
# The colours of the new pipes, and the pale line behind them, as the map engine has them.
PIPES_DRAWN = """colours => {
    const plot = document.querySelector('.js-plotly-plot');
    const map = plot?._fullLayout?.map?._subplot?.map;
    const drawn = (map?.getStyle()?.layers ?? [])
        .filter(layer => layer.type === 'line' && layer.layout?.visibility !== 'none')
        .map(layer => layer.id === 'unlimited' ? layer.id : layer.paint['line-color'])
        .filter(colour => ['#0072B2', '#E69F00', 'unlimited'].includes(colour));
    return Boolean(map) && drawn.sort().join() === colours.join();
}"""
LOOKS_AT = """lon => {
    const map = document.querySelector('.js-plotly-plot')?._fullLayout?.map?._subplot?.map;
    return Boolean(map) && map.getZoom() > 15 && Math.abs(map.getCenter().lng - lon) < 1e-5;
}"""


def rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def map_shows(page, *colours):
    assert page.wait_for_function(PIPES_DRAWN, arg=sorted(colours), polling=200).json_value()


def test_from_two_layers_to_a_growth_map_a_comparison_and_the_csv(user):
    user.open()
    user.upload("Towns", "valley.csv", TOWNS)
    user.upload("Pipelines", "valley.geojson", PIPES)
    user.sees("4 towns, 1 served already")
    user.page.get_by_role("tab", name="Routes").click()
    user.main.get_by_text("Routes generated between towns", exact=True).click()
    user.enter("Longest tie-in", 0)
    user.sees("3 possible routes, 33.4 km in all")

    user.go_to("Assumptions")
    user.sees("Customers connect for free")
    user.sees("Pipes are sized by gas pressure")
    user.main.get_by_text("Pipe sizes", exact=True).click()
    user.main.get_by_text("Size the pipes in the plan").click()
    user.sees("Every km of pipe has the one pipe cost")
    for label, value in {
        "First year": 2030,
        "Length of the plan": 2,
        "Valued over": 10,
        "Yearly margin": 100,
        "Pipe cost": 100_000,
        "Discount rate": 0,
        "Limit (R$) = ": 2_400_000,
    }.items():
        user.enter(label, value)
    user.sees("Arrange the total of R$ 2.4 M")
    expect(user.main.get_by_test_id("stMultiSelect")).to_have_text(re.compile(r"2030\D*2031\D*$"))
    user.press("Yearly")
    user.sees("Years of budget 2")
    assert not re.search(r"\\|:gray|:material| icon", user.page.locator("body").aria_snapshot())

    user.press("Solve")  # the change of page must keep the scenario that is chosen
    expect(user.figure("NPV")).to_have_text("R$ 5.27 M")
    expect(user.figure("Towns connected")).to_have_text("2 of 3")
    user.sees("Download everything")
    map_shows(user.page, BLUE, ORANGE)
    user.slide_to("2030")
    map_shows(user.page, ORANGE)
    user.main.get_by_text("What would we build with no limits at all?").click()
    user.sees("The plan builds that very network.")
    map_shows(user.page, BLUE, ORANGE, PALE)
    user.slide_to("Today")
    map_shows(user.page, PALE)
    user.page.locator(".updatemenu-button", has_text="Play").click()
    map_shows(user.page, BLUE, ORANGE, PALE)
    unlimited = rows(user.download("Download no_limits_links.csv"))
    assert [row["year in the plan"] for row in unlimited] == ["2030", "2031"]

    towns = rows(user.download("Download towns.csv"))
    assert [(row["id"], row["name"], row["year"], row["present margin (R$)"]) for row in towns] == [
        ("02", "Birch", "2030", "3000000"),
        ("03", "Cedar", "2031", "4500000"),
        ("04", "Dale", "", "0"),
        ("01", "Ash", "", "0"),
    ]
    user.page.get_by_role("tab", name="Links").click()
    links = rows(user.download("Download links.csv"))
    assert [(row["to"], row["year"]) for row in links] == [("Birch", "2030"), ("Cedar", "2031")]
    assert [float(row["length (km)"]) for row in links] == pytest.approx([STEP_KM] * 2)
    assert [float(row["investment (R$)"]) for row in links] == pytest.approx([STEP_COST] * 2)

    user.go_to("Compare")
    user.press("Compare one budget with split budgets")
    user.sees('"Split budgets" earns R$ 500,000 less than "One budget"')
    expect(user.page.locator(".annotation-text")).to_have_text(["2030", "2030"])
    (move,) = rows(user.download("Download moves.csv"))
    assert (move["name"], move["change"]) == ("Cedar", "1 year later")


def test_a_deep_link_opens_its_page_and_stop_keeps_the_best_plan(user):
    user.open("assumptions")
    user.enter("Length of the plan", 12)  # with yearly budgets, too hard to prove before Stop
    user.sees("2038")
    user.press("Yearly")
    user.sees("Years of budget 12")
    user.enter("Time limit", 3600)
    user.enter("Good enough within", 0)
    user.press("Solve")
    expect(user.main.get_by_text(re.compile(r"Best NPV so far: R\$\s[1-9]"))).to_be_visible()
    expect(user.page.get_by_role("button", name="Solve", exact=True)).to_be_disabled()
    user.press("Stop and keep the best plan")
    expect(user.figure("NPV")).to_have_text(re.compile(r"R\$\s[1-9][\d,.]*\sM"))
    user.sees("no plan can earn more than")
    expect(user.page.get_by_role("button", name="Solve", exact=True)).to_be_enabled()


def test_bad_input_is_listed_at_once_as_plain_text_and_entries_stay(user):
    heading = "<b>x</b> **y** $5 or $7 [a](b) :red[z]"
    user.open()
    user.upload("Towns", "valley.csv", TOWNS.replace(b"demand", heading.encode()))
    user.upload("Pipelines", "broken.geojson", b'{"type": ')
    user.go_to("Assumptions")
    user.enter("Limit (R", -5)
    user.sees('"-5" is not allowed')
    user.enter("Limit (R", "1e9")
    user.enter("Valued over", 4)
    user.sees("3 things to put right")
    for words in (heading, "not valid JSON", "4 years end before"):
        expect(user.main.get_by_test_id("stAlert").first).to_contain_text(words)

    user.press("Solve")
    expect(user.main.get_by_role("heading", name="Plan", exact=True)).to_be_visible()
    user.sees("3 things to put right")
    user.go_to("Assumptions")
    expect(user.field("Limit (R")).to_have_value("1000000000")
    expect(user.field("Valued over")).to_have_value("4")


def test_ticking_a_town_makes_it_served(user):
    user.open()
    user.upload("Towns", "valley.csv", TOWNS)
    user.sees("4 towns, 1 served already")
    user.page.get_by_role("tab", name="Served towns").click()
    # The table is a canvas with rows of 35 pixels. This is Birch's tick, in the second row.
    table = user.page.get_by_role("tabpanel").locator(".dvn-scroller").locator("visible=true")
    table.click(position={"x": 10, "y": 35 * 2 + 17})
    expect(user.main.locator("[aria-selected=true][role=gridcell]")).to_have_count(1)
    user.page.keyboard.press("Space")
    user.sees("4 towns, 2 served already")


def test_a_loose_shapefile_loads_and_a_finding_can_be_zoomed_to(user, tmp_path):
    lines = ["LINESTRING (9.9 0, 10 0)", "LINESTRING (10 0, 10.0997 0)"]  # 33 m short of Birch
    shapes = gpd.GeoSeries.from_wkt(lines, crs=4326).to_crs(32632)
    gpd.GeoDataFrame({"status": ["existing", "new"]}, geometry=shapes).to_file(tmp_path / "p.shp")
    parts = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    user.open()
    user.upload("Towns", "valley.csv", TOWNS)
    user.upload("Pipelines", "p.shp", shp := parts.pop("p.shp"))
    user.sees(re.compile(r"p\.shp.*\.dbf"))
    user.upload_together("Pipelines", {"p.shp": shp} | parts)
    user.page.get_by_role("tab", name="Routes").click()
    user.enter("Longest tie-in", 0)
    user.sees("Left open, being just over")  # or the list would be replaced while it is open
    user.choose("Show a finding on the map", "Gaps left open (1)")
    assert user.page.wait_for_function(LOOKS_AT, arg=10.0997, polling=200).json_value()
    first = rows(user.download("Download findings.csv"))[0]
    assert (first["topic"], first["detail"]) == ("Gaps left open", "33.4 m")
