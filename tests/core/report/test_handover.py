"""The workbook, the GIS files and the report, in the valley of tests/support/browser.py."""

import io
import json
import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from browser import SPLIT_NPV, STEP_COST, TOWNS, open_valley, planned
from defusedxml import ElementTree

from pipeplan.core import api
from pipeplan.core.figures.svg_map import plan_svg
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.assumption_rows import EXAMPLE, NEVER_SET
from pipeplan.core.plan.assumptions import assumptions_of
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.money_basis import basis
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report import exports, gis_files
from pipeplan.core.report.board_report import report_html
from pipeplan.core.report.exports import made
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.report.workbook import workbook
from pipeplan.core.studies.own_plan.valuing import own_plan
from pipeplan.solver.result import Result
from pipeplan.solver.status import Status, StopReason

SIZES = [{"name": "DN100", "capacity": 9000, "cost_per_km": 120_000}]


def appraised(towns=TOWNS, room=0, **changes):
    case = open_valley(towns, **changes).case()
    return Appraisal(planned(case, {"02": 1, "03": 2}, room), case.scenario.pipe_sizes)


@pytest.fixture(scope="module")
def appraisal():
    return appraised(pipe_sizes=SIZES)


def sheets(content, *, values=True):
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=values)
    return {sheet.title: list(sheet.values) for sheet in book}


def words(page):
    return " ".join(re.sub(r"<[^>]+>", " ", page.decode()).split())


def test_the_workbook_adds_up_to_the_npv():
    """At 10 %, Birch earns 300,000 x 6.759024 and Cedar 500,000 x 5.759024, a year later."""
    npv = 300_000 * 6.759024 + 500_000 * 5.759024 - STEP_COST * (1 + 1 / 1.1)
    content = workbook(appraised(economics={"discount_rate": 0.1}))
    book = sheets(content)
    summary = {row[0]: row[1] for row in book["Summary"]}
    assert summary["NPV"] == pytest.approx(npv)
    volume = 3000 * 6.759024 + 5000 * 5.759024
    assert summary["Break-even margin"] == pytest.approx(STEP_COST * (1 + 1 / 1.1) / volume)
    titles, *years, total = book["Cash flow"]
    present = titles.index("present value (R$)")
    assert [sum(row[present] for row in years), total[present]] == pytest.approx([npv, npv])
    assert book["Present value by project"][-1][-1] == pytest.approx(npv)
    assert book["Projects"][-1][book["Projects"][0].index("NPV (R$)")] == pytest.approx(npv)
    assert book["Investment by project"][2][2:] == pytest.approx((0, STEP_COST, STEP_COST))
    assert sheets(content, values=False)["Cash flow"][2][6:9] == (
        "=SUM(B3:F3)",
        "=1/(1+discount_rate)^(A3-$A$2)",
        "=G3*H3",
    )


@pytest.mark.parametrize("name", ["=1+1", "https://example.invalid", "{=1}", "<r>a & b</r>"])
def test_no_text_becomes_a_formula_or_a_link(name):
    content = workbook(appraised(TOWNS.replace(b"Cedar", name.encode()), name=name))
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = [c for sheet in book for row in sheet for c in row if str(c.value).strip() == name]
    assert len(cells) > 2
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_csv_with_semicolons_has_decimal_commas_in_numbers_alone():
    table = pd.DataFrame({"name": ["St. Ives; east", "b"], "km": [1.5, 2], "value": [0.25, "a.b"]})
    assert Handover(decimal_comma=True).csv(table).decode("utf-8-sig").splitlines() == [
        "name;km;value",
        '"St. Ives; east";1,5;0,25',
        "b;2;a.b",
    ]


def test_gis_files_read_back_with_years_and_the_direction_of_flow(appraisal, tmp_path):
    written = {"plan.gpkg": gis_files.geopackage(appraisal)} | exports.geojson_files(appraisal)
    for name, content in written.items():
        (tmp_path / name).write_bytes(content)
    for links, towns in (
        [gpd.read_file(tmp_path / "plan.gpkg", layer=name) for name in ("links", "towns")],
        [gpd.read_file(tmp_path / f"report_{name}.geojson") for name in ("links", "towns")],
    ):
        assert links.crs == towns.crs == "EPSG:4326"
        assert pd.api.types.is_integer_dtype(links["year"])
        assert links[["to", "year", "project", "pipe_size"]].to_numpy().tolist() == [
            ["Birch", 2030, "P1", "DN100"],
            ["Cedar", 2031, "P2", "DN100"],
        ]
        assert links.geometry[0].coords[:] == [(10, 0), (10.1, 0)]
        years = dict(zip(towns["id"], towns["year"].fillna(0), strict=True))
        assert years == {"01": 0, "02": 2030, "03": 2031, "04": 0}


