"""The chart of a transport plan's costs."""

import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.figures.base_map import BLUE, ORANGE, VERMILION
from pipeplan.core.figures.charts import money_axis, styled
from pipeplan.core.transport.outcome import FlowOutcome


def costs_chart(outcome: FlowOutcome, yearly: FlowOutcome | None = None) -> go.Figure:
    """Stack each year's cash, and mark what the year-by-year plan would spend."""
    costs, years = outcome.costs, [str(year) for year in outcome.years]
    unit, title = money_axis((costs["opening"] + costs["carrying"]).max(), outcome.currency)
    figure = go.Figure()
    for kind, name, colour in (
        ("carrying", tr("Carrying"), BLUE),
        ("opening", tr("Opening"), ORANGE),
    ):
        figure.add_bar(x=years, y=costs[kind] / unit, name=name, marker_color=colour)
    if yearly:
        spent = (yearly.costs["opening"] + yearly.costs["carrying"]) / unit
        name = tr("Both, if deciding year by year")
        figure.add_scatter(x=years, y=spent, name=name, mode="lines+markers", line_color=VERMILION)
    return styled(figure, 320).update_layout(
        barmode="stack", xaxis_type="category", yaxis_title=title, legend_traceorder="normal"
    )
