"""Pictures of a plan's branches."""

from collections import Counter

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import length, money
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures.framing import view_of
from pipeplan.core.figures.pipe_widths import widths_of
from pipeplan.core.figures.svg_map import branch_spots
from pipeplan.core.network.network import Network
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.tax_words import named

MOST_BARS = 12
LONGEST_LABEL = 34
_COLOURS = draw.BLUE, draw.ORANGE, draw.GREEN, "#CC79A7", draw.VERMILION, draw.SKY


def branch_map(appraisal: Appraisal, width: int, height: int) -> go.Figure:
    """Draw each branch in a colour other than that of the one it depends on."""
    network, links, figures = appraisal.outcome.case.network, appraisal.links, appraisal.figures
    figure, currency = draw.base_map(network, width, height), draw.text(appraisal.outcome.currency)
    colours: dict[str, str] = {}
    for key, parent in figures["parent"].items():
        uses = Counter(colours.values())
        colours[str(key)] = min(_COLOURS, key=lambda c: (c == colours.get(parent), uses[c]))
    towns = appraisal.outcome.towns
    owner = {town: branch.id for branch in appraisal.branches for town in branch.towns}
    towns = towns.loc[list(owner)].assign(branch=list(owner.values()))
    about = {
        key: f"<b>{key} {draw.text(row['name'])}</b><br>{row['years']}: "
        + tr(
            "{length} for {cost}", length=length(row["km"]), cost=money(row["investment"], currency)
        )
        + f"<br>{tr(named('NPV', appraisal.outcome.case.scenario))}: {money(row['npv'], currency)}"
        for key, row in figures.iterrows()
    }
    widths, pipes = widths_of(appraisal.outcome), links[links["route"] >= 0]
    for colour in dict.fromkeys(colours.values()):
        figure.add_traces(widths.lines(pipes[pipes["branch"].map(colours) == colour], colour, 3))
        own = towns[towns["branch"].map(colours) == colour]
        hover = [
            f"{draw.text(n)}<br>{about[k]}" for n, k in zip(own["name"], own["branch"], strict=True)
        ]
        figure.add_trace(draw.dots(own, colour, 7, hover, showlegend=False))
    draw_near(figure, network, links["path"], width, height)
    return draw.add_names(widths.explain(figure, "below"), branch_spots(appraisal), towns[:0])


def draw_near(
    figure: go.Figure, network: Network, paths: pd.Series, width: int, height: int
) -> None:
    """Frame a map on some pipes. A village's keeps its frame, which holds the scale bar."""
    if len(paths) and not network.scale.has_roads:
        view = view_of(
            np.vstack(list(paths)), width, height - 60 - draw.legend_room(figure.data, width)
        )
        figure.update_layout(map=view | {"zoom": min(view["zoom"], figure.layout.map.zoom + 3)})


def branch_bars(appraisal: Appraisal, height: int) -> go.Figure:
    """Set the NPV of the costliest branches against their investment."""
    figures = appraisal.figures.nlargest(MOST_BARS, "investment")
    currency = draw.text(appraisal.outcome.currency)
    labels = [draw.text(_shortened(f"{key} {name}")) for key, name in figures["name"].items()]
    figure = go.Figure()
    for title, key, colour in (
        (tr("Investment"), "investment", draw.ORANGE),
        (tr(named("NPV", appraisal.outcome.case.scenario)), "npv", draw.BLUE),
    ):
        figure.add_bar(
            y=labels,
            x=figures[key],
            text=[money(value, currency) for value in figures[key]],
            textposition="outside",
            constraintext="none",
            name=title,
            orientation="h",
            marker_color=colour,
            hoverinfo="skip",
        )
    values = figures[["investment", "npv"]].to_numpy()
    low, high = values.min(initial=0), values.max(initial=0)
    room = 0.6 * (high - low)  # for the labels
    return figure.update_xaxes(range=[low - (room if low < 0 else 0), high + room]).update_layout(
        height=min(height, 90 + 60 * len(labels)),
        margin={"l": 0, "r": 0, "t": 30, "b": 0},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        xaxis={"showticklabels": False, "showgrid": False, "zeroline": True},
        yaxis_autorange="reversed",
        dragmode=False,
    )


def _shortened(label: str) -> str:
    return label if len(label) <= LONGEST_LABEL else label[: LONGEST_LABEL - 1] + "…"
