"""Charts of money and lengths."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from pipeplan.core.base.language import local, tr
from pipeplan.core.base.words import capitalised, lowered, money, with_unit
from pipeplan.core.figures.base_map import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION, text
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import by_size
from pipeplan.core.plan.tables import budgets_table, periods_table
from pipeplan.core.scenario.towns import Budget, Horizon

PURPLE = "#CC79A7"  # the last of Okabe and Ito's
_PALE, _NAVY = "#E3F1FA", "#0B2A6B"
_LEAST_BARS = 4
CASH_COLOURS = {
    "margin": BLUE,
    "investment": ORANGE,
    "upkeep": VERMILION,
    "renewal": GREY,
    "residual value": SKY,
    "heat losses": "#F0E442",
    "trucking": "#B0176B",
    "cost of supply": "#8C6D31",
    "grants": PURPLE,
    "tax": "#4D4D4D",
}


def budget_coverage(horizon: Horizon, budgets: Sequence[Budget], currency: str) -> go.Figure:
    """Show which years each budget covers."""
    figure = go.Figure()
    for number, budget in enumerate(budgets, start=1):
        periods = sorted(set(budget.periods))
        figure.add_bar(
            y=[f"{number}: {money(budget.limit, text(currency))} "] * len(periods),
            base=[period - 0.47 for period in periods],
            x=[0.94] * len(periods),
            orientation="h",
            marker_color=BLUE,
            hoverinfo="skip",
        )
    named = 6 if horizon.years_per_period == 1 else 3  # as many as fit side by side
    periods = list(range(1, horizon.periods + 1, math.ceil(horizon.periods / named)))
    years = [horizon.label(period) for period in periods]
    figure.update_xaxes(
        tickvals=periods,
        ticktext=years,
        tickangle=0,
        range=[0.5, horizon.periods + 0.5],
        showgrid=False,
        side="top",
    )
    figure.update_yaxes(autorange="reversed")
    return styled(figure, 70 + 30 * len(budgets)).update_layout(showlegend=False, barmode="overlay")


def spend_chart(outcome: Outcome) -> go.Figure:
    """Set the spend against each budget."""
    table = budgets_table(outcome)
    unit, title = money_axis(table["budget"].max(), outcome.currency)
    years, limit, spent = table["years"], table["budget"], table["spent"]
    numbers = [tr("budget {number}", number=number + 1) for number in table.index]
    repeated = years.duplicated(keep=False)
    names = years.mask(repeated, years + [f" ({each})" for each in numbers])
    return _against_limits(
        names.tolist(), spent / unit, limit / unit, (tr("Spent"), tr("Budget")), title
    )


def length_chart(outcome: Outcome) -> go.Figure:
    """Set the length built against each period's limit."""
    table = periods_table(outcome)
    years = [outcome.case.scenario.horizon.label(period) for period in table["period"]]
    scale = outcome.case.network.scale
    built, limit = (table[key] * scale.per_km for key in ("length", "length limit"))
    return _against_limits(years, built, limit, (tr("Built"), tr("Limit")), scale.length_unit)


def quantities_chart(outcome: Outcome) -> go.Figure:
    """Stack each year's new pipe by size, the larger the darker."""
    scale, lengths = outcome.case.network.scale, by_size(outcome, "length")
    shades = sample_colorscale([_PALE, BLUE, _NAVY], np.linspace(0, 1, len(lengths) + 1).tolist())
    figure, years = go.Figure(), [str(year) for year in lengths]
    for (size, km), shade in zip(lengths.iterrows(), shades[1:], strict=True):
        look = {"color": shade, "line": {"color": "white", "width": 0.5}}
        figure.add_bar(x=years, y=km * scale.per_km, name=text(size), marker=look)
    return styled(figure, 340).update_layout(
        barmode="stack",
        xaxis_type="category",
        yaxis_title=scale.length_unit,
        showlegend=True,
        legend_traceorder="normal",
    )


