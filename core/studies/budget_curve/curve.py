"""The NPV against the budget."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.language import ENGLISH, local, marked, speaking, tr
from pipeplan.core.base.typed_numbers import listed_numbers
from pipeplan.core.base.words import in_words, money, shortened
from pipeplan.core.case.case import Case, varied
from pipeplan.core.plan import changes, wording
from pipeplan.core.plan.dominance import is_looser
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tax_words import named
from pipeplan.core.report.handover import PLAIN, Handover
from pipeplan.core.scenario import budgets
from pipeplan.core.scenario.budgets import total_of
from pipeplan.core.scenario.scenario_file import draft_of, scenario_of
from pipeplan.core.scenario.towns import Budget, Scenario
from pipeplan.core.studies import comparison
from pipeplan.core.studies.split import ONE
from pipeplan.solver.status import Status
from pipeplan.solver.steiner.solve import with_best_of

CURVE_FILE = "curve.csv"
USUAL_FACTORS = "0.5, 0.75, 1, 1.25, 1.5, 2"
MOST_POINTS, LARGEST_FACTOR = 100, 1e6


def factors_in(text: str, place: str, *, ask: bool = False) -> list[float]:
    """Read factors such as "0.5,1,2" or "0,5; 1; 2", and return each once, the least first.

    With `ask`, a list such as "1,5" is refused, since it may be one factor.
    """
    faults, factors = Faults(), set()
    cure = tr(
        "Give numbers from 0 to {most:,.0f}, such as 0.5,1,2 or 0,5; 1; 2.", most=LARGEST_FACTOR
    )
    for part, factor in listed_numbers(text, place, ask=ask):
        if not 0 <= factor <= LARGEST_FACTOR:
            faults.add("", place, tr('"{name}" is not a factor.', name=shortened(part)), cure)
        factors.add(factor + 0.0)  # never minus zero
    if len(factors) > MOST_POINTS:
        faults.add(
            "",
            place,
            tr("There are {count} factors.", count=len(factors)),
            tr("Use {most} at most.", most=MOST_POINTS),
        )
    faults.raise_any()
    return sorted(factors)


def curve_cases(case: Case, factors: Sequence[float], *, pooled: bool = False) -> list[Case]:
    """Return a case for each factor; with `pooled`, also one with the same total as one budget."""
    scenario = case.scenario
    if not scenario.budgets and not scenario.regional_budgets:
        cause = tr("The scenario has no budget to scale.")
        raise InputError(Fault("", "budgets", cause, tr("Give it at least one budget.")))
    scenarios = [_scaled(scenario, factor) for factor in factors]
    if pooled and (one := as_one_budget(scenario)):
        scenarios.append(scenario.model_copy(update={"name": ONE, "budgets": one}))
    return varied(case, scenarios)


def as_one_budget(scenario: Scenario) -> list[Budget]:
    """Pool the money that is left; give none if it is one budget already."""
    left = budgets.remaining(scenario.budgets, scenario.locked_spend)
    return [budgets.pooled(left)] if len(left) > 1 else []


@dataclass(frozen=True)
class Curve:
    """An outcome for each factor, the least first."""

    factors: tuple[float, ...]
    outcomes: tuple[Outcome, ...]

    @classmethod
    def of(cls, factors: Sequence[float], outcomes: Sequence[Outcome]) -> "Curve":
        """Carry plans up to larger budgets and bounds down to smaller, so that neither falls."""
        cases = [each.case for each in outcomes[: len(factors)]]
        results = [each.result for each in outcomes[: len(factors)]]
        for k in reversed(range(len(results) - 1)):
            own, above = results[k], results[k + 1]
            if not is_looser(cases[k + 1].instance, cases[k].instance):
                continue
            if above.status is Status.INFEASIBLE and own.status is not Status.INFEASIBLE:
                results[k] = replace(above, seconds=own.seconds)
            elif above.bound is not None and own.status is not Status.INFEASIBLE:
                bounds = [bound for bound in (own.bound, above.bound) if bound is not None]
                results[k] = replace(own, bound=min(bounds))
        plans = [each.plan for each in outcomes if each.result.plan is not None]
        best = (
            Outcome(case, with_best_of(case.instance, result, plans))
            for case, result in zip(cases, results, strict=True)
        )
        return cls(tuple(factors), tuple(best))

    @property
    def points(self) -> pd.DataFrame:
        """`factor`, `profit`, `bound` and `total`. NaN stands for no plan, or no bound."""
        rows = [
            (factor, each.result.profit, each.result.bound, total_of(each.case.scenario))
            for factor, each in zip(self.factors, self.outcomes, strict=True)
        ]
        return pd.DataFrame(rows, columns=["factor", "profit", "bound", "total"], dtype=float)

    def file(self, handover: Handover = PLAIN) -> bytes:
        """Write the points for programs."""
        return handover.exact_csv(self.points[["factor", "profit", "bound"]])

    def table(self) -> pd.DataFrame:
        """List the points for people."""
        currency = self.outcomes[0].currency
        rows = [
            {
                marked(
                    "Budget"
                ): f"{share(factor)}: {money(total_of(each.case.scenario), currency)}",
                **(
                    each.headline
                    if each.result.plan
                    else {named("NPV", each.case.scenario): tr(_no_plan(each))}
                ),
                marked("No plan beats"): ""
                if each.result.bound is None
                else money(each.result.bound, currency, up=True),
            }
            for factor, each in zip(self.factors, self.outcomes, strict=True)
        ]
        return pd.DataFrame(rows).fillna("")

    def sentences(self) -> list[str]:
        """Say what the next steps up and down from the scenario's own budget are worth."""
        said = [self._step(*pair) for pair in self._neighbours()]
        said += self._ceiling()
        for why in ("impossible", "none found"):
            lacking = [k for k, each in enumerate(self.outcomes) if _no_plan(each) == why]
            if shares := ", ".join(share(self.factors[k]) for k in lacking):
                said.append(
                    tr(
                        "At {shares} of the budget, no plan that meets the requirements exists."
                        if why == "impossible"
                        else "At {shares} of the budget, no plan that meets the requirements was "
                        "found in the time.",
                        shares=shares,
                    )
                )
        return said

    def town_moves(self) -> list[str]:
        """Say which towns come in at the next larger budget, and drop out at the next smaller."""
        return [self._towns(*pair) for pair in self._neighbours()]

    def conflicts(self) -> list[str]:
        """Name what cannot be met at the largest budget that allows no plan."""
        hopeless = [each for each in self.outcomes if each.result.status is Status.INFEASIBLE]
        return wording.conflicts(hopeless[-1].case, hopeless[-1].result) if hopeless else []

    def _neighbours(self) -> list[tuple[int, int]]:
        """Pair the scenario's own point with the next one up and down, where both have plans."""
        if 1 not in self.factors or not self.outcomes[own := self.factors.index(1)].result.plan:
            return []
        others = [k for k in (own + 1, own - 1) if 0 <= k < len(self.factors)]
        return [(own, k) for k in others if self.outcomes[k].result.plan]

    def _towns(self, own: int, other: int) -> str:
        towns = changes.town_changes(self.outcomes[own], self.outcomes[other])
        noun = self.outcomes[own].case.network.noun
        verbs = [
            (changes.ADDED, marked("brings in {towns}")),
            (changes.DROPPED, marked("drops {towns}")),
        ]
        parts = [
            tr(verb, towns=comparison.counted_and_named(some, noun))
            for change, verb in (verbs if other > own else verbs[::-1])
            if len(some := towns[towns["change"] == change])
        ]
        moves = in_words(parts) or tr("connects the same {noun}s", noun=noun)
        return tr(
            "At {share} of the budget, the plan {moves}.",
            share=share(self.factors[other]),
            moves=moves,
        )

    def _step(self, own: int, other: int) -> str:
        less, more = (self.outcomes[k] for k in sorted((own, other)))
        currency, change = more.currency, comparison.difference(more, less)
        cash = total_of(more.case.scenario) - total_of(less.case.scenario)
        step = {"share": share(abs(self.factors[other] - 1)), "cash": money(cash, currency)}
        if change and cash and comparison.is_unsettled(change, more):
            return tr(
                "{share} more budget ({cash}) adds {span} of NPV. That is not settled: in the "
                "plans found, it is {found}."
                if other > own
                else "{share} less budget ({cash}) costs {span} of NPV. That is not settled: in "
                "the plans found, it is {found}.",
                span=comparison.between(change.least, change.most, currency),
                found=money(change.found, currency),
                **step,
            )
        if change is None or not cash or comparison.is_noise(change.found, more):
            text = tr(
                "{share} more budget ({cash}) adds nothing."
                if other > own
                else "{share} less budget ({cash}) costs nothing.",
                **step,
            )
        else:
            text = tr(
                "{share} more budget ({cash}) adds {found} of NPV: {rate} for each {unit}."
                if other > own
                else "{share} less budget ({cash}) costs {found} of NPV: {rate} for each {unit}.",
                found=money(change.found, currency),
                rate=money(round(change.found / cash, 2), currency),
                unit=money(1, currency),
                **step,
            )
        if change and not comparison.is_exact(change, more):
            span = comparison.between(change.least, change.most, currency)
            text += " " + tr("For the best possible plans it is proven to lie {span}.", span=span)
        return text

    def _ceiling(self) -> list[str]:
        """Say from where on the curve is flat, if it is."""
        top = self.outcomes[-1]
        for factor, outcome in zip(self.factors[:-1], self.outcomes, strict=False):
            if (change := comparison.difference(top, outcome)) and comparison.is_noise(
                change.found, top
            ):
                low, high = share(factor), share(self.factors[-1])
                if comparison.is_exact(change, top):
                    return [
                        tr(
                            "From {low} to {high} of the budget, more money adds nothing.",
                            low=low,
                            high=high,
                        )
                    ]
                most = money(change.most, top.currency, up=True)
                return [
                    tr(
                        "From {low} to {high} of the budget, no use was found for more money: it "
                        "can add {most} at most.",
                        low=low,
                        high=high,
                        most=most,
                    )
                ]
        return []


def share(factor: float) -> str:
    """Write a factor as a percentage."""
    return local(f"{round(100 * factor, 6):,.10g} %")


def name_at(factor: float) -> str:
    """Name the scenario of one point."""
    return tr("{share} of the budget", share=share(factor))


def _scaled(scenario: Scenario, factor: float) -> Scenario:
    with speaking(ENGLISH):
        draft = draft_of(scenario) | {"name": name_at(factor)}
    for budget in (*draft.get("budgets", ()), *draft.get("regional_budgets", ())):
        budget["limit"] *= factor
    return scenario_of(draft, tr("The scenario at a factor of {factor:g}", factor=factor))


def _no_plan(outcome: Outcome) -> str:
    if outcome.result.plan is not None:
        return ""
    return marked("impossible" if outcome.result.status is Status.INFEASIBLE else "none found")
