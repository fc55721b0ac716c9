"""The map on which the network grows year by year."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, capitalised, length, money
from pipeplan.core.case.staging import stages
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures import map_style, truck_rings
from pipeplan.core.figures.animation import animated
from pipeplan.core.figures.pipe_widths import Widths, widths_of
from pipeplan.core.network.network import Network
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_paths import locked_pipes
from pipeplan.core.plan.pipe_tables import supply_in_words
from pipeplan.core.plan.supplies import unused_sources
from pipeplan.solver.arrays import Floats

CROWD = 1000  # towns
MOST_ANIMATED = 6000  # towns, and service lines; each frame draws every trace again
MOST_DESCRIBED = 2000  # pipes with a hover label
_LATER, _REUSED = "#B7D7EA", "#6E6E6E"
_UNLIMITED, _ONLY_UNLIMITED = "#DFCDEE", "#7B3294"
_ONLY = marked("Only with no limits")
_UNSEEN = "rgba(0,0,0,0)"


class _Stroke(NamedTuple):
    """A kind of pipe, and how it looks in the years after it is built, and in that year."""

    paths: dict[int, list[Floats]]  # by period
    earlier: tuple[str, float]
    now: tuple[str, float]


def growth_map(
    outcome: Outcome,
    width: int = 900,
    height: int = 600,
    period: int | None = None,
    behind: Outcome | None = None,
) -> go.Figure:
    """Draw the plan with a play button and a year slider, set to a period or the last of building.

    `behind` is the network with no limits, which stays the same in every year.

    Frames swap the data of a few traces. The map's time to draw grows with its number of traces.
    """
    horizon, network = outcome.case.scenario.horizon, outcome.case.network
    widths = widths_of(outcome)
    figure = draw.base_map(
        network, width - widths.beside, height - 90, unused=unused_sources(outcome)
    )
    towns, pipes = _with_backdrop(figure, outcome, behind)
    figure.add_traces(widths.lines(locked_pipes(outcome), draw.DARK, 2.5))
    towns = towns.assign(size=draw.dot_sizes(towns))
    if len(towns) > CROWD:  # let the plan stand out
        towns["size"] *= np.where(towns["period"] > 0, 1.2, 0.65)
        if network.scale.has_roads:  # a building must still be seen, and clicked, from close by
            towns["size"] = towns["size"].clip(lower=3)
    left_out = (towns["period"] == 0) & ~towns["served"] & ~towns["only"] & ~towns["trucked"]
    figure.add_trace(_towns(outcome, towns[left_out], draw.GREY, name=tr("Left out")))
    if towns["only"].any():
        only = towns[towns["only"]].assign(status=marked("left out, but connected with no limits"))
        figure.add_trace(_towns(outcome, only, _ONLY_UNLIMITED, name=tr(_ONLY), legendrank=1600))
    figure.add_trace(_towns(outcome, towns[towns["served"]], draw.DARK, name=tr("Served already")))

    connected = towns[(towns["period"] > 0) | towns["trucked"]]
    ringed = truck_rings.ring_legend(connected)
    described = _described(outcome, pipes)
    if len(towns) <= CROWD:
        connected = connected.assign(size=widths.dots_over(outcome, connected["size"]))
    strokes = _strokes(pipes, widths, crowded=len(towns) > CROWD)
    growing = [
        *([truck_rings.ring_trace()] if ringed else []),
        *(draw.lines([], *each.earlier, showlegend=False) for each in strokes),
        *(draw.lines([], *each.now, showlegend=False) for each in strokes),
        draw.dots(described[:0], _UNSEEN, 10, [], showlegend=False),
        _towns(outcome, connected, draw.BLUE, showlegend=False),
    ]
    growing[-1].marker.update(colorscale=[draw.BLUE, draw.ORANGE, _LATER], cmin=-1, cmax=1)
    first = sum(trace.legendgroup != draw.SOURCES for trace in figure.data)  # sources go on top
    changing = list(range(first, first + len(growing)))
    figure.add_traces(growing)
    figure.data = sorted(figure.data, key=lambda trace: trace.legendgroup == draw.SOURCES)
    figure.add_traces(_keys(pipes, "year" if horizon.years_per_period == 1 else "period"))
    figure.add_traces([draw.key(name, colour, 12, rank=2) for name, colour in ringed.items()])
    draw.add_names(widths.explain(figure, "beside"), *_worth_naming(outcome))

    names = [tr("Today"), *(horizon.label(period) for period in range(1, horizon.periods + 1))]
    looks = [_look(now, strokes, described, connected) for now in range(len(names))]
    if ringed:
        for now, look in enumerate(looks):
            look.insert(0, truck_rings.rings_in(now, connected) | {"type": "scattermap"})
    shown = period or max(outcome.plan.nodes.values(), default=horizon.periods)
    return animated(figure, changing, names, looks, shown, height)


def add_roads(figure: go.Figure, network: Network) -> None:
    """Draw a village's streets."""
    roads = [route.path for route in network.routes if route.kind == "candidate line"]
    if network.scale.has_roads and roads:
        layer = map_style.roads(draw.bundled(roads))
        draw.add_layer(figure, layer, draw.key(tr("Roads"), map_style.ROAD, 5, "lines"))


