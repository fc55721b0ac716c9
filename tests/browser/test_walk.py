"""Whatever is done on the input pages, the saved scenario changes only by what was entered."""

import copy
import json
import os
import random
import re
import time
import tomllib

from browser import PIPES, TOWNS, User, open_valley
from playwright.sync_api import expect
from saved import saved

from pipeplan.core.workspace.editing.inputs import Inputs
from pipeplan.core.workspace.workspace import Workspace

STEPS = int(os.environ.get("WALK_STEPS", "30"))  # `make walk` takes 300
SAVING_S = 30
# By page, and on the Data page by tab: a field's label, its place in the draft, and what to type.
AMOUNTS = {"67,5": 67.5, "2.000.000": 2_000_000, "1 200": 1200, "90.25": 90.25}
FIELDS = {
    "Assumptions": [
        ("Yearly margin", ("economics", "margin_per_demand"), AMOUNTS),
        ("Pipe cost", ("economics", "cost_per_km"), AMOUNTS),
        (
            re.compile("^Limit"),
            ("budgets", 0, "limit"),
            {"2.400.000": 2_400_000, "3000000": 3_000_000},
        ),
        ("Discount rate", ("economics", "discount_rate"), {"7,5": 0.075, "4": 0.04, "0": 0}),
        ("Valued over", ("horizon", "evaluation_years"), {"10": 10, "25": 25}),
        ("Currency", ("economics", "currency"), {"R$": "R$", "€": "€"}),
        ("Scenario name", ("name",), {"Valley": "Valley", "North": "North"}),
    ],
    # The first of these leaves no network, so that other widgets come and go.
    "Towns": [("Least demand", ("towns", "min_demand"), {"1e6": 1e6, "50": 50, "200": 200})],
    "Routes": [
        ("Longest tie-in", ("network", "tie_in_km"), {"0,5": 0.5, "6": 6}),
        ("Detour on", ("network", "detour"), {"1,125": 1.125, "1.3": 1.3}),
    ],
}


def two_pieces():
    """With a second piece of existing line, the Routes tab asks whether each has a supply."""
    scenario, lines = open_valley(), json.loads(PIPES)
    spur = copy.deepcopy(lines["features"][0])
    spur["properties"]["name"], spur["geometry"]["coordinates"] = "Spur", [[10, 1], [10.1, 1]]
    scenario.upload(
        "pipelines",
        "pipes.geojson",
        json.dumps(lines | {"features": [*lines["features"], spur]}).encode(),
    )
    scenario.draft["towns"] |= {"demand": "demand", "where": {"served": ["yes", "no"]}}
    return scenario


