"""Solve several scenarios so that their results can be set side by side."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd

from pipeplan.core.base.headings import Heading
from pipeplan.core.base.language import language, marked, tr
from pipeplan.core.base.words import counted, examples, in_words, length, money
from pipeplan.core.plan.changes import (
    ADDED,
    DROPPED,
    EARLIER,
    LATER,
    move,
    pipe_years,
    size_changes,
    town_changes,
    town_years,
)
from pipeplan.core.plan.dominance import is_looser
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.tax_words import named
from pipeplan.core.scenario.towns import Scenario
from pipeplan.solver.result import Result
from pipeplan.solver.status import PROOF_TOLERANCE

MOST_NAMED = 4
_MOVES = {
    DROPPED: marked("pushes out {towns}"),
    LATER: marked("delays {towns}"),
    ADDED: marked("brings in {towns}"),
    EARLIER: marked("brings forward {towns}"),
}
WIDE = 0.2  # of a difference: with a wider proven range, it is not settled
LOCKED_APART = marked(
    "their locked years differ, and an NPV leaves out what the locked years cost and earn. "
    "Duplicate the locked scenario and change the copy, or unlock the years in each"
)


@dataclass(frozen=True)
class Difference:
    """What one scenario's plan earns above another's, and the range proven for the best plans."""

    found: float
    least: float
    most: float

    @property
    def is_wide(self) -> bool:
        """Whether the range is too wide for `found` to be given as the answer."""
        return self.most - self.least > WIDE * abs(self.found)


def locked_alike(*outcomes: Outcome) -> bool:
    """Tell whether the same work is locked as built in all, so that their NPVs cover the same."""
    return all(each.case.scenario.built == outcomes[0].case.scenario.built for each in outcomes)


def connection_years(outcome: Outcome) -> dict[str, int]:
    """Return the year of each town that is connected, in the locked years or by the plan."""
    built = outcome.case.scenario.built
    locked = (built.towns | built.stations).items() if built else ()
    known = outcome.towns.index
    return {town: entry.year for town, entry in locked if town in known} | town_years(outcome)


def difference(first: Outcome, second: Outcome) -> Difference | None:
    """Return the first's NPV less the second's; None if one has no plan, or they are unlike."""
    a, b = _range(first.result), _range(second.result)
    if (
        a is None
        or b is None
        or first.currency != second.currency
        or not locked_alike(first, second)
    ):
        return None
    least, most = a[0] - b[1], a[1] - b[0]
    if is_looser(first.case.instance, second.case.instance):
        least = max(least, 0.0)
    if is_looser(second.case.instance, first.case.instance):
        most = min(most, 0.0)
    return Difference(a[0] - b[0], least, most)


def is_noise(value: float, outcome: Outcome) -> bool:
    """Tell whether an amount is no more than adding up an NPV in another order can leave."""
    return abs(value) <= 1e-12 * max(abs(outcome.result.profit or 0), 1)


def is_exact(change: Difference, outcome: Outcome) -> bool:
    """Tell whether a difference from an outcome leaves no doubt."""
    size = max(abs(outcome.result.profit or 0), 1)
    return change.most - change.least <= 2 * PROOF_TOLERANCE * size


def is_unsettled(change: Difference, outcome: Outcome) -> bool:
    """Tell whether a difference from an outcome must be given as a range."""
    return change.is_wide and not is_exact(change, outcome)


def between(least: float, most: float, currency: str) -> str:
    """Write a proven range, rounded outwards."""
    return tr(
        "between {least} and {most}",
        least=money(least, currency, down=True),
        most=money(most, currency, up=True),
    )


def axis_title(what: str, unit: str) -> str:
    """Write "NPV, millions (R$)"."""
    return f"{what}, {continuing(unit)}"


def continuing(label: str) -> str:
    """Write a label to follow other words. German nouns keep their capitals."""
    return label if language() == "de" else label[:1].lower() + label[1:]


def difference_in_words(first: Outcome, second: Outcome) -> str:
    """Say what the second scenario costs, or gains, against the first."""
    return f"{_difference_in_words(first, second)} {priced_unlike([first, second])}".strip()


def priced_unlike(outcomes: Sequence[Outcome]) -> str:
    """Warn if only some plans pay for the sizes that they need; or else give ""."""
    flat = [f'"{each.case.scenario.name}"' for each in outcomes if not each.case.instance.sizing]
    if len(flat) in {0, len(outcomes)}:
        return ""
    return tr(
        "They are not priced alike: in {names}, pipe costs the same whatever it carries, and no "
        "capacity or pressure limits it.",
        names=in_words(flat),
    )


def _difference_in_words(first: Outcome, second: Outcome) -> str:
    a, b = _names(first, second)
    currency = first.currency
    if (change := difference(first, second)) is None:
        why = tr("one has no plan" if second.currency == currency else "their currencies differ")
        why = why if locked_alike(first, second) else tr(LOCKED_APART)
        return tr('"{a}" and "{b}" cannot be compared, since {why}.', a=a, b=b, why=why)
    same, by = is_noise(change.found, first), money(abs(change.found), currency)
    sign = 1 if same or change.found > 0 else -1
    least, most = sorted((sign * change.least, sign * change.most))
    if same:
        found = tr('"{b}" earns the same as "{a}".', b=b, a=a)
    elif sign > 0:
        found = tr('"{b}" earns {by} less than "{a}".', b=b, by=by, a=a)
    else:
        found = tr('"{b}" earns {by} more than "{a}".', b=b, by=by, a=a)
    if is_exact(change, first):
        return found + " " + tr("Both plans are proven best, so that is exact.")
    span = between(least, most, currency)
    if not change.is_wide:
        proven = tr(
            "For the best possible plans, the difference is proven to lie {span}.", span=span
        )
        return f"{found} {proven}"
    if least < 0:
        low, high = (money(each, currency, up=True) for each in (change.most, -change.least))
        proven = tr(
            'The ranking is not proven: "{b}" may earn up to {low} less than "{a}", or up to '
            "{high} more. Allow more time.",
            b=b,
            low=low,
            a=a,
            high=high,
        )
    elif sign > 0:
        proven = tr('"{b}" is proven to earn {span} less than "{a}".', b=b, span=span, a=a)
    else:
        proven = tr('"{b}" is proven to earn {span} more than "{a}".', b=b, span=span, a=a)
    return proven + " " + tr("In the plans found, {found}", found=found)


def summary_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """Set the headline figures side by side."""
    alike = locked_alike(*outcomes)
    rows = [
        {marked("Scenario"): outcome.case.scenario.name}
        | ({} if alike else {marked("Figures cover"): _covered(outcome.case.scenario)})
        | (
            outcome.headline
            if outcome.result.plan
            else {named("NPV", outcome.case.scenario): tr("no plan")}
        )
        for outcome in outcomes
    ]
    return pd.DataFrame(rows).fillna("")


def moves_table(
    first: Outcome, second: Outcome, names: tuple[str, str] | None = None
) -> pd.DataFrame:
    """List the towns that the second plan connects in another year, drops or adds.

    The list is empty unless both have a plan.
    """
    comparable = first.result.plan is not None and second.result.plan is not None
    before, after = connection_years(first), connection_years(second)
    towns = first.towns.combine_first(second.towns).sort_values("demand", ascending=False)
    rows = [
        (
            town,
            name,
            move(before.get(town), after.get(town)),
            before.get(town),
            after.get(town),
            demand,
        )
        for town, name, demand in towns[["name", "demand"]].itertuples()
        if comparable and before.get(town) != after.get(town)
    ]
    in_each = [
        Heading(f"year: {name}", title=tr("year: {name}", name=tr(name) if names else name))
        for name in names or _names(first, second)
    ]
    unit = first.case.scenario.economics.demand_unit
    table = pd.DataFrame(
        rows, columns=[marked("id"), "name", marked("change"), *in_each, Heading("demand", unit)]
    )
    return table.astype(dict.fromkeys(in_each, "Int64"))


def counted_and_named(towns: pd.DataFrame, noun: str) -> str:
    """Count some towns, and name the first few if they have names."""
    named = (towns["name"] != towns.index).all()
    return counted(len(towns), noun) + (
        f" ({examples(towns['name'], MOST_NAMED)})" if named else ""
    )


def moves(first: Outcome, second: Outcome, but: Collection[str] = ()) -> str:
    """Say which towns, `but` for some, the second plan drops, adds or connects in another year."""
    if first.result.plan is None or second.result.plan is None:
        return ""
    towns, noun = town_changes(first, second).drop(index=list(but)), first.case.network.noun
    parts = [
        tr(words, towns=counted_and_named(some, noun))
        for change, words in _MOVES.items()
        if len(some := towns[towns[marked("change")] == change])
    ]
    if parts:
        said = tr("It {moves}.", moves=in_words(parts))
    else:
        said = tr("No other {noun} moves." if but else "No {noun} moves.", noun=noun)
    return f"{said} {_resized(first, second)}".strip()


def _resized(first: Outcome, second: Outcome) -> str:
    """Say which pipes of both plans have another size in the second."""
    if (pipes := size_changes(first, second)).empty:
        return ""
    sums = pipes.groupby(["before", "after"], sort=False)["km"].sum().sort_values(ascending=False)
    steps = [
        tr("{length} from {before} to {after}", length=length(km), before=a, after=b)
        for a, b, km in sums.reset_index().to_numpy()
    ]
    more = float(pipes["more"].sum())
    return tr(
        "Of the pipe in both plans, it changes {steps}, which costs {amount} at today's prices."
        if more >= 0
        else "Of the pipe in both plans, it changes {steps}, which saves {amount} at today's "
        "prices.",
        steps=in_words(steps) if len(steps) <= MOST_NAMED else examples(steps, MOST_NAMED),
        amount=money(abs(more), second.currency),
    )


def most_different_period(first: Outcome, second: Outcome) -> int:
    """Return the last period, of the first's, after which the networks differ by the most pipe."""
    horizon, pipes = first.case.scenario.horizon, pipe_years(first, second)

    def km_apart(period: int) -> float:
        end = horizon.year(period + 1)
        return float(pipes["km"][(pipes["before"] < end) != (pipes["after"] < end)].sum())

    return max(range(horizon.periods, 0, -1), key=km_apart)


def _covered(scenario: Scenario) -> str:
    return (
        tr("the work after {year}", year=scenario.built.until)
        if scenario.built
        else tr("all the work")
    )


def _names(first: Outcome, second: Outcome) -> tuple[str, str]:
    a, b = first.case.scenario.name, second.case.scenario.name
    return ("A", "B") if a == b else (a, b)


def _range(result: Result) -> tuple[float, float] | None:
    return None if result.profit is None or result.bound is None else (result.profit, result.bound)
