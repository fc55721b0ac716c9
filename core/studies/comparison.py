"""Solve several scenarios so that their results can be set side by side."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from pipeplan.core import budgets
from pipeplan.core.case import Case, varied
from pipeplan.core.problems import InputError, Problem
from pipeplan.core.report.exports import csv_bytes
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.wording import money
from pipeplan.core.scenario import Budget, Scenario
from pipeplan.solver.status import PROOF_TOLERANCE
from pipeplan.solver.steiner.result import Result

ONE, SPLIT, CARRIED = "One budget", "Split budgets", "Split with carry-forward"


def budget_variants(case: Case) -> list[Case]:
    """Return a scenario's money as one budget, as split budgets, and carried forward.

    Its own split is kept. A single budget is shared evenly over its periods.
    """
    scenario = case.scenario
    split = budgets.instalments(scenario.budgets)
    if not split or len((one := budgets.pooled(split)).periods) < 2:
        cause = "There is no budget that could be split over several periods."
        cure = "Set budgets for two periods or more on the Assumptions page."
        raise InputError(Problem("", "budgets", cause, cure))
    if len(split) == 1:
        split = budgets.spread(one.limit, one.periods)
    variants: dict[str, list[Budget]] = {
        ONE: [one],
        SPLIT: split,
        CARRIED: budgets.carried_forward(split),
    }
    changes = [{"name": name, "budgets": arranged} for name, arranged in variants.items()]
    return varied(case, [scenario.model_copy(update=change) for change in changes])


@dataclass(frozen=True)
class Difference:
    """What one scenario's plan earns above another's, and the range proven for the best plans."""

    found: float
    least: float
    most: float


def difference(first: Outcome, second: Outcome) -> Difference | None:
    """Return the first's NPV less the second's; None unless both have a plan, in one currency."""
    a, b = _range(first.result), _range(second.result)
    if a is None or b is None or first.currency != second.currency:
        return None
    least, most = a[0] - b[1], a[1] - b[0]
    if _is_looser(first.case, second.case):
        least = max(least, 0.0)
    if _is_looser(second.case, first.case):
        most = min(most, 0.0)
    return Difference(a[0] - b[0], least, most)


def difference_in_words(first: Outcome, second: Outcome) -> str:
    """Say what the second scenario costs, or gains, against the first."""
    names = _names(first, second)
    currency = first.currency
    if (change := difference(first, second)) is None:
        why = "one has no plan" if second.currency == currency else "their currencies differ"
        return f'"{names[0]}" and "{names[1]}" cannot be compared, since {why}.'
    size = max(abs(first.result.profit or 0), 1)
    same = abs(change.found) <= 1e-12 * size  # the same terms, added in another order
    sign, word = (1, "less") if same or change.found > 0 else (-1, "more")
    least, most = sorted((sign * change.least, sign * change.most))
    by = "the same as" if same else f"{money(abs(change.found), currency)} {word} than"
    found = f'"{names[1]}" earns {by} "{names[0]}".'
    if most - least <= 2 * PROOF_TOLERANCE * size:
        return f"{found} Both plans are proven best, so that is exact."
    span = f"between {money(least, currency, down=True)} and {money(most, currency, up=True)}"
    doubt = " So the ranking is not proven: allow more time." if least < 0 else ""
    return f"{found} For the best possible plans, the difference is proven to lie {span}.{doubt}"


def summary_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """Set the headline figures side by side."""
    rows = [
        {"Scenario": outcome.case.scenario.name}
        | (outcome.headline if outcome.result.plan else {"NPV": "no plan"})
        for outcome in outcomes
    ]
    return pd.DataFrame(rows).fillna("")


def moves_table(first: Outcome, second: Outcome) -> pd.DataFrame:
    """List the towns that the second plan connects in another year, drops or adds.

    The list is empty unless both have a plan.
    """
    comparable = first.result.plan is not None and second.result.plan is not None

    def years(outcome: Outcome) -> "pd.Series[int]":
        periods = outcome.towns["period"]
        return periods[periods > 0].map(outcome.case.scenario.horizon.year)

    before, after = years(first).to_dict(), years(second).to_dict()
    towns = first.towns.combine_first(second.towns).sort_values("demand", ascending=False)
    rows = [
        (
            town,
            name,
            _move(before.get(town), after.get(town)),
            before.get(town),
            after.get(town),
            demand,
        )
        for town, name, demand in towns[["name", "demand"]].itertuples()
        if comparable and before.get(town) != after.get(town)
    ]
    in_each = [f"year: {name}" for name in _names(first, second)]
    unit = first.case.scenario.economics.demand_unit
    table = pd.DataFrame(rows, columns=["id", "name", "change", *in_each, f"demand ({unit})"])
    return table.astype(dict.fromkeys(in_each, "Int64"))


def most_different_period(first: Outcome, second: Outcome) -> int:
    """Return the last period after which the two networks differ by the most pipe."""
    km = first.case.layout.links["km"]

    def km_apart(period: int) -> float:
        a, b = (set(each.links.index[each.links["period"] <= period]) for each in (first, second))
        return float(km[sorted(a ^ b)].sum())

    return max(range(first.case.scenario.horizon.periods, 0, -1), key=km_apart)


def overlap_warning(scenario: Scenario) -> str:
    """Warn if pooling adds up budgets that cap the same spending; "" if none do."""
    split = budgets.instalments(scenario.budgets)
    periods = [period for budget in split for period in set(budget.periods)]
    if len(periods) == len(set(periods)):
        return ""
    total = money(sum(budget.limit for budget in split), scenario.economics.currency)
    return (
        f"Some of your budgets cover the same years. The one budget is their sum, {total}, which "
        "may be more than they let you spend: the difference is then not due to splitting alone."
    )


def comparison_files(first: Outcome, second: Outcome) -> dict[str, bytes]:
    """Return the files that hold the difference between two results."""
    change = difference(first, second)
    comparison = {
        "format": "pipeplan-comparison",
        "version": 1,
        "a": first.case.scenario.name,
        "b": second.case.scenario.name,
        "a_minus_b": change and vars(change),
        "summary": difference_in_words(first, second),
    }
    return {
        "comparison.json": json.dumps(comparison, indent=1).encode(),
        "moves.csv": csv_bytes(moves_table(first, second)),
    }


def _names(first: Outcome, second: Outcome) -> tuple[str, str]:
    a, b = first.case.scenario.name, second.case.scenario.name
    return ("A", "B") if a == b else (a, b)


def _move(before: int | None, after: int | None) -> str:
    if before is None or after is None:
        return "added" if before is None else "dropped"
    years = abs(after - before)
    return f"{years} year{'s' * (years > 1)} {'later' if after > before else 'earlier'}"


def _range(result: Result) -> tuple[float, float] | None:
    return None if result.profit is None or result.bound is None else (result.profit, result.bound)


def _is_looser(loose: Case, tight: Case) -> bool:
    """Tell whether every plan of one case is sure to be a plan of the other, worth the same.

    That is so if only the budgets differ, and each loose budget pools some of the tight ones.
    """
    if (
        loose.scenario.horizon != tight.scenario.horizon
        or loose.scenario.economics != tight.scenario.economics
        or not loose.network.towns.equals(tight.network.towns)
        or not loose.layout.nodes.equals(tight.layout.nodes)
        or not loose.layout.links.drop(columns="path").equals(
            tight.layout.links.drop(columns="path")
        )
    ):
        return False

    def implied(budget: Budget) -> bool:
        parts = [
            part for part in tight.scenario.budgets if set(part.periods) <= set(budget.periods)
        ]
        return bool(parts) and any(
            set(pool.periods) == set(budget.periods) and pool.limit <= budget.limit * (1 + 1e-12)
            for pool in (budgets.pooled(parts), *parts)
        )

    return all(map(implied, loose.scenario.budgets))
