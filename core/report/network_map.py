"""The map of what Pipeplan understood, before any plan."""

import plotly.graph_objects as go

from pipeplan.core.case import Case
from pipeplan.core.report import base_map as draw
from pipeplan.core.report.wording import amount

_ROUTES = {
    "generated route": ("Generated routes", "#B9CFDF", 1),
    "tie-in": ("Tie-ins", draw.ORANGE, 1.2),
    "candidate line": ("Candidate lines", draw.BLUE, 2),
}


def network_map(case: Case, width: int = 900, height: int = 560) -> go.Figure:
    """Draw the layers and the routes derived from them."""
    network = case.network
    figure = draw.base_map(network, width, height)
    for kind, (name, colour, thickness) in _ROUTES.items():
        paths = [route.path for route in network.routes if route.kind == kind]
        figure.add_trace(draw.lines(paths, colour, thickness, name=name))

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
