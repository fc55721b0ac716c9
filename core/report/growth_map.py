"""The map on which the network grows year by year."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.network.staging import stages
from pipeplan.core.report import base_map as draw
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.wording import amount, money

FRAME_MS = 900
CROWD = 1000  # towns
_LATER = "#B7D7EA"


def growth_map(
    outcome: Outcome, width: int = 900, height: int = 600, period: int | None = None
) -> go.Figure:
    """Draw the plan with a play button and a year slider, set to a period or the last of building.

    Frames swap the data of four traces. The map's time to draw grows with its number of traces.
    """
    horizon = outcome.case.scenario.horizon
    figure = draw.base_map(outcome.case.network, width, height - 110)
    towns = outcome.towns.assign(size=draw.dot_sizes(outcome.towns))
    periods = range(1, horizon.periods + 1)

    if len(towns) > CROWD:  # let the plan stand out
        towns["size"] *= np.where(towns["period"] > 0, 1.2, 0.65)
    left_out = (towns["period"] == 0) & ~towns["served"]
    figure.add_trace(_towns(outcome, towns[left_out], draw.GREY, name="Left out"))
    figure.add_trace(_towns(outcome, towns[towns["served"]], draw.DARK, name="Served already"))
    first = len(figure.data)
    connected, pipes = towns[towns["period"] > 0], _pipes(outcome)
    figure.add_traces(
        [
            draw.lines([], draw.BLUE, 3, showlegend=False),
            draw.lines([], draw.ORANGE, 5, showlegend=False),
            draw.dots(pipes[:0], "rgba(0,0,0,0)", 10, [], showlegend=False),
            _towns(outcome, connected, draw.BLUE, showlegend=False),
        ]
    )
    changing = list(range(first, len(figure.data)))
    figure.add_trace(draw.labels(_worth_naming(towns)))
    span = "year" if horizon.years_per_period == 1 else "period"
    for name, colour in (
        (f"This {span}", draw.ORANGE),
        (f"Earlier {span}s", draw.BLUE),
        (f"Later {span}s", _LATER),
    ):
        key = {"lon": [None], "lat": [None], "marker": {"color": colour, "size": 10}}
        figure.add_trace(go.Scattermap(**key, mode="markers", name=name, legendrank=1))

    names = ["Today", *(horizon.label(period) for period in periods)]
    looks = [_look(now, pipes, connected) for now in range(len(names))]
    figure.frames = [
        go.Frame(name=name, traces=changing, data=look, layout=_caption(name))
        for name, look in zip(names, looks, strict=True)
    ]
    shown = period or max(outcome.plan.nodes.values(), default=horizon.periods)
    for trace, look in zip(changing, looks[shown], strict=True):
        figure.data[trace].update({key: value for key, value in look.items() if key != "type"})
    figure.update_layout(_caption(names[shown]))
    return figure.update_layout(height=height, margin={"b": 80}, **_controls(names, shown))


def _caption(years: str) -> dict[str, Any]:
    """Write the year on the map, since a long slider has no room to name every step."""
    corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xshift": 8, "yshift": -6}
    font = {"size": 22, "color": draw.DARK}
    return {"annotations": [corner | {"text": years, "font": font, "showarrow": False}]}


def _look(now: int, pipes: pd.DataFrame, connected: pd.DataFrame) -> list[dict[str, Any]]:
    """Return, for one period, the earlier pipes, its own pipes, their details and the towns."""
    built = pipes[pipes["period"] <= now]
    looks: list[dict[str, Any]] = [
        draw.joined(part["path"]) | {"visible": len(part) > 0}
        for part in (built[built["period"] < now], built[built["period"] == now])
    ]
    details = {"lon": built["lon"], "lat": built["lat"], "hovertext": built["hover"]}
    looks.append(
        {key: each.tolist() for key, each in details.items()} | {"visible": len(built) > 0}
    )
    colours = [
        draw.BLUE if t < now else draw.ORANGE if t == now else _LATER for t in connected["period"]
    ]
    looks.append({"marker": {"color": colours}})
    return [look | {"type": "scattermap"} for look in looks]


def _controls(names: list[str], active: int) -> dict[str, Any]:
    def animate(frames: list[str] | list[None], pause_ms: int) -> dict[str, Any]:
        timing = {"frame": {"duration": pause_ms, "redraw": True}, "transition": {"duration": 0}}
        return {"method": "animate", "args": [frames, timing | {"mode": "immediate"}]}

    buttons = {
        "type": "buttons",
        "direction": "left",
        "showactive": False,
        "bgcolor": "white",
        "font": {"color": draw.DARK, "size": 13},
        "x": 0,
        "y": 0,
        "xanchor": "left",
        "yanchor": "top",
        "pad": {"t": 22},
        "buttons": [
            {"label": "Play"} | animate(names, FRAME_MS),
            {"label": "Pause"} | animate([None], 0),
        ],
    }
    slider = {
        "active": active,
        "x": 0,
        "y": 0,
        "len": 1,
        "pad": {"l": 150, "r": 20, "t": 22},
        "bgcolor": draw.SKY,
        "currentvalue": {"visible": False},
        "steps": [{"label": name} | animate([name], 0) for name in names],
    }
    return {"updatemenus": [buttons], "sliders": [slider]}


def _towns(outcome: Outcome, towns: pd.DataFrame, colour: str, **options: Any) -> go.Scattermap:  # noqa: ANN401
    scenario = outcome.case.scenario
    unit, currency = draw.text(scenario.economics.demand_unit), draw.text(outcome.currency)
    hover = []
    for name, demand, status, period, revenue in towns[
        ["name", "demand", "status", "period", "revenue"]
    ].itertuples(index=False):
        fate = status.capitalize()
        if period:
            fate = f"Connected in {scenario.horizon.label(period)}"
            fate += f"<br>Present value of its margin: {money(revenue, currency)}"
        hover.append(f"<b>{draw.text(name)}</b><br>Demand: {amount(demand)} {unit}<br>{fate}")
    return draw.dots(towns, colour, towns["size"].tolist(), hover, **options)


def _pipes(outcome: Outcome) -> pd.DataFrame:
    """Give each pipe an unseen point half way along, since Plotly hovers on points only."""
    pipes = outcome.links[outcome.links["km"] > 0]
    middles = np.array([stages(path, 2)[1][0] for path in pipes["path"]]).reshape(-1, 2)
    hover = [
        f"<b>{draw.text(name)}</b><br>Built in {outcome.case.scenario.horizon.label(period)}"
        f"<br>{amount(km)} km for {money(spend, draw.text(outcome.currency))}"
        for name, period, km, spend in pipes[["name", "period", "km", "spend"]].itertuples(
            index=False
        )
    ]
    lon, lat = middles.round(6).T
    return pipes.assign(lon=lon, lat=lat, hover=np.array(hover, dtype=object))


def _worth_naming(towns: pd.DataFrame) -> pd.DataFrame:
    connected = towns["period"] > 0
    return pd.concat(
        [towns[connected].nlargest(40, "demand"), towns[~connected].nlargest(12, "demand")]
    )
