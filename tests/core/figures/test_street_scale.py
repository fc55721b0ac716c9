"""Maps, figures and tables of a street, with positions in km.

        a     b     c     d     e        20 m from the road, 100 m apart
plant --+-----+-----+-----+-----+        the plant is 30 m from its west end
"""

import base64
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from layers import as_geojson, at, case_from, feature, line, town
from shapely import LineString, box
from shapes import degrees

from pipeplan.core.base.geodesy import length_km
from pipeplan.core.base.headings import LATITUDE
from pipeplan.core.figures import charts
from pipeplan.core.figures import growth_map as growth
from pipeplan.core.figures.base_map import BLUE, ORANGE, base_map
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.network.scale import STREETS
from pipeplan.core.plan import display, wording
from pipeplan.core.plan.display import at_scale
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import links_table, periods_table
from pipeplan.core.report.exports import map_html
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.status import Status, StopReason

ROAD = line("candidate", (0, 0), (0.5, 0), name="Lane")


def street(lines=(ROAD,), name=None, **tables):
    names = {"name": name} if name else {}
    houses = [town(key, n / 10, 0.02, demand=n, **names) for n, key in enumerate("abcde", start=1)]
    plant = [town("P", -0.03, 0, name=name or "Plant")]
    rules = {"snap_m": 1, "tie_in_km": 0.05, "detour": 1}
    return case_from(houses, list(lines), plant, network=rules, **tables)


def connecting(case, **periods):
    graph, nodes, links = nx.Graph(), {}, {}
    for link, start, end in case.layout.links[["start", "end"]].itertuples():
        graph.add_edge(start, end, link=link)
    (plant,) = case.layout.nodes.index[case.layout.nodes["existing"]]
    for house, period in periods.items():
        for near, far in nx.utils.pairwise(nx.shortest_path(graph, plant, house)):
            nodes.setdefault(far, period)
            links.setdefault(graph[near][far]["link"], period)
    plan = Plan(nodes, links)
    return Outcome(case, Result(Status.OPTIMAL, StopReason.PROVED, "cbc", 1, plan, 1, 1))


@pytest.fixture
def outcome():
    return connecting(street(), a=1, b=2)


def features(figure, layer):
    address = figure.layout.map.style["sources"][layer]["data"]
    return json.loads(base64.b64decode(address.partition(",")[2]))["features"]


def legend(figure):
    return {trace.name for trace in figure.data if trace.showlegend is not False}


def hover(figure):
    return [label for trace in figure.data for label in trace.hovertext or ()]


def metres_by_look(figure):
    """Total the unnamed lines, which are the plan's, by colour and width."""
    totals = {}
    for trace in figure.data:
        if trace.mode == "lines" and trace.name is None and trace.visible:
            points = np.column_stack([trace.lon, trace.lat])
            paths = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
            km = sum(length_km(path[1:]) for path in paths if len(path) > 2)
            totals[trace.line.color, trace.line.width] = round(km * 1000)
    return totals


def test_figures_speak_of_buildings_and_metres(outcome):
    """30 m to the road, 200 m along it and two service lines of 20 m."""
    assert outcome.headline["New pipeline"] == "270 m"
    assert outcome.headline["Buildings connected"] == "2 of 5"
    summary = wording.network_summary(outcome.case.network)
    assert summary.startswith("5 buildings")
    assert summary.endswith("630 m in all.")
    chart = charts.length_chart(outcome)
    assert chart.layout.yaxis.title.text == "m"
    assert list(chart.data[0].y) == pytest.approx([150, 120], abs=0.01)


def test_tables_are_shown_in_metres_and_keep_their_own_headings(outcome):
    table = periods_table(outcome)
    shown = at_scale(table, STREETS)
    assert shown["length"].tolist() == pytest.approx([150, 120], abs=0.01)
    assert shown["buildings connected"].tolist() == [1, 1]
    assert table["length"].tolist() == pytest.approx([0.15, 0.12], abs=1e-5)
    lengths = at_scale(links_table(outcome), STREETS)["length"]
    assert display.number_format(lengths) == "%,.0f"
    assert display.number_format(lengths.rename(LATITUDE)) == "%.5f"


def test_service_lines_are_thinner_than_mains_and_the_plants_link_is_a_main(outcome):
    assert metres_by_look(growth_map(outcome)) == {
        (BLUE, 3): 130,
        (BLUE, 1): 20,
        (ORANGE, 5): 100,
        (ORANGE, 1.5): 20,
    }


def test_buildings_take_the_colour_of_their_time(outcome):
    """-1 is earlier, 0 is now and 1 is later."""
    frames = growth_map(outcome).frames
    assert [frame.data[-1].marker.color.tolist() for frame in frames] == [[1, 1], [0, 1], [-1, 0]]


