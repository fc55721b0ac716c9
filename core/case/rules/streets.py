"""Streets that are to be connected whole, and the price of their service lines."""

import difflib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Finding, found
from pipeplan.core.base.language import tr
from pipeplan.core.base.validation import fault_at
from pipeplan.core.base.words import examples, shortened
from pipeplan.core.case.economics import Money
from pipeplan.core.layers.points import items_of
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Bools


def with_whole_streets(network: Network, scenario: Scenario) -> Network:
    """Require each street's towns by its year. One that is excluded or fixed to a year stays so."""
    if not scenario.whole_streets:
        return network
    if faults := list(_unknown_streets(network, scenario)):
        raise InputError(*faults)
    towns = network.towns
    due = towns["street"].map({row.name: row.year for row in scenario.whole_streets}).astype(float)
    due = due.mask(towns["served"])
    text = tr(
        "On a street that is to be connected whole, but excluded or fixed to a later year: {}."
    )
    spared = items_of(towns[(due.notna() & towns["excluded"]) | (towns["fixed_year"] > due)])
    due = due.mask(towns["excluded"] | towns["fixed_year"].notna())
    return replace(
        network,
        towns=towns.assign(required_by=np.fmin(towns["required_by"], due)),
        findings=(*network.findings, *found("Rules", text, spared, network.noun, warning=True)),
    )


def street_names(network: Network) -> list[str]:
    """List the streets that have a town."""
    return sorted(set(network.towns["street"]) - {""})


def _unknown_streets(network: Network, scenario: Scenario) -> Iterator[Fault]:
    known = street_names(network)
    for index, row in enumerate(scenario.whole_streets):
        if row.name not in known:
            cure = tr(
                "Choose the pipelines' column of names, and let `tie_in_km` reach the streets."
            )
            if close := difflib.get_close_matches(row.name, known, n=1):
                cure = tr('Did you mean "{name}"?', name=close[0])
            elif known:
                cure = tr("Use one of: {names}.", names=examples(known, 12))
            cause = tr(
                'No {noun} is tied to a street called "{street}".',
                noun=network.noun,
                street=shortened(row.name),
            )
            yield fault_at(("whole_streets", index), cause, cure)


def service_lines(network: Network) -> Bools:
    """Return [route]: whether it is the tie-in of a town, and not of a supply."""
    ends = set(network.towns["place"]) - set(network.places.index[network.places["supply"]])
    return np.array([r.kind == "tie-in" and r.end in ends for r in network.routes], dtype=bool)


def with_service_prices(network: Network, scenario: Scenario) -> Network:
    """Give the service lines their price per km, and their town's take-up if they follow that."""
    economics, routes = scenario.economics, list(network.routes)
    if economics.service_cost_per_km is None and not economics.costs_follow_take_up:
        return network
    shares = Money(scenario.horizon, economics).share_built(network.towns)
    share_at = pd.Series(shares).groupby(network.towns["place"].to_numpy()).max().to_dict()
    per_km = np.nan if economics.service_cost_per_km is None else economics.service_cost_per_km
    served = np.flatnonzero(service_lines(network)).tolist()
    for index in served:
        route, share = routes[index], share_at[routes[index].end]
        routes[index] = route._replace(
            cost_per_km=per_km,
            cost_factor=route.cost_factor * share,
            crossing_cost=route.crossing_cost * share,
        )
    findings = network.findings
    if economics.service_cost_per_km is not None and not served:
        text = tr(
            "No {noun} has a tie-in, so `service_cost_per_km` has no effect.", noun=network.noun
        )
        findings = (*findings, Finding(text))
    return replace(network, routes=tuple(routes), findings=findings)
