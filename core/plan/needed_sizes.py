"""What a plan at one price a km would earn and spend, if its pipes had the sizes that they need."""

from typing import NamedTuple

from pipeplan.core.base.language import local, marked, tr
from pipeplan.core.base.words import length, money
from pipeplan.core.plan.appraisal import Appraisal
from pipeplan.core.plan.pipe_sizing import TOO_SMALL
from pipeplan.core.plan.tables import budgets_table
from pipeplan.core.plan.tax_words import named
from pipeplan.solver.status import LIMIT_TOLERANCE


class NeededSizes(NamedTuple):
    """The figures for a headline, and what they mean."""

    npv: float
    figures: dict[str, str]
    sentence: str
    is_worse: bool  # the plan would earn less, or break a budget, or cannot be sized


def at_needed_sizes(appraisal: Appraisal) -> NeededSizes | None:
    """Price a plan at its catalogue; None if it has sizes of its own, no catalogue or no pipe."""
    if not appraisal.is_sized_afterwards or not appraisal.links["km"].any():
        return None
    outcome, links, currency = appraisal.outcome, appraisal.links, appraisal.outcome.currency
    lost, invested = links["present extra"].sum(), links["spend"].sum()
    value = float((outcome.result.profit or 0) - lost)
    npv = money(value, currency)
    figures = {named(marked("NPV at the sizes needed"), outcome.case.scenario): npv}
    said = tr(
        "This plan was made at one price a km. At the pipe sizes that it needs, it would invest "
        "{investment} and have an NPV of {npv}.",
        investment=money(invested + links["least extra"].sum(), currency),
        npv=npv,
    )
    is_worse = lost > 1e-9 * invested
    if budgets := _budgets(appraisal):
        share, spent, limit, years = max(budgets)
        use = local(f"{100 * share:,.0f} %")
        figures[marked("Budget use at those sizes")] = use
        said += " " + tr(
            "It would spend {spent}, or {use}, of the {limit} for {years}, the most of any budget."
            if budgets[1:]
            else "It would spend {spent}, or {use}, of the {limit} for {years}.",
            spent=money(spent, currency),
            use=use,
            limit=money(limit, currency),
            years=years,
        )
        is_worse |= share > 1 + LIMIT_TOLERANCE
    if km := links["km"][links["size"] == TOO_SMALL].sum():
        said += " " + (
            tr(
                "No size is large enough for {length} of it, which is priced here at the "
                "largest, so these figures are too good.",
                length=length(km),
            )
        )
    return NeededSizes(value, figures, said, bool(is_worse or km))


def _budgets(appraisal: Appraisal) -> list[tuple[float, float, float, str]]:
    """Return the share used, the spend, the limit and the years of each budget above zero."""
    links, table = appraisal.links, budgets_table(appraisal.outcome)
    rows = []
    for budget, spent, years in zip(
        appraisal.outcome.case.scenario.budgets, table["spent"], table["years"], strict=True
    ):
        sized = spent + links["least extra"][links["period"].isin(budget.periods)].sum()
        rows += [(sized / budget.limit, sized, budget.limit, years)] if budget.limit else []
    return rows
