"""What a planner should know of a case's money, years and stages."""

from collections.abc import Iterator

from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.case.economics import Money
from pipeplan.core.case.staging import MOST_STAGES
from pipeplan.core.network.network import Network
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.arrays import Ints


def describe_case(scenario: Scenario, network: Network, stages: Ints) -> Iterator[Finding]:
    """Yield those findings."""
    horizon, towns = scenario.horizon, network.towns
    new = towns[~towns["served"] & ~towns["excluded"]]
    if caution := free_connections(scenario, network):
        yield Finding(caution, warning=True)
    if scenario.built:
        text = tr(
            "The years to {last} are locked as built. The NPV, investment and cash flow are those "
            "of the remaining work, still valued as of {first}: they leave out what the locked "
            "years cost and earn.",
            last=scenario.built.until,
            first=horizon.first_year,
        )
        yield Finding(text, topic="Locked years")
    free = new[new["fixed_year"].isna()]
    if len(later := free[free["required_by"] >= horizon.year(horizon.periods + 1)]):
        names = examples(later["name"])
        yield Finding(
            tr("Required only after the plan ends, so optional in it: {names}.", names=names),
            warning=True,
        )
    covered = {period for budget in scenario.budgets for period in budget.periods}
    periods = range(scenario.locked_periods + 1, horizon.periods + 1)
    if covered and (open_ended := set(periods) - covered):
        years = horizon.label(*open_ended)
        yield Finding(
            tr("No budget covers {years}, so spending then has no limit.", years=years),
            warning=True,
        )
    if staged := int((stages > 1).sum()):
        yield Finding(
            tr(
                "Too long for one period, and cut into stages: {routes}.",
                routes=counted(staged, "route"),
            )
        )
    if (stages == MOST_STAGES).any():
        text = tr(
            "A route gets at most {most} stages: some may not fit the tightest period.",
            most=MOST_STAGES,
        )
        yield Finding(text, warning=True)


def free_connections(scenario: Scenario, network: Network) -> str:
    """Warn if no town has any connection cost; or else give ""."""
    new = network.towns[~network.towns["served"] & ~network.towns["excluded"]]
    if new.empty or Money(scenario.horizon, scenario.economics).connection_cost(new).any():
        return ""
    return tr(
        "Customers connect for free: there is no cost per {noun} or per unit of demand. {why}, so "
        "the NPV is likely too high.",
        noun=network.noun,
        why=tr(network.scale.connection_costs),
    )
