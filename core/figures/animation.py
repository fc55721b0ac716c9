"""Play a map year by year, in the browser."""

from typing import Any

import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.figures import base_map as draw

FRAME_MS = 900


def animated(
    figure: go.Figure,
    changing: list[int],
    names: list[str],
    looks: list[list[dict[str, Any]]],
    shown: int,
    height: int,
) -> go.Figure:
    """Add a play button and a slider. Each name has a look for each of the changing traces."""
    notes = [each.to_plotly_json() for each in figure.layout.annotations]
    figure.frames = [
        go.Frame(name=name, traces=changing, data=look, layout=_caption(name, notes))
        for name, look in zip(names, looks, strict=True)
    ]
    for trace, look in zip(changing, looks[shown], strict=True):
        figure.data[trace].update({key: value for key, value in look.items() if key != "type"})
    figure.update_layout(_caption(names[shown], notes), overwrite=True)
    return figure.update_layout(height=height, margin={"b": 60}, **_controls(names, shown))


def _caption(years: str, notes: list[dict[str, Any]]) -> dict[str, Any]:
    """Write the year on the map, since a long slider has no room to name every step."""
    corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xshift": 8, "yshift": -6}
    font = {"size": 22, "color": draw.DARK}
    return {"annotations": [corner | {"text": years, "font": font, "showarrow": False}, *notes]}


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
        "pad": {"t": 10},
        "buttons": [
            {"label": tr("Play")} | animate(names, FRAME_MS),
            {"label": tr("Pause")} | animate([None], 0),
        ],
    }
    slider = {
        "active": active,
        "x": 0,
        "y": 0,
        "len": 1,
        "pad": {"l": 150, "r": 20, "t": 8},
        "bgcolor": draw.SKY,
        "tickcolor": draw.GREY,
        "currentvalue": {"visible": False},
        "steps": [{"label": name} | animate([name], 0) for name in names],
    }
    return {"updatemenus": [buttons], "sliders": [slider]}
