"""The best split of a total over the years is what one budget for all of them spends in each."""

import pandas as pd

from pipeplan.core.base.headings import in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import money
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario import budgets
from pipeplan.core.scenario.towns import Budget
from pipeplan.core.studies import comparison


def split_table(own: Outcome, pooled: Outcome) -> pd.DataFrame:
    """Set each period's spend beside what it is when the same total is free to move."""
    horizon = own.case.scenario.horizon
    periods = _what_is_left(own).periods
    table = pd.DataFrame({marked("years"): [horizon.label(period) for period in periods]})
    for title, outcome in ((marked("spent now"), own), (marked("best split"), pooled)):
        spend = outcome.links.groupby("period")["spend"].sum().reindex(periods, fill_value=0.0)
        table[in_money(title, own.currency)] = spend.to_numpy(dtype=float)
    return table


def split_in_words(own: Outcome, pooled: Outcome) -> str:
    """Say what the best split of the same total would gain."""
    currency, total = own.currency, money(_what_is_left(own).limit, own.currency)
    if pooled is own or (change := comparison.difference(pooled, own)) is None:
        return tr(
            "The best split of {total} over the years is to spend it as in this chart.", total=total
        )
    if comparison.is_noise(change.found, own):
        text = tr("No better split of the same {total} over the years was found.", total=total)
    else:
        gain = money(change.found, currency)
        text = tr(
            "Splitting the same {total} over the years as in this chart adds {gain} of NPV.",
            total=total,
            gain=gain,
        )
    if comparison.is_exact(change, own):
        return text + " " + tr("That is proven.")
    span = comparison.between(change.least, change.most, currency)
    proven = tr("The best possible split is proven to add {span}.", span=span)
    return f"{proven} {text}" if change.is_wide else f"{text} {proven}"


def _what_is_left(outcome: Outcome) -> Budget:
    scenario = outcome.case.scenario
    return budgets.pooled(budgets.remaining(scenario.budgets, scenario.locked_spend))
