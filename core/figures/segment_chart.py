"""The chart of sales by segment."""

import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.figures.base_map import BLUE, GREEN, GREY, ORANGE, SKY, text
from pipeplan.core.figures.charts import PURPLE, money_axis, styled
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.segment_tables import largest_segments

_COLOURS = BLUE, ORANGE, GREEN, PURPLE, SKY, GREY


def segment_chart(outcome: Outcome, *, priced: bool) -> go.Figure:
    """Stack each year's volume, or its margin."""
    table, figure = largest_segments(outcome, priced=priced), go.Figure()
    unit, title = 1.0, text(tr(outcome.case.scenario.economics.demand_unit))
    if priced:
        unit, title = money_axis(table.abs().sum(axis=1).max(), outcome.currency)
    for (name, values), colour in zip(table.items(), _COLOURS, strict=False):
        figure.add_bar(x=table.index, y=values / unit, name=text(name), marker_color=colour)
    return styled(figure, 320).update_layout(barmode="relative", yaxis_title=title, showlegend=True)
