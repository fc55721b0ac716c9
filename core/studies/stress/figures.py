"""The charts and the map of a stress study."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from plotly.colors import sample_colorscale

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import chance
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures.charts import money_axis, styled
from pipeplan.core.figures.difference_map import look_at
from pipeplan.core.figures.growth_map import MOST_ANIMATED, MOST_DESCRIBED, add_roads
from pipeplan.core.plan.trucking import first_periods
from pipeplan.core.studies.comparison import axis_title
from pipeplan.core.studies.stress.commitment import Commitment
from pipeplan.core.studies.stress.risk import Risk
from pipeplan.core.studies.stress.tornado import tornado
from pipeplan.core.studies.stress.trial import Trial
from pipeplan.core.studies.stress.wording import change, link_in_words

MOST_BARS = 10
MOST_NAMED = {"town": 40, "building": 8}
Colouring = Literal["often", "when"]
# The least share of the draws, and its title, colour and width.
_HOW_OFTEN = (
    (0.9, marked("Built in 90 % of futures or more"), draw.BLUE, 4.5),
    (0.5, marked("50 to 90 %"), draw.SKY, 3.5),
    (0.1, marked("10 to 50 %"), draw.ORANGE, 2.5),
    (0.0, marked("Under 10 %"), draw.VERMILION, 1.2),
)


def spread_chart(risk: Risk) -> go.Figure:
    """Show in what share of the draws the chosen plan earns how much."""
    chosen, npv = risk.trial.chosen, risk.draws["plan_profit"]
    unit, title = money_axis(npv.abs().max(), chosen.currency)
    edges = np.histogram_bin_edges(npv / unit, min(max(len(npv) // 8, 10), 30))
    figure = go.Figure()
    kinds = (tr("Keeps every rule"), draw.BLUE), (tr("Breaks a budget or rule"), draw.ORANGE)
    for (name, colour), kept in zip(kinds, (True, False), strict=True):
        if len(some := npv[risk.draws["feasible"] == kept]):
            shares = 100 * np.histogram(some / unit, edges)[0] / len(npv)
            figure.add_bar(x=(edges[1:] + edges[:-1]) / 2, y=shares, name=name, marker_color=colour)
    marks = (
        (tr("As forecast"), chosen.result.profit or 0, draw.GREEN, "solid"),
        (tr("Worst tenth"), risk.spread.worst_tenth, draw.VERMILION, "dash"),
    )
    for name, value, colour, dash in marks:
        look = {"color": colour, "dash": dash, "width": 2}
        figure.add_vline(value / unit, line=look, name=name, showlegend=True)
    figure.update_xaxes(title=axis_title("NPV", title), tickformat=",", hoverformat=",.4~r")
    return styled(figure, 340).update_layout(
        barmode="stack", bargap=0.05, yaxis_title=tr("% of futures"), legend_traceorder="normal"
    )


def tornado_chart(trial: Trial) -> go.Figure:
    """Show what the ends of the widest ranges do to the chosen plan's NPV."""
    bars = tornado(trial).head(MOST_BARS)
    unit, title = money_axis(bars[["at_low", "at_high"]].abs().max().max(), trial.chosen.currency)
    figure, rows = go.Figure(), list(range(len(bars)))
    for end, name, colour in (
        ("low", tr("Low end of its range"), draw.ORANGE),
        ("high", tr("High end of its range"), draw.BLUE),
    ):
        figure.add_bar(
            y=rows,
            x=bars[f"at_{end}"] / unit,
            orientation="h",
            name=name,
            marker_color=colour,
            # Where both ends lie on one side, the nearer must not be hidden.
            width=np.where((bars["low"] > 1) if end == "high" else (bars["high"] < 1), 0.35, 0.7),
            customdata=[change(each) for each in bars[end]],
            hovertemplate="%{customdata}: %{x:+,.4~r}<extra></extra>",
            opacity=0.9,
        )
    names = [draw.text(name) + " " for name in bars["name"]]
    figure.update_xaxes(title=axis_title(tr("Change of NPV"), title), tickformat=",", zeroline=True)
    figure.update_yaxes(tickvals=rows, ticktext=names, range=[max(len(bars), 4) - 0.5, -0.5])
    return styled(figure, 340).update_layout(
        barmode="overlay", hovermode="closest", yaxis_showgrid=False, yaxis_zeroline=False
    )