def test_every_export_comes_back_as_an_own_plan(appraisal):
    files = {
        "commas.csv": exports.table_files(appraisal)["links.csv"],
        "semicolons.csv": exports.table_files(appraisal, Handover(decimal_comma=True))["links.csv"],
        **{n: exports.DOCUMENTS[n](appraisal, PLAIN) for n in ("report.xlsx", "report.gpkg")},
        "links.geojson": exports.geojson_files(appraisal)["report_links.geojson"],
    }
    for name, content in files.items():
        own = own_plan(appraisal.outcome.case, name, content)
        assert (own.npv, own.breaches) == (pytest.approx(SPLIT_NPV), ()), name


def test_the_report_has_every_part_and_asks_for_nothing():
    page = report_html(appraised(room=100_000, pipe_sizes=SIZES), Handover("It is."))
    for said in (
        "NPV R$ 5.27 M",
        "no plan can earn more than R$ 100,000 above this (a gap of 1.87 %)",
        "2031 11.1 1,113,195 1 5,000 3,386,805 Cedar",
        "P2 Birch \N{EN DASH} Cedar P1 2031",
        "Total 7,500,000 \N{MINUS SIGN}2,226,390 5,273,610 5,273,610",
        "needs DN100, and costs R$ 222,639 more",
        "real terms, at 2030 prices",
        "before tax",
        "Take-up 100 % default: never set",
        "Out of date",
    ):
        assert said in words(page)
    assert page.count(b"<svg viewBox") == 2
    assert not re.search(rb'<script|<link|src=|url\(|href="[^#]', page)


def test_locked_years_and_rules_are_reported():
    built = built_until(appraised().outcome, 2030)
    case = open_valley(built=built, supply_limits=[{"year": 2031, "demand": 9000}]).case()
    outcome = own_plan(case, "rest.csv", b"from,to,year\nBirch,Cedar,2031\n").outcome
    result = replace(outcome.result, bound=outcome.result.profit)
    page = words(report_html(Appraisal(Outcome(case, result))))
    assert "NPV R$ 3.39 M" in page
    assert "for the remaining work alone" in page
    assert "Built and locked up to 2030 1 route and 1 town, for R$ 1.11 M" in page
    assert "supply limit of 9,000 people for 2031 people 9,000 8,000 1,000" in page


def test_the_report_shows_users_text_as_text():
    tag = "<img src=x>"
    labels = {"currency": tag, "demand_unit": tag}
    appraisal = appraised(TOWNS.replace(b"Birch", tag.encode()), name=tag, economics=labels)
    assert b"<img" not in report_html(appraisal)


def test_defaults_are_flagged_and_every_rule_is_listed():
    case = open_valley(
        economics={"discount_rate": 0.0763, "take_up": 1, "cost_inflation": 0.03},
        supply_limits=[{"year": 2031, "demand": 9000}],
        targets=[{"year": 2031, "towns": 1}],
        town_edits={"03": {"excluded": True}, "04": {"excluded": True, "demand": 7}},
        route_edits=[{"at": [10.05, 0], "name": "Ford", "cost": 5}],
    ).case()
    rows = {row.name: (row.said, row.flag) for row in assumptions_of(case)}
    assert rows == rows | {
        "Discount rate": ("7.63 % a year", EXAMPLE),
        "Upkeep": ("0 % of the investment a year", NEVER_SET),
        "Take-up": ("100 %", ""),
        "Pipe cost": ("100,000 R$ per km", ""),
        "Most new demand by 2031": ("9,000 people", ""),
        "Least to connect by 2031": ("1 town", ""),
        "Excluded": ("Cedar, Dale", ""),
        "Demand set to 7 people": ("Dale", ""),
        "Cost set to R$ 5": ("Ford", ""),
    }
    assert basis(case.scenario).startswith("Money is nominal: costs change by 3 % a year")


