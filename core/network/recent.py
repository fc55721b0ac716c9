"""Keep the last few networks, since most edits and studies leave the network as it is."""

import json
from dataclasses import dataclass, field
from functools import lru_cache

from pipeplan.core.base.collector import uncollected
from pipeplan.core.base.errors import InputError
from pipeplan.core.base.files import Files
from pipeplan.core.base.language import language, speaking
from pipeplan.core.layers.barriers import may_bring_crossings
from pipeplan.core.layers.draft_values import segments_read, sized_by
from pipeplan.core.layers.loading import layer_files, load_layers
from pipeplan.core.network.building import build_network
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.scenario_file import draft_of
from pipeplan.core.scenario.towns import Scenario

# `load_layers` and `build_network` must not read these tables.
_UNREAD = {
    "budgets",
    "built",
    "economics",
    "horizon",
    "later_lines",  # but for their names
    "name",
    "new_routes",
    "pipe_sizes",
    "regional_budgets",
    "report",
    "route_edits",
    "segments",  # but for what `segments_read` keeps
    "sizing",  # but for its kind
    "stress",
    "supply_limits",
    "targets",
    "tariff",
    "town_edits",
    "trucks",
    "whole_streets",
}


@dataclass(frozen=True)
class _Recipe:
    """Equal to another if both make the same network."""

    language: str  # of its findings and generated names
    settings: str
    contents: tuple[tuple[str, bytes], ...]
    scenario: Scenario = field(compare=False)
    files: Files = field(compare=False)


def network_of(scenario: Scenario, files: Files) -> Network:
    """Read a scenario's layers, and build its network."""
    draft = draft_of(scenario)
    read = {key: draft[key] for key in draft.keys() - _UNREAD}
    later = [line.name for line in scenario.later_lines]
    settings = [read, scenario.horizon.first_year, later, sized_by(draft)]
    settings.append([each.model_dump() for each in segments_read(draft)])
    has_crossings = any(layer.cost_per_crossing is not None for layer in scenario.terrain)
    if has_crossings or (scenario.pipelines and may_bring_crossings(scenario.pipelines)):
        settings.append(scenario.economics.cost_per_km)  # it decides whether a way round pays
    try:
        contents = tuple(layer_files(draft, files).items())
    except InputError:
        load_layers(draft, files)  # it lists the problems of the other layers too
        raise
    return _built(
        _Recipe(language(), json.dumps(settings, sort_keys=True), contents, scenario, files)
    )


@lru_cache(maxsize=4)
@uncollected()
def _built(recipe: _Recipe) -> Network:
    with speaking(recipe.language):  # a tab may turn to another meanwhile
        return build_network(load_layers(draft_of(recipe.scenario), recipe.files), recipe.scenario)
