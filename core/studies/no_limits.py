"""What would we build with no limits at all? The best network if all of it came at once.

Its NPV is no ceiling on a plan's: where demand grows or costs fall, a plan gains by waiting.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.words import counted, examples, in_words, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.modelling import link_money
from pipeplan.core.case.truck_plans import completed
from pipeplan.core.figures.growth_map import growth_map
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tables import links_table, years_of
from pipeplan.core.report.exports import csv_writer, map_page
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.studies.comparison import is_noise
from pipeplan.core.studies.study import Answer, Solved, Study
from pipeplan.solver.result import Plan, Result
from pipeplan.solver.settings import Settings
from pipeplan.solver.status import Status

LINKS_FILE, MAP_FILE = "no_limits_links.csv", "no_limits_map.html"
MOST_NAMED = 4


def at_once(case: Case) -> Case:
    """Return a case whose instance has one period, the first that is not locked, and no limits.

    What may be built in any year of the plan may be built then, and what is due in any year is due
    then. So every plan's network is allowed. The scenario, the layout and the ids stay as they are.
    """
    instance, first = case.instance, case.scenario.locked_periods
    if first == instance.periods:
        cause = tr("Every year of the plan is locked, so nothing more can be built.")
        raise InputError(Fault("", "", cause, tr("Unlock a year, or add years of building.")))
    ever = np.isfinite(instance.cost).any(axis=1, keepdims=True)
    cost, spend = (
        np.where(ever, np.where(np.isnan(own), usual, own)[:, [first]], np.nan)
        for own, usual in zip(
            (instance.cost, instance.spend), link_money(case.layout, case.money), strict=True
        )
    )
    sizing = instance.sizing and replace(
        instance.sizing,
        cost_factor=instance.sizing.cost_factor[[first]],
        spend_factor=instance.sizing.spend_factor[[first]],
        running_factor=instance.sizing.running_factor[[first]],
    )
    single = replace(
        instance,
        revenue=instance.revenue[:, [first]],
        node_required_by=instance.node_required_by.clip(max=1),
        cost=cost,
        spend=spend,
        link_required_by=instance.link_required_by.clip(max=1),
        length_limits=np.array([np.inf]),
        budgets=(),
        # What the sources can give is a fact of the supply, and no limit of the planner's.
        quotas=tuple(
            replace(quota, periods=(1,))
            for quota in instance.quotas
            if quota.name in case.supply_rules
        ),
        sizing=sizing,
    )
    return replace(case, instance=single, conditions=())


def brought_forward(plan: Plan) -> Plan:
    """Return a plan's network built at once, as a start for the search."""
    return Plan(dict.fromkeys(plan.nodes, 1), dict.fromkeys(plan.links, 1), sizes=plan.sizes)


