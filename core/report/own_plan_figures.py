"""Pictures of the planner's own plan beside ours."""

from collections.abc import Mapping

import plotly.graph_objects as go

from pipeplan.core.report import base_map as draw
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.wording import money


def value_bars(values: Mapping[str, float], currency: str) -> go.Figure:
    """Show the NPV of their plan, then of ours, then the bound."""
    bars = go.Bar(
        y=list(values),
        x=list(values.values()),
        text=[
            money(value, draw.text(currency), up=k == 2) for k, value in enumerate(values.values())
        ],
        orientation="h",
        marker_color=[draw.ORANGE, draw.BLUE, draw.GREY][: len(values)],
        hoverinfo="skip",
    )
    return go.Figure(bars).update_layout(
        height=20 + 45 * len(values),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        xaxis={"showticklabels": False, "showgrid": False, "zeroline": True},
        yaxis_autorange="reversed",
        dragmode=False,
    )


def overlay_map(own: Outcome, ours: Outcome | None, width: int, height: int) -> go.Figure:
    """Draw the pipes that the two plans share, and those that only one of them builds."""
    case, mine, theirs = own.case, own.plan.links, ours.plan.links if ours else {}
    figure, paths = draw.base_map(case.network, width, height), case.layout.links["path"]
    shared = [link for link in mine if link in theirs]
    groups = (
        ("In both", draw.GREY, [k for k in shared if mine[k] == theirs[k]]),
        ("In both, in other years", draw.GREEN, [k for k in shared if mine[k] != theirs[k]]),
        ("Only in Pipeplan's", draw.BLUE, [k for k in theirs if k not in mine]),
        ("Only in yours" if ours else "Yours", draw.ORANGE, [k for k in mine if k not in theirs]),
    )
    for name, colour, links in groups:
        if links:
            figure.add_trace(draw.lines(paths[links], colour, 3.5, name=name))
    label = case.scenario.horizon.label
    plans = {"Yours": own.plan.nodes} | ({"Pipeplan's": ours.plan.nodes} if ours else {})
    towns = case.network.towns.sort_values("demand", ascending=False)
    towns = towns[towns.index.isin(set().union(*plans.values()))]
    hover = [
        f"<b>{draw.text(name)}</b>"
        + "".join(
            f"<br>{whose}: {label(nodes[str(town)]) if town in nodes else 'left out'}"
            for whose, nodes in plans.items()
        )
        for town, name in towns["name"].items()
    ]
    figure.add_trace(draw.dots(towns, draw.DARK, 6, hover, showlegend=False))
    return draw.add_names(figure, towns.head(4 if case.network.street_scale else 40), towns)
