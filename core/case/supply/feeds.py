"""What feeds a network: its sources and supplied lines, each with its terms."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.files import base_name
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount, examples, in_words
from pipeplan.core.layers.source_terms import TERMS
from pipeplan.core.network.network import Network
from pipeplan.core.network.paths import PathIndex
from pipeplan.core.scenario.towns import Scenario


@dataclass(frozen=True)
class Feed:
    """A source; all those on one piece of the supplied lines; or a line that has none."""

    key: str  # its name as locked years know it, which is the same in every language
    name: str
    places: tuple[int, ...] = ()  # at which new pipe may leave it; a source's own comes first
    rows: tuple[int, ...] = ()  # of the network's sources
    capacity: float = math.nan
    cost: float = 0.0
    price: float = 0.0
    first_year: int = 0
    bar: float = math.nan
    is_site: bool = False  # it counts towards `at_most`
    has_gate: bool = False  # it supplies nothing until the plan opens it


def source_groups(network: Network) -> dict[str | int, list[int]]:
    """Group the sources' rows by the piece of line that they lie on, or else by their own row."""
    now = [line for line in network.supply_lines if not line.later]
    index = PathIndex([line.path for line in now], network.centre)
    groups: dict[str | int, list[int]] = defaultdict(list)
    for number, spot in enumerate(network.sources[["lon", "lat"]].to_numpy(dtype=float)):
        near = index.near(spot, network.scale.leeway_m)[0]
        groups[now[near[0]].piece if len(near) else number].append(number)
    return dict(groups)


def feeds_of(scenario: Scenario, network: Network) -> list[Feed]:
    """Return every feed, the sources first. Each place that has a supply is in one at least."""
    sources = network.sources.reindex(columns=["name", "lon", "lat", "capacity", *TERMS])
    groups = source_groups(network)
    if faults := list(_faults(scenario, sources, groups)):
        raise InputError(*faults)
    lines = [line for line in network.supply_lines if not line.later]
    index = PathIndex([line.path for line in lines], network.centre)
    outlets = network.places[network.places["supply"]]
    spots, own = (each[["lon", "lat"]].to_numpy(dtype=float) for each in (outlets, sources))
    at = outlets.index[np.ravel(KDTree(index.flat(spots)).query(index.flat(own))[1])].tolist()
    feeds: dict[object, Feed] = {
        key: _of_sources(sources.iloc[rows], rows, [at[k] for k in rows], isinstance(key, str))
        for key, rows in groups.items()
    }
    most = scenario.sources and scenario.sources.at_most
    chosen = bool(most and most < sum(feed.is_site for feed in feeds.values()))
    for key, feed in feeds.items():
        waits = feed.first_year > scenario.horizon.first_year
        feeds[key] = replace(feed, has_gate=feed.cost > 0 or waits or (chosen and feed.is_site))

    # Any other outlet, such as a served town, goes with the nearest supply that is there for sure.
    sure = [key for key in groups if isinstance(key, int) and not feeds[key].has_gate]
    owners: list[object] = [
        line.piece if line.piece in groups else (line.name, "line") for line in lines
    ]
    owners += sure
    index = PathIndex(
        [*(line.path for line in lines), *(own[[row, row]] for row in sure)], network.centre
    )
    places: dict[object, list[int]] = defaultdict(list)
    about = outlets[["name", "english", "later"]].itertuples()
    for (place, name, english, later), spot in zip(about, spots, strict=True):
        if place in at:
            continue
        nearest = None if later else index.nearest(spot)
        owner = (later or english, "apart") if nearest is None else owners[nearest]
        if isinstance(owner, tuple):
            title = owner[0] if later or nearest is not None else name
            feeds.setdefault(owner, Feed(owner[0], title))
        places[owner].append(place)
    return [replace(feed, places=(*feed.places, *places[key])) for key, feed in feeds.items()]


def _of_sources(sources: pd.DataFrame, rows: list[int], at: list[int], on_a_line: bool) -> Feed:  # noqa: FBT001
    cost = float(sources["cost"].sum())
    return Feed(
        key=str(sources["name"].iloc[0]),
        name=in_words(sources["name"].tolist()),
        places=tuple(dict.fromkeys(at)),
        rows=tuple(rows),
        capacity=float(sources["capacity"].sum(skipna=False)),
        cost=cost,
        price=float(np.nan_to_num(sources["price_per_demand"].max())),
        first_year=int(sources["first_year"].fillna(0).max()),
        bar=float(sources["supply_bar"].max()),
        is_site=cost > 0 or not on_a_line,
    )


def _faults(
    scenario: Scenario, sources: pd.DataFrame, groups: dict[str | int, list[int]]
) -> Iterator[Fault]:
    spec, rules = scenario.sources, scenario.sizing
    file = base_name(spec.file) if spec else ""

    def column(key: str) -> str:
        return tr("column {column}", column=getattr(spec, key))

    for rows in (rows for rows in groups.values() if len(rows) > 1):
        for key in ("price_per_demand", "first_year", "supply_bar"):
            values = sources[key].iloc[rows]
            if len((values.dropna() if key != "first_year" else values).unique()) > 1:
                cause = tr(
                    "{names} lie on one piece of the existing lines, so they count as one source, "
                    "but they differ in `{key}`.",
                    names=examples(sources["name"].iloc[rows]),
                    key=key,
                )
                cure = tr("Give them the same figure, or move one off the line.")
                yield Fault(file, column(key), cause, cure)
    if rules and rules.by in {"gas", "water"} and rules.min_bar is not None:
        low = sources[sources["supply_bar"] <= rules.min_bar]
        for name, bar in low[["name", "supply_bar"]].to_numpy():
            cause = tr(
                "{name} supplies at {bar} bar, which is not above the minimum of {least} bar.",
                name=name,
                bar=amount(bar),
                least=amount(rules.min_bar),
            )
            yield Fault(file, column("supply_bar"), cause, tr("Raise it, or lower `min_bar`."))