def cash_flow_chart(outcome: Outcome) -> go.Figure:
    """Show each year's cash, and the NPV as it builds up."""
    flows = outcome.cash_flow
    unit, title = money_axis(flows.abs().to_numpy().max(), outcome.currency)
    figure = go.Figure()
    for kind, colour in CASH_COLOURS.items():
        if kind in flows and flows[kind].any():
            figure.add_bar(
                x=flows.index, y=flows[kind] / unit, name=capitalised(tr(kind)), marker_color=colour
            )
    so_far = flows["present value"].cumsum() / unit
    figure.add_scatter(
        x=flows.index, y=so_far, name=so_far_title(flows), line_color=GREEN, mode="lines"
    )
    return styled(figure, 340).update_layout(barmode="relative", yaxis_title=title)


def so_far_title(flows: pd.DataFrame) -> str:
    """Name the line that sums a cash flow."""
    return tr("NPV after tax so far" if "tax" in flows else "NPV so far")


def curve_chart(points: pd.DataFrame, currency: str) -> go.Figure:
    """Draw `profit` against `factor`, in a band up to `bound`. `total` is each point's budget."""
    unit, title = money_axis(points[["profit", "bound"]].abs().max().max(), currency)
    shares, found = 100 * points["factor"], points["profit"].notna()
    figure = go.Figure()
    figure.add_scatter(
        x=shares[found],
        y=points["profit"][found] / unit,
        name=tr("NPV of the best plan found"),
        mode="lines+markers",
        line_color=BLUE,
        marker_size=9,
    )
    figure.add_scatter(
        x=shares[found],
        y=points["bound"][found] / unit,
        name=tr("No plan can beat"),
        mode="lines",
        line={"color": SKY, "width": 1},
        fill="tonexty",
    )
    ticks = [
        local(f"{share:g} %") + f"<br>{money(total, text(currency))}"
        for share, total in zip(shares, points["total"], strict=True)
    ]
    figure.update_xaxes(tickvals=shares, ticktext=ticks, title=tr("Budget"))
    title = f"{tr('NPV')}, {lowered(title[0])}{title[1:]}"
    return styled(figure, 380).update_layout(yaxis_title=title)


def split_chart(years: Sequence[str], spends: Mapping[str, pd.Series], currency: str) -> go.Figure:
    """Set some ways to spend side by side, year by year. The last one stands out."""
    unit, title = money_axis(max(spend.max() for spend in spends.values()), currency)
    figure = go.Figure()
    for (name, spend), colour in zip(spends.items(), [GREY, BLUE][-len(spends) :], strict=True):
        figure.add_bar(x=list(years), y=spend / unit, name=name, marker_color=colour)
    return styled(figure, 280).update_layout(xaxis_type="category", yaxis_title=title)


def _against_limits(
    names: list[str], used: pd.Series, limit: pd.Series, legend: tuple[str, str], title: str
) -> go.Figure:
    figure = go.Figure()
    if limit.notna().any():
        outline = {"color": "rgba(0,0,0,0)", "line": {"color": GREY, "width": 2}}
        figure.add_bar(x=names, y=limit, name=legend[1], marker=outline)
    figure.add_bar(x=names, y=used, name=legend[0], marker_color=BLUE, width=0.6)
    room = max(_LEAST_BARS - len(names), 0) / 2 + 0.5  # or a single bar would fill the page
    figure.update_xaxes(type="category", range=[-room, len(names) - 1 + room])
    return styled(figure, 280).update_layout(barmode="overlay", yaxis_title=title)


def money_axis(largest: float, currency: str) -> tuple[float, str]:
    """Return the unit in which to draw some money, and the title of its axis."""
    for unit, name in ((1e6, tr("Millions")), (1e3, tr("Thousands"))):
        if largest >= 10 * unit:
            return unit, with_unit(name, text(currency))
    return 1.0, with_unit(tr("Amount"), text(currency))


def styled(figure: go.Figure, height: int) -> go.Figure:
    """Give a chart the look of all the others."""
    return figure.update_layout(
        height=height,
        margin={"l": 0, "r": 0, "t": 10, "b": 0},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        hovermode="x unified",
        yaxis_hoverformat=",.4~r",
        yaxis_tickformat=",",
        separators=local(".,"),
        dragmode=False,
    )
