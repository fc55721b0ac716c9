"""A case: a scenario with everything derived from it, down to the instance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from pipeplan.core.base.collector import uncollected
from pipeplan.core.base.errors import Faults, InputError
from pipeplan.core.base.files import Files, files_in, read_file
from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import tr
from pipeplan.core.case.economics import Money
from pipeplan.core.case.findings import describe_case
from pipeplan.core.case.laid import with_laid
from pipeplan.core.case.laying_out import lay_out
from pipeplan.core.case.layout import Detail, Layout, detail_needed, finest, with_purchases
from pipeplan.core.case.modelling import instance_from
from pipeplan.core.case.room import check_graph, check_stages, check_written
from pipeplan.core.case.rules.applying import edited
from pipeplan.core.case.rules.conditions import (
    Condition,
    conditions_of,
    describe_conditions,
)
from pipeplan.core.case.rules.timing import COMPLETION, Timing
from pipeplan.core.case.rules.towns import with_edits_by_id
from pipeplan.core.case.shortfalls import SizeWords
from pipeplan.core.case.size_findings import describe_sizing, peak_faults, supply_faults
from pipeplan.core.case.supply.findings import describe_supply
from pipeplan.core.case.supply.limits import Capacity, capacities_of, supply_rules
from pipeplan.core.case.supply.zones import Supply, supply_of
from pipeplan.core.case.trucks import as_counted, describe_trucks, with_stations, with_trucks
from pipeplan.core.case.unserved import describe_unserved
from pipeplan.core.layers.loading import load_layers
from pipeplan.core.network.network import Network
from pipeplan.core.network.recent import network_of
from pipeplan.core.scenario.scenario_file import Draft, read_draft, scenario_of
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.steiner.instance import Instance


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A scenario that is ready to solve."""

    scenario: Scenario
    network: Network
    layout: Layout
    instance: Instance
    findings: tuple[Finding, ...]
    files: Files
    conditions: tuple[Condition, ...] = ()  # one for each of the instance's first quotas
    # The quotas that the sources come to, which follow those: each one's name, and its words.
    supply_rules: Mapping[str, str] = field(default_factory=dict)

    @property
    def money(self) -> Money:
        """The scenario's money rules."""
        return Money(self.scenario.horizon, self.scenario.economics)

    @cached_property
    def supply(self) -> Supply:
        """What feeds the network, and on which terms."""
        return supply_of(self.scenario, self.network)

    @property
    def capacities(self) -> dict[int, Capacity]:
        """The capacities that are enforced, by the position of their quota."""
        names = [quota.name for quota in self.instance.quotas]
        first = names.index(next(iter(self.supply_rules))) if self.supply_rules else 0
        return dict(enumerate(capacities_of(self.scenario, self.supply).values(), first))

    @property
    def has_grants(self) -> bool:
        """Whether any town or route is offered a grant."""
        return bool(self.network.towns["grant"].any() or self.layout.links["grant"].any())

    def completion_in_words(self, index: int) -> str:
        """Name a quota after the conditions: one of the sources, or a route's completion."""
        quota = self.instance.quotas[index]
        if quota.name in self.supply_rules:
            return self.supply_rules[quota.name]
        route = self.network.routes[self.layout.links["route"][next(iter(quota.links))]]
        return tr(COMPLETION, route=route.name, years=self.scenario.horizon.label(*quota.periods))


def load_case(path: Path) -> Case:
    """Read a scenario file and its layers."""
    return case_of(read_draft(path.name, read_file(path)), path.name, files_in(path.parent))


@uncollected()
def case_of(draft: Draft, name: str, files: Files) -> Case:
    """Build a case, or raise the problems of the scenario and of all its layers together."""
    faults = Faults()
    with faults.gathering():
        scenario = scenario_of(draft, name)
    if faults.found or _has_no_routes(draft):
        with faults.gathering():
            load_layers(draft, files)
    if _has_no_routes(draft):
        cause = tr(
            "There is no pipelines layer and no routes are generated, so nothing can be built."
        )
        cure = tr(
            "Add the layer, or generate routes between towns (in a scenario file: "
            "generate_candidates = true)."
        )
        faults.add(name, "network", cause, cure)
    faults.raise_any()
    scenario, network = _with_network(scenario, files)
    # Peaks are judged only here: a study that raises one does without that town.
    of_sizes = *supply_faults(scenario, network), *peak_faults(scenario, network)
    faults.found += [replace(each, file=name) for each in of_sizes]
    faults.raise_any()
    return sharing_a_graph([(scenario, network, files)])[0]