def test_the_map_has_roads_and_the_source_on_top_but_no_ids_and_no_coast(outcome):
    figure = growth_map(outcome)
    assert features(figure, "roads")[0]["geometry"]["coordinates"] == [
        [0, 0],
        pytest.approx(at(0.5, 0), abs=1e-6),
    ]
    assert [trace for trace in figure.data if trace.hovertext][-1].name == "Source"
    assert [each["properties"]["name"] for each in features(figure, "names")] == ["Plant"]
    assert "land" not in figure.layout.map.style["sources"]
    assert "<b>Building e</b><br>Demand: 5 units<br>Left out" in hover(figure)
    assert "<b>Lane</b><br>Built in 2031<br>100 m for 1" in hover(figure)


def test_the_scale_bar_is_as_long_as_it_says(outcome):
    figure = growth_map(outcome)
    (bar,), (caption,) = features(figure, "scale"), features(figure, "scale-length")
    assert caption["properties"]["name"] == "50 m"
    assert length_km(np.array(bar["geometry"]["coordinates"])) == pytest.approx(0.05, rel=0.01)


def test_the_scale_bar_stays_on_a_map_that_a_long_legend_shortens(monkeypatch):
    """Of 400 pixels, the legend leaves 200, so the map ends 100 from its middle."""
    monkeypatch.setattr("pipeplan.core.figures.base_map.legend_room", lambda *_: 200)
    figure = base_map(street().network, 440, 400)
    (bar,), view = features(figure, "scale"), figure.layout.map
    pixel = 360 / 512 / 2**view.zoom * np.cos(np.radians(view.center.lat))
    assert abs(bar["geometry"]["coordinates"][0][1] - view.center.lat) < 100 * pixel


def test_too_many_buildings_to_animate_are_still_drawn(monkeypatch):
    monkeypatch.setattr(growth, "MOST_ANIMATED", 2)
    figure = growth_map(connecting(street(), a=1, b=1, e=2))
    still = "services", "Smaller, connected", "Smaller, left out"
    counts = [len(features(figure, layer)[0]["geometry"]["coordinates"]) for layer in still]
    assert counts == [3, 2, 1]
    assert sum("Building" in label for label in hover(figure)) == 2


def test_existing_pipe_that_gets_supply_is_grey_and_is_not_new_pipe():
    lines = line("candidate", (0, 0), (0.25, 0)), line("existing", (0.25, 0), (0.5, 0), name="Old")
    outcome = connecting(street(lines, pipelines={"supplied": []}), d=1)
    figure = growth_map(outcome)
    assert outcome.headline["New pipeline"] == "300 m"
    assert metres_by_look(figure)["#6E6E6E", 3] == 150
    assert {"Existing, with no supply", "Existing, put to use"} <= legend(figure)
    assert "<b>Old</b><br>Existing pipe, supplied from 2030" in hover(figure)


def test_terrain_and_the_study_area_are_drawn_with_their_legend():
    shapes = {
        "No-go area": (box(0, 0.1, 0.3, 0.4) - box(0.1, 0.2, 0.2, 0.3), {"no_go": True}),
        "Costlier area": (box(0.3, -0.1, 0.4, 0.1), {"cost_factor": 2}),
        "Cheaper area": (box(0.4, -0.1, 0.5, 0.1), {"cost_factor": 0.5}),
        "Costs to cross": (LineString([(0.15, -1), (0.15, 1)]), {"cost_per_crossing": 5}),
        "Study area": (box(-1, -1, 1, 1), {}),
    }
    drawn = {name: degrees(shape).__geo_interface__ for name, (shape, _) in shapes.items()}
    files = {
        f"{name}.geojson": as_geojson([feature(*each.values())]) for name, each in drawn.items()
    }
    *terrain, area = [{"file": f"{name}.geojson"} | keys for name, (_, keys) in shapes.items()]

    figure = base_map(street(files=files, terrain=terrain, study_area=area).network, 900, 500)

    assert set(shapes) <= legend(figure)
    assert len(features(figure, "No-go area")[0]["geometry"]["coordinates"]) == 2
    assert features(figure, "Study area")[0]["geometry"]["type"] == "LineString"
    assert not set(shapes) & legend(base_map(street().network, 900, 500))


def test_users_words_stay_text_on_the_map_and_in_its_page():
    words = '</script><img src=x onerror="alert(1)">%{lat}'
    road = line("candidate", (0, 0), (0.5, 0), name=words)
    case = street([road], words, economics={"currency": words, "demand_unit": words})
    case = replace(case, scenario=case.scenario.model_copy(update={"name": words}))
    outcome = connecting(case, a=1)
    figure, page = growth_map(outcome), map_html(outcome).decode()
    assert all("&lt;img" in label and "<img" not in label for label in hover(figure))
    assert not any("%{" in label for label in hover(figure))
    assert {each["properties"]["name"] for each in features(figure, "names")} == {words}
    assert "<img src=x" not in page
    assert page.count("</script>") == map_html(connecting(street(), a=1)).count(b"</script>")
