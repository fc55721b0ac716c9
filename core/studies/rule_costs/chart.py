"""What each rule does to the NPV, as a chart."""

from textwrap import wrap

import numpy as np
import plotly.graph_objects as go

from pipeplan.core.base.language import local, tr
from pipeplan.core.figures.base_map import BLUE, ORANGE, text
from pipeplan.core.figures.charts import money_axis
from pipeplan.core.studies.comparison import axis_title
from pipeplan.core.studies.rule_costs.study import RulesAnswer

_WHISKER = "#7A7A7A"  # shows on both bars, and on a light or a dark page


def rule_cost_chart(answer: RulesAnswer) -> go.Figure:
    """Draw a bar for each rule's effect, with whiskers to what is proven where that differs."""
    table = answer.table()
    table = table[table["effect on NPV"].notna()].sort_values("effect on NPV")
    figures = table[["effect on NPV", "at least", "at most"]].to_numpy(dtype=float)
    unit, title = money_axis(np.abs(figures[:, 0]).max(initial=0), answer.base.currency)
    found, least, most = np.where(np.isfinite(figures), figures / unit, np.nan).T
    rows = list(range(len(table)))  # names may repeat
    bars = go.Bar(
        y=rows,
        x=found,
        orientation="h",
        width=0.6,
        marker_color=[BLUE if effect > 0 else ORANGE for effect in found],
        error_x={"array": most - found, "arrayminus": found - least, "color": _WHISKER},
        hovertext=[_wrapped(said) for said in table["answer"]],
        hoverinfo="text",
    )
    names = [_wrapped(rule) for rule in table["rule"]]
    title = axis_title(tr("Effect on NPV"), title)
    return go.Figure(bars).update_layout(
        height=80 + 50 * len(table),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        xaxis={"title": title, "tickformat": ",", "zeroline": True, "showgrid": True},
        yaxis={"tickvals": rows, "ticktext": names, "autorange": "reversed"},
        dragmode=False,
        separators=local(".,"),
    )


def _wrapped(words: str) -> str:
    return "<br>".join(map(text, wrap(words, 50, max_lines=3, placeholder="…")))
