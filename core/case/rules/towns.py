"""Apply the planner's edits to the towns."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.findings import Finding, Item, found, located
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.rules import TownEdit
from pipeplan.core.scenario.towns import Scenario


def with_town_edits(network: Network, scenario: Scenario) -> Network:
    """Overrule the layer's columns, add `fixed_year` and `grant`, and scale demand and peak."""
    towns, factor = network.towns, scenario.economics.demand_factor
    edits = pd.DataFrame(
        [edit.model_dump() for edit in scenario.town_edits.values()],
        index=list(scenario.town_edits),
        columns=list(TownEdit.model_fields),
        dtype=float,
    ).reindex(towns.index)
    due = edits["year"].fillna(edits["required_by"])
    excluded = (edits["excluded"] == 1) | (
        towns["excluded"] & edits["excluded"].isna() & due.isna()
    )
    towns = towns.assign(
        demand=edits["demand"].fillna(towns["demand"]) * factor,
        peak=towns["peak"] * factor,
        required_by=due.fillna(towns["required_by"]).mask(excluded),
        excluded=excluded,
        fixed_year=edits["year"],
        grant=edits["grant"].fillna(0),
        built_in=np.nan,
    )
    return replace(
        network,
        towns=towns,
        outside=network.outside.assign(demand=network.outside["demand"] * factor),
        findings=(*network.findings, *_without_effect(network, scenario.town_edits)),
    )


def items_of(towns: pd.DataFrame) -> tuple[Item, ...]:
    """List some towns for a finding."""
    return located(towns["name"], towns[["lon", "lat"]].to_numpy())


def _without_effect(network: Network, edits: Mapping[str, TownEdit]) -> Iterator[Finding]:
    towns, noun = network.towns, network.noun
    absent = [Item(f"id {town}") for town in edits if town not in towns.index]
    text = "Edited, but not in the layer, or left out by a filter or the study area: {}."
    yield from found(f"Edits that find no {noun}", text, absent, noun, warning=True)
    served = items_of(towns[towns["served"] & towns.index.isin(list(edits))])
    text = "Edited, but served already, so the plan is not affected: {}."
    yield from found("Edited, but served", text, served, noun, warning=True)
