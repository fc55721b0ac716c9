"""A valley small enough to plan by hand, and a way to drive the dashboard as a user does.

    trunk ==== Ash ---- Birch ---- Cedar ---- Dale        on the equator, 0.1 degrees apart

The equator is a geodesic, so each step is 6,378.137 km x pi / 1,800 = 11.131949 km, and costs
1,113,194.91 at 100,000 a km. Ash is served already. A person earns 100 a year in 2030 to 2039.
A year's 1.2 M buys one step, and the two years' 2.4 M buys two.

    town    people   from 2030   from 2031
    Birch    3,000   3,000,000   2,700,000
    Cedar    5,000   5,000,000   4,500,000
    Dale       100     100,000      90,000     never worth its step

One budget earns 8,000,000 - 2,226,389.82 = 5,773,610.18. Yearly budgets delay Cedar, for
500,000 less.
"""

import contextlib
import json
import re
from collections.abc import Mapping
from itertools import pairwise

import networkx as nx
from playwright.sync_api import Locator, Page, expect
from playwright.sync_api import TimeoutError as BrowserTimeoutError

from pipeplan.core.case.case import Case
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.workspace.open_scenario import OpenScenario
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.status import Status, StopReason
from pipeplan.solver.steiner.checker import check

STEP_KM = 11.131949079
STEP_COST = 1_113_194.9079
POOLED_NPV = 8_000_000 - 2 * STEP_COST
SPLIT_NPV = POOLED_NPV - 500_000
YEARLY = [{"periods": [1], "limit": 1_200_000}, {"periods": [2], "limit": 1_200_000}]
PATIENCE_S = 180  # a first solve may have to compile

TOWNS = (
    b"id,name,lon,lat,demand,served\n"
    b"01,Ash,10.0,0,9000,yes\n"
    b"02,Birch,10.1,0,3000,no\n"
    b"03,Cedar,10.2,0,5000,no\n"
    b"04,Dale,10.3,0,100,no\n"
)


def _line(name: str, status: str, *longitudes: float) -> dict:
    geometry = {"type": "LineString", "coordinates": [[lon, 0] for lon in longitudes]}
    return {"type": "Feature", "properties": {"name": name, "status": status}, "geometry": geometry}


# The candidate is drawn towards the supply, against the direction of building.
_LINES = [_line("Trunk", "existing", 9.9, 10), _line("Valley", "candidate", 10.3, 10.2, 10.1, 10)]
PIPES = json.dumps({"type": "FeatureCollection", "features": _LINES}).encode()


def open_valley(towns: bytes = TOWNS, **changes) -> OpenScenario:
    """Return the valley under one budget. A table among the changes is merged into its own."""
    draft = {
        "name": "Valley",
        "towns": {"file": "towns.csv"},
        "pipelines": {"file": "pipes.geojson"},
        "horizon": {"first_year": 2030, "periods": 2, "evaluation_years": 10},
        "economics": {
            "currency": "R$",
            "demand_unit": "people",
            "margin_per_demand": 100,
            "cost_per_km": 100_000,
            "discount_rate": 0,
        },
        "budgets": [{"periods": [1, 2], "limit": 2_400_000}],
    }
    for key, value in json.loads(json.dumps(changes)).items():
        draft[key] = draft.get(key, {}) | value if isinstance(value, dict) else value
    return OpenScenario(draft, {"towns.csv": towns, "pipes.geojson": PIPES})


def planned(case: Case, periods: Mapping[str, int], room: float = 0) -> Outcome:
    """Connect some towns, by id, each along its only path. The bound is `room` above the NPV."""
    nodes, built = {}, {}
    for town, period in sorted(periods.items(), key=lambda item: item[1]):
        for node, link in _path_to_supply(case, town):
            nodes.setdefault(node, period)
            built.setdefault(link, period)
    plan = Plan(nodes, built)
    verdict = check(case.instance, plan)
    assert verdict.valid, verdict.violations
    ending = (
        (Status.FEASIBLE, StopReason.TIME_LIMIT) if room else (Status.OPTIMAL, StopReason.PROVED)
    )
    return Outcome(case, Result(*ending, "cbc", 1.0, plan, verdict.profit, verdict.profit + room))


def _path_to_supply(case: Case, town: str) -> list[tuple[str, str]]:
    graph = nx.Graph()
    for link, start, end in case.layout.links[["start", "end"]].itertuples():
        graph.add_edge(start, end, link=link)
    path = nx.shortest_path(graph, town, "01")
    return [(node, graph[node][onward]["link"]) for node, onward in pairwise(path)]


class User:
    """Does things in the dashboard, and waits until each has had its effect."""

    def __init__(self, page: Page, url: str) -> None:
        self.page, self.url = page, url
        self.main = page.get_by_test_id("stMain")

    def open(self, path: str = "", title: str = "") -> None:
        self.page.goto(f"{self.url}/{path}")
        self.arrive(title or path.capitalize() or "Data")

    def go_to(self, title: str) -> None:
        self.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title).click()
        self.arrive(title)

    def upload(self, box: str, name: str, content: bytes) -> None:
        self.upload_together(box, {name: content})

    def upload_together(self, box: str, contents: Mapping[str, bytes]) -> None:
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=box)
        files = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": content}
            for name, content in contents.items()
        ]
        uploader.locator("input[type=file]").set_input_files(files)
        self.sees(f"Using {files[0]['name']}")

    def choose(self, label: str, option: str) -> None:
        wanted = self.page.get_by_role("option", name=option)
        for _ in range(10):  # a page that is redrawn closes the list
            self.field(label).click()
            with contextlib.suppress(BrowserTimeoutError):
                wanted.click(timeout=5000)
                break
            self.page.keyboard.press("Escape")
        else:
            raise AssertionError(f"{label} does not offer {option}")
        self.settle()

    def field(self, label: str) -> Locator:
        return self.page.get_by_label(label).and_(self.page.locator("input"))

    def enter(self, label: str, value: object) -> None:
        self.field(label).fill(str(value))
        self.field(label).press("Enter")
        self.settle()

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()

    def sees(self, text: str | re.Pattern[str]) -> None:
        expect(self.main.get_by_text(text).first).to_be_visible()
        self.settle()

    def figure(self, name: str) -> Locator:
        metric = self.page.get_by_test_id("stMetric").filter(has_text=name)
        return metric.get_by_test_id("stMetricValue")

    def slide_to(self, year: str) -> None:
        rail = self.page.locator(".slider-rail-touch-rect")
        rail.scroll_into_view_if_needed()
        label = self.page.locator(".slider-label", has_text=year).bounding_box()
        middle = label["x"] + label["width"] / 2
        rail.click(position={"x": middle - rail.bounding_box()["x"], "y": 8}, force=True)
        expect(self.page.locator(".annotation-text").first).to_have_text(year)

    def download(self, button: str) -> bytes:
        with self.page.expect_download() as download:
            self.press(button)
        return download.value.path().read_bytes()

    def arrive(self, title: str) -> None:
        expect(self.main.get_by_role("heading", name=title, exact=True)).to_be_visible()
        self.settle()

    def settle(self) -> None:
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning")
        expect(self.main.locator("[data-stale=true]")).to_have_count(0)
