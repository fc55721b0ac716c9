"""What each rule does to the NPV, as a sentence and a chart."""

from collections.abc import Sequence
from textwrap import wrap

import numpy as np
import plotly.graph_objects as go

from pipeplan.core.report.base_map import BLUE, ORANGE, text
from pipeplan.core.report.charts import money_axis
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.studies.rule_costs import rule_costs_table
from pipeplan.solver.status import Status

_WHISKER = "#7A7A7A"  # shows on both bars, and on a light or a dark page


def weightiest_rule(outcomes: Sequence[Outcome]) -> str:
    """Name the rules that leave no plan, or else the one that moves the NPV most."""
    base, *others = outcomes
    table = rule_costs_table(outcomes)
    if base.result.status is Status.INFEASIBLE:
        lifted = [each.case.scenario.name for each in others if each.result.plan is not None]
        way_out = f"There is one without any one of these: {'; '.join(lifted)}."
        return "No plan meets all the rules. " + (
            way_out if lifted else "None was found by lifting just one of them."
        )
    if (effects := table.iloc[:, 2].dropna().abs()).empty:
        return "Not known yet: no plan has been found to compare."
    rule, answer = table.loc[effects.nlargest(1).index, ["rule", "answer"]].iloc[0]
    largest = len(table) > 1 and bool(effects.any())
    return f"{rule}{' has the largest effect found on the NPV' * largest}. {answer}"


def rule_cost_chart(outcomes: Sequence[Outcome]) -> go.Figure:
    """Draw a bar for each rule's effect, with whiskers to what is proven where that differs."""
    table = rule_costs_table(outcomes)
    table = table.sort_values(table.columns[2]).dropna(subset=table.columns[2])
    figures = table.iloc[:, 2:5].to_numpy(dtype=float)
    unit, title = money_axis(np.abs(figures[:, 0]).max(initial=0), outcomes[0].currency)
    found, least, most = np.where(np.isfinite(figures), figures / unit, np.nan).T
    rows = list(range(len(table)))  # names may repeat
    bars = go.Bar(
        y=rows,
        x=found,
        orientation="h",
        width=0.6,
        marker_color=[BLUE if effect > 0 else ORANGE for effect in found],
        error_x={"array": most - found, "arrayminus": found - least, "color": _WHISKER},
        hovertext=[_wrapped(answer) for answer in table["answer"]],
        hoverinfo="text",
    )
    names = [_wrapped(rule) for rule in table["rule"]]
    title = f"Effect on NPV, {title[0].lower()}{title[1:]}"
    return go.Figure(bars).update_layout(
        height=80 + 50 * len(table),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        xaxis={"title": title, "tickformat": ",", "zeroline": True, "showgrid": True},
        yaxis={"tickvals": rows, "ticktext": names, "autorange": "reversed"},
        dragmode=False,
    )


def _wrapped(words: str) -> str:
    return "<br>".join(map(text, wrap(words, 50, max_lines=3, placeholder="…")))
