"""The map of what Pipeplan understood, before any plan."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, capitalised
from pipeplan.core.case.case import Case
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures import map_style
from pipeplan.core.figures.framing import view_of
from pipeplan.core.figures.truck_rings import COLOURS
from pipeplan.core.network.network import Network
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.trucking import BY_TRUCK

# More would take a browser many seconds as traces, so they are drawn still, with no hover labels.
MOST_DOTS, MOST_ROUTES = 6_000, 25_000
_MARK = "#CC79A7"
_GAP_ZOOM = 17  # at which a few metres can be seen
_ROUTES = {
    "generated route": (marked("Generated routes"), "#B9CFDF", 1),
    "tie-in": (marked("Tie-ins"), draw.ORANGE, 1.2),
    "candidate line": (marked("Candidate lines"), draw.BLUE, 2),
}
_OVER_TERRAIN = {"generated route": (marked("Generated routes"), "#6F9FC2", 1.2)}


def network_map(
    case: Case,
    width: int = 900,
    height: int = 560,
    marked: Sequence[Item] = (),
    focus: Sequence[Item] = (),
) -> go.Figure:
    """Draw the layers and the routes derived from them, with some findings marked or in focus."""
    figure = draw.base_map(case.network, width, height - 50).update_layout(height=height)
    _add_routes(figure, case.network)
    if marked:
        _add_marks(figure, marked)
    add_towns(figure, case)
    if focus:
        view = view_of(pd.DataFrame(focus)[["lon", "lat"]].to_numpy(), width, height)
        gaps = all(item.is_small for item in focus)
        closest = max(figure.layout.map.zoom + 2.5, (_GAP_ZOOM if gaps else 0))
        figure.update_layout(map=view | {"zoom": min(view["zoom"], closest)})
    largest = case.network.towns.nlargest(30, "demand")
    return draw.add_names(figure, largest, largest)


def _add_routes(figure: go.Figure, network: Network) -> None:
    busy = network.rasters or network.corridors.size
    for kind, (name, colour, thickness) in (_ROUTES | (_OVER_TERRAIN if busy else {})).items():
        paths = [route.path for route in network.routes if route.kind == kind]
        title = tr(network.scale.tie_ins if kind == "tie-in" else name)
        if network.scale.has_roads and len(paths) > MOST_ROUTES:
            paint = map_style.strokes if kind == "candidate line" else map_style.hairlines
            layer = paint(kind, draw.bundled(paths), colour)
            draw.add_layer(figure, layer, draw.key(title, colour, thickness, "lines"))
        else:
            figure.add_trace(draw.lines(paths, colour, thickness, name=title))


def _add_marks(figure: go.Figure, marked: Sequence[Item]) -> None:
    spots = pd.DataFrame(marked)
    if len(marked) > MOST_DOTS:
        layer = map_style.specks("finding", spots, _MARK)
        draw.add_layer(figure, layer, draw.key(tr("Finding"), _MARK, 4))
        return
    hover = [f"<b>{draw.text(item.label)}</b><br>{draw.text(item.detail)}" for item in marked]
    rings = draw.dots(spots, _MARK, 28 if len(marked) < 200 else 14, hover, name=tr("Finding"))
    figure.add_trace(rings.update(marker_opacity=0.5))


def add_towns(figure: go.Figure, case: Case, outcome: Outcome | None = None) -> None:
    """Draw the towns by what can become of them, setting apart those that a plan supplies."""
    towns = case.network.towns.assign(size=draw.dot_sizes(case.network.towns))
    served, excluded, reachable = towns["served"], towns["excluded"], towns["reachable"]
    possible = ~served & ~excluded & reachable
    piped = possible & towns.index.isin(list(outcome.plan.nodes) if outcome else [])
    stations = list(case.scenario.built.stations) if case.scenario.built else []
    stations += list(outcome.towns.index[outcome.towns["trucked"]]) if outcome else []
    trucked = ~served & ~excluded & ~piped & towns.index.isin(stations)
    groups = [
        (tr("Could be connected"), draw.BLUE, possible & ~piped & ~trucked),
        (tr("Connected in the plan"), draw.ORANGE, piped),
        (capitalised(tr(BY_TRUCK)), COLOURS[BY_TRUCK], trucked),
        (tr("Served already"), draw.DARK, served),
        (tr("Excluded"), draw.GREY, ~served & excluded),
        (tr("No route"), draw.VERMILION, ~served & ~excluded & ~reachable & ~trucked),
    ]
    unit = draw.text(tr(case.scenario.economics.demand_unit))
    for name, colour, members in groups:
        if not members.any():
            continue
        if len(group := towns[members]) > MOST_DOTS:
            draw.add_layer(figure, map_style.specks(name, group, colour), draw.key(name, colour, 4))
            continue
        hover = [
            f"<b>{draw.text(town)}</b><br>{name}<br>{tr('Demand')}: {amount(demand)} {unit}"
            for town, demand in zip(group["name"], group["demand"], strict=True)
        ]
        figure.add_trace(draw.dots(group, colour, group["size"].tolist(), hover, name=name))