class Walker:
    """Two tabs on one scenario, and what that should be by now."""

    def __init__(self, user, home, seed=0):
        self.workspace, self.rng = Workspace(home), random.Random(seed)
        self.workspace.add_samples()
        self.scenario = self.workspace.new_project("Walk", two_pieces())
        self.expected = Inputs(two_pieces().draft)
        self.user, self.other = user, User(user.page.context.new_page(), user.url)
        self.place = self.other_place = "Towns"
        for each in (self.other, user):
            each.open()
        user.page.bring_to_front()

    def check(self):
        deadline = time.monotonic() + SAVING_S
        while self.saved() != self.expected.draft and time.monotonic() < deadline:
            self.user.page.wait_for_timeout(20)
        self.user.settle()
        assert self.saved() == self.expected.draft
        others = [e for e in self.workspace.entries().values() if e.id != self.scenario]
        assert {each.revision for each in others} == {1}
        assert f"scenario={self.scenario}" in self.user.page.url

    def saved(self):
        return self.workspace.read(self.scenario)[1].draft

    def fill(self, entry=None):
        label, path, values = entry or self.rng.choice(FIELDS[self.place])
        typed = self.rng.choice([k for k, v in values.items() if v != self.expected.get(path)])
        (field := self.user.field(label)).fill(typed)
        self.expected.set(path, values[typed])
        return field

    def type(self):
        self.fill().press(self.rng.choice(["Enter", "Tab"]))

    def type_in_two_fields(self):
        entries = self.rng.sample(FIELDS[self.place], min(2, len(FIELDS[self.place])))
        [self.fill(entry) for entry in entries][-1].press("Enter")

    def type_and_leave(self):
        self.fill()
        self.move()

    def type_and_reload(self):
        self.type()
        self.check()
        self.reload()

    def type_and_tick(self):
        if self.place != "Routes":
            return self.type_and_leave()
        self.fill()
        path = "network", "join_crossings"
        self.user.main.get_by_text("Lines join where they cross", exact=True).click()
        return self.expected.set(path, not self.expected.get(path))

    def rename_and_click_outside(self):
        self.user.press("Projects")
        name = f"Name {self.rng.randrange(10**6)}"
        self.user.field("Name of the scenario").fill(name)
        self.user.main.get_by_role("heading").first.click()
        expect(self.user.field("Name of the scenario")).to_be_hidden()
        self.expected.set(("name",), name)

    def escape(self):
        if self.place == "Assumptions":
            box = self.user.field("Years of budget 1")
        else:
            self.move("Towns")
            box = self.user.main.get_by_role("combobox", name="Demand").first
        box.click()
        for _ in range(2):
            self.user.page.keyboard.press("Escape")

    def upload(self):
        self.move("Towns")
        if self.rng.random() < 0.5:
            self.user.upload("Towns", "wrong.csv", b"place,lon,lat,people\nOak,20,5,1\n")
        name = f"towns {self.rng.randrange(10**6)}.csv"
        self.user.upload("Towns", name, TOWNS)
        self.expected.set(("towns", "file"), name)

    def move(self, place=None):
        place = place or self.rng.choice([each for each in FIELDS if each != self.place])
        if (place == "Assumptions") != (self.place == "Assumptions"):
            self.user.go_to("Assumptions" if place == "Assumptions" else "Data")
        if place != "Assumptions":
            self.user.main.get_by_role("tab", name=place, exact=True).click()
        self.place = place

    def reload(self):
        self.user.page.reload()
        self.user.arrive("Assumptions" if self.place == "Assumptions" else "Data")
        self.move(self.place)

    def switch_browser_tab(self):
        """Its widgets still hold old values, and it reports them all at its next event."""
        self.user, self.other = self.other, self.user
        self.place, self.other_place = self.other_place, self.place
        self.user.page.bring_to_front()
        self.move("Routes" if self.place == "Assumptions" else "Assumptions")


def test_a_random_walk_changes_only_what_was_entered(user, home):
    walker = Walker(user, home, int(os.environ.get("WALK_SEED", "0")))
    weights = {
        "type": 8,
        "type_in_two_fields": 5,
        "type_and_leave": 2,
        "type_and_tick": 2,
        "type_and_reload": 0.3,
        "rename_and_click_outside": 1,
        "escape": 1,
        "upload": 0.7,
        "move": 2,
        "reload": 0.3,
        "switch_browser_tab": 0.7,
    }
    # However short the walk, it has a step of every kind.
    steps = [*weights, *walker.rng.choices([*weights], [*weights.values()], k=STEPS - len(weights))]
    walker.rng.shuffle(steps)
    for number, step in enumerate(steps):
        print(number, step, walker.place)  # noqa: T201  # shown if it fails
        getattr(walker, step)()
        walker.check()


def test_a_download_holds_an_edit_that_its_click_ends_and_one_from_another_tab(user, home):
    def margin_in_the_file(user):
        text = user.download("Download the scenario file").decode()
        return tomllib.loads(text)["economics"]["margin_per_demand"]

    saved(Workspace(home))
    other = User(user.page.context.new_page(), user.url)
    for each in (other, user):
        each.open("assumptions")
    user.page.bring_to_front()
    user.field("Yearly margin").fill("67,5")
    assert margin_in_the_file(user) == margin_in_the_file(other) == 67.5


def test_a_double_click_adds_a_route_once(user, home):
    scenario = saved(workspace := Workspace(home))
    user.open()
    user.main.get_by_role("tab", name="Edit the map").click()
    user.main.get_by_text("Ends of a new route").click()
    for town in ("Ash", "Dale"):
        user.choose("Pick an end by name", town)
    user.main.get_by_role("button", name="Add the route").dblclick(delay=30)
    user.sees("Your edits (1)")
    assert len(workspace.read(scenario.stored.id)[1].draft["new_routes"]) == 1