def frequency_map(
    commitment: Commitment, colouring: Colouring = "often", size: tuple[int, int] = (900, 530)
) -> go.Figure:
    """Draw every pipe that the best plan of some draw builds, the wider the more often."""
    trial, shares = commitment.risk.trial, commitment.links
    case, (width, height) = trial.chosen.case, size
    pipes = (
        case.layout.links.loc[shares.index]
        .astype({"km": float})
        .assign(share=shares.sum(axis=1).round(9), usual=shares.idxmax(axis=1))
    )
    pipes = pipes[pipes["km"] > 0]
    pipes["grade"] = sum((pipes["share"] < least).astype(int) for least, *_ in _HOW_OFTEN)
    figure = draw.base_map(case.network, width, height - 50).update_layout(height=height)
    add_roads(figure, case.network)
    scale = 0.6 if len(pipes) > MOST_DESCRIBED / 4 else case.network.scale.pipe_width
    kinds = list(_by_share(pipes) if colouring == "often" else _by_year(pipes, trial))
    for _, colour, some in reversed(kinds):
        for grade, paths in some.groupby("grade")["path"]:
            stroke = scale * _HOW_OFTEN[int(str(grade))][3]
            figure.add_trace(draw.lines(paths, colour, stroke, showlegend=False))
    figure.add_traces([draw.key(name, colour, 4, "lines", rank=1) for name, colour, _ in kinds])
    figure.add_trace(_described(pipes.nlargest(MOST_DESCRIBED, "km"), commitment))
    towns = _reached(commitment.risk)
    hover = [
        f"<b>{draw.text(case.network.titles[town])}</b><br>"
        + tr("Connected in {share} of futures", share=chance(share))
        for town, share in zip(towns.index, towns["share"], strict=True)
    ]
    sizes = (0.6 * towns["size"]).tolist()
    figure.add_trace(draw.dots(towns, draw.DARK, sizes, hover, showlegend=False))
    if len(pipes) and not case.network.scale.has_roads:  # a village would lose its scale bar
        look_at(figure, towns, pipes, size)
    return draw.add_names(figure, towns.head(MOST_NAMED[case.network.noun]), towns)


def _by_share(pipes: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for grade, (_, name, colour, _) in enumerate(_HOW_OFTEN):
        yield tr(name), colour, pipes[pipes["grade"] == grade]


def _by_year(pipes: pd.DataFrame, trial: Trial) -> Iterator[tuple[str, str, pd.DataFrame]]:
    built, horizon = pipes[pipes["share"] > 0], trial.chosen.case.scenario.horizon
    periods = sorted(set(built["usual"]))
    colours = sample_colorscale("Plasma", np.linspace(0.25, 0.85, len(periods)).tolist())
    for period, colour in zip(periods, colours, strict=True):
        name = horizon.label(period)
        name = tr("Most often in {year}", year=name) if period == periods[0] else name
        yield name, colour, built[built["usual"] == period]


def _described(pipes: pd.DataFrame, commitment: Commitment) -> go.Scattermap:
    """Put an unseen dot with a hover label in the middle of each pipe."""
    middles = [shapely.LineString(path).interpolate(0.5, normalized=True) for path in pipes["path"]]
    spots = pd.DataFrame(
        [(each.x, each.y) for each in middles], columns=["lon", "lat"], dtype=float
    )
    trial, shares = commitment.risk.trial, commitment.links
    hover = [
        "<br>".join(map(draw.text, link_in_words(name, km, shares.loc[link], trial)))
        for link, name, km in pipes[["name", "km"]].itertuples()
    ]
    return draw.dots(spots, "rgba(0,0,0,0)", 12, hover, showlegend=False)


def _reached(risk: Risk) -> pd.DataFrame:
    """Return the largest towns that the best plan of some draw connects, with their `share`."""
    towns = risk.trial.chosen.towns
    counts = np.zeros(len(towns))
    for plan in risk.plans:
        counts += first_periods(risk.trial.chosen.case, plan) > 0
    shares = counts / len(risk.plans)
    towns = towns.assign(share=shares, size=draw.dot_sizes(towns))
    return towns[shares > 0].nlargest(MOST_ANIMATED, "demand")
