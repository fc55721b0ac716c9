"""The profile from the supply to a town, for a page and for print."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount
from pipeplan.core.figures.base_map import BLUE, DARK, GREY, VERMILION, text
from pipeplan.core.figures.charts import styled
from pipeplan.core.figures.pipe_widths import Widths
from pipeplan.core.figures.svg_charts import LEFT, TOP, WIDTH, ticks_over
from pipeplan.core.figures.svg_drawing import LETTER, Drawing
from pipeplan.core.plan.profile import Profile
from pipeplan.solver.arrays import Floats

_THICKER = 2  # than on a map
_SHADES = "#7A7A7A", GREY  # in turn, so that two sizes of one width stay apart
_GROUND, _GROUND_FILL, _GROUND_LINE = marked("Height of the ground"), "#E9E2D2", "#A8936B"
_GROUND_HEIGHT = 96  # in print


def profile_chart(profile: Profile, widths: Widths) -> go.Figure:
    """Draw the curve over its limit, and below them the pipe, as thick as its size."""
    figure, stops = go.Figure(), _names(profile)
    lines = (
        (profile.curve_name, profile.curve, {"color": BLUE, "width": 3}),
        (profile.limit_name, profile.limit, {"color": VERMILION, "dash": "dash"}),
    )
    for name, values, look in lines:
        figure.add_scatter(x=profile.distance, y=values, name=name, mode="lines", line=look)
    figure.add_scatter(
        x=stops["distance"],
        y=stops["value"],
        mode="markers+text",
        text=[text(label) for label in stops["label"]],
        textposition=np.where(stops["right"], "top right", "bottom left").tolist(),
        hovertext=[text(name) for name in stops["name"]],
        hoverinfo="text+y",
        marker={"color": BLUE, "size": 9},
        showlegend=False,
        cliponaxis=False,
    )
    stretches = profile.stretches
    figure.add_bar(
        x=[(each.begins + each.ends) / 2 for each in stretches],
        width=[each.ends - each.begins for each in stretches],
        y=(thick := np.array([widths.of_size[each.size] for each in stretches])),
        base=-thick / 2,
        hovertext=[text(each.size) for each in stretches],
        hoverinfo="text",
        marker={"color": np.resize(_SHADES, len(stretches)).tolist(), "line": {"width": 0}},
        showlegend=False,
        yaxis="y2",
    )
    for middle, size in _size_labels(profile):
        figure.add_annotation(x=middle, y=8, yref="y2", text=text(size), showarrow=False)
    distance = tr("Distance from the supply ({unit})", unit=profile.distance_unit)
    styled(figure, 380).update_layout(
        hovermode="closest",
        margin={"r": 10},
        xaxis={"title": distance, "anchor": "y2", "tickformat": ",", "hoverformat": ",.4~r"},
        yaxis={"title": text(profile.unit), "domain": [0.22, 1], "rangemode": "tozero"},
        yaxis2={"domain": [0, 0.18], "range": [-6, 12], "visible": False, "fixedrange": True},
    )
    return figure if profile.ground is None else _over_the_ground(figure, profile, profile.ground)


def _over_the_ground(figure: go.Figure, profile: Profile, ground: Floats) -> go.Figure:
    """Make room for the ground between the curve and the pipe."""
    figure.add_scatter(
        x=profile.distance,
        y=ground,
        name=tr(_GROUND),
        mode="lines",
        line={"color": _GROUND_LINE, "width": 1.5},
        fill="tozeroy",
        fillcolor="rgba(168, 147, 107, 0.25)",
        hovertemplate="%{y:,.0f} m<extra></extra>",
        yaxis="y3",
    )
    span = _ground_ticks(ground)[[0, -1]].tolist()
    return figure.update_layout(
        height=500,
        yaxis_domain=[0.45, 1],
        yaxis2_domain=[0, 0.13],
        yaxis3={"title": "m", "domain": [0.16, 0.4], "range": span, "tickformat": ",", "nticks": 4},
    )


def _ground_ticks(ground: Floats) -> Floats:
    """Span 10 m at least, or a plain would look like mountains."""
    return ticks_over(ground.min(), max(ground.max(), ground.min() + 10))


def profile_svg(profile: Profile, widths: Widths) -> Markup:
    """Do likewise for the printed report."""
    below = 0 if profile.ground is None else _GROUND_HEIGHT
    drawing, bottom, whole = Drawing(WIDTH, 280 + below, profile.title), 200, profile.distance[-1]
    legend = {profile.curve_name: BLUE, profile.limit_name: VERMILION}
    drawing.legend(legend | ({tr(_GROUND): _GROUND_LINE} if below else {}), 0)
    drawing.write(0, TOP - 12, profile.unit, 10)
    values = np.append(profile.curve, profile.limit)
    ticks = ticks_over(min(np.nanmin(values), 0), np.nanmax(values))

    def x(distance: float) -> float:
        return float(np.interp(distance, [0, whole], [LEFT, WIDTH - 14]))

    def y(value: float) -> float:
        return float(np.interp(value, ticks[[0, -1]], [bottom, TOP]))

    for tick in ticks:
        drawing.add("line", x1=LEFT, x2=x(whole), y1=y(tick), y2=y(tick), stroke="#E4E4E4")
        drawing.write(LEFT - 6, y(tick) + 3.5, amount(tick), 10, text_anchor="end")
    for line, colour, dashes in ((profile.limit, VERMILION, "6 4"), (profile.curve, BLUE, "none")):
        pairs = zip(profile.distance, line, strict=True)
        points = " ".join(
            f"{x(at):.1f},{y(value):.1f}" for at, value in pairs if np.isfinite(value)
        )
        look = {"fill": "none", "stroke": colour, "stroke_width": 2, "stroke_dasharray": dashes}
        drawing.add("polyline", None, points=points, **look)
    for _, at, value, label, right in _names(profile).itertuples(index=False):
        drawing.add("circle", cx=x(at), cy=y(value), r=3.5, fill=BLUE)
        side, down = ("start", -7) if right else ("end", 14)
        drawing.write(x(at), y(value) + down, label, 10, text_anchor=side)
    if profile.ground is not None:
        _ground_svg(drawing, list(map(x, profile.distance)), profile.ground, bottom + below)
    pipe, axis = bottom + below + 32, bottom + below + 46
    for k, (size, begins, ends) in enumerate(profile.stretches):
        stroke = {"stroke": _SHADES[k % 2], "stroke_width": _THICKER * widths.of_size[size]}
        drawing.add("line", None, x1=x(begins), x2=x(ends), y1=pipe, y2=pipe, **stroke)
    for middle, size in _size_labels(profile):
        drawing.write(x(middle), pipe - 13, size, 10, text_anchor="middle")
    drawing.write(LEFT - 6, pipe + 3.5, tr("Size"), 10, text_anchor="end")
    drawing.add("line", x1=LEFT, x2=x(whole), y1=axis, y2=axis, stroke=DARK)
    for tick in (each for each in ticks_over(0, whole) if each <= whole):
        drawing.add("line", x1=x(tick), x2=x(tick), y1=axis, y2=axis + 3, stroke=DARK)
        drawing.write(x(tick), axis + 14, amount(tick), 10, text_anchor="middle")
    distance = tr("Distance from the supply ({unit})", unit=profile.distance_unit)
    drawing.write(x(whole / 2), axis + 29, distance, 10, text_anchor="middle")
    return drawing.markup()


def _ground_svg(drawing: Drawing, xs: list[float], ground: Floats, foot: float) -> None:
    ticks, top = _ground_ticks(ground)[[0, -1]], foot - _GROUND_HEIGHT + 24
    ys = np.interp(ground, ticks, [foot, top])
    for tick, y in zip(ticks, (foot, top), strict=True):
        drawing.add("line", x1=xs[0], x2=xs[-1], y1=y, y2=y, stroke="#E4E4E4")
        drawing.write(LEFT - 6, y + 3.5, f"{amount(tick)} m", 10, text_anchor="end")
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    base = f"{xs[-1]:.1f},{foot} {xs[0]:.1f},{foot}"
    drawing.add("polygon", points=f"{points} {base}", fill=_GROUND_FILL)
    drawing.add("polyline", points=points, fill="none", stroke=_GROUND_LINE)


def _span(profile: Profile, label: str) -> float:
    """Return the distance that a label covers in the narrower of the two pictures."""
    return float(profile.distance[-1] * (10 * LETTER * len(label) + 4) / (WIDTH - LEFT))


def _size_labels(profile: Profile) -> list[tuple[float, str]]:
    """Name the stretches while there is room, the longest first."""
    labels: list[tuple[float, str]] = []
    for size, begins, ends in sorted(profile.stretches, key=lambda each: each.begins - each.ends):
        half = _span(profile, size) / 2
        middle = min((begins + ends) / 2, profile.distance[-1] - half / 2)
        if all(abs(middle - at) >= half + _span(profile, other) / 2 for at, other in labels):
            labels.append((middle, size))
    return labels


def _names(profile: Profile) -> pd.DataFrame:
    """Return the stops with a `label` where there is room for one, from the far end back.

    The curve falls, so a name keeps off it above and to the `right`, or else below and to the left.
    """
    labels, sides, whole = [], [], profile.distance[-1]
    free = {True: np.inf, False: np.inf}
    for name, at in profile.stops[["name", "distance"]].to_numpy()[::-1]:
        span = _span(profile, name)
        right = bool(at + span <= whole)
        begins = at if right else at - span
        fits = begins + span <= free[right]
        free[right] = begins if fits else free[right]
        labels.append(name if fits else "")
        sides.append(right)
    return profile.stops.assign(label=labels[::-1], right=sides[::-1])