def test_a_plan_that_builds_nothing_has_every_file():
    outcome = planned(open_valley(pipe_sizes=SIZES).case(), {})
    files = made(exports.result_writers(outcome.case, outcome.result))
    assert set(files) > set(exports.PLAN_FILES)
    assert "The plan builds nothing" in words(files["report.html"])
    assert json.loads(files["report_links.geojson"])["features"] == []


def test_a_new_file_steps_aside_for_a_layer_of_its_name(tmp_path):
    scenario = open_valley()
    scenario.upload("towns", "report_projects.csv", TOWNS)
    (tmp_path / "report_projects.csv").write_bytes(TOWNS)
    no_plan = Result(Status.UNKNOWN, StopReason.TIME_LIMIT, "cbc", 1.0, bound=1.0)
    for result in (planned(scenario.case(), {"02": 1}).result, no_plan):
        api.export(scenario.case(), result, tmp_path)
        assert (tmp_path / "report_projects.csv").read_bytes() == TOWNS
        assert (tmp_path / "plan_report_projects.csv").exists() == (result is not no_plan)


def test_every_shape_in_the_geopackage_is_valid_and_the_sums_still_hold(tmp_path):
    case = open_valley(economics={"cost_per_town": 1000, "cost_per_tap": 500}).case()
    outcome = planned(case, {"02": 1})
    api.export(case, outcome.result, tmp_path)
    links, taps = (gpd.read_file(tmp_path / "report.gpkg", layer=k) for k in ("links", "taps"))
    assert links.geometry.dropna().is_valid.tolist() == [True]
    assert links["investment"].sum() == pytest.approx(STEP_COST + 1500)
    assert taps.geometry.x.tolist() == [10]


def test_the_board_is_told_the_limits_and_every_town_but_not_to_use_the_dashboard():
    """Birch and Cedar cost 2.2 M and earn 1.6 M a year each from the start: the IRR is huge."""
    text = words(report_html(appraised(economics={"margin_per_demand": 350})))
    assert "over 100 % is seldom real" in text
    assert not re.search(r"\bpage\b|\bpress\b", text.partition("Expansion plan")[2])
    assert "Limits of the model Pressure. It is not checked" in text
    assert "Birch 2030 P1 3,000 Cedar 2031 P2 5,000 Left out (1) Dale." in text
    assert "Served already (1) Ash." in text


def test_large_volumes_are_printed_in_millions_and_amounts_stay_on_one_line():
    towns = TOWNS.replace(b",3000,", b",3000000000,").replace(b",5000,", b",5000000000,")
    page = report_html(appraised(towns, economics={"margin_per_demand": 0.0001}))
    assert "Demand connected (million people)" in words(page)
    assert not re.search(r"\d(,\d{3}){3}", words(page))
    assert "NPV of R$\N{NO-BREAK SPACE}5.27\N{NO-BREAK SPACE}M." in page.decode()


def test_how_safe_weighs_each_towns_margin_by_what_it_sells():
    """Birch sells 30,000 at 100 and Cedar 45,000 at 200: 12 M over 75,000 is 160."""
    towns = b"id,name,lon,lat,demand,served,m\n01,Ash,10,0,9,yes,1\n02,Birch,10.1,0,3000,no,100\n"
    towns += b"03,Cedar,10.2,0,5000,no,200\n"
    scenario = open_valley(towns)
    scenario.draft["towns"]["margin_per_demand"] = "m"
    case = scenario.case()
    text = words(report_html(Appraisal(planned(case, {"02": 1, "03": 2}))))
    assert "R$ 29.7 per unit of demand, against the R$ 160 assumed on average" in text


def test_no_name_on_the_map_lies_on_a_pipe(appraisal):
    """The valley runs east, so a name beside its town would be on the line."""
    picture = ElementTree.fromstring(str(plan_svg(appraisal)))
    pipes = [each.get("d") for each in picture.iter("path") if each.get("stroke-width") == "3"]
    line = shapely.linestrings(
        np.array(re.findall(r"[\d.]+", " ".join(pipes)), float).reshape(-1, 2)
    )
    names = {e.text: (float(e.get("x")), float(e.get("y"))) for e in picture.iter("text")}
    for name in ("Birch", "Cedar", "P1", "P2"):
        x, y = names[name]
        assert not line.intersects(shapely.box(x - 2.5 * len(name), y - 8, x + 2.5 * len(name), y))
