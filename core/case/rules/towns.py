"""Apply the planner's edits to the towns."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.codes import as_code, matches
from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.language import marked, tr
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.rules import TownEdit
from pipeplan.core.scenario.towns import Scenario

_NOT_FOUND = {
    "town": marked("Edits that find no town"),
    "building": marked("Edits that find no building"),
}


def with_edits_by_id(scenario: Scenario, network: Network) -> tuple[Scenario, Network]:
    """Give each edit its town's id as the layer writes it, such as 1.0 for 1."""
    if not (written := scenario.town_edits):
        return scenario, network
    ids = matches(written, [*network.towns.index, *network.outside.index])
    if all(town == own for town, own in ids.items()):
        return scenario, network
    edits: dict[str, TownEdit] = {}
    for town, edit in written.items():
        earlier = edits.get(own := ids.get(town, town), edit)
        edits[own] = earlier.model_copy(update=edit.model_dump(exclude_unset=True))
    padded = [
        Item(tr('"{written}" as "{read}"', written=a, read=b))
        for a, b in ids.items()
        if as_code(a) != as_code(b)
    ]
    text = tr("Matched despite the leading zeros of the id: {}.")
    findings = *network.findings, *found("Edits", text, padded, "edit")
    return scenario.model_copy(update={"town_edits": edits}), replace(network, findings=findings)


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


def _without_effect(network: Network, edits: Mapping[str, TownEdit]) -> Iterator[Finding]:
    towns, noun = network.towns, network.noun
    absent = [Item(tr("id {id}", id=town)) for town in edits if town not in towns.index]
    text = tr("Edited, but not in the layer, or left out by a filter or the study area: {}.")
    yield from found(_NOT_FOUND[noun], text, absent, noun, warning=True)
    served = items_of(towns[towns["served"] & towns.index.isin(list(edits))])
    text = tr("Edited, but served already, so the plan is not affected: {}.")
    yield from found("Edited, but served", text, served, noun, warning=True)
