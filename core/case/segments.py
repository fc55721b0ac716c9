"""Give the parts of the towns' demand the figures of their segments, and say what looks wrong."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.case.sales import Sales
from pipeplan.core.layers.parts import Part, packed, parts_of
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.segments import Segment
from pipeplan.core.scenario.towns import Scenario

TOPIC = marked("Segments")
_FIGURES = [key for key in Part._fields if key in Segment.model_fields]


def with_segments(network: Network, scenario: Scenario) -> Network:
    """Complete the towns' `parts`, and add `open_from`: the first year that each could be piped."""
    towns, horizon = network.towns, scenario.horizon
    if "parts" not in towns:
        return replace(network, findings=(*network.findings, *_of_names(scenario, [])))
    parts = parts_of(towns)
    for key in _FIGURES:
        usual = parts["segment"].map({each.name: getattr(each, key) for each in scenario.segments})
        parts[key] = parts[key].fillna(usual.astype(float))
    parts["peak"] *= scenario.economics.demand_factor
    first_open = horizon.year(scenario.locked_periods + 1)
    fixed = towns["fixed_year"].dropna().map(lambda year: horizon.year(horizon.period(int(year))))
    # A truck may come before the year that is fixed for the pipe.
    later = pd.Series(dtype=float) if scenario.trucks else fixed
    open_from = later.reindex(towns.index).fillna(first_open).clip(lower=first_open)
    towns = towns.assign(
        parts=packed(parts, towns.index),
        open_from=open_from.mask(towns["served"], horizon.first_year).astype(float),
    )
    names = [name for name in parts["segment"].unique() if name]
    findings = *_of_names(scenario, names), *_of_towns(scenario, towns, network.noun)
    return replace(network, towns=towns, findings=(*network.findings, *findings))


def _of_names(scenario: Scenario, present: list[str]) -> Iterator[Finding]:
    listed = [segment.name for segment in scenario.segments]
    if unused := [name for name in listed if name not in present]:
        cause = tr(
            "These segments have no demand, and so no effect: {names}.", names=examples(unused)
        )
        cure = (
            tr(
                "Correct their names, or remove them. The demand has: {names}.",
                names=examples(present, 12),
            )
            if present
            else tr("Give each its column, or choose the demand table's column for `segment`.")
        )
        yield Finding(f"{cause} {cure}", warning=True, topic=TOPIC, items=tuple(map(Item, unused)))
    if unknown := [name for name in present if name not in listed]:
        text = tr(
            "These segments of the demand table are not listed, and so get the usual figures: "
            "{names}. List them (in a scenario file: [[segments]]), or correct their names.",
            names=examples(unknown),
        )
        yield Finding(text, bool(listed), TOPIC, tuple(map(Item, unknown)))
    if not scenario.sizing and any(each.peak_per_demand is not None for each in scenario.segments):
        text = tr(
            "`{key}` has no effect, as {why}.", key="peak_per_demand", why=tr("pipes are not sized")
        )
        yield Finding(text, warning=True, topic=TOPIC)


def _of_towns(scenario: Scenario, towns: pd.DataFrame, noun: str) -> Iterator[Finding]:
    new = towns[~towns["served"] & ~towns["excluded"]]
    sales = Sales(scenario.horizon, scenario.economics, new)
    parts, own = sales.parts, parts_of(new)

    def having(which: "pd.Series[bool]", among: pd.DataFrame = new) -> tuple[Item, ...]:
        some = new.iloc[parts["town"][which].unique()]
        return items_of(some[some.index.isin(among.index)])

    text = tr(
        "With a contract that ends before supply could begin, or begins after the years that are "
        "valued, and so earns nothing and needs no capacity: {}."
    )
    dated = own["first_year"].notna() | own["last_year"].notna()
    yield from found(TOPIC, text, having(dated & ~sales.in_time), noun, warning=True)
    ids = [town for town, edit in scenario.town_edits.items() if edit.demand is not None]
    edited = new[new.index.isin(ids)]
    text = tr("The edited demand is shared among the segments and contracts as before: {}.")
    yield from found(TOPIC, text, having(parts["town"].duplicated(), edited), noun)
    if scenario.sizing:
        text = tr("The demand is edited, but the peak is still that of the layer: {}.")
        yield from found(TOPIC, text, having(own["peak"].notna(), edited), noun, warning=True)