def cases_of(parts: Sequence[tuple[Scenario, Files]]) -> list[Case]:
    """Build cases that lay out the same routes alike, so that a plan of one fits the others."""
    return sharing_a_graph([(*_with_network(each, files), files) for each, files in parts])


def _with_network(scenario: Scenario, files: Files) -> tuple[Scenario, Network]:
    scenario, network = with_edits_by_id(scenario, network_of(scenario, files))
    return scenario, edited(network, scenario)


def varied(case: Case, scenarios: Sequence[Scenario]) -> list[Case]:
    """Build other scenarios on a case's files."""
    return cases_of([(scenario, case.files) for scenario in scenarios])


def _has_no_routes(draft: Draft) -> bool:
    rules = draft.get("network")
    generated = isinstance(rules, dict) and rules.get("generate_candidates")
    return draft.get("pipelines") is None and not generated and not draft.get("new_routes")


@uncollected()
def sharing_a_graph(parts: Sequence[tuple[Scenario, Network, Files]]) -> list[Case]:
    """Do as `cases_of` does, with networks that are built already."""
    details = [detail_needed(network, scenario) for scenario, network, _ in parts]
    graphs = [
        ([route[:3] for route in network.routes], network.towns["place"].tolist())
        for _, network, _ in parts
    ]
    cases = []
    for (scenario, network, files), own in zip(parts, graphs, strict=True):
        alike = [k for k, other in enumerate(graphs) if other == own]
        detail, peers = finest([details[k] for k in alike]), [parts[k][0] for k in alike]
        cases.append(_case(scenario, supply_of(scenario, network), files, detail, peers))
    return cases


def in_one_zone(case: Case) -> Case:
    """Lay each route out once, as a person sees it. It is for reading plans, not for solving."""
    detail = detail_needed(case.network, case.scenario)
    if case.layout.stages is not None:
        detail = detail._replace(stages=case.layout.stages, taps=case.layout.has_taps)
    return _case(case.scenario, case.supply.merged(), case.files, detail, [case.scenario])


def _case(
    scenario: Scenario, supply: Supply, files: Files, detail: Detail, peers: Sequence[Scenario]
) -> Case:
    network = supply.network
    if faults := list(supply_faults(scenario, network)):
        raise InputError(*faults)
    check_stages(scenario, network, detail.stages)
    layout = with_stations(lay_out(supply, scenario, detail), network, scenario)
    layout = with_purchases(layout, network, scenario)
    timing = Timing(scenario, supply, layout, peers)
    rules = supply_rules(scenario, supply, layout, timing.routes_due)
    quotas = [*(rule.quota for rule in rules), *timing.quotas]
    check_graph(scenario, len(layout.nodes), len(layout.links), len(quotas))
    counting, charged = as_counted(scenario, network, layout)
    conditions = conditions_of(scenario, counting, charged)
    instance = instance_from(
        scenario, supply, layout, timing, [*(c.quota for c in conditions), *quotas]
    )
    instance = with_trucks(instance, scenario, network, conditions)
    instance, of_laid = with_laid(instance, scenario, supply, layout)
    check_written(instance)
    findings = (
        *network.findings,
        *describe_case(scenario, network, detail.stages),
        *describe_sizing(scenario, network),
        *describe_supply(scenario, supply),
        *timing.findings(),
        *describe_conditions(scenario, counting, conditions),
        *describe_trucks(scenario, network),
        *of_laid,
        *describe_unserved(instance, SizeWords(scenario, layout)),
    )
    words = {rule.quota.name: rule.words for rule in rules}
    return Case(scenario, network, layout, instance, findings, files, tuple(conditions), words)
