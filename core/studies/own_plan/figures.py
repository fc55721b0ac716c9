"""Pictures of the planner's own plan beside ours."""

from collections.abc import Mapping

import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import money
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures.branch_figures import draw_near
from pipeplan.core.figures.charts import PURPLE
from pipeplan.core.figures.pipe_widths import widths_of
from pipeplan.core.plan.outcome import Outcome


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
    colours = {link: _colour(mine.get(link), theirs.get(link)) for link in {**mine, **theirs}}
    widths = widths_of(own, *filter(None, [ours]))
    sizes = {**(ours.plan.sizes if ours else {}), **own.plan.sizes}
    for name, colour in (
        (tr("In both"), draw.GREY),
        (tr("In both, in other years"), PURPLE),
        (tr("Only in Pipeplan's"), draw.BLUE),
        (tr("Only in yours") if ours else tr("Yours"), draw.ORANGE),
    ):
        if links := [link for link, each in colours.items() if each == colour]:
            pipes = paths[links].to_frame().assign(size=[sizes.get(link, "") for link in links])
            figure.add_traces(widths.lines(pipes, colour, 3.5))
            figure.add_trace(draw.key(name, colour, 3.5, "lines", rank=1000))
    label = case.scenario.horizon.label
    plans = {tr("Yours"): own.plan.nodes} | ({tr("Pipeplan's"): ours.plan.nodes} if ours else {})
    towns = case.network.towns.sort_values("demand", ascending=False)
    towns = towns[towns.index.isin(set().union(*plans.values()))]
    hover = [
        f"<b>{draw.text(name)}</b>"
        + "".join(
            f"<br>{whose}: {label(nodes[str(town)]) if town in nodes else tr('left out')}"
            for whose, nodes in plans.items()
        )
        for town, name in towns["name"].items()
    ]
    dots = draw.dots(towns, draw.GREY, 7, hover, showlegend=False)
    ours_nodes = ours.plan.nodes if ours else {}
    dots.marker.color = [
        _colour(own.plan.nodes.get(town), ours_nodes.get(town)) for town in towns.index
    ]
    figure.add_trace(dots)
    draw_near(figure, case.network, paths[list(colours)], width, height)
    return draw.add_names(
        widths.explain(figure, "below"), towns.head(case.network.scale.names_on_a_map), towns
    )


def _colour(mine: int | None, theirs: int | None) -> str:
    if mine and theirs:
        return draw.GREY if mine == theirs else PURPLE
    return draw.ORANGE if mine else draw.BLUE