@dataclass(frozen=True)
class Unlimited(Answer):
    """The network of an `at_once` case, beside a plan of the same scenario."""

    planned: Outcome
    network: Outcome

    @property
    def summary(self) -> str:
        """Say what would be built, and how the plan differs."""
        own, noun = self.network, self.network.case.network.noun
        proven = own.result.status is Status.OPTIMAL
        if own.result.plan is None:
            return tr("With no limits at all, the search ended before it had found a network.")
        if not (own.plan.links or own.plan.nodes):
            built = tr(
                "With no limits at all, nothing would be built in {year}: nothing pays.",
                year=self._year,
            )
            if not proven:
                built = tr("With no limits at all, the search has found nothing that pays so far.")
        else:
            built = tr(
                "With no limits at all, we would connect {towns} with {length} of new pipeline."
                if proven
                else "With no limits at all, the best network found so far connects {towns} with "
                "{length} of new pipeline.",
                towns=counted(len(_connected(own)), noun),
                length=length(own.links["km"].sum()),
            )
        if own.plan.links and brought_forward(self.planned.plan) == own.plan:
            return built + " " + tr("The plan builds that very network.")
        if own.plan.links and own.plan.links.keys() == self.planned.plan.links.keys():
            return built + " " + tr("The plan builds the same routes, some in other sizes.")
        if lacking := _beyond(own, self.planned):
            built += " " + tr("Not in the plan: {lacking}.", lacking=lacking)
        if extra := _beyond(self.planned, own):
            built += " " + tr("Only in the plan: {extra}.", extra=extra)
        return built

    @property
    def figures(self) -> pd.DataFrame:
        """The headline figures of both, and what is proven of each."""
        rows = {tr("The plan"): self.planned, tr("With no limits"): self.network}
        return pd.DataFrame(
            [
                {"": name} | each.headline | {marked("Proven best"): _proof(each)}
                for name, each in rows.items()
            ]
        )

    @property
    def assumed(self) -> str:
        """Say what "no limits" means in this scenario."""
        case = self.planned.case
        scenario, instance = case.scenario, case.instance
        towns = case.network.towns[~case.network.towns["served"]]
        edits = [route.edit for route in case.network.routes if route.edit]
        clauses = {
            marked("what is excluded stays out"): towns["excluded"].any()
            or any(e.excluded for e in edits),
            marked("what is required or fixed to a year of the plan is built then too"): (
                instance.node_required_by.any() or instance.link_required_by.any()
            ),
            marked(
                "lines that come in time for the plan count as there already"
            ): scenario.later_lines,
            marked("pipes are still sized for their peaks"): instance.sizing,
            marked("the locked years stay as built"): scenario.built,
        }
        kept = in_words([tr(words) for words, applies in clauses.items() if applies] or [""])
        if kept:
            return tr(
                "Everything is built at once in {year}, with no budgets, km limits, supply limits "
                "or targets; {kept}.",
                year=self._year,
                kept=kept,
            )
        return tr(
            "Everything is built at once in {year}, with no budgets, km limits, supply limits or "
            "targets.",
            year=self._year,
        )

    @property
    def caution(self) -> str:
        """Keep the two NPVs from being read as what the limits cost."""
        profit, bound = self.planned.result.profit or 0, self.network.result.bound
        if bound is not None and profit > bound and not is_noise(profit - bound, self.planned):
            return tr(
                "The plan earns more than anything built at once can, because here waiting pays."
            )
        return tr("Its NPV is not a ceiling, since a plan can sometimes earn more by waiting.")

    def section(self) -> Section:
        if self.network.result.plan is None:
            return Section(tr(NoLimits.question), [self.summary])
        return Section(
            tr(NoLimits.question), [self.summary, self.assumed, self.caution], self.figures
        )

    def writers(self, handover: Handover) -> Writers:
        def page() -> bytes:
            plan = self.planned
            figure = growth_map(plan, behind=self.network)
            return map_page(handover.origin(plan.case), plan.headline, self.summary, figure)

        return {LINKS_FILE: csv_writer(self.links_table, handover), MAP_FILE: page}

    def links_table(self) -> pd.DataFrame:
        """List its links, each with the year in which the plan builds it, if it does."""
        table = links_table(self.network).drop(columns=["year", "period"])
        periods = self.planned.links["period"].reindex(table.index, fill_value=0)
        return table.assign(**{marked("year in the plan"): years_of(self.planned.case, periods)})

    @property
    def _year(self) -> int:
        scenario = self.planned.case.scenario
        return scenario.horizon.year(scenario.locked_periods + 1)


class NoLimits(Study[Unlimited]):
    """Find the best network if all of it could be built at once."""

    kind, command, page = "no limits", "no-limits", marked("Plan")
    question = marked("What would we build with no limits at all?")
    files = LINKS_FILE, MAP_FILE
    plan_effort = 1

    @classmethod
    def from_command(cls, case: Case) -> Self:
        at_once(case)  # a refusal comes before the plan is solved
        return cls()

    def cases(self, case: Case) -> list[Case]:
        return [at_once(case)]

    def as_solved(self, case: Case) -> Case:
        return at_once(case)

    def starts(self, cases: Sequence[Case], plan: Outcome) -> tuple[Plan, ...]:
        return (completed(plan.case.instance, brought_forward(plan.plan)),)

    def settings(self, usual: Settings, plan: Outcome) -> Settings:
        # Networks that earn nearly the same can look very different, so only a proof will do.
        return usual.model_copy(update={"gap": 0.0})

    def keeps(self, known: Result, settings: Settings) -> bool:
        return False

    def answer(self, solved: Solved) -> Unlimited:
        return Unlimited(solved.plan or solved.outcomes[0], solved.outcomes[0])


def _connected(outcome: Outcome) -> pd.DataFrame:
    return outcome.towns[outcome.towns["period"] > 0]


def _beyond(outcome: Outcome, other: Outcome) -> str:
    """Name the pipe and the towns, the largest first, that one has and another lacks."""
    km = outcome.links["km"].drop(list(other.plan.links), errors="ignore").sum()
    towns = _connected(outcome).drop(_connected(other).index, errors="ignore")
    parts = [tr("{length} of pipeline", length=length(km))] if km else []
    if len(towns):
        names = examples(towns.sort_values("demand", ascending=False)["name"], MOST_NAMED)
        parts.append(f"{counted(len(towns), outcome.case.network.noun)} ({names})")
    return in_words(parts)


def _proof(outcome: Outcome) -> str:
    result = outcome.result
    if result.status is Status.OPTIMAL:
        return tr("Yes")
    if result.bound is None or result.profit is None:
        return tr("Not known")
    room = result.bound - result.profit
    return tr("To within {amount}", amount=money(room, outcome.currency, up=True))
