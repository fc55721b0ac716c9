"""Any scenarios side by side, such as low, base and high demand."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from pipeplan.core.case import Case, cases_of, varied
from pipeplan.core.formats.scenario_file import draft_of, scenario_of
from pipeplan.core.problems import counted, in_words
from pipeplan.core.report.outcome import Outcome
from pipeplan.core.report.wording import money
from pipeplan.core.studies import comparison
from pipeplan.solver.steiner.checker import check


def side_by_side(cases: Sequence[Case]) -> list[Case]:
    """Lay some scenarios out alike where they share routes, each under a name of its own."""
    seen: Counter[str] = Counter()
    parts = []
    for case in cases:
        name = case.scenario.name.strip() or "Scenario"
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        parts.append((case.scenario.model_copy(update={"name": name}), case.files))
    return cases_of(parts)


def demand_cases(case: Case, spread: float) -> list[Case]:
    """Return a scenario as it is, and with its demand lower and higher by a fraction."""
    percent, scenarios = f"{100 * spread:g} %", []
    for name, factor in (
        ("Base demand", 1),
        (f"Low demand (\N{MINUS SIGN}{percent})", 1 - spread),
        (f"High demand (+{percent})", 1 + spread),
    ):
        draft = draft_of(case.scenario)
        draft["name"] = name
        draft["economics"]["demand_factor"] = case.scenario.economics.demand_factor * factor
        scenarios.append(scenario_of(draft, name))
    return varied(case, scenarios)


def ranking(outcomes: Sequence[Outcome]) -> str:
    """Order the scenarios by NPV, and say whether the bounds prove that order."""
    if len({each.currency for each in outcomes}) > 1:
        return "The scenarios cannot be ranked, since their currencies differ."
    if not comparison.locked_alike(*outcomes):
        return f"The scenarios cannot be ranked, since {comparison.LOCKED_APART}."
    planned = [each for each in outcomes if each.result.profit is not None]
    lacking = [_quoted(each) for each in outcomes if each.result.profit is None]
    note = f" There is no plan for {in_words(lacking)}." if lacking else ""
    if len(planned) < 2:
        return f"There is nothing to rank.{note}"
    first, *rest = ranked = sorted(planned, key=lambda each: -(each.result.profit or 0))
    order, doubtful = _quoted(first), []
    for (better, worse), name in zip(pairwise(ranked), map(_quoted, rest), strict=True):
        change = comparison.difference(better, worse)
        tied = change is not None and comparison.is_noise(change.found, better)
        order += f", level with {name}" if tied else f", then {name}"
        if change is None or (
            (tied or change.least < 0) and not comparison.is_exact(change, better)
        ):
            doubtful.append(f"{_quoted(better)} against {name}")
    proof = "The bounds prove this ranking: more time could not reverse it."
    if doubtful:
        proof = f"The bounds do not prove the order of {in_words(doubtful)}: allow more time."
    return f"By NPV, first comes {order}. {proof}{note}"


def in_every_plan(outcomes: Sequence[Outcome]) -> str:
    """Count the towns that every plan connects."""
    towns = [
        set(comparison.connection_years(each)) for each in outcomes if each.result.plan is not None
    ]
    if len(towns) < 2:
        return ""
    always, ever = set.intersection(*towns), set.union(*towns)
    noun = outcomes[0].case.network.noun
    return f"In every plan: {counted(len(always), noun)}. Only in some: {len(ever - always):,}."


def if_built_anyway(base: Outcome, other: Outcome) -> str:
    """Say how the base plan fares if another scenario on the same graph comes true."""
    if base.result.plan is None or other.result.profit is None:
        return ""
    verdict, under = check(other.case.instance, base.plan), f"Under {_quoted(other)}, the base plan"
    if not verdict.valid or verdict.profit is None:
        return f"{under} would break a limit or miss a target."
    earns, regret = money(verdict.profit, other.currency), other.result.profit - verdict.profit
    if comparison.is_noise(regret, other):
        return f"{under} earns {earns}, and no better one was found."
    return f"{under} earns {earns}: {money(regret, other.currency)} less than a plan made for it."


def _quoted(outcome: Outcome) -> str:
    return f'"{outcome.case.scenario.name}"'
