"""The choice of tie-ins. Positions are in metres, a metre costs 1, and there is no detour."""

import json
from pathlib import Path

import pytest
from layers import as_geojson, at, case_from, details_of, feature, finding, line, town
from small_cases import changed

from pipeplan.core import api
from pipeplan.core.case.earlier import earlier_case
from pipeplan.core.formats.earlier_results import check_in_scenario, given_in_scenario
from pipeplan.core.plan.locking import built_until
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import links_table
from pipeplan.core.studies.own_plan.valuing import own_plan
from pipeplan.solver.settings import Settings

RULES = {"snap_m": 1, "tie_in_km": 0.1, "detour": 1}
SOURCES = "Sources that reach nothing"


def street(name, *stops, status="candidate"):
    return line(status, *((x / 1000, y / 1000) for x, y in stops), name=name)


def spot(name, x, y, **columns):
    return feature("Point", at(x / 1000, y / 1000), id=name, **{"demand": 1000} | columns)


def block(name, west, south, east, north):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    return feature("Polygon", [[at(x / 1000, y / 1000) for x, y in corners]], id=name, demand=1000)


HIGH = street("High Street", (0, 0), (300, 0))
ROW = [spot(f"h{x}", x, -5) for x in (10, 20, 30, 40, 50)]  # 50 m of main and 25 m of service lines
HAIRPIN = [HIGH, street("Back Lane", (300, 0), (300, 40), (10, 40))]


def village(buildings, lines=(HIGH,), plant=(0, 0), files=None, **tables):
    supply = plant and [town("Plant", plant[0] / 1000, plant[1] / 1000) | {"name": "Plant"}]
    files = {"b.geojson": as_geojson([*ROW, *buildings])} | (files or {})
    tables = {"network": RULES, "economics": {"cost_per_km": 1000}} | tables
    return case_from([], list(lines), supply, files=files, towns={"file": "b.geojson"}, **tables)


def solved(case):
    return Outcome(case, api.solve(case, Settings(gap=0, threads=1)))


def built_m(case):
    return round(1000 * solved(case).links["km"].sum())


def ties_m(case, name):
    place, routes = case.network.towns["place"][name], case.network.routes
    return [round(1000 * r.km) for r in routes if r.kind == "tie-in" and r.end == place]


def test_houses_in_an_ordinary_street_get_one_service_line():
    case = village([], HAIRPIN)
    assert [ties_m(case, f"h{x}") for x in (10, 30, 50)] == [[5]] * 3
    assert not case.instance.one_way


@pytest.mark.parametrize("y", [21, 29])
def test_the_street_in_front_serves_where_the_nearer_one_is_a_long_way_round(y):
    case = village([spot("Mill", 25, y)], HAIRPIN)
    assert ties_m(case, "Mill") == [40 - y, y]
    assert built_m(case) == 75 + y


def test_no_main_runs_through_a_building():
    """Through the mill, the barn would take 21 + 19 + 5 + 4 m. By the streets it takes 614 m."""
    case = village([spot("Mill", 25, 21), spot("Barn", 20, 44)], HAIRPIN)
    assert built_m(case) == 25 + (300 + 40 + 280) + 19 + 4


def test_a_locked_building_does_not_feed_its_other_street():
    buildings = [spot("Mill", 25, 21), spot("Barn", 20, 44, demand=0)]
    first = solved(village(buildings, HAIRPIN))
    built, edits = built_until(first, 2030), {"Barn": {"demand": 1000}}
    assert built_m(changed(first.case, built=built, town_edits=edits)) == 250 + 40 + 280 + 4


def test_with_a_free_start_no_main_runs_through_a_building_either():
    lines = [HIGH, street("Back Lane", (10, 40), (300, 40))]
    case = village([spot("Mill", 25, 21), spot("Barn", 20, 44)], lines, plant=None)
    assert built_m(case) == 40 + 25 + 21


def test_a_path_that_joins_nothing_is_passed_over():
    case = village([spot("Farm", 120, 80)], [HIGH, street("Path", (110, 85), (130, 85))])
    assert ties_m(case, "Farm") == [5, 80]
    assert built_m(case) == 120 + 25 + 80
    assert "Path" in finding(case, "Pieces that reach nothing").text


def test_a_source_beside_a_stray_path_reaches_the_street():
    lines = [HIGH, street("Path", (-20, 33), (20, 33))]
    assert built_m(village([], lines, plant=(10, 30))) == 30 + 40 + 25


def test_a_building_is_measured_from_its_outline():
    case = village([block("Shop", 60, 6, 70, 26), block("Hall", 100, 8, 160, 308)])
    assert (ties_m(case, "Shop"), ties_m(case, "Hall")) == ([6], [8])
    assert case.network.towns["street"]["Hall"] == "High Street"
    assert "outline" not in case.network.towns


def test_a_hall_reaches_an_existing_main_and_a_ring_road():
    main = street("Main", (0, -400), (0, 400), status="existing")
    ring = street("Ring", (0, -300), (200, -300), (200, -390), (0, -390))
    halls = [block("West", -307, 100, -7, 140), block("South", 205, -360, 505, -340)]
    case = village(halls, [main, HIGH, ring], plant=None)
    assert (ties_m(case, "West"), ties_m(case, "South")) == ([7], [5])
    assert case.network.towns["reachable"].all()
    assert built_m(case) == 50 + 25 + 7 + 240 + 5


