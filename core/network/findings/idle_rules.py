"""Keys of `[network]` that are set, but change nothing in this network."""

from collections.abc import Iterator

from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import tr
from pipeplan.core.network.junctions import Junctions
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.towns import NetworkRules


def describe_idle_rules(network: Network, junctions: Junctions, *, taps: bool) -> Iterator[Finding]:
    """Name each with the reason, unless it has its usual value. `taps` are tap points."""
    rules, lines, noun = junctions.rules, junctions.lines, network.noun
    kinds = {route.kind for route in network.routes}
    unstated = (network.towns["served_by"] == "distance").any()
    straight = kinds & {"tie-in", "generated route"} or lines["schematic"].any()
    for key, is_idle, why in (
        ("served_within_km", not lines["existing"].any(), tr("there is no existing line")),
        (
            "served_within_km",
            lines["existing"].any() and not (unstated or taps),
            tr("it is stated for every {noun} whether it is served", noun=noun),
        ),
        (
            "tie_in_km",
            not len(junctions.ties) and "tie-in" not in kinds,
            tr("no {noun} or source is that near to a line without standing on it", noun=noun),
        ),
        (
            "generate_candidates",
            "generated route" not in kinds,
            tr("no route between neighbours is left to add"),
        ),
        ("join_crossings", not len(junctions.crossings), tr("no lines cross without a junction")),
        ("detour", not straight, tr("there is no tie-in, generated route or table of links")),
    ):
        if is_idle and getattr(rules, key) != NetworkRules.model_fields[key].default:
            text = tr("`{key}` has no effect on the layers, as {why}.", key=key, why=why)
            yield Finding(text, topic="Settings with no effect")
