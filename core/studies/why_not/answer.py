"""What forcing a town into the plan is found to cost, in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.out_folder import Writers
from pipeplan.core.base.words import money
from pipeplan.core.case.case import Case
from pipeplan.core.plan import wording
from pipeplan.core.plan.dominance import is_looser
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.report.exports import csv_writer
from pipeplan.core.report.handover import Handover
from pipeplan.core.report.printing import Section
from pipeplan.core.studies import comparison
from pipeplan.core.studies.study import Answer
from pipeplan.core.studies.why_not.cost import best_without, cost_of
from pipeplan.core.studies.why_not.forcing import Wish
from pipeplan.core.studies.why_not.obstacles import Obstacles, obstacles
from pipeplan.core.studies.why_not.trucked import why_no_trucks, why_trucked
from pipeplan.solver.result import Plan
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.checker import check

_LIFTED = marked("The scenario's own rule for it is lifted here.")


def at_most(outcome: Outcome, forced: Case, question: Wish, plans: Iterable[Plan]) -> str:
    """Cap the cost by any plans that have the town, before the search has settled; or give ""."""
    verdicts = (check(forced.instance, plan) for plan in plans)
    profits = [each.profit for each in verdicts if each.valid and each.profit is not None]
    if not profits or outcome.result.bound is None:
        return ""
    most = money(max(outcome.result.bound - max(profits), 0), outcome.currency, up=True)
    return tr("{ask} costs at most {most} of NPV.", ask=_wish(outcome, question), most=most)


def _wish(outcome: Outcome, question: Wish) -> str:
    when = outcome.case.scenario.horizon.label(question.by)
    return tr(
        "A pipe to {name} by {when}"
        if outcome.case.scenario.trucks
        else "Connecting {name} by {when}",
        name=outcome.case.network.titles[question.town],
        when=when,
    )


def _range_in_words(ask: str, cost: comparison.Difference, currency: str) -> str:
    if cost.least > 0:
        return tr(
            "{ask} costs {span} of NPV.",
            ask=ask,
            span=comparison.between(cost.least, cost.most, currency),
        )
    if cost.least == 0:
        return tr(
            "{ask} costs at most {most} of NPV.", ask=ask, most=money(cost.most, currency, up=True)
        )
    return tr(
        "{ask} changes the NPV by {span}.",
        ask=ask,
        span=comparison.between(-cost.most, -cost.least, currency),
    )


@dataclass(frozen=True)
class WhyNotAnswer(Answer):
    """The outcomes of `cases_for`, beside the plan of which the question was asked."""

    question: Wish
    asked_of: Outcome
    base: Outcome
    forced: Outcome

    def section(self) -> Section:
        town, details = self.question.town, (f"{k}: {text}" for k, text in self.details.items())
        facts = self.asked_of.towns.loc[town]
        title = tr(
            "Why not {name} sooner?" if facts["pipe_period"] else "Why not {name}?",
            name=self.base.case.network.titles[town],
        )
        trucks = why_trucked if facts["trucked"] else why_no_trucks
        said = (
            ""
            if facts["status"] in {"connected", "excluded"}
            else " ".join(trucks(self.asked_of, town))
        )
        return Section(title, [self.headline, self.reason, *details, *filter(None, [said])])

    def writers(self, handover: Handover) -> Writers:
        return {"why_not_moves.csv": csv_writer(self.moves, handover)}

    def moves(self) -> pd.DataFrame:
        """List the towns that forcing moves."""
        return comparison.moves_table(
            self.without, self.forced, (marked("the plan"), marked("forced"))
        )

    @cached_property
    def without(self) -> Outcome:
        """The plan against which the forced one is set."""
        return best_without(self.question.town, self.asked_of, self.base, self.forced)

    @cached_property
    def cost(self) -> comparison.Difference | None:
        """What forcing takes off the NPV; None if there is no forced plan."""
        return cost_of(self.without, self.forced, self.asked_of, self.base)

    @property
    def is_unsettled(self) -> bool:
        """Whether the search has left the cost so open that only its range can be given."""
        return self.cost is not None and comparison.is_unsettled(self.cost, self.without)

    @property
    def headline(self) -> str:
        """The answer in one sentence."""
        ask, currency = _wish(self.base, self.question), self.base.currency
        if self.forced.result.status is Status.INFEASIBLE:
            return tr("{ask} is impossible.", ask=ask)
        if self.cost is None:
            return tr("{ask}: no such plan was found in the time. There may be one.", ask=ask)
        if self.is_unsettled and not self._gains:
            return _range_in_words(ask, self.cost, currency)
        if comparison.is_noise(self.cost.found, self.without):
            return tr("{ask} costs nothing.", ask=ask)
        if self.cost.found < 0:
            return tr(
                "{ask} gives a plan that earns {amount} more.",
                ask=ask,
                amount=money(-self.cost.found, currency),
            )
        return tr("{ask} costs {amount} of NPV.", ask=ask, amount=money(self.cost.found, currency))

    @property
    def reason(self) -> str:
        """Why the plan does without it, in a few words; "" if there is no forced plan."""
        if self.cost is None:
            return ""
        if self._lifts_a_rule:
            return f"{tr(_LIFTED)} {self._obstacles.reason}".strip()
        if self._gains:
            return tr("The plan was not quite the best: solving again takes this one up.")
        return self._obstacles.reason

    @property
    def interval(self) -> str:
        """What the headline leaves out if the gaps leave doubt: the range, or the cost found."""
        if self.cost is None or comparison.is_exact(self.cost, self.without):
            return ""
        if self.is_unsettled and not self._gains:
            found = money(abs(self.cost.found), self.base.currency)
            return tr(
                "That is not settled. In the best plans found so far, it costs {found}.",
                found=found,
            )
        span = comparison.between(self.cost.least, self.cost.most, self.base.currency)
        return tr("The cost is proven to lie {span}.", span=span)

    @property
    def folded(self) -> tuple[str, ...]:
        """The headings of the details that only back the answer up."""
        return () if self.cost is None else (tr("In the way"), tr("How sure"))

    @cached_property
    def details(self) -> dict[str, str]:
        """The rest of the answer, by heading."""
        if self.cost is None:
            clashes = wording.conflicts(self.forced.case, self.forced.result)
            parts = {tr("The conflict"): " ".join(clashes), tr("In the way"): self._in_the_way()}
        else:
            parts = {
                tr("What moves"): comparison.moves(self.without, self.forced, [self.question.town]),
                tr("Break-even"): self._contribution(self.cost),
                tr("In the way"): self._in_the_way(),
                tr("How sure"): self._doubt(self.cost),
            }
        return {heading: text for heading, text in parts.items() if text}

    @property
    def _gains(self) -> bool:
        """Whether the forced plan is the better of the two, which holds however wide the range."""
        found = self.cost.found if self.cost else 0.0
        return found < 0 and not comparison.is_noise(found, self.without)

    @cached_property
    def _obstacles(self) -> Obstacles:
        return obstacles(self.forced.case, self.asked_of.plan, *self.question)

    @cached_property
    def _lifts_a_rule(self) -> bool:
        return not is_looser(self.base.case.instance, self.forced.case.instance)

    def _in_the_way(self) -> str:
        rule = f"{tr(_LIFTED)} " if self._lifts_a_rule else ""
        return rule + self._obstacles.figures

    def _doubt(self, cost: comparison.Difference) -> str:
        currency = self.base.currency
        if comparison.is_exact(cost, self.without) and (self._lifts_a_rule or not self._gains):
            return tr("Both plans are proven best, so that is exact.")
        span = comparison.between(cost.least, cost.most, currency)
        doubt = tr("For the best possible plans, the cost is proven to lie {span}.", span=span)
        if cost.found > 0:
            year, factor = self._payment()
            enough = money(cost.most * factor, currency, up=True)
            doubt += " " + tr(
                "Paid in {year}, {enough} is proven to be enough to make up for it.",
                year=year,
                enough=enough,
            )
        better = (self.without.result.profit or 0) - (self.asked_of.result.profit or 0)
        if cost.found < 0 and not self._lifts_a_rule:
            return (
                tr("So the plan was not quite the best: solving again takes this one up.")
                + f" {doubt}"
            )
        if not comparison.is_noise(better, self.without):
            doubt += " " + tr(
                "The search also bettered the plan itself by {amount}, and the figures are "
                "against that.",
                amount=money(better, currency),
            )
        return doubt

    def _payment(self) -> tuple[int, float]:
        """Return the year of connection, and the cash then that makes up for a unit of NPV."""
        horizon = self.base.case.scenario.horizon
        period = self.forced.plan.nodes[self.question.town]
        return horizon.year(period), 1 / self.base.case.money.grant_factor[period - 1]

    def _contribution(self, cost: comparison.Difference) -> str:
        if cost.found <= 0 or comparison.is_noise(cost.found, self.without):
            return ""
        horizon, currency = self.base.case.scenario.horizon, self.base.currency
        year, factor = self._payment()
        if self.is_unsettled:
            span = comparison.between(max(cost.least, 0) * factor, cost.most * factor, currency)
            return tr(
                "The contribution that would make up for it, paid in {year}, lies {span}.",
                year=year,
                span=span,
            )
        return tr(
            "A contribution of {amount} paid in {year} would make up for it, with the budgets as "
            "they are."
            if factor == 1
            else "A contribution of {amount} paid in {year}, which is {present} in {first} money, "
            "would make up for it, with the budgets as they are.",
            amount=money(cost.found * factor, currency),
            year=year,
            present=money(cost.found, currency),
            first=horizon.first_year,
        )
