"""The map of what Pipeplan understood, before any plan."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.case import Case
from pipeplan.core.findings import Item
from pipeplan.core.report import base_map as draw
from pipeplan.core.report.framing import view_of
from pipeplan.core.report.wording import amount

_MARK = "#CC79A7"
_GAP_ZOOM = 17  # at which a few metres can be seen
_ROUTES = {
    "generated route": ("Generated routes", "#B9CFDF", 1),
    "tie-in": ("Tie-ins", draw.ORANGE, 1.2),
    "candidate line": ("Candidate lines", draw.BLUE, 2),
}


def network_map(
    case: Case,
    width: int = 900,
    height: int = 560,
    marked: Sequence[Item] = (),
    focus: Sequence[Item] = (),
) -> go.Figure:
    """Draw the layers and the routes derived from them, with some findings marked or in focus."""
    network = case.network
    figure = draw.base_map(network, width, height)
    for kind, (name, colour, thickness) in _ROUTES.items():
        paths = [route.path for route in network.routes if route.kind == kind]
        title = "Service lines" if network.street_scale and kind == "tie-in" else name
        figure.add_trace(draw.lines(paths, colour, thickness, name=title))
    if marked:
        spots = pd.DataFrame(marked)
        hover = [f"<b>{draw.text(item.label)}</b><br>{draw.text(item.detail)}" for item in marked]
        rings = draw.dots(spots, _MARK, 26 if len(marked) < 200 else 12, hover, name="Finding")
        figure.add_trace(rings.update(marker_opacity=0.45))
    if focus:
        points = pd.DataFrame(focus)[["lon", "lat"]].to_numpy()
        view = view_of(points, width, height)
        gaps = all(item.detail.endswith(" m") for item in focus)
        closest = max(figure.layout.map.zoom + 2.5, _GAP_ZOOM * gaps)
        figure.update_layout(map=view | {"zoom": min(view["zoom"], closest)})

    towns = network.towns.assign(size=draw.dot_sizes(network.towns))
    served, excluded, reachable = towns["served"], towns["excluded"], towns["reachable"]
    groups = [
        ("Could be connected", draw.BLUE, ~served & ~excluded & reachable),
        ("Served already", draw.DARK, served),
        ("Excluded", draw.GREY, ~served & excluded),
        ("No route", draw.VERMILION, ~served & ~excluded & ~reachable),
    ]
    unit = draw.text(case.scenario.economics.demand_unit)
    for name, colour, members in groups:
        group = towns[members]
        hover = [
            f"<b>{draw.text(town)}</b><br>{name}<br>Demand: {amount(demand)} {unit}"
            for town, demand in zip(group["name"], group["demand"], strict=True)
        ]
        figure.add_trace(draw.dots(group, colour, group["size"].tolist(), hover, name=name))
    return figure.add_trace(draw.labels(towns.nlargest(30, "demand")))