def _with_backdrop(
    figure: go.Figure, outcome: Outcome, behind: Outcome | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Draw what never changes, and what is too much to animate. Return the other towns and pipes.

    The towns that `only` the network behind connects are marked so.
    """
    network, towns, pipes = outcome.case.network, outcome.towns, _pipes(outcome)
    add_roads(figure, network)
    towns = towns.assign(only=False)
    if behind:
        _add_unlimited(figure, behind)
        towns["only"] = (behind.towns["period"] > 0) & (towns["period"] == 0)
    if pipes["service"].sum() > MOST_ANIMATED:
        services, pipes = list(pipes["path"][pipes["service"]]), pipes[~pipes["service"]]
        layer = map_style.hairlines("services", draw.bundled(services), draw.SKY)
        draw.add_layer(figure, layer, draw.key(tr("All service lines"), draw.SKY, 1, "lines"))
    small = towns["demand"].rank(method="first", ascending=False) > MOST_ANIMATED
    supplied = (towns["period"] > 0) | towns["served"] | towns["trucked"]
    for name, colour, which in (
        (tr("Smaller, left out"), draw.GREY, small & ~supplied & ~towns["only"]),
        (tr("Smaller, only with no limits"), _ONLY_UNLIMITED, small & towns["only"]),
        (tr("Smaller, connected"), draw.SKY, small & supplied),
    ):
        if which.any():
            layer = map_style.specks(name, towns[which], colour)
            draw.add_layer(figure, layer, draw.key(name, colour, 4))
    return towns[~small], pipes


def _add_unlimited(figure: go.Figure, unlimited: Outcome) -> None:
    pipes = _pipes(unlimited)
    if mains := list(pipes["path"][~pipes["service"]]):  # wide service lines would be one blot
        width = 7 if len(unlimited.towns) > CROWD else 12
        layer = map_style.band("unlimited", draw.bundled(mains), _UNLIMITED, width)
        draw.add_layer(figure, layer, draw.key(tr("With no limits"), _UNLIMITED, width, "lines"))


def _keys(pipes: pd.DataFrame, span: str) -> list[go.Scattermap]:
    times = {
        tr("This {step}", step=span): draw.ORANGE,
        tr("Earlier {step}s", step=span): draw.BLUE,
        tr("Later {step}s", step=span): _LATER,
    }
    keys = [draw.key(name, colour, 10, rank=1) for name, colour in times.items()]
    if pipes["reused"].any():
        keys.append(draw.key(tr("Existing, put to use"), _REUSED, 3, "lines"))
    return keys


def _look(
    now: int, strokes: list[_Stroke], described: pd.DataFrame, connected: pd.DataFrame
) -> list[dict[str, Any]]:
    """Return, for one period, the earlier pipes, its own pipes, their details and the towns."""
    parts = [
        [path for period in periods for path in stroke.paths.get(period, [])]
        for periods in (range(now), [now])
        for stroke in strokes
    ]
    looks: list[dict[str, Any]] = [draw.joined(part) | {"visible": bool(part)} for part in parts]
    built = described[described["period"] <= now]
    details = {"lon": built["lon"], "lat": built["lat"], "hovertext": built["hover"]}
    looks.append(
        {key: each.tolist() for key, each in details.items()} | {"visible": len(built) > 0}
    )
    looks.append({"marker": {"color": np.sign(connected["period"].to_numpy() - now).astype("i1")}})
    return [look | {"type": "scattermap"} for look in looks]


def _towns(outcome: Outcome, towns: pd.DataFrame, colour: str, **options: Any) -> go.Scattermap:  # noqa: ANN401
    scenario, titles = outcome.case.scenario, outcome.case.network.titles
    unit, currency = draw.text(tr(scenario.economics.demand_unit)), draw.text(outcome.currency)
    years = {period: scenario.horizon.label(period) for period in set(towns["period"])}
    hover, trucked = [], truck_rings.truck_labels(outcome, towns)
    rows = towns[["demand", "status", "period", "revenue"]].itertuples()
    for town, demand, status, period, revenue in rows:
        fate = trucked.get(town) or capitalised(tr(status))
        if period:
            fate = trucked.get(town) or tr("Connected in {year}", year=years[period])
            fate += "<br>" + tr(
                "Present value of its margin: {margin}", margin=money(revenue, currency)
            )
        title = draw.text(titles[town])
        hover.append(f"<b>{title}</b><br>{tr('Demand')}: {amount(demand)} {unit}<br>{fate}")
    return clickable(draw.dots(towns, colour, towns["size"].tolist(), hover, **options), towns)


def clickable(dots: go.Scattermap, towns: pd.DataFrame) -> go.Scattermap:
    """Let a click on a dot report its town's id, and leave the other dots as they are."""
    return dots.update(customdata=towns.index.tolist(), unselected={"marker": {"opacity": 1}})


def _pipes(outcome: Outcome) -> pd.DataFrame:
    """Return the links that have a course, marking `service` lines and `reused` existing pipe."""
    links, case = outcome.links, outcome.case
    from_source = links["start"].map(case.layout.nodes["name"]).isin(case.network.sources["name"])
    links = links.assign(
        service=links["kind"].isin(case.network.scale.service_kinds) & ~from_source,
        reused=links["kind"] == "existing line",
    )
    return links[(links["km"] > 0) | links["reused"]]


def _strokes(pipes: pd.DataFrame, widths: Widths, *, crowded: bool) -> list[_Stroke]:
    def by_period(some: pd.DataFrame) -> dict[int, list[Floats]]:
        return {
            t: draw.merged(list(some["path"][some["period"] == t])) for t in set(some["period"])
        }

    if widths.legend:
        new = [
            (some, (draw.BLUE, width), (draw.ORANGE, width))
            for width, some in widths.split(pipes[~pipes["reused"]], 3)
        ]
    else:
        main = (2, 3) if crowded else (3, 5)
        mains = pipes[~pipes["reused"] & ~pipes["service"]]
        new = [
            (pipes[pipes["service"]], (draw.BLUE, 1), (draw.ORANGE, 1.5)),
            (mains, (draw.BLUE, main[0]), (draw.ORANGE, main[1])),
        ]
    kinds = (pipes[pipes["reused"]], (_REUSED, 3), (_REUSED, 3)), *new
    return [_Stroke(by_period(some), *looks) for some, *looks in kinds if len(some)]


def pipe_labels(outcome: Outcome) -> go.Scattermap:
    """Return the unseen points that say what each pipe is when the pointer is over it."""
    described = _described(outcome, _pipes(outcome))
    return draw.dots(described, _UNSEEN, 10, described["hover"].tolist(), showlegend=False)


def _described(outcome: Outcome, pipes: pd.DataFrame) -> pd.DataFrame:
    """Give the longest pipes an unseen point half way along, since Plotly hovers on points only.

    A service line gets none, as it would hide its building.
    """
    pipes = pipes[~pipes["service"]].nlargest(MOST_DESCRIBED, "km")
    middles = np.array([stages(path, 2)[1][0] for path in pipes["path"]]).reshape(-1, 2)
    hover = []
    rows = pipes[["name", "period", "km", "spend", "reused"]].itertuples(index=False)
    for (name, period, km, spend, reused), more in zip(rows, _loads(outcome, pipes), strict=True):
        years = outcome.case.scenario.horizon.label(period)
        cost = money(spend, draw.text(outcome.currency))
        facts = tr("Built in {years}", years=years) + "<br>"
        facts += tr("{length} for {cost}", length=length(km), cost=cost)
        facts = tr("Existing pipe, supplied from {years}", years=years) if reused else facts
        hover.append(f"<b>{draw.text(name)}</b><br>{facts}{'' if reused else more}")
    lon, lat = middles.round(6).T
    return pipes.assign(lon=lon, lat=lat, hover=np.array(hover, dtype=object))


def _loads(outcome: Outcome, pipes: pd.DataFrame) -> list[str]:
    """Return the lines that a plan with sizes adds to each pipe's label."""
    if not outcome.is_sized:
        return [""] * len(pipes)
    facts = supply_in_words(outcome, outcome.pipes.reindex(pipes.index).fillna({"load": 0}))
    return [
        "".join(f"<br>{draw.text(line)}" for line in (f"{tr('Size')}: {size}", *lines))
        for size, lines in zip(pipes["size"], facts, strict=True)
    ]


def _worth_naming(outcome: Outcome) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the places to name, the most important first, and the dots to keep names off."""
    network, towns = outcome.case.network, outcome.towns.sort_values("demand", ascending=False)
    connected = towns["period"] > 0
    new, other = network.scale.names_on_a_map, network.scale.other_names_on_a_map
    named = pd.concat([towns[connected].head(new), towns[~connected].head(other)])
    named = named.sort_values("demand", ascending=False)
    return pd.concat([network.sources, named]), towns[connected | towns["served"]]
