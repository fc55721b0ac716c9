"""Apply a scenario's edits and locked years to the network of its layers, which stays as it is."""

from dataclasses import replace

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.findings import found
from pipeplan.core.base.language import tr
from pipeplan.core.case.crests import with_relief
from pipeplan.core.case.haulage import with_haulage
from pipeplan.core.case.rules.built import with_built
from pipeplan.core.case.rules.new_routes import with_new_routes
from pipeplan.core.case.rules.regions import unknown_regions
from pipeplan.core.case.rules.routes import with_route_edits
from pipeplan.core.case.rules.streets import with_service_prices, with_whole_streets
from pipeplan.core.case.rules.towns import with_town_edits
from pipeplan.core.case.segments import with_segments
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.network import Network
from pipeplan.core.network.reach import with_reach
from pipeplan.core.scenario.towns import Scenario


def edited(network: Network, scenario: Scenario) -> Network:
    """Return the network as the planner has left it."""
    if faults := list(unknown_regions(network, scenario)):
        raise InputError(*faults)
    of_towns = with_town_edits, with_whole_streets, with_service_prices
    for step in (*of_towns, with_new_routes, with_route_edits, with_relief, with_built):
        network = step(network, scenario)
    network = with_segments(network, scenario)
    changed = scenario.new_routes or scenario.route_edits or scenario.built
    return with_haulage(_reached_anew(network) if changed else network, scenario)


def _reached_anew(network: Network) -> Network:
    """Bring the reach up to date, and with it the findings that no longer hold."""
    places = with_reach(network.places, network.routes)
    towns = network.towns
    towns = towns.assign(reachable=places["reachable"].to_numpy()[towns["place"]] | towns["served"])
    moved = not towns["reachable"].equals(network.towns["reachable"])
    stale = {
        "No routes": bool(network.routes),
        "No supply": bool(places["existing"].any()),
        "Out of reach": moved,
        "Pieces that reach nothing": moved,
        "Sources that reach nothing": moved,
    }
    findings = [finding for finding in network.findings if not stale.get(finding.topic)]
    if moved:
        stranded = items_of(towns[~towns["reachable"] & ~towns["excluded"]])
        text = tr("With your edits, no route leads from the supply to {}.")
        findings += found("Out of reach", text, stranded, network.noun, warning=True)
    return replace(network, places=places, towns=towns, findings=tuple(findings))