def test_only_the_ground_outside_the_walls_is_paid_for():
    files = {"g.geojson": as_geojson([block("Rock", 55, 6, 80, 50)])}
    terrain = [{"file": "g.geojson", "cost_factor": "demand"}]
    case = village([block("Shop", 60, 7, 70, 27)], files=files, terrain=terrain)
    links = case.layout.links
    assert links["price"][links["end"] == "Shop"].item() == pytest.approx(6 + 1000, rel=0.02)


@pytest.mark.parametrize("obstacle", ["house", "no-go area"])
def test_a_second_service_line_is_not_offered_through_an_obstacle(obstacle):
    wall, mill = block("Wall", 15, 5, 35, 10), spot("Mill", 25, 21)
    if obstacle == "house":
        case = village([mill, wall], HAIRPIN)
    else:
        files, terrain = {"g.geojson": as_geojson([wall])}, [{"file": "g.geojson", "no_go": True}]
        case = village([mill], HAIRPIN, files=files, terrain=terrain)
    assert ties_m(case, "Mill") == [19]


def test_a_nearest_service_line_through_another_building_is_pointed_out():
    case = village([block("Shop", 60, 6, 70, 16), block("Shed", 62, 20, 68, 26)])
    (item,) = finding(case, "Through a building").items
    assert item.label.endswith("Shed")


def test_a_town_of_a_region_gets_the_line_that_has_a_supply():
    lines = [line("candidate", (0, 0), (30, 0)), line("candidate", (19, 9), (21, 9))]
    rules = {"tie_in_km": 10, "detour": 1}
    case = case_from([town("A", 20, 8)], lines, [town("Plant", 0, 0)], network=rules)
    assert built_m(case) == 28_000


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ([HIGH], "the nearest line of use, High Street, is 150 m away, over the longest tie-in"),
        (
            [HIGH, street("Drive", (-150, 0), (-7, 0))],
            "it reaches Drive, which stops 7 m short of High Street",
        ),
    ],
)
def test_a_source_that_reaches_nothing_is_named_with_the_line_in_its_way(lines, why):
    found = finding(
        village([], lines, plant=(-150, 0), network=RULES | {"tie_in_km": 0.01}), SOURCES
    )
    assert (details_of(found), found.warning) == ([why], True)
    assert f"Plant: {why}." in found.text


def test_a_plan_of_ones_own_goes_round_a_building_and_may_not_go_through():
    case = village([spot("Mill", 25, 21), spot("Barn", 20, 44)], HAIRPIN)
    round_it = own_plan(case, "a.csv", b"from,to,year\nPlant,Barn,2030\n")
    assert (round_it.npv, round_it.breaches) == (pytest.approx(10_000 - 624, abs=0.1), ())

    rows = "".join(f",,2030,{link}\n" for link in case.instance.one_way)
    text = "from,to,year,id\nPlant,Mill,2030,\n" + rows
    (breach,) = own_plan(case, "b.csv", text.encode()).breaches
    assert "no main may run through a building" in breach


def test_an_exported_plan_keeps_its_value():
    ours = solved(village([spot("Mill", 25, 21)], HAIRPIN))
    own = own_plan(ours.case, "links.csv", links_table(ours).to_csv(index=False).encode())
    assert (own.npv, own.breaches) == (pytest.approx(ours.result.profit), ())


def test_further_tie_ins_shift_no_id():
    drawn = [{"start": at(0.3, 0), "end": at(0.3, -0.05)}]
    case = village([spot("Mill", 25, 21)], HAIRPIN, new_routes=drawn)
    before, now = (each.layout.links[["start", "end"]] for each in (earlier_case(case), case))
    assert set(before.index) - set(now.index) == {"L3"}  # from 20 to 30 m along High Street
    assert set(now.index) - set(before.index) == {"L3.1of2", "L3.2of2", "L1t"}
    assert now.loc[before.index.drop("L3")].equals(before.drop("L3"))


def test_an_earlier_result_passes_and_is_valued_on_todays_routes():
    """A new foot cuts one of its links, and the shop's service line is now 10 m shorter."""
    folder = Path(__file__).parents[2] / "fixtures" / "v2" / "streets"
    case, stored = api.load(folder / "scenario.toml"), (folder / "result.json").read_bytes()
    stated = json.loads(stored)

    verdict, remark = check_in_scenario(case, "result.json", stored)
    assert (verdict.violations, verdict.profit) == ((), pytest.approx(stated["profit"]))
    assert "Its bound holds for those routes alone" in remark
    today = given_in_scenario(case, "result.json", stored)
    assert today.profit - stated["profit"] == pytest.approx(10, abs=0.1)
    assert today.plan.links["L3.1of2"] == today.plan.links["L3.2of2"] == stated["links"]["L3"]

    boastful = json.dumps(stated | {"profit": 1e6})
    (violation,) = check_in_scenario(case, "result.json", boastful.encode())[0].violations
    assert "The stated profit is 1,000,000" in violation
