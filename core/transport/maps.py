"""The maps of a transport case: its links, and what they carry year by year."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from pipeplan.core.base.date_line import side_by_side
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, length, money
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures import map_style
from pipeplan.core.figures.animation import animated
from pipeplan.core.figures.framing import surroundings, view_of
from pipeplan.core.transport.case import FlowCase
from pipeplan.core.transport.outcome import FULL, FlowOutcome
from pipeplan.solver.arrays import Floats, Ints

WIDTHS = (2, 4.5, 7.5, 11)  # pixels. A map's trace has one width and one colour, hence classes.
USES = {
    marked("Under 50 % used"): draw.SKY,
    marked("50 to 80 %"): draw.BLUE,
    marked("Over 80 %"): draw.ORANGE,
    marked("Full"): "#B2182B",
    marked("No limit"): draw.GREEN,
}
_IDLE, _CLOSED, _NEW, _UNSEEN = "#7A7A7A", "#CFCBC2", "#F7EC8A", "rgba(0,0,0,0)"


def links_map(case: FlowCase, width: int = 900, height: int = 500) -> go.Figure:
    """Draw the places and links as they were understood."""
    figure, links = _base(case, width, height - 70), case.links
    figure.add_trace(
        draw.lines(links["path"][links["existing"]], draw.DARK, 2.5, name=tr("Existing"))
    )
    figure.add_trace(
        draw.lines(links["path"][~links["existing"]], draw.SKY, 2.5, name=tr("Candidate"))
    )
    costs = case.scenario.economics
    prices = [
        tr("Existing")
        if existing
        else tr("Opens for {price}", price=money(price, draw.text(costs.currency)))
        for existing, price in zip(links["existing"], links["opening_cost"], strict=True)
    ]
    hover = [f"{about}<br>{price}" for about, price in zip(_about(case), prices, strict=True)]
    figure.add_trace(draw.dots(_middles(links["path"]), _UNSEEN, 14, hover, showlegend=False))
    return _with_places(figure, case).update_layout(height=height)


def flow_map(outcome: FlowOutcome, width: int = 900, height: int = 640) -> go.Figure:
    """Draw the flows with a play button and a year slider: wide for much, and red for full."""
    case, periods = outcome.case, range(len(outcome.years))
    figure, paths = _base(case, width, height - 130), case.links["path"].to_numpy()
    if len(candidates := paths[~case.instance.existing]):
        shapes = np.array([shapely.LineString(path) for path in candidates])
        layer = map_style.strokes("candidates", shapes, _CLOSED, dashed=True)
        draw.add_layer(figure, layer, draw.key(tr("Not open"), _CLOSED, 2, "lines", 1300))

    flow = outcome.loads.sum(axis=2)  # [link, period]
    steps = width_steps(flow.max())
    size, use = np.digitize(flow, steps, right=True), _use(outcome.utilisation)
    opens, colours = outcome.opens[:, None], list(USES.values())
    strokes: list[tuple[np.ndarray, str, float]] = [
        (opens == periods, _NEW, WIDTHS[-1] + 8),
        ((opens <= periods) & (flow == 0), _IDLE, 1),
    ]
    for wide, used in sorted(set(zip(size[flow > 0], use[flow > 0], strict=True)), reverse=True):
        strokes.append(((flow > 0) & (size == wide) & (use == used), colours[used], WIDTHS[wide]))
    first = len(figure.data)
    figure.add_traces([draw.lines([], *each[1:], showlegend=False) for each in strokes])
    figure.add_trace(draw.dots(_middles(paths), _UNSEEN, 14, [], showlegend=False))
    changing = list(range(first, len(figure.data)))
    figure.add_traces(_keys(outcome, set(use[flow > 0]), steps))
    _with_places(figure, case).update_layout(
        legend_itemsizing="trace",
        legend2={"orientation": "h", "x": 0, "y": 0, "yanchor": "bottom", "itemsizing": "trace"}
        | draw.ON_WHITE,
    )

    about = _about(case)
    looks = [
        [
            *(_look(paths[which[:, now]]) for which, _, _ in strokes),
            {"type": "scattermap", "hovertext": _hover(outcome, about, now)},
        ]
        for now in periods
    ]
    return animated(figure, changing, list(map(str, outcome.years)), looks, periods[-1], height)


def width_steps(largest: float) -> list[float]:
    """Return the round flows at which a line gets wider."""
    quarter = largest / len(WIDTHS) or 1
    power = 10 ** math.floor(math.log10(quarter))
    step = power * max(
        each for each in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if each <= max(quarter / power, 1)
    )
    return [step * count for count in range(1, len(WIDTHS))]


def _use(utilisation: Floats) -> Ints:
    """Return positions in `USES`."""
    shares = [utilisation < 0.5, utilisation <= 0.8, utilisation < FULL, utilisation >= FULL]
    return np.select(shares, range(4), 4)


def _base(case: FlowCase, width: int, height: int) -> go.Figure:
    points = side_by_side(np.vstack(case.links["path"].tolist()))
    # Our coasts are km out, and could put a town's streets in the sea.
    box = surroundings(points, 1) if np.ptp(points, axis=0).max() > 0.2 else None
    view = view_of(points, width, height) | {"style": map_style.style_of([], box)}
    return draw.as_map(go.Figure(), view, height)


def _with_places(figure: go.Figure, case: FlowCase) -> go.Figure:
    places, costs, last = case.places, case.scenario.economics, case.demand.iloc[:, -1]
    sent, received = (
        last.groupby(level=end).sum().reindex(places.index, fill_value=0) for end in (0, 1)
    )
    unit = draw.text(tr(costs.demand_unit))
    hover = [
        f"<b>{draw.text(name)}</b><br>"
        + tr(
            "In {year}, sends {sent} {unit}<br>and receives {received} {unit}",
            year=last.name,
            sent=amount(out),
            received=amount(into),
            unit=unit,
        )
        for name, out, into in zip(places["name"], sent, received, strict=True)
    ]
    figure.add_trace(draw.dots(places, draw.DARK, 11, hover, showlegend=False))
    figure.add_trace(draw.dots(places, "white", 6, hover, showlegend=False))
    busiest = places.iloc[np.argsort(-(sent + received).to_numpy(), kind="stable")]
    return draw.add_names(figure, busiest.reset_index(drop=True), busiest)


def _keys(outcome: FlowOutcome, uses: set[int], steps: list[float]) -> list[go.Scattermap]:
    keys = [
        draw.key(tr(name), colour, 5, "lines", 1100)
        for at, (name, colour) in enumerate(USES.items())
        if at in uses
    ]
    keys.append(draw.key(tr("Unused"), _IDLE, 1, "lines", 1200))
    keys.append(draw.key(tr("Opens this year"), _NEW, 14, rank=1400))
    unit = draw.text(tr(outcome.case.scenario.economics.demand_unit))
    names = [
        *(tr("up to {amount} {unit}", amount=amount(step), unit=unit) for step in steps),
        tr("more"),
    ]
    names[0] = tr("Line width: {width} a year", width=names[0])
    # As dots, since a legend draws no line wider than five pixels.
    widths = (draw.key(name, draw.DARK, size) for name, size in zip(names, WIDTHS, strict=True))
    return [*keys, *(each.update(legend="legend2") for each in widths)]


def _look(paths: Iterable[Floats]) -> dict[str, Any]:
    points = draw.joined(paths)
    return points | {"visible": len(points["lon"]) > 1, "type": "scattermap"}


def _middles(paths: Iterable[Floats]) -> pd.DataFrame:
    """Return a point half way along each path, since Plotly hovers on points only."""
    lines = [shapely.LineString(path) for path in paths]
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    return pd.DataFrame(shapely.get_coordinates(middles), columns=["lon", "lat"])


def _about(case: FlowCase) -> list[str]:
    unit, about = draw.text(tr(case.scenario.economics.demand_unit)), []
    for name, km, two_way, capacity in case.links[["name", "km", "two_way", "capacity"]].to_numpy():
        limit = (
            tr("up to {amount} {unit} a year", amount=amount(capacity), unit=unit)
            if capacity < np.inf
            else tr("no limit")
        )
        ways = tr("each way") if two_way else tr("one way")
        about.append(f"<b>{draw.text(name)}</b><br>{length(km)}; {limit}, {ways}")
    return about


def _hover(outcome: FlowOutcome, about: list[str], now: int) -> list[str]:
    case, years = outcome.case, outcome.years
    unit = draw.text(tr(case.scenario.economics.demand_unit))
    ends, texts = case.places["name"].map(draw.text).to_numpy()[case.instance.ends], []
    for link, opens in enumerate(outcome.opens):
        lines = [about[link], tr("Never opened")]
        if opens < len(years):
            lines[1] = tr("Existing") if opens < 0 else tr("Opens in {year}", year=years[opens])
        if opens <= now:
            loads = zip(ends[link][::-1], outcome.loads[link, now], strict=True)
            lines += [
                tr("Towards {place}: {amount} {unit}", place=end, amount=amount(load), unit=unit)
                for end, load in loads
                if load
            ]
            if np.isfinite(share := outcome.utilisation[link, now]):
                lines.append(
                    tr(
                        "{percent} % used in {year}",
                        percent=amount(round(100 * share, 1)),
                        year=years[now],
                    )
                )
        texts.append("<br>".join(lines))
    return texts
